"""What a node does with a task."""

from collections.abc import Callable

import numpy as np

from dualshop.algorithms.errors import AlgorithmError
from dualshop.algorithms.result import HistoryPoint, Result
from dualshop.algorithms.runner import run_algorithm
from dualshop.shop.errors import InputError
from dualshop.shop.instance import Instance
from dualshop.study.cluster.watchdog import Hang, Watchdog
from dualshop.study.task import Outcome, Task, failed


def execute(task: Task, instance: Instance, on_life: Callable[[], None] = lambda: None) -> Outcome:
    """Do one run. Whatever the algorithm does wrong becomes the outcome's `failure`."""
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
