"""One run as it travels: the task that goes to a node, and the outcome that comes back."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from dualshop.algorithms.budget import Budget, Objective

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
    timeout: float | None = None  # seconds that the whole run may take: the executor ends it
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


def failed(task: Task, reason: str) -> Outcome:
    """Return the outcome of a run that has no result."""
    storable = reason[:_MAX_REASON].encode(errors="replace").decode()
    return Outcome(run_id=task.run_id, failure=storable)
