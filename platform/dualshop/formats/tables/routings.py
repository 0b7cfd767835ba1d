"""From the rows of a table of operations to each job's modes."""

from collections import defaultdict
from collections.abc import Mapping
from decimal import Decimal
from functools import partial
from itertools import chain, groupby
from typing import NamedTuple

from dualshop.formats.notes import located, note, quote
from dualshop.formats.spreadsheet.choices import option
from dualshop.formats.spreadsheet.clock import Clock
from dualshop.formats.spreadsheet.table import InputTable
from dualshop.formats.tables.account import details
from dualshop.formats.tables.resources import Resources
from dualshop.formats.tables.steps import NAME_OF_OPERATION, describe, operation_numbers, owner
from dualshop.formats.tables.work import Work, read_quantities, read_work
from dualshop.shop import limits
from dualshop.shop.build import Job, Mode
from dualshop.shop.times import Exact


class _Step(NamedTuple):
    number: int
    ways: list[tuple[int, str, str | None, Exact]]  # row, machine, worker and speed


class Routings:
    """The routing of each job or part in one table."""

    def __init__(
        self, table: InputTable, clock: Clock, resources: Resources, ordered: Mapping[str, Exact]
    ) -> None:
        """`ordered` has the quantities that the table of jobs gives."""
        self.table, self._clock, self._resources = table, clock, resources
        names, numbers = table[owner(table)], operation_numbers(table, clock)
        self._keys = list(zip(names, numbers, strict=True))
        with located(table.place):
            limits.check_count("operations", len(set(self._keys)), limits.MAX_OPERATIONS)
        self._quantities = self._row_quantities(ordered)
        self._work = read_work(table, clock, self._quantities.__getitem__)
        operation = partial(describe, table)
        waits = clock.durations(table, "wait", lambda i: f"{operation(i)} has wait")
        self._waits = table.gather(self._keys, waits, lambda i: f"{operation(i)} has two waits")
        families = [family or None for family in table["family"]]
        self._families = table.gather(
            self._keys, families, lambda i: f"{operation(i)} has two families"
        )
        self._unused, self._details = table.unused(), details(table, owner(table))
        self.steps: dict[str, list[_Step]] = defaultdict(list)
        for (name, number), rows in groupby(
            sorted(range(len(table)), key=self._keys.__getitem__), self._keys.__getitem__
        ):
            self.steps[name].append(_Step(number, self._ways(list(rows))))
        self._note_zeros()

    def fill(self, job: Job, name: str, quantity: Exact | None) -> Job:
        """Give a job the routing of `name`. Without a `quantity`, the rows' own counts."""
        steps, table = self.steps[name], self.table
        keys = [(name, step.number) for step in steps]
        shown = self._details
        return job._replace(
            operations=[[self._mode(*way, quantity) for way in step.ways] for step in steps],
            numbers=[step.number for step in steps],
            families=[self._families.get(key) for key in keys] if self._families else (),
            waits=[
                self._clock.rounded(self._waits.get(key, 0), table, step.ways[0][0])
                for key, step in zip(keys, steps, strict=True)
            ]
            if self._waits
            else (),
            operation_details=[
                {heading: str(cells[step.ways[0][0]]) for heading, cells in shown.items()}
                for step in steps
            ]
            if shown
            else (),
        )

    def needs_quantity(self, name: str) -> bool:
        works = (self._work[way[0]] for step in self.steps[name] for way in step.ways)
        return any(work.per_piece or work.unattended_per_piece for work in works)

    def has_quantity(self, name: str) -> bool:
        return self._quantities[self.steps[name][0].ways[0][0]] is not None

    def _mode(
        self, row: int, machine: str, worker: str | None, speed: Exact, quantity: Exact | None
    ) -> Mode:
        work, rounded = self._work[row], self._clock.rounded
        pieces = quantity or self._quantities[row] or 1
        time = work.fixed + pieces * work.per_piece
        unattended = work.unattended + pieces * work.unattended_per_piece
        time = time if speed == 1 else Decimal(time) / speed
        return Mode(
            machine, worker, rounded(time, self.table, row), rounded(unattended, self.table, row)
        )

    def _row_quantities(self, ordered: Mapping[str, Exact]) -> list[Exact | None]:
        """An empty cell takes the quantity of its job: that in the table of jobs, or above it."""
        table = self.table
        values = read_quantities(table, self._clock, partial(describe, table))
        last = {
            name: value
            for (name, _), value in zip(self._keys[::-1], values[::-1], strict=True)
            if value
        }
        filled = []
        for (name, _), value in zip(self._keys, values, strict=True):
            if value:
                last[name] = value
            filled.append(value or ordered.get(name) or last.get(name))
        return filled

    def _ways(self, rows: list[int]) -> list[tuple[int, str, str | None, Exact]]:
        """A row that names a machine or a worker wins over one that leaves them to a group."""
        ways: dict[tuple[str, str | None], tuple[int, int, Exact]] = {}
        for row in rows:
            for machine, worker, speed, vagueness in self._resources.pairs(self.table, row):
                earlier = ways.setdefault((machine, worker), (vagueness, row, speed))
                if earlier[0] == vagueness and earlier[1] != row:
                    self._refuse_unless_same(earlier[1], row, machine, worker)
                ways[machine, worker] = min(earlier, (vagueness, row, speed))
        return [(row, *pair, speed) for pair, (_, row, speed) in ways.items()]

    def _refuse_unless_same(self, first: int, row: int, machine: str, worker: str | None) -> None:
        table = self.table
        where = f"on machine {quote(machine)}" + (f" with worker {quote(worker)}" if worker else "")
        for at in [
            *self._unused,
            *(a for a, m in table.read_as.items() if m in (NAME_OF_OPERATION, "quantity")),
        ]:
            if (cells := table.cells[at])[first] != cells[row] and cells[row]:
                heading = table.heading_at(at)
                raise table.error(
                    row,
                    f"{describe(table, row)} {where} is also in row {table.rows[first]}, and the "
                    f"two differ in {quote(heading)}. If they are separate lots, give "
                    f"{option('lot', heading)}; if separate steps, {option('operation', heading)}. "
                    "Else remove one.",
                )
        if self._work[first] != self._work[row]:
            here, there = (_show(self._work[index]) for index in (row, first))
            raise table.error(
                row,
                f"{describe(table, row)} has two times {where}: {here} here and {there} in row "
                f"{table.rows[first]}. Keep one.",
            )

    def _note_zeros(self) -> None:
        idle = [not any(work) for work in self._work]
        for step in chain(*self.steps.values()) if any(idle) else ():
            zeros = [row for row, *_ in step.ways if idle[row]]
            if 0 < len(zeros) < len(step.ways):
                note(
                    f"{self.table.where(zeros[0])}: a time of 0 is read as done at once, so the "
                    'plan will prefer it. If 0 means "cannot", remove those rows.'
                )
                return


def _show(work: Work) -> str:
    return " + ".join(str(time) for time in work if time) or "0"
