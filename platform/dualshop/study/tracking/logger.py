"""The tracker's child process: it follows the study's folder, and logs what it finds there."""

import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeVar

from dualshop.shop.errors import InputError
from dualshop.study.definition import read_definition
from dualshop.study.process.child import Parent
from dualshop.study.store.load import load_study
from dualshop.study.tracking.entries import entries_of
from dualshop.study.tracking.mlflow_store import Experiment
from dualshop.study.tracking.reconcile import reconcile

T = TypeVar("T")

_BATCH = 200
_LEAST_REST = 3.0
# Reading takes longer as the study grows. Resting this many times as long keeps its share flat.
_REST = 40
_QUICK_FAILURE = 5.0


def serve(parent: Parent) -> None:
    """Send the number of runs still to log as an int, and the cause of any trouble as text."""
    store, name, folder = parent.receive()
    if not parent.has_message():
        heard = time.monotonic()
        try:
            for _ in _follow(parent, Experiment(store, name, folder), folder):
                heard = time.monotonic()
        except Exception as error:
            parent.send(str(error) or type(error).__name__)
            if time.monotonic() - heard > _QUICK_FAILURE:
                return  # another try would hold up the end of the study as long
    parent.receive()
    for remaining in settle(Experiment(store, name, folder), folder):
        parent.send(remaining)


def _follow(parent: Parent, experiment: Experiment, folder: Path) -> Iterator[None]:
    """Log new runs until the study is over or all are logged. Indicators wait for its end."""
    known = {run.run_id for run in experiment.runs.logged()}
    planned = read_definition(folder).runs.keys()
    while not planned <= known:
        began, new = time.process_time(), []
        with suppress(InputError, OSError):  # the driver may be rearranging files
            new = [entry for entry in entries_of(load_study(folder)) if entry.run_id not in known]
        rest = max(_LEAST_REST, _REST * (time.process_time() - began))
        for batch in _batches(new):
            if parent.has_message():
                return
            yield
            experiment.runs.write([(replace(entry, indicators={}), None) for entry in batch])
            known.update(entry.run_id for entry in batch)
        if parent.has_message(within=rest):
            return


def settle(experiment: Experiment, folder: Path) -> Iterator[int]:
    """Bring MLflow wholly into line with the study. Yields how many runs are left to change."""
    study, runs = load_study(folder), experiment.runs
    changes = reconcile(entries_of(study), runs.logged())
    steps: list[tuple[Callable[[Any], None], Sequence[Any]]] = [
        (runs.retire, changes.retire),
        (runs.write, changes.write),
        (runs.revise, changes.revise),
    ]
    remaining = sum(len(items) for _, items in steps)
    for apply, items in steps:
        for batch in _batches(items):
            yield remaining
            apply(batch)
            remaining -= len(batch)
    experiment.summarise(study)


def _batches(items: Sequence[T]) -> Iterator[Sequence[T]]:
    return (items[first : first + _BATCH] for first in range(0, len(items), _BATCH))
