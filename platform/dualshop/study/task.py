"""One run as it travels: the task that goes to a node, and the outcome that comes back."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from dualshop.algorithms.budget import Budget, Objective
from dualshop.algorithms.result import HistoryPoint, Result
from dualshop.shop.errors import InputError
from dualshop.shop.instance import Instance
from dualshop.study.watchdog import Hang, Watchdog

if TYPE_CHECKING:
    from dualshop.algorithms.registry import AlgorithmSpec

_MAX_REASON = 2_000


@dataclass(frozen=True, kw_only=True)
class Task:
    """All that a node needs but the instance itself, which is sent once and named here."""

    run_id: str
    instance: str
    spec: "AlgorithmSpec"
    seed: int
    budget: Budget = field(default_factory=Budget)
    objective: Objective = "both"
    timeout: float | None = None  # seconds that the whole run may take: the pool ends it
    patience: float | None = None  # seconds that it may go without evaluating anything


def _nothing() -> NDArray[Any]:
    return np.empty((0, 0))


@dataclass(frozen=True, kw_only=True, eq=False)
class Outcome:
    """A run's results in the user's unit, or the reason why it has none.

    `objectives` (makespan, total delay), `machine`, `worker` and `start` have a row per point of
    the front. `history` has a row per `HistoryPoint`.
    """

    run_id: str
    failure: str | None = None
    evaluations: int = 0
    seconds: float = 0.0
    objectives: NDArray[np.float64] = field(default_factory=_nothing, repr=False)
    machine: NDArray[np.int32] = field(default_factory=_nothing, repr=False)
    worker: NDArray[np.int32] = field(default_factory=_nothing, repr=False)
    start: NDArray[np.float64] = field(default_factory=_nothing, repr=False)
    history: NDArray[np.float64] = field(default_factory=_nothing, repr=False)

    @property
    def best_makespan(self) -> float:
        return float(self.objectives[:, 0].min())

    @property
    def best_total_delay(self) -> float:
        return float(self.objectives[:, 1].min())


def execute(task: Task, instance: Instance, on_life: Callable[[], None] = lambda: None) -> Outcome:
    """Do one run. Whatever the algorithm does wrong becomes the outcome's `failure`."""
    from dualshop.algorithms.base import AlgorithmError  # nodes need these, readers do not
    from dualshop.algorithms.runner import run_algorithm

    try:
        with Watchdog(task.patience, on_life) as watchdog:
            result = run_algorithm(
                instance,
                task.spec,
                seed=task.seed,
                budget=task.budget,
                objective=task.objective,
                on_progress=watchdog.feed if task.patience else None,
            )
        return _outcome(task.run_id, result)
    except (Exception, Hang, SystemExit) as error:
        ours = isinstance(error, AlgorithmError | Hang | InputError)
        return failed(task, str(error) if ours else f"{type(error).__name__}: {error}")


def failed(task: Task, reason: str) -> Outcome:
    """Return the outcome of a run that has no result."""
    storable = reason[:_MAX_REASON].encode(errors="replace").decode()
    return Outcome(run_id=task.run_id, failure=storable)


def _outcome(run_id: str, result: Result) -> Outcome:
    front = result.front
    objectives = np.array([(s.makespan, s.total_delay) for s in front], dtype=np.float64)
    last = HistoryPoint(result.evaluations, result.seconds, *objectives.min(axis=0))
    return Outcome(
        run_id=run_id,
        evaluations=result.evaluations,
        seconds=result.seconds,
        objectives=objectives,
        machine=np.stack([schedule.machine for schedule in front]),
        worker=np.stack([schedule.worker for schedule in front]),
        start=np.stack([schedule.start for schedule in front]) / result.instance.scale,
        history=np.array(result.history or [last], dtype=np.float64),
    )
