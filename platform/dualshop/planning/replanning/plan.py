"""What `replan` returns."""

from dataclasses import dataclass, field
from functools import cached_property

from dualshop.planning.plan import Plan
from dualshop.planning.replanning.earlier import Earlier
from dualshop.shop.bounds import delay_bound, makespan_bound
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

    @cached_property
    def delay_bound(self) -> float:
        """The same for the total delay."""
        shop, open_jobs = self.instance, set(self.rest.jobs if self.rest else ())
        late = shop.weight * (self.front[0].completion - shop.due_ticks).clip(0) / shop.scale
        settled = sum(late[[job not in open_jobs for job in shop.jobs]].tolist())
        return self._at_most_found(settled + (delay_bound(self.rest) if self.rest else 0.0))


def earlier_of(plan: Plan) -> Earlier | None:
    return plan.earlier if isinstance(plan, Replan) else None
