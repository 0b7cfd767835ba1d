"""A schedule as a table, after people have edited it."""

from collections.abc import Iterable, Iterator
from functools import partial
from typing import Any

from dualshop.formats.marks import MARK_COLUMNS, read_marks
from dualshop.formats.spreadsheet.clock import Clock
from dualshop.formats.spreadsheet.columns import read_table
from dualshop.formats.spreadsheet.header import Kind
from dualshop.formats.spreadsheet.numbers import missing, required
from dualshop.formats.spreadsheet.sheet import Sheet
from dualshop.formats.spreadsheet.table import InputTable, fill_down
from dualshop.formats.tables.steps import describe, operation_numbers
from dualshop.shop.instance import Instance
from dualshop.shop.rows import Assignment, Marks, marked
from dualshop.shop.times import plain

SCHEDULE = Kind(
    "schedule",
    [["job"], ["operation"], ["machine"], ["start"], ["end"]],
    ["worker", *MARK_COLUMNS],
)
_TIMES = ("remaining", "reported")


def read_schedule_table(sheet: Sheet, shop: Instance, strict: bool) -> list[Assignment]:
    kind = SCHEDULE._replace(keys=[*SCHEDULE.keys, ["worker"]], others=MARK_COLUMNS)
    table = read_table(sheet, kind if shop.workers else SCHEDULE)
    table.drop_totals("job", table["machine"].__getitem__)
    fill_down(table["job"])
    # The unit of an undated shop is not known, so nothing can be converted to it.
    clock, operation = (
        Clock([table], shop.start, convert=bool(shop.start)),
        partial(describe, table),
    )
    numbers, machines = operation_numbers(table, clock), table["machine"]
    if "" in machines:
        raise missing(
            table, machines.index(""), lambda i: f"{operation(i)} has no machine. Name it."
        )

    def times(column: str) -> Iterable[int | float]:
        values = clock.moments(table, column, lambda i: f"{operation(i)} has {column}")
        return map(
            plain, required(table, values, lambda i: f"{operation(i)} has no {column}. Fill it in.")
        )

    rows = map(
        Assignment, table["job"], numbers, machines, table["worker"], times("start"), times("end")
    )
    if not any(any(table[column]) for column in MARK_COLUMNS):
        return list(rows)
    return list(map(marked, rows, _marks(table, clock, strict)))


def _marks(table: InputTable, clock: Clock, strict: bool) -> Iterator[Marks]:
    columns: dict[str, list[Any]] = {name.replace(" ", "_"): table[name] for name in MARK_COLUMNS}
    for name in _TIMES if strict else ():
        values = clock.durations(table, name, lambda i: f"{describe(table, i)} has {name}")  # noqa: B023
        columns[name] = [value and plain(round(float(value), 6)) for value in values]
    for index, cells in enumerate(zip(*columns.values(), strict=True)):
        yield read_marks(
            dict(zip(columns, cells, strict=True)), clock.start, table.where(index), strict
        )
