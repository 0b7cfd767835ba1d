"""What `replan` returns."""

from dataclasses import dataclass, field
from functools import cached_property

from dualshop.planning.plan import Plan
from dualshop.planning.replanning.earlier import Earlier
from dualshop.shop.bounds import makespan_bound
from dualshop.shop.instance import Instance
from dualshop.shop.times import from_ticks


@dataclass(frozen=True, kw_only=True)
class Replan(Plan):
    """A `Plan` that goes on from an `earlier` one. `rest` is what was left to schedule."""

    earlier: Earlier = field(repr=False)
    rest: Instance | None = field(repr=False)

    @property
    def now(self) -> int | float:
        return from_ticks(self.earlier.now, self.instance.scale)

    @cached_property
    def lower_bound(self) -> int | float:
        """No schedule with the same history, and the same frozen part, has a smaller makespan."""
        shop, schedule = self.instance, self.front[0]
        open_jobs = set(self.rest.jobs if self.rest else ())
        ends = zip(shop.jobs, schedule.completion.tolist(), strict=True)
        bounds = [end for job, end in ends if job not in open_jobs]
        if self.rest:
            bounds.append(makespan_bound(self.rest))
        return from_ticks(max(bounds), shop.scale)


def earlier_of(plan: Plan) -> Earlier | None:
    return plan.earlier if isinstance(plan, Replan) else None
