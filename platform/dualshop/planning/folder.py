"""The folder that `solve --out` writes. It replaces its own earlier files, and no others."""

import hashlib
import json
import re
import tempfile
from itertools import count
from pathlib import Path

from dualshop.formats.atomic import write_atomically
from dualshop.formats.notes import note
from dualshop.formats.schedules import write_schedule_csv
from dualshop.planning.plan import Plan, plan_json
from dualshop.shop.errors import InputError

_OUR_NAME = re.compile(r"schedule(-\d+)?\.csv|result\.json|plan\.(xlsx|html)")
# For each file that we wrote, the hashes it may have if nobody has edited it.
_MANIFEST = ".dualshop-plan"


def prepare_folder(folder: Path, source: Path | None = None) -> None:
    """Make the folder, or refuse it. `source` is the file that the shop was read from."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError as error:
        cause = "it is a file" if isinstance(error, FileExistsError) else error.strerror
        raise InputError(
            f"{folder}: cannot write a plan here ({cause}). Name another folder."
        ) from None
    manifest = _read_manifest(folder)
    for path in _files_with_our_names(folder):
        is_source = source is not None and path.exists() and path.samefile(source)
        if is_source or path.name not in manifest or not path.is_file():
            raise InputError(
                f"{path}: the plan needs this name, and the file is not from an earlier plan. "
                "Move it, or name another folder."
            )


def write_plan(plan: Plan, folder: Path) -> None:
    """Write the schedules, the workbook and the page. If that fails, an earlier plan stays."""
    from dualshop.planning.page import plan_page
    from dualshop.planning.workbook import write_plan_workbook

    with tempfile.TemporaryDirectory(prefix=".draft-", dir=folder) as name:
        draft = Path(name)
        write_schedule_csv(plan.compromise, draft / "schedule.csv")
        for index, schedule in enumerate(plan.front):
            write_schedule_csv(schedule, draft / f"schedule-{index + 1}.csv")
        write_atomically(draft / "result.json", plan_json(plan))
        write_atomically(draft / "plan.html", plan_page(plan))
        write_plan_workbook(plan, draft / "plan.xlsx")
        _publish(draft, folder)


def _publish(draft: Path, folder: Path) -> None:
    old = _read_manifest(folder)
    new = {path.name: [_hash(path)] for path in draft.iterdir()}
    # Stopped at any point, the manifest knows both the old and the new files.
    _write_manifest(folder, {name: old.get(name, []) + new.get(name, []) for name in old | new})
    for path in _files_with_our_names(folder):
        if not path.is_file() or _hash(path) not in old.get(path.name, []):
            _set_aside(path)
        elif path.name not in new:
            path.unlink()
    for name in new:
        (draft / name).replace(folder / name)
    _write_manifest(folder, new)


def _set_aside(path: Path) -> None:
    names = (path.with_stem(f"{path.stem}-edited-{number}") for number in count(1))
    kept = path.rename(next(name for name in names if not name.exists()))
    note(f"{path} was edited, so it is kept as {kept.name}.")


def _files_with_our_names(folder: Path) -> list[Path]:
    # On some systems Plan.xlsx and plan.xlsx are one file.
    twins = (folder / path.name.lower() for path in folder.iterdir())
    return sorted({path for path in twins if _OUR_NAME.fullmatch(path.name) and path.exists()})


def _hash(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def _read_manifest(folder: Path) -> dict[str, list[str]]:
    try:
        files = json.loads((folder / _MANIFEST).read_bytes())["files"]
        return {name: list(hashes) for name, hashes in files.items()}
    except (FileNotFoundError, ValueError, LookupError, TypeError, AttributeError):
        return {}  # then no file counts as ours, and none is touched


def _write_manifest(folder: Path, files: dict[str, list[str]]) -> None:
    write_atomically(folder / _MANIFEST, json.dumps({"version": 1, "files": files}))
