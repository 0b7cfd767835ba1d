"""What `replan` returns."""

from dataclasses import dataclass, field

from dualshop.planning.plan import Plan
from dualshop.shop.rows import Assignment


@dataclass(frozen=True, kw_only=True)
class Replan(Plan):
    """A `Plan` that goes on from `now`, and the rows of the `earlier` plan as they were written."""

    now: int | float
    earlier: tuple[Assignment, ...] = field(repr=False)
