"""How long the work in each row takes: setup, time, and time per piece."""

from collections.abc import Callable
from decimal import Decimal
from functools import partial
from typing import NamedTuple

from dualshop.formats.notes import note, quote
from dualshop.formats.spreadsheet.choices import option
from dualshop.formats.spreadsheet.clock import Clock
from dualshop.formats.spreadsheet.headings import is_among, parse_heading
from dualshop.formats.spreadsheet.numbers import BadNumber, any_number, missing
from dualshop.formats.spreadsheet.table import CHOSEN, InputTable
from dualshop.formats.spreadsheet.vocabulary import CYCLE_TIME, TOTAL_TIME
from dualshop.formats.tables.kinds import TIME_COLUMNS
from dualshop.formats.tables.steps import describe
from dualshop.shop.times import Exact

_PER_PIECE = ("time per piece", "unattended per piece")


class Work(NamedTuple):
    """One row's times, in the shop's unit."""

    fixed: Exact
    per_piece: Exact
    unattended: Exact
    unattended_per_piece: Exact


def settle_times(table: InputTable, has_quantity: bool) -> None:
    """Say what the time's heading means beside the other columns, before units are looked at."""
    heading = table.heading("time")
    if "time" in table and table.ranks["time"] != CHOSEN:
        if is_among(heading, TOTAL_TIME):
            table.release("setup", "time per piece")
        elif is_among(heading, CYCLE_TIME) and has_quantity and "time per piece" not in table:
            table.rename("time", "time per piece")
            note(
                f"{table.place}: {quote(heading)} is read as the time for one piece. If it is for "
                f"the whole quantity, give {option('time', heading)}."
            )
    per_piece = [column for column in _PER_PIECE if column in table]
    if has_quantity and not per_piece and "time" in table and table.ranks["time"] != CHOSEN:
        note(
            f"{table.place}: the quantity is not used, since {quote(heading)} is read as the time "
            f"of the whole operation. To multiply it by the quantity, give "
            f'{option("time per piece", heading)}, or call it "time per piece".'
        )
    elif per_piece and not has_quantity and any(table[per_piece[0]]):
        note(
            f"{table.place}: {quote(table.heading(per_piece[0]))} is for one piece, but no column "
            'gives a quantity, so each job has 1. Add "quantity", or name its heading with '
            "--column."
        )


def read_quantities(
    table: InputTable, clock: Clock, subject: Callable[[int], str]
) -> list[Exact | None]:
    return clock.column(table, "quantity", _positive, lambda i: f"{subject(i)} has quantity")


def read_work(
    table: InputTable, clock: Clock, quantity_of: Callable[[int], Exact | None]
) -> list[Work]:
    operation = partial(describe, table)
    columns = {}
    for column in TIME_COLUMNS:
        if column != "time":  # a dash is how people write that there is none
            table[column][:] = ["" if cell in ("-", "–") else cell for cell in table[column]]
        values = clock.durations(table, column, lambda i: f"{operation(i)} has {column}")  # noqa: B023
        if (pieces := parse_heading(table.heading(column)).pieces) > 1 and column in _PER_PIECE:
            values = [value and Decimal(value) / pieces for value in values]
        columns[column] = values
    rows = list(zip(*columns.values(), strict=True))
    if (nothing := (None,) * len(columns)) in rows:
        fault = "{} has no time. Write a number, such as 3."
        raise missing(table, rows.index(nothing), lambda i: fault.format(operation(i)))
    if _is_total(table, columns, quantity_of):
        note(
            f"{table.place}: {quote(table.heading('time'))} already holds the time for all pieces, "
            "so nothing is added to it."
        )
        rows = [(time, 0, 0, *rest) for time, _, _, *rest in rows]
    works = {
        row: Work((row[0] or 0) + (row[2] or 0), row[1] or 0, row[3] or 0, row[4] or 0)
        for row in set(rows)
    }
    return [works[row] for row in rows]


def _is_total(
    table: InputTable,
    columns: dict[str, list[Exact | None]],
    quantity_of: Callable[[int], Exact | None],
) -> bool:
    """Whether every row's time is what its other columns come to."""
    rows = zip(columns["time"], columns["time per piece"], columns["setup"], strict=True)
    return (
        "time per piece" in table
        and table.ranks.get("time") != CHOSEN
        and len(table) > 1
        and all(
            time
            and each
            and abs(float(time - (setup or 0) - each * (quantity_of(index) or 0))) < 0.01
            for index, (time, each, setup) in enumerate(rows)
        )
    )


def _positive(value: Exact) -> Exact:
    if any_number(value) <= 0:
        raise BadNumber(". Write a number above 0, or remove the row.")
    return value
