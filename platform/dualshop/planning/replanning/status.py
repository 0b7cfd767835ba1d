"""Which operations are done, started and waiting: as the planner says, else as was planned."""

from collections.abc import Iterable

import numpy as np

from dualshop.display.wording import listing
from dualshop.formats.notes import note
from dualshop.planning.replanning.earlier import Earlier
from dualshop.shop.errors import InputError
from dualshop.shop.instance import NO_WORKER
from dualshop.shop.rows import Status


def find_status(earlier: Earlier) -> list[Status]:
    """A mark also tells of unmarked operations, and a note names those."""
    shop, now = earlier.shop, earlier.now
    by_time = np.where(earlier.end <= now, "done", "started")
    planned = np.where(earlier.listed & (earlier.start < now), by_time, "waiting").tolist()
    told = {}
    for operation, marks in enumerate(earlier.marks):
        if marks.history == "done" or (marks.history and planned[operation] == "waiting"):
            planned[operation] = marks.history
        if marked := _told(earlier, operation):
            told[operation] = marked
    status = [told.get(operation, each) for operation, each in enumerate(planned)]

    def announce(operations: Iterable[int], what: str) -> None:
        if names := [shop.describe_operation(operation) for operation in sorted(operations)]:
            note(f"{what}: {listing(names)}.")

    finished = _finish_predecessors(earlier, told, status)
    announce(finished, "taken as done, because a later step is marked as begun")
    held = _hold_followers(earlier, told.keys() | finished, planned, status)
    announce(held, "taken as waiting, because what comes before is marked as not done")
    return status


def _told(earlier: Earlier, operation: int) -> Status | None:
    marks = earlier.marks[operation]
    if marks.remaining is None:
        return marks.status
    if marks.status == "waiting" or (marks.status == "done" and marks.remaining):
        raise InputError(
            f"{earlier.shop.describe_operation(operation)} is {marks.status}, but has a remaining "
            'time. Mark it "started", or clear that cell.'
        )
    return marks.status or ("started" if marks.remaining else "done")


def _finish_predecessors(
    earlier: Earlier, told: dict[int, Status], status: list[Status]
) -> set[int]:
    finished = set()
    pending = [operation for operation, each in told.items() if each != "waiting"]
    while pending:
        for before in earlier.shop.predecessors[pending.pop()]:
            if earlier.listed[before] and before not in told and status[before] != "done":
                status[before] = "done"
                finished.add(before)
                pending.append(before)
    return finished


def _hold_followers(
    earlier: Earlier, certain: set[int], planned: list[Status], status: list[Status]
) -> list[int]:
    """What was to follow an operation that is behind its plan cannot have begun."""
    shop = earlier.shop
    behind, machines, workers, held = set[int](), set[int](), set[int](), []
    for operation in np.lexsort((earlier.end, earlier.start)).tolist():
        machine, worker = earlier.machine[operation], earlier.worker[operation]
        if planned[operation] == "waiting":
            continue
        if operation not in certain and not earlier.marks[operation].history:
            blocked = machine in machines or worker in workers
            if blocked or behind.intersection(shop.predecessors[operation]):
                status[operation] = "waiting"
                held.append(operation)
        if status[operation] != "done" and status[operation] != planned[operation]:
            behind.add(operation)
            if status[operation] == "started":
                machines.add(machine)
                mode = earlier.mode[operation]
                if worker != NO_WORKER and (mode < 0 or not shop.mode_unattended[mode]):
                    workers.add(worker)
    return held
