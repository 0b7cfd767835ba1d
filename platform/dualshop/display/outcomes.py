"""How each job fares in a schedule."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from dualshop.shop.schedule import Schedule
from dualshop.shop.times import exact, from_ticks, plain


class JobOutcome(NamedTuple):
    """In the user's unit. `end` is the job's completion, and `delay` is 0 if that is on time."""

    job: str
    release: int | float
    start: int | float
    end: int | float
    due: int | float | None
    delay: int | float
    weight: int | float
    weighted_delay: int | float


def is_late(schedule: Schedule) -> NDArray[np.bool_]:
    """Whether each job is complete only after its due date."""
    shop = schedule.instance
    return schedule.completion / shop.scale > shop.due


def count_late_jobs(schedule: Schedule) -> int:
    return int(is_late(schedule).sum())


def delay_of(end: int | float, due: float) -> int | float:
    return plain(exact(end) - exact(due)) if end > due else 0


def job_outcomes(schedule: Schedule) -> list[JobOutcome]:
    """Each job's dates and delay, in job order."""
    shop = schedule.instance
    starts = schedule.start[shop.first_operation[:-1]]
    columns = (shop.release, starts, schedule.completion, shop.due, shop.weight)
    outcomes = []
    for job, *ticks, due, weight in zip(shop.jobs, *(c.tolist() for c in columns), strict=True):
        release, start, end = (from_ticks(value, shop.scale) for value in ticks)
        delay = delay_of(end, due)
        due = None if due == math.inf else plain(due)
        cost = plain(exact(delay) * exact(weight))
        outcomes.append(JobOutcome(job, release, start, end, due, delay, plain(weight), cost))
    return outcomes
