"""Judge schedules in plain Python, on names and exact numbers, apart from the decoder."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from decimal import Decimal, localcontext
from itertools import groupby, pairwise
from math import inf
from typing import NamedTuple

from dualshop.shop.errors import suggest
from dualshop.shop.instance import NO_WORKER, Instance
from dualshop.shop.schedule import Assignment, Schedule
from dualshop.shop.times import Exact, exact, plain

# Orders of simultaneous zero-length operations that are tried before the rest are let pass.
_MAX_ROUTES = 100_000


class Violation(NamedTuple):
    """A broken rule.

    `rule` is unknown, duplicate, missing, mode, duration, release, precedence, machine or worker.
    """

    rule: str
    message: str


@dataclass(frozen=True)
class Verdict:
    """Every broken rule, and the objectives of the operations that the schedule lists."""

    violations: tuple[Violation, ...]
    makespan: int | float
    total_delay: float

    @property
    def feasible(self) -> bool:
        return not self.violations

    def __bool__(self) -> bool:
        return self.feasible


class _Visit(NamedTuple):
    start: Exact
    end: Exact
    operation: int
    machine: int | None  # None where the name is unknown
    worker: int | None


def check_schedule(instance: Instance, schedule: Schedule | Iterable[Assignment]) -> Verdict:
    """Check a schedule, or its rows in any order, against every rule of the shop."""
    rows = schedule.assignments if isinstance(schedule, Schedule) else schedule
    with localcontext(prec=80):
        checker = _Checker(instance)
        violations = [violation for row in rows for violation in checker.admit(row)]
        violations += checker.check_jobs()
        violations += checker.check_machines()
        violations += checker.check_workers()
        return Verdict(tuple(violations), *checker.objectives())


class _Checker:
    def __init__(self, shop: Instance) -> None:
        self.shop = shop
        self.first = shop.first_operation.tolist()
        self.operations = {
            (shop.jobs[job], number): index
            for index, (job, number) in enumerate(
                zip(shop.operation_job.tolist(), shop.operation_number.tolist(), strict=True)
            )
        }
        self.machines = {name: index for index, name in enumerate(shop.machines)}
        self.workers: dict[str | None, int] = {None: NO_WORKER}
        self.workers.update((name, index) for index, name in enumerate(shop.workers))
        self.first_mode = shop.first_mode.data
        self.mode_machine, self.mode_worker = shop.mode_machine.data, shop.mode_worker.data
        self.visits: dict[int, _Visit] = {}

    def admit(self, row: Assignment) -> Iterator[Violation]:
        """Record one row, and check what can be checked on it alone."""
        operation = self.operations.get((row.job, row.operation))
        if operation is None:
            text = f'job "{row.job}" operation {row.operation} is not in the shop.'
            yield Violation("unknown", text)
            return
        if operation in self.visits:
            yield Violation("duplicate", f"{self.name(operation)} is listed more than once.")
            return
        machine, worker = self.machines.get(row.machine), self.workers.get(row.worker)
        visit = _Visit(exact(row.start), exact(row.end), operation, machine, worker)
        self.visits[operation] = visit
        if machine is None:
            yield self.unknown(operation, "machine", row.machine, self.shop.machines)
        if worker is None:
            yield self.unknown(operation, "worker", str(row.worker), self.shop.workers)
        if machine is None or worker is None:
            return
        time = self.processing_time(operation, machine, worker)
        if time is None:
            yield Violation("mode", f"{self.name(operation)} cannot run {self.mode_name(row)}.")
        elif visit.end - visit.start != time:
            yield Violation(
                "duration",
                f"{self.span(visit)} lasts {plain(visit.end - visit.start)}, "
                f"but takes {plain(time)} {self.mode_name(row)}.",
            )

    def check_jobs(self) -> Iterator[Violation]:
        for job, (first, last) in enumerate(pairwise(self.first)):
            release = self.in_units(self.shop.release.item(job))
            before = None
            for operation in range(first, last):
                visit = self.visits.get(operation)
                if visit is None:
                    yield Violation("missing", f"{self.name(operation)} is not scheduled.")
                    continue
                if visit.start < release:
                    text = f"{self.span(visit)} starts before its release at {plain(release)}."
                    yield Violation("release", text)
                if before and not self.follows(before, visit):
                    yield Violation("precedence", self.too_early(before, visit))
                before = visit

    def check_machines(self) -> Iterator[Violation]:
        for machine, visits in self.by_resource("machine").items():
            for before, visit in _overlaps(visits):
                yield Violation(
                    "machine",
                    f'machine "{self.shop.machines[machine]}" runs {self.span(before)} '
                    f"and {self.span(visit)} at once.",
                )

    def check_workers(self) -> Iterator[Violation]:
        travels = bool(self.shop.transfer.any())
        for worker, visits in self.by_resource("worker").items():
            name = f'worker "{self.shop.workers[worker]}"'
            for before, visit in _overlaps(visits):
                text = f"{name} does {self.span(before)} and {self.span(visit)} at once."
                yield Violation("worker", text)
            if travels:
                for before, visit in self.missed_transfers(visits):
                    yield Violation("worker", f"for {name}, {self.too_early(before, visit)}")

    def missed_transfers(self, visits: list[_Visit]) -> Iterator[tuple[_Visit, _Visit]]:
        """Walk a worker's day. Zero-length operations at one instant may come in any order."""
        last: list[_Visit] = []  # each operation that the worker may have done last
        for _, same_time in groupby(visits, key=lambda visit: visit[:2]):
            group = list(same_time)
            ends = self.route_ends(last, group)
            if not ends:
                for before, visit in pairwise(last[:1] + group):
                    if before.end <= visit.start and not self.follows(before, visit):
                        yield before, visit
            last = ends or group[-1:]

    def route_ends(self, last: list[_Visit], group: list[_Visit]) -> list[_Visit]:
        """Return the members of `group` on which some feasible route through all of it ends."""
        entries = [v for v in group if not last or any(self.follows(b, v) for b in last)]
        if len(group) == 1:
            return entries
        routes = {(frozenset([visit.operation]), visit) for visit in entries}
        for _ in group[1:]:
            if len(routes) * len(group) > _MAX_ROUTES:
                return group
            routes = {
                (done | {visit.operation}, visit)
                for done, before in routes
                for visit in group
                if visit.operation not in done and self.follows(before, visit)
            }
        return sorted({visit for _, visit in routes})

    def objectives(self) -> tuple[int | float, float]:
        delay: Exact = 0
        dates = zip(self.shop.due.tolist(), self.shop.weight.tolist(), strict=True)
        for (first, last), (due, weight) in zip(pairwise(self.first), dates, strict=True):
            ends = [self.visits[o].end for o in range(first, last) if o in self.visits]
            if ends and due != inf:
                delay += exact(weight) * max(0, max(ends) - exact(due))
        makespan = max((visit.end for visit in self.visits.values()), default=0)
        return plain(makespan), float(delay)

    def by_resource(self, kind: str) -> dict[int, list[_Visit]]:
        visits = defaultdict(list)
        for visit in sorted(self.visits.values()):
            if (resource := getattr(visit, kind)) not in (None, NO_WORKER):
                visits[resource].append(visit)
        return dict(sorted(visits.items()))

    def processing_time(self, operation: int, machine: int, worker: int) -> Exact | None:
        first, last = self.first_mode[operation], self.first_mode[operation + 1]
        low = bisect_left(self.mode_machine, machine, first, last)
        high = bisect_left(self.mode_machine, machine + 1, low, last)
        mode = bisect_left(self.mode_worker, worker, low, high)
        if mode == high or self.mode_worker[mode] != worker:
            return None
        return self.in_units(self.shop.mode_time.item(mode))

    def transfer(self, before: _Visit, visit: _Visit) -> Exact:
        if before.machine is None or visit.machine is None:
            return 0
        return self.in_units(self.shop.transfer.item(before.machine, visit.machine))

    def follows(self, before: _Visit, visit: _Visit) -> bool:
        return visit.start >= before.end + self.transfer(before, visit)

    def in_units(self, ticks: int) -> Exact:
        return ticks if self.shop.scale == 1 else Decimal(ticks) / self.shop.scale

    def too_early(self, before: _Visit, visit: _Visit) -> str:
        text = (
            f"{self.name(visit.operation)} starts at {plain(visit.start)}, "
            f"but {self.name(before.operation)} ends at {plain(before.end)}"
        )
        if transfer := self.transfer(before, visit):
            source, target = (self.shop.machines[v.machine or 0] for v in (before, visit))
            text += f' and the transfer from "{source}" to "{target}" takes {plain(transfer)}'
        return text + "."

    def unknown(self, operation: int, kind: str, name: str, valid: Iterable[str]) -> Violation:
        text = f'{self.name(operation)} names the unknown {kind} "{name}". {suggest(name, valid)}'
        return Violation("unknown", text)

    def name(self, operation: int) -> str:
        return self.shop.describe_operation(operation)

    def span(self, visit: _Visit) -> str:
        return f"{self.name(visit.operation)} ({plain(visit.start)} to {plain(visit.end)})"

    def mode_name(self, row: Assignment) -> str:
        if row.worker is not None:
            return f'on machine "{row.machine}" with worker "{row.worker}"'
        return f'on machine "{row.machine}"' + (" without a worker" if self.shop.workers else "")


def _overlaps(visits: list[_Visit]) -> Iterator[tuple[_Visit, _Visit]]:
    """Pair each visit with the earlier one that ends last, if that one is still running."""
    running = visits[0]
    for visit in visits[1:]:
        if visit.start < running.end:
            yield running, visit
        if visit.end >= running.end:
            running = visit
