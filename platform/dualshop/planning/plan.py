"""A solved shop, as a planner reads it: the front, a compromise and the distance to the optimum."""

import json
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from dualshop.algorithms.result import Result
from dualshop.formats.schedules import RESULT_VERSION, schedule_document
from dualshop.shop.bounds import makespan_bound
from dualshop.shop.schedule import Schedule
from dualshop.shop.times import from_ticks


@dataclass(frozen=True, kw_only=True)
class Plan(Result):
    """What `solve` returns: a `Result` with a compromise and a lower bound."""

    @cached_property
    def lower_bound(self) -> int | float:
        """No schedule of the shop has a smaller makespan."""
        return from_ticks(makespan_bound(self.instance), self.instance.scale)

    @property
    def gap(self) -> float | None:
        """(best makespan - lower bound) / lower bound, or None where that divides by zero."""
        excess = self.front[0].makespan - self.lower_bound
        if not excess:
            return 0.0
        return excess / self.lower_bound if self.lower_bound else None

    @cached_property
    def compromise(self) -> Schedule:
        """The schedule nearest to the best of both objectives, each scaled by its range."""
        points = np.array([(s.makespan, s.total_delay) for s in self.front], dtype=np.float64)
        scaled = (points - points.min(axis=0)) / np.maximum(np.ptp(points, axis=0), 1e-300)
        # The two ends always tie. Then the one that gives up the smaller share wins.
        shares = (points / np.maximum(points.max(axis=0), 1e-300)).sum(axis=1)
        return self.front[np.lexsort((shares, np.hypot(*scaled.T).round(12)))[0]]


def compromise_index(plan: Plan) -> int:
    """The compromise's place in the front, from 0."""
    return next(index for index, member in enumerate(plan.front) if member is plan.compromise)


def shortlist(plan: Plan, count: int) -> list[int]:
    """At most `count` places in the front, evenly spread, with the compromise and the ends."""
    size, middle = len(plan.front), compromise_index(plan)
    if size <= count:
        return list(range(size))
    spread = np.linspace(0, size - 1, count - 1).round().astype(int).tolist()
    return sorted({middle, *spread})


def remark(plan: Plan, index: int) -> str:
    """Say what sets a schedule apart from the rest of its front."""
    if len(plan.front) == 1:
        return "best found"
    merits = {
        "compromise": compromise_index(plan),
        "shortest": 0,
        "least delay": len(plan.front) - 1,
    }
    return ", ".join(merit for merit, holder in merits.items() if holder == index)


def describe_search(plan: Plan) -> str:
    """One line on how the front was found."""
    stopped = ", interrupted" if plan.interrupted else ""
    return (
        f"{plan.algorithm}, seed {plan.seed}: "
        f"{plan.evaluations:,} evaluations in {plan.seconds:.2f} s{stopped}"
    )


def describe_gap(plan: Plan) -> str:
    """One line on how much shorter a schedule could be."""
    text, best = f"Lower bound on makespan: {plan.lower_bound}.", plan.front[0].makespan
    if plan.gap is None:
        return text
    if plan.gap == 0:
        return f"{text} Gap 0%: makespan {best} is optimal."
    gap = f"{plan.gap:.1%}" if plan.gap >= 0.001 else "below 0.1%"
    return f"{text} Gap {gap}: the optimum lies between {plan.lower_bound} and {best}."


def plan_json(plan: Plan) -> str:
    """The document that `solve --json` prints and result.json holds."""
    document = {
        "format": "dualshop-result",
        "version": RESULT_VERSION,
        "instance": plan.instance.name,
        "algorithm": plan.algorithm,
        "params": dict(plan.params),
        "seed": plan.seed,
        "evaluations": plan.evaluations,
        "seconds": plan.seconds,
        "interrupted": plan.interrupted,
        "lower_bound": plan.lower_bound,
        "gap": plan.gap,
        "compromise": compromise_index(plan),
    }
    # One schedule at a time: a large front as objects would take many times the room of its text.
    front = ",\n".join(json.dumps(schedule_document(schedule)) for schedule in plan.front)
    return f'{json.dumps(document, default=str)[:-1]}, "front": [\n{front}]}}\n'
