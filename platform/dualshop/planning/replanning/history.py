"""When the operations that have begun start and end."""

from typing import NamedTuple

import numpy as np

from dualshop.formats.notes import note
from dualshop.planning.replanning.earlier import Earlier, nearest_tick
from dualshop.planning.replanning.status import find_status
from dualshop.shop import limits
from dualshop.shop.checker.terms import Terms
from dualshop.shop.errors import InputError
from dualshop.shop.instance import NO_WORKER
from dualshop.shop.rows import Marks
from dualshop.shop.schedule import Progress, Schedule
from dualshop.shop.times import Exact, exact, plain


class _Times(NamedTuple):
    """In the user's unit."""

    start: Exact
    work_end: Exact
    end: Exact


def read_history(earlier: Earlier) -> Schedule:
    """Return a schedule of which only the operations that have begun mean anything."""
    shop, status = earlier.shop, np.array(find_status(earlier))
    begun = status != "waiting"
    times = np.array([earlier.start, earlier.end, earlier.end])
    marks = {o: Marks(pinned=True) for o, each in enumerate(earlier.marks) if each.pinned}
    reader = _Reader(earlier)
    for operation in np.flatnonzero(begun).tolist():
        read = reader.done if status[operation] == "done" else reader.started
        found, marks[operation] = read(operation)
        times[:, operation] = [nearest_tick(shop, time) for time in found]
    start, work_end, end = times
    resources = earlier.machine, earlier.worker
    progress = Progress(earlier.now, status == "done", begun, *resources, work_end, end, marks)
    return Schedule(
        shop, np.where(earlier.mode < 0, shop.first_mode[:-1], earlier.mode), start, progress
    )


class _Reader:
    """It counts open time as the checker does, which knows every pair and the time before 0."""

    def __init__(self, earlier: Earlier) -> None:
        self._earlier, self._shop, self._terms = earlier, earlier.shop, Terms(earlier.shop)
        self._now = self._terms.in_units(earlier.now)

    def done(self, operation: int) -> tuple[_Times, Marks]:
        start, end = self._written(operation)
        routed = self._routed(operation, start)
        work_end = routed.work_end if routed and routed.end == end <= self._now else start
        end = min(end, self._now)
        return self._settled(operation, min(start, end), work_end, end), Marks(history="done")

    def started(self, operation: int) -> tuple[_Times, Marks]:
        now, marks = self._now, self._earlier.marks[operation]
        name, moment = self._shop.describe_operation(operation), self._terms.moment
        start, written = self._written(operation)
        start = min(start, now)
        routed = self._routed(operation, start)
        if marks.remaining is not None:
            return self._reported(operation, start, exact(marks.remaining), now)
        if marks.reported is not None and marks.reported_at is not None:
            found = self._reported(
                operation, start, exact(marks.reported), exact(marks.reported_at)
            )
        elif routed:
            found = routed, Marks(history="started")
        else:
            found = _Times(start, written, written), Marks(history="started")
        end = found[0].end
        if end <= now:
            found, end = self._reported(operation, start, 0, now), now
        if not routed or end == now or end < written:
            note(
                f"{name} has started, and is taken to end at {moment(end)}. "
                'If it will not, fill in its "remaining" time.'
            )
        return found

    def _reported(
        self, operation: int, start: Exact, left: Exact, at: Exact
    ) -> tuple[_Times, Marks]:
        """The last of the time that is `left` is the unattended part."""
        shop, hours = self._shop, self._terms.hours
        if left * shop.scale > (
            limits.MAX_MINUTES * shop.scale if shop.start else limits.MAX_TICKS // 2
        ):
            name = shop.describe_operation(operation)
            raise InputError(
                f"{name} has {plain(left):,} remaining, which is too long. Correct it."
            )
        names, unattended = self._names(operation), min(left, self._unattended(operation))
        work_end = hours.advance(names, at, left - unattended)
        end = hours.advance(names[:1], work_end, unattended)
        times = self._settled(operation, start, work_end if left > unattended else start, end)
        return times, Marks(history="started", reported=plain(left), reported_at=plain(at))

    def _settled(self, operation: int, start: Exact, work_end: Exact, end: Exact) -> _Times:
        """The worker is not free before the unattended part can have begun."""
        machine, unattended = self._names(operation)[:1], self._unattended(operation)
        least = self._terms.hours.retreat(machine, start, end, unattended) if unattended else end
        return _Times(start, min(end, max(work_end, least)), end)

    def _routed(self, operation: int, start: Exact) -> _Times | None:
        """Its times by today's routing and calendar, if the routing has its mode."""
        if (mode := self._earlier.mode[operation]) < 0:
            return None
        names, hours = self._names(operation), self._terms.hours
        work_end = hours.advance(
            names, start, self._terms.in_units(self._shop.mode_time.item(mode))
        )
        return _Times(
            start, work_end, hours.advance(names[:1], work_end, self._unattended(operation))
        )

    def _written(self, operation: int) -> tuple[Exact, Exact]:
        start, end = self._earlier.start.item(operation), self._earlier.end.item(operation)
        return self._terms.in_units(start), self._terms.in_units(max(start, end))

    def _names(self, operation: int) -> tuple[str, ...]:
        """Whose hours it keeps. Off the routing, the two may never be open together."""
        machine, worker = self._earlier.machine[operation], self._earlier.worker[operation]
        return self._terms.names(
            machine, worker if self._earlier.mode[operation] >= 0 else NO_WORKER
        )

    def _unattended(self, operation: int) -> Exact:
        mode = self._earlier.mode[operation]
        return self._terms.in_units(self._shop.mode_unattended.item(mode)) if mode >= 0 else 0
