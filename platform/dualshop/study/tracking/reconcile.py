"""The difference between what MLflow shows and what it should."""

from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple, Protocol

from dualshop.study.tracking.entries import FIXED, REVISED, STATE, Entry

_STALE = {STATE: "stale", REVISED: "stale"}


class Logged(NamedTuple):
    """An MLflow run with the tag `dualshop.run_id`. `revised` is None while it is half-logged."""

    mlflow_id: str
    run_id: str
    fixed: str | None
    revised: str | None
    deleted: bool
    start_time: int


class Revision(NamedTuple):
    """New tags and indicators for a logged run, which is restored if it was deleted."""

    logged: Logged
    tags: Mapping[str, str]
    indicators: Mapping[str, float]


class Changes(NamedTuple):
    retire: list[Logged]
    write: list[tuple[Entry, Logged | None]]  # with its half-logged run, if it has one
    revise: list[Revision]


class Runs(Protocol):
    """The runs of one experiment."""

    def logged(self) -> list[Logged]: ...

    def retire(self, runs: Sequence[Logged]) -> None:
        """Take away the run_id tag, and move the run to MLflow's deleted ones."""

    def write(self, entries: Sequence[tuple[Entry, Logged | None]]) -> None: ...

    def revise(self, revisions: Sequence[Revision]) -> None: ...


def reconcile(entries: Iterable[Entry], logged: Iterable[Logged]) -> Changes:
    """Return what leaves each entry in MLflow exactly once, and all other runs marked stale."""
    changes = Changes([], [], [])
    found: dict[str, Logged] = {}
    # A request that was repeated after a time-out may have made a run twice. Keep the best.
    for run in sorted(logged, key=lambda run: (run.revised is None, run.deleted, run.start_time)):
        if found.setdefault(run.run_id, run) is not run:
            changes.retire.append(run)
    for entry in entries:
        known = found.pop(entry.run_id, None)
        if known and known.fixed != entry.identity()[FIXED]:  # renamed, or computed again
            changes.retire.append(known)
            known = None
        if known is None or known.revised is None:
            changes.write.append((entry, known))
        elif known.deleted or known.revised != entry.revision()[REVISED]:
            changes.revise.append(Revision(known, entry.revision(), entry.indicators))
    for run in found.values():
        if run.revised is None:
            changes.retire.append(run)
        elif not run.deleted and run.revised != _STALE[REVISED]:
            changes.revise.append(Revision(run, _STALE, {}))
    return changes
