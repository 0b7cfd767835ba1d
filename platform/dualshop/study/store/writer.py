"""The driver's side of a study folder: the only code that writes results.

Results go to a new part about every second. The tables at the top of the folder are a second copy,
of the current job's runs only, and each is replaced whole. Either copy repairs the other.
"""

import errno
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path
from tempfile import TemporaryFile

import pyarrow as pa
from filelock import FileLock, Timeout

from dualshop.formats import instance_json
from dualshop.formats.atomic import write_atomically
from dualshop.shop.errors import InputError
from dualshop.shop.instance import Instance
from dualshop.study.definition import DEFINITION_FILE, Damaged, Definition, read_definition
from dualshop.study.model import Study
from dualshop.study.store import load
from dualshop.study.store.instances import current_path, earlier_path
from dualshop.study.store.parquet import encode, table_path, to_batch
from dualshop.study.store.parts import add_part, merge_parts
from dualshop.study.store.repair import move_to_damaged, recover, remove_drafts
from dualshop.study.task import Outcome

_PART_SECONDS = 1.0
_MAX_SMALL_PARTS = 30
# Rewriting the tables takes longer as they grow. Waiting this many times as long between rewrites
# keeps the cost per run flat.
_REST = 30

_CURES = {
    errno.ENOSPC: "Free some space",
    errno.EDQUOT: "Free some space",
    errno.EFBIG: "Raise the limit on file sizes",
}


@contextmanager
def claim(folder: Path) -> Iterator[None]:
    """Be the only driver of `folder`. The system drops the lock if the process dies."""
    lock = FileLock(folder / ".lock", timeout=0)
    try:
        with explained(folder):
            folder.mkdir(parents=True, exist_ok=True)
            TemporaryFile(dir=folder).close()  # a read-only folder is refused before any work
            lock.acquire()
    except Timeout:
        raise InputError(
            f"{folder} is in use by another dualshop run. "
            "Wait for it to end, or give this one another --out."
        ) from None
    try:
        yield
    finally:
        lock.release()


@contextmanager
def explained(folder: Path) -> Iterator[None]:
    """Say what a failed write means for the study, and what to do."""
    try:
        yield
    except OSError as error:
        if error.errno is None:  # a held lock, not a failed write
            raise
        cure = _CURES.get(error.errno, "Make the folder writable, or choose another with --out,")
        text = (
            f"cannot write: {error.strerror}. What was stored is safe. "
            f"{cure} and run the same command again."
        )
        raise OSError(error.errno, text, str(folder)) from None


class Store:
    """A claimed study folder, brought into line with a definition, and repaired if damaged."""

    def __init__(
        self,
        folder: Path,
        definition: Definition,
        instances: Mapping[str, Instance],
        say: Callable[[str], None],
    ) -> None:
        self.folder, self.definition, self._instances = folder, definition, instances
        self._unsaved: list[Outcome] = []
        self._part_due = self._tables_due = 0.0
        self._indicators: pa.Table | None = None  # of these outcomes: the slowest table to make
        with explained(folder):
            remove_drafts(folder)
            set_aside = partial(move_to_damaged, folder, say)
            self.outcomes = recover(folder, definition.runs, set_aside)
            self._failures = load.read_failures(folder, set_aside)
            self._adopt_definition(set_aside)
        self._tables_behind = True
        self.save()

    def add(self, outcome: Outcome) -> None:
        if outcome.run_id in self.outcomes:
            return
        if outcome.failure is None:
            self.outcomes[outcome.run_id] = outcome
            self._unsaved.append(outcome)
            self._indicators = None
        else:
            self._failures[outcome.run_id] = outcome.failure
        self._tables_behind = True

    def save_if_due(self) -> None:
        now = time.monotonic()
        if now >= self._part_due and (self._unsaved or self._tables_behind):
            with explained(self.folder):
                self._write_part()
                self._merge(_MAX_SMALL_PARTS)
                if now >= self._tables_due:
                    self._write_tables()

    def save(self) -> None:
        """Write all that is known, and leave the folder tidy."""
        with explained(self.folder):
            self._write_part()
            if self._tables_behind:
                self._write_tables()
            self._merge(2)

    def study(self) -> Study:
        return load.assemble(self.folder, self.definition, self._instances, self._lay_out())

    def _lay_out(self) -> dict[str, pa.Table]:
        tables = load.lay_out(self.definition, self.outcomes, self._failures, self._indicators)
        self._indicators = tables["indicators"]
        return tables

    def _write_part(self) -> None:
        if self._unsaved:
            add_part(self.folder, to_batch(self._unsaved, self.definition.runs))
            self._unsaved = []
            self._part_due = time.monotonic() + _PART_SECONDS

    def _write_tables(self) -> None:
        began = time.thread_time()
        for name, table in self._lay_out().items():
            _update(table_path(self.folder, name), encode(table))
        self._tables_due = time.monotonic() + _REST * (time.thread_time() - began)
        self._tables_behind = False

    def _merge(self, at_least: int) -> None:
        with suppress(Damaged):  # the next start repairs it from the tables
            merge_parts(self.folder, at_least)

    def _adopt_definition(self, set_aside: load.OnDamage) -> None:
        before = set()
        if (self.folder / DEFINITION_FILE).exists():
            try:
                before = set(read_definition(self.folder).instances.values())
            except Damaged as damage:
                set_aside(damage.path)
        for planned in before - set(self.definition.instances.values()):
            if (current := current_path(self.folder, planned)).exists():
                earlier = earlier_path(self.folder, planned)
                if not earlier.exists():
                    earlier.parent.mkdir(exist_ok=True)
                    current.rename(earlier)
                current.unlink(missing_ok=True)
        for name, planned in self.definition.instances.items():
            text = instance_json.dumps(self._instances[name])
            _update(current_path(self.folder, planned), text.encode())
        _update(self.folder / DEFINITION_FILE, self.definition.to_json().encode())


def _update(path: Path, content: bytes) -> None:
    """Write only what has changed, so that a resume with nothing to do touches nothing."""
    if not path.exists() or path.read_bytes() != content:
        write_atomically(path, content)
