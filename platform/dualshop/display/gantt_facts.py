"""What charts and plans show beyond a schedule's own rows: transfers and lateness."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from dualshop.shop.schedule import Schedule
from dualshop.shop.times import exact, from_ticks, plain


class JobOutcome(NamedTuple):
    """How a job fares, in the user's unit. `delay` is 0 for a job that is on time."""

    job: str
    release: int | float
    start: int | float
    end: int | float
    due: int | float | None
    delay: int | float
    weight: int | float
    weighted_delay: int | float


def job_transfers(schedule: Schedule) -> NDArray[np.int64]:
    """The ticks that it takes to bring the job to each operation."""
    shop = schedule.instance
    return _transfers(schedule, shop.operation_job, np.arange(shop.num_operations))


def worker_transfers(schedule: Schedule) -> NDArray[np.int64]:
    """The ticks that it takes the worker to get to each operation."""
    worker = schedule.worker
    owner = worker if schedule.instance.workers else np.arange(len(worker))
    return _transfers(schedule, owner, lane_order(schedule, worker))


def lane_order(schedule: Schedule, resource: NDArray[np.int32]) -> NDArray[np.int64]:
    """The operations by their machine or worker, and then by time."""
    return np.lexsort((schedule.end, schedule.start, resource))


def count_late_jobs(schedule: Schedule) -> int:
    """How many jobs end after their due date."""
    shop = schedule.instance
    return int((schedule.end[shop.first_operation[1:] - 1] / shop.scale > shop.due).sum())


def job_outcomes(schedule: Schedule) -> list[JobOutcome]:
    """Each job's dates and delay, in job order."""
    shop = schedule.instance
    starts = schedule.start[shop.first_operation[:-1]]
    ends = schedule.end[shop.first_operation[1:] - 1]
    columns = (column.tolist() for column in (shop.release, starts, ends, shop.due, shop.weight))
    outcomes = []
    for job, *ticks, due, weight in zip(shop.jobs, *columns, strict=True):
        release, start, end = (from_ticks(value, shop.scale) for value in ticks)
        delay = exact(end) - exact(due) if end > due else 0
        due = None if due == math.inf else plain(due)
        cost = plain(delay * exact(weight))
        outcomes.append(
            JobOutcome(job, release, start, end, due, plain(delay), plain(weight), cost)
        )
    return outcomes


def _transfers(
    schedule: Schedule, owner: NDArray[np.integer], order: NDArray[np.int64]
) -> NDArray[np.int64]:
    machine = schedule.machine
    follows = owner[order[1:]] == owner[order[:-1]]
    source = machine.copy()
    source[order[1:][follows]] = machine[order[:-1][follows]]
    return schedule.instance.transfer[source, machine]
