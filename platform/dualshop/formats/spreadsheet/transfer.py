"""The transfer table: a square of times whose rows are "from", or a list of from, to and time."""

import re
from collections import Counter
from collections.abc import Callable
from itertools import islice

from dualshop.formats.notes import note, quote
from dualshop.formats.spreadsheet.header import Header, fold, has_columns, means
from dualshop.formats.spreadsheet.numbers import NumberReader, duration
from dualshop.formats.spreadsheet.sheet import Layout, Sheet
from dualshop.formats.spreadsheet.table import InputTable, clean
from dualshop.shop.errors import InputError, suggest
from dualshop.shop.times import Exact

_LIST_COLUMNS = ("from", "to", "time")
_TO = "to "  # before a machine's name as a column's, so that it cannot be mistaken for another
_DASHES = ("-", "–", "—", "x", "X")


def transfer_table(sheet: Sheet, machines: list[str]) -> InputTable:
    """Find the table in either of its shapes."""
    known, spell = set(machines), _speller(machines)
    if spell("to") not in known and has_columns(sheet, _LIST_COLUMNS):
        return InputTable.read(sheet, _LIST_COLUMNS)
    for layout, (row, cells) in sheet.heads():
        names = [spell(clean(cell, layout.separator)) for cell in cells]
        has_corner = any(means(name, "from") for name in names[1:])
        if known & set(names if has_corner else names[1:]):
            return InputTable(
                sheet.place, _square_header(sheet.place, layout, row, cells, machines)
            )
    raise InputError(
        f'{sheet.place}: no header names the machines of the operations. Add a row with "from" '
        f"and those machines, such as {quote(machines[0])}."
    )


def read_transfer(
    table: InputTable, machines: list[str], reader: NumberReader
) -> list[list[Exact]]:
    """Return the times between `machines`, in their order."""
    position = {machine: at for at, machine in enumerate(machines)}
    spell, sources, is_list = _speller(machines), table["from"], "to" in table.columns
    table.drop_totals(lambda index: spell(sources[index]) in position)
    for names in (sources, table["to"]) if is_list else (sources,):
        for index, name in enumerate(names):
            names[index] = spell(name)
            if names[index] not in position:
                raise table.error(index, _unknown(name, machines))
    times: list[list[Exact | None]] = [[None] * len(machines) for _ in machines]
    for column in ["time"] if is_list else [_TO + machine for machine in machines]:
        targets = table["to"] if is_list else [column.removeprefix(_TO)] * len(table)
        for index, time in enumerate(_times(table, column, targets, reader)):
            row, at = times[position[sources[index]]], position[targets[index]]
            if row[at] is not None and row[at] != time:
                route = _route(sources[index], targets[index])
                raise table.error(index, f"{route} has two times, {row[at]} and {time}. Keep one.")
            row[at] = time
    gaps = (
        _route(source, target)
        for source, row in zip(machines, times, strict=True)
        for target, time in zip(machines, row, strict=True)
        if time is None and source != target
    )
    if (gap := next(gaps, None)) and not is_list:
        raise InputError(f"{table.place}: {gap} is missing. Add a row for each machine.")
    if gap:
        note(f"{table.place}: transfers that are not listed take no time, such as {gap}.")
    return [[time or 0 for time in row] for row in times]


def _times(table: InputTable, column: str, targets: list[str], reader: NumberReader) -> list[Exact]:
    sources, cells = table["from"], table[column]
    for index, (source, target) in enumerate(zip(sources, targets, strict=True)):
        if source == target and cells[index] in ("", *_DASHES):
            cells[index] = "0"

    def route(index: int) -> str:
        return _route(sources[index], targets[index])

    times = []
    for index, time in enumerate(
        reader.column(table, column, duration, lambda i: f"{route(i)} has time")
    ):
        if time is None:
            raise table.error(index, f"{route(index)} has no time. Write 0 or more.")
        if time and sources[index] == targets[index]:
            raise table.error(index, f"{route(index)} takes {time}, but stays in place. Write 0.")
        times.append(time)
    return times


def _square_header(
    place: str, layout: Layout, row: int, cells: list[str], machines: list[str]
) -> Header:
    known, spell, where = set(machines), _speller(machines), f"{place}, row {row}"
    names = [spell(clean(cell, layout.separator)) for cell in cells]
    below = [cells for _, cells in islice((r for r in layout.head() if r[0] > row), 20)]

    def under(at: int) -> list[str]:
        return [spell(clean(cells[at], layout.separator)) for cells in below if at < len(cells)]

    others = [at for at, name in enumerate(names) if name not in known]
    named = [at for at in others if means(names[at], "from")]
    corner = (named or [at for at in others if known & set(under(at))] or [0])[0]
    if fold(names[corner]) in ("to", "tofrom"):
        raise InputError(f'{where}: the rows must be "from" and the columns "to". Transpose them.')
    positions = {"from": corner}
    for at, name in enumerate(names):
        if at == corner or not name:
            continue
        if _TO + name in positions:
            raise InputError(f"{where}: machine {quote(name)} has two columns. Keep one.")
        if name in known:
            positions[_TO + name] = at
        # A column of remarks is the user's own business, but one of times is meant as a machine.
        elif any(under(at)) and all(re.fullmatch(r"[-\d.,]*", cell) for cell in under(at)):
            raise InputError(f"{where}: {_unknown(name, machines)}")
    for machine in machines:
        if _TO + machine not in positions:
            raise InputError(f"{where}: machine {quote(machine)} has no column. Add its transfers.")
    return Header(layout, row, cells, positions)


def _speller(machines: list[str]) -> Callable[[str], str]:
    """Machines are headings here, so their letter case is free where that leaves no doubt."""
    counts = Counter(machine.casefold() for machine in machines)
    spelling = {name.casefold(): name for name in machines if counts[name.casefold()] == 1}
    return lambda name: spelling.get(name.casefold(), name)


def _route(source: str, target: str) -> str:
    return f"the transfer from {quote(source)} to {quote(target)}"


def _unknown(name: str, machines: list[str]) -> str:
    return (
        f"the transfer table names the unknown machine {quote(name)}, which no operation uses. "
        f"Correct or remove it. {suggest(name, machines)}"
    )
