"""The plan as one page that opens offline: the front, and a Gantt chart for each schedule."""

import math
from typing import NamedTuple

from dualshop.display.gantt import gantt_assets, gantt_html
from dualshop.display.gantt_facts import count_late_jobs
from dualshop.display.html import render
from dualshop.display.wording import aligned, describe_size, number
from dualshop.planning.plan import (
    Plan,
    compromise_index,
    describe_gap,
    describe_search,
    remark,
    shortlist,
)

_MAX_CHARTED_OPERATIONS = 150_000  # about 5 MB of page


class _Axis(NamedTuple):
    low: float
    high: float
    marks: list[float]

    def share(self, value: float) -> float:
        return (value - self.low) / (self.high - self.low)


def plan_page(plan: Plan) -> str:
    """Return the page. A large front of a large shop has charts for only some schedules."""
    shop, chosen = plan.instance, compromise_index(plan)
    affordable = max(1, _MAX_CHARTED_OPERATIONS // shop.num_operations)
    rows = [
        {
            "makespan": schedule.makespan,
            "total_delay": schedule.total_delay,
            "late_jobs": count_late_jobs(schedule),
            "remark": remark(plan, index),
        }
        for index, schedule in enumerate(plan.front)
    ]
    return render(
        "dualshop.planning",
        "plan.html",
        shop=shop,
        size=describe_size(shop),
        search=describe_search(plan),
        gap=describe_gap(plan),
        rows=rows,
        delays=aligned(schedule.total_delay for schedule in plan.front),
        chosen=chosen,
        across=_axis([schedule.makespan for schedule in plan.front]),
        up=_axis([schedule.total_delay for schedule in plan.front]),
        charts={index: gantt_html(plan.front[index]) for index in shortlist(plan, affordable)},
        gantt_assets=gantt_assets(),
        number=number,
    )


def _axis(values: list[float]) -> _Axis:
    """Span the values with a margin, and mark round numbers."""
    margin = (max(values) - min(values)) / 12 or 1
    low, high = min(values) - margin, max(values) + margin
    power = 10 ** math.floor(math.log10((high - low) / 6))
    step = next(power * factor for factor in (1, 2, 5, 10) if 6 * power * factor >= high - low)
    steps = range(math.ceil(max(low, 0) / step), math.floor(high / step) + 1)
    return _Axis(low, high, [round(count * step, 12) for count in steps])
