"""The earlier plan, matched to the operations of today's shop."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from math import ceil

import numpy as np
from numpy.typing import NDArray

from dualshop.display.wording import listing
from dualshop.formats.notes import note, quote
from dualshop.shop import limits
from dualshop.shop.arrays import Ticks
from dualshop.shop.errors import InputError
from dualshop.shop.instance import NO_WORKER, Instance
from dualshop.shop.rows import NO_MARKS, Assignment, Marks, marks_of
from dualshop.shop.schedule import find_modes
from dualshop.shop.times import Number, decimals, exact


@dataclass(frozen=True)
class Earlier:
    """Arrays over the operations of `shop`, with times in ticks. They hold where one is `listed`.

    `shop` is today's, with ticks as fine as the plan needs, and with those machines and workers of
    the past that it no longer has.
    """

    shop: Instance
    now: int
    listed: NDArray[np.bool_]
    machine: NDArray[np.int32]  # -1 where the shop no longer has the machine or the worker
    worker: NDArray[np.int32]
    start: Ticks
    end: Ticks
    marks: list[Marks]
    drops_work: bool  # it has operations still to come that the shop no longer has

    @cached_property
    def mode(self) -> NDArray[np.int64]:
        """Each operation's mode, or -1 where today's routing has no such."""
        found = find_modes(self.shop, self.machine, self.worker)
        return np.where(self.listed & (self.machine >= 0), found, -1)


def match_plan(shop: Instance, rows: Sequence[Assignment], now: Number) -> Earlier:
    numbers = zip(shop.operation_job.tolist(), shop.operation_number.tolist(), strict=True)
    index = {(shop.jobs[job], number): at for at, (job, number) in enumerate(numbers)}
    matched: dict[int, Assignment] = {}
    for row in rows:
        if (operation := index.get(row[:2])) in matched:
            raise InputError(f"{shop.describe_operation(operation)} is listed twice. Keep one row.")
        if row.end < row.start and not marks_of(row).pinned:
            raise InputError(
                f'job "{row.job}" operation {row.operation} ends before it starts. Correct it.'
            )
        if operation is not None:
            matched[operation] = row
    if not matched:
        raise InputError("it has none of the shop's operations. Name a plan of this shop.")
    dropped = [row for row in rows if row[:2] not in index and row.end > now]
    _note_dropped(shop, dropped, now)

    past = [row for row in matched.values() if row.start < now or marks_of(row).has_begun]
    shop = _with_names(_with_ticks_for(shop, list(matched.values()), now), past)
    machines = {name: at for at, name in enumerate(shop.machines)}
    workers = {None: NO_WORKER} | {name: at for at, name in enumerate(shop.workers)}
    listed = np.zeros(shop.num_operations, bool)
    machine, worker = np.full((2, shop.num_operations), -1, np.int32)
    start, end = np.zeros((2, shop.num_operations), np.int64)
    marks = [NO_MARKS] * shop.num_operations
    for operation, row in matched.items():
        listed[operation], marks[operation] = True, marks_of(row)
        start[operation], end[operation] = (nearest_tick(shop, time) for time in row[4:])
        if row.machine in machines and row.worker in workers:
            machine[operation], worker[operation] = machines[row.machine], workers[row.worker]
    tick = ceil(exact(now) * shop.scale)
    return Earlier(shop, tick, listed, machine, worker, start, end, marks, bool(dropped))


def nearest_tick(shop: Instance, time: Number) -> int:
    return round(exact(time) * shop.scale)


def _note_dropped(shop: Instance, rows: Sequence[Assignment], now: Number) -> None:
    jobs = set(shop.jobs)

    def name(row: Assignment) -> str:
        return quote(row.job) + f" operation {row.operation}" * (row.job in jobs)

    if rows:
        names = listing(dict.fromkeys(map(name, rows)))
        stops = " Work on them stops now." * any(row.start < now for row in rows)
        note(f"no longer in the shop, and so taken as cancelled: {names}.{stops}")


def _with_ticks_for(shop: Instance, rows: Sequence[Assignment], now: Number) -> Instance:
    """A dated shop stays with its minutes, to which the plan's times are rounded."""
    if shop.start:
        return shop
    times = {now, *(time for row in rows for time in (*row[4:], marks_of(row).remaining or 0))}
    finest = min(limits.MAX_DECIMALS, max(decimals(exact(time)) for time in times))
    if (factor := 10**finest // shop.scale) <= 1:
        return shop
    if shop.horizon * factor > limits.MAX_TICKS:
        raise InputError(f"its times have {finest} decimals, too many for this shop. Round them.")
    names = "mode_time", "mode_unattended", "operation_wait", "transfer", "release"
    return replace(shop, scale=10**finest, **{name: getattr(shop, name) * factor for name in names})


def _with_names(shop: Instance, past: Sequence[Assignment]) -> Instance:
    machines = sorted({row.machine for row in past}.difference(shop.machines))
    workers = sorted({row.worker for row in past if row.worker}.difference(shop.workers))
    if not machines and not workers:
        return shop
    names = listing(map(quote, machines + workers))
    note(f"no longer in the shop, and so kept only for what has begun: {names}.")
    return replace(
        shop,
        machines=(*shop.machines, *machines),
        workers=(*shop.workers, *workers),
        transfer=np.pad(shop.transfer, (0, len(machines))),
    )
