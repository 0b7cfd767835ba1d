"""A plan on the terminal: the best values during the search, and the front after it."""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from rich import box
from rich.console import Console
from rich.live import Live
from rich.table import Table
from rich.text import Text

from dualshop.algorithms.result import HistoryPoint
from dualshop.display.gantt_facts import count_late_jobs
from dualshop.display.wording import aligned, describe_size, number, printable
from dualshop.planning.plan import (
    Plan,
    compromise_index,
    describe_gap,
    describe_search,
    remark,
    shortlist,
)
from dualshop.shop.instance import Instance
from dualshop.shop.times import plain

_MAX_ROWS = 12


@contextmanager
def live_progress(shop: Instance) -> Iterator[Callable[[HistoryPoint], None]]:
    """Show the best values on standard error: in place on a terminal, else a line now and then."""
    console = Console(stderr=True)
    pause = 0.1 if console.is_interactive else 1.0
    shown = HistoryPoint(0, -math.inf, math.inf, math.inf)

    def show(point: HistoryPoint) -> None:
        nonlocal shown
        improved = point[2:] != shown[2:]
        if point.seconds < shown.seconds + pause or not (improved or console.is_interactive):
            return
        shown = point
        line = f"{point.seconds:6.1f} s  best makespan {plain(point.best_makespan)}"
        if shop.has_due_dates:
            line += f", best total delay {number(point.best_total_delay)}"
        if console.is_interactive:
            live.update(Text(f"{line}  (Ctrl-C ends early)", no_wrap=True), refresh=True)
        else:
            console.out(line, highlight=False)

    with Live(console=console, auto_refresh=False, transient=True) as live:
        yield show


def print_plan(plan: Plan) -> None:
    """Print the front as a short table."""
    shop = plan.instance
    table = Table(box=box.SIMPLE_HEAD, pad_edge=False)
    dated = ("total delay", "late jobs") if shop.has_due_dates else ()
    for heading in ("schedule", "makespan", *dated):
        table.add_column(heading, justify="right", overflow="fold")
    table.add_column()
    places = shortlist(plan, _MAX_ROWS)
    delays = aligned(plan.front[index].total_delay for index in places)
    for index, total_delay in zip(places, delays, strict=True):
        schedule, chosen = plan.front[index], index == compromise_index(plan)
        delay = (total_delay, str(count_late_jobs(schedule))) if dated else ()
        table.add_row(
            f"{'* ' if chosen else ''}{index + 1}",
            str(schedule.makespan),
            *delay,
            remark(plan, index),
            style="bold" if chosen else None,
        )
    print(printable(f"{shop.name}: {describe_size(shop)}"))
    print(printable(describe_search(plan)))
    Console().print(table)
    if len(places) < len(plan.front):
        print(f"{len(places)} of {len(plan.front)} schedules shown; --out and --json give all.")
    print(describe_gap(plan))
