"""The times from one family to another: a list, or a grid whose rows are "from"."""

from collections.abc import Collection
from functools import partial

from dualshop.formats.notes import quote
from dualshop.formats.spreadsheet.choices import Choices
from dualshop.formats.spreadsheet.clock import Clock
from dualshop.formats.spreadsheet.columns import read_table
from dualshop.formats.spreadsheet.header import best_header
from dualshop.formats.spreadsheet.headings import means
from dualshop.formats.spreadsheet.sheet import Sheet
from dualshop.formats.spreadsheet.table import InputTable, fill_down
from dualshop.formats.tables.grids import open_grid, speller
from dualshop.formats.tables.kinds import CHANGEOVERS
from dualshop.formats.tables.resources import Resources
from dualshop.shop.errors import suggest
from dualshop.shop.rules import Changeover

_ANY = ("", "*", "any", "all")
_NONE = ("", "-", "–", "—", "x", "X")


def open_changeovers(sheet: Sheet, families: Collection[str], choices: Choices) -> InputTable:
    header = best_header(sheet, CHANGEOVERS, choices)
    is_list = header.keys and (
        any(means(c, "to") for c in header.cells) or not set(header.cells) & set(families)
    )
    if not is_list:
        unknown = partial(_unknown, families=families)
        grid = open_grid(sheet, CHANGEOVERS.name, ("from", "to", "time"), families, unknown)
        if grid is not None:
            fill_down(grid["machine"])
            grid.drop({index for index, cell in enumerate(grid["time"]) if cell in _NONE})
            return grid
    return read_table(sheet, CHANGEOVERS, choices)


def read_changeovers(
    table: InputTable, families: Collection[str], resources: Resources, clock: Clock
) -> list[Changeover]:
    spell = speller(families)

    def family(index: int, cell: str) -> str | None:
        if (name := spell(cell)) not in families and cell.casefold() not in _ANY:
            raise table.error(index, _unknown(cell, families))
        return str(name) if name in families else None

    times = clock.durations(table, "time", lambda _: "the changeover has time")
    rows = zip(table["machine"], table["group"], table["from"], table["to"], times, strict=True)
    found: dict[tuple[str | None, ...], tuple[bool, int, Changeover]] = {}
    for index, (machine, group, source, target, time) in enumerate(rows):
        if time is None:
            raise table.error(index, "the changeover has no time. Write 0 or more.")
        cell, time = machine or group, clock.rounded(time, table, index)
        anywhere = cell.casefold() in _ANY and cell not in resources.groups
        for name in [None] if anywhere else resources.machines_of(table, index, cell):
            row = Changeover(name, family(index, source), family(index, target), time)
            # A row for the machine itself wins over one for its group.
            entry = name != cell, index, row
            earlier = found.setdefault(row[:3], entry)
            if earlier[0] == entry[0] and earlier[2] != row:
                raise table.error(
                    index,
                    f"{row.describe()} has two times: {time} here and {earlier[2].time} in row "
                    f"{table.rows[earlier[1]]}. Keep one.",
                )
            found[row[:3]] = min(earlier, entry, key=lambda each: each[:2])
    return [row for _, _, row in found.values()]


def _unknown(name: str, families: Collection[str]) -> str:
    cure = suggest(name, families) if families else 'Give the operations a column "family".'
    return f"no operation has the family {quote(name)}. {cure}"
