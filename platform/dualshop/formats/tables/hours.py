"""When a shop starts, and when its machines and workers are there."""

from collections.abc import Iterator, Sequence
from datetime import datetime, timedelta
from typing import NamedTuple

from dualshop.formats.notes import quote
from dualshop.formats.spreadsheet import dates
from dualshop.formats.spreadsheet.clock import Clock
from dualshop.formats.spreadsheet.headings import fold, means
from dualshop.formats.spreadsheet.numbers import BadNumber, read_cells, required
from dualshop.formats.spreadsheet.sheet import Layout, Row, Sheet, tidy
from dualshop.formats.spreadsheet.table import CHOSEN, InputTable
from dualshop.formats.spreadsheet.vocabulary import CLOSE
from dualshop.formats.tables.lists import find_names
from dualshop.formats.tables.resources import Resources
from dualshop.shop.dates import DAY, write_moment
from dualshop.shop.errors import InputError, suggest
from dualshop.shop.rules import Closure, Shift
from dualshop.shop.times import Exact

_WHOSE = ("resource", "machine", "worker", "group")
_EVERYONE = ("all", "everyone", "everybody", "shop", "*", "alle", "todos", "tous")
_MINUTE = timedelta(minutes=1)


class Settings(NamedTuple):
    start: str = ""
    place: str = ""  # of that cell
    unused: Sequence[str] = ()

    def start_date(self, day_first: bool | None) -> datetime | None:
        try:
            return dates.read_date(self.start, day_first).moment if self.start else None
        except BadNumber as fault:
            raise InputError(f"{self.place}: the start is {quote(self.start)}{fault}") from None


def read_settings(sheet: Sheet) -> Settings:
    """Find the row "start". Its value is beside it, or else under it."""
    layout = max(
        sheet.layouts, key=lambda each: sum(len(cells) > 1 for _, cells in _head(sheet, each))
    )
    rows = [
        (number, [tidy(c) for c in cells if c.strip()]) for number, cells in _head(sheet, layout)
    ]
    found, unused = Settings(), []
    for index, (number, (name, *values)) in enumerate(rows):
        if means(name, "start") or fold(name) in ("planstart", "planningstart"):
            below = [cells[0] for _, cells in rows[index + 1 : index + 2] if len(cells) == 1]
            is_clock = values[1:] and values[1][:1].isdigit() and not dates.is_date(values[1])
            if found.start:
                raise InputError(
                    f"{sheet.place}, row {number}: the start is given twice. Keep one."
                )
            found = Settings(
                " ".join(values[: 1 + bool(is_clock)] or below), f"{sheet.place}, row {number}"
            )
        elif values and fold(name) not in ("setting", "settings", "key", "name", "parameter"):
            unused.append(f"the setting {quote(name)}")
    return found._replace(unused=unused)


def read_shifts(table: InputTable, resources: Resources) -> list[Shift]:
    def clock(column: str, word: str) -> list[int]:
        times = read_cells(
            table,
            column,
            lambda cell, _: dates.read_clock(cell),
            lambda _: f"the shift runs {word}",
        )
        fault = f'the shift has no "{word}". Write a time of day, such as 8:00.'
        return [round(time / _MINUTE) for time in required(table, times, lambda _: fault)]

    days = read_cells(
        table, "days", lambda cell, _: dates.read_days(cell), lambda _: "the shift has days"
    )
    fault = "the shift has no days. Write weekdays, such as Mon-Fri, or daily."
    rows = zip(
        _owners(table, resources),
        required(table, days, lambda _: fault),
        clock("start", "from"),
        clock("end", "to"),
        strict=True,
    )
    return [
        Shift(name, tuple((day + opens // DAY) % 7 for day in own), opens % DAY, closes)
        for names, own, opens, closes in rows
        for name in names
    ]


def join_days(table: InputTable) -> None:
    """Put a closure's `date` before its times of day. With no end, it lasts the day."""
    starts, ends = [], []
    for day, start, end in zip(table["date"], table["start"], table["end"], strict=True):
        start, end = (
            f"{day} {cell}".strip() if day and not dates.is_date(cell) else cell
            for cell in (start, end)
        )
        starts.append(start)
        ends.append(end or (start if dates.is_date(start) and ":" not in start else ""))
    for column, cells in ("start", starts), ("end", ends):
        if cells != table[column]:
            table.put(column, cells, table.heading(column))


def read_closures(table: InputTable, resources: Resources, clock: Clock) -> Iterator[Closure]:
    def moments(column: str, word: str) -> list[Exact]:
        values = clock.moments(
            table, column, lambda _: f"the closure runs {word}", end_of_day=column == "end"
        )
        return required(table, values, lambda _: f'the closure has no "{word}". Fill it in.')

    rows = zip(
        _owners(table, resources), moments("start", "from"), moments("end", "to"), strict=True
    )
    for index, (names, start, end) in enumerate(rows):
        if end <= start:
            first, last = (write_moment(clock.start, time) for time in (start, end))
            raise table.error(
                index, f"the closure runs from {first} to {last}. Let it end after it begins."
            )
        # In a dated shop, a closure covers every minute that it touches.
        start, end = -clock.rounded(-start, table, index), clock.rounded(end, table, index)
        yield from (Closure(name, start, end) for name in names)


def _owners(table: InputTable, resources: Resources) -> list[Sequence[str | None]]:
    """For each row, its machines and workers, or None for the whole shop."""
    known: dict[str, Sequence[str | None]] = {
        **resources.groups,
        **{worker: [worker] for worker in resources.workers},
    }
    rank = table.ranks.get("resource", CHOSEN)
    if rank > CLOSE and known.keys().isdisjoint(table["resource"]):  # a holiday has a "name" too
        table.release("resource")
    if not any(column in table for column in _WHOSE) and "resource" not in table.declined:
        for at in [at for at in table.unused() if not known.keys().isdisjoint(table.cells[at])][:1]:
            table.assign("resource", at)
    owners: list[Sequence[str | None]] = []
    for index, row in enumerate(zip(*(table[column] for column in _WHOSE), strict=True)):
        cells = list(filter(None, row[:3])) or list(filter(None, row[3:]))
        names = [name for cell in cells for name in find_names(cell, known) or [cell]]
        for name in (
            name for name in names if name not in known and name.casefold() not in _EVERYONE
        ):
            raise table.error(
                index,
                f"{quote(name)} is no machine, group or worker. Correct it, or leave it empty for "
                f"the whole shop. {suggest(name, known)}",
            )
        owners.append([each for name in names for each in known.get(name, [None])] or [None])
    return owners


def _head(sheet: Sheet, layout: Layout) -> list[Row]:
    return [row for each, row in sheet.heads() if each is layout]
