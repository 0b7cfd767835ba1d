"""Tables with names along the top and down the side: transfers, changeovers and skills."""

import re
from collections import Counter
from collections.abc import Callable, Collection

from dualshop.formats.notes import quote
from dualshop.formats.spreadsheet.header import Header
from dualshop.formats.spreadsheet.headings import fold, means, parse_heading
from dualshop.formats.spreadsheet.sheet import Sheet
from dualshop.formats.spreadsheet.table import InputTable, clean

_VALUE = re.compile(r"[-\d.,%: ]*|[xX✓]")


def speller(names: Collection[str]) -> Callable[[str], str]:
    """Names are headings here, so their letter case is free where that leaves no doubt."""
    counts = Counter(name.casefold() for name in names)
    spelling = {name.casefold(): name for name in names if counts[name.casefold()] == 1}
    return lambda name: spelling.get(name.casefold(), name)


def open_grid(
    sheet: Sheet,
    role: str,
    columns: tuple[str, str, str],
    names: Collection[str],
    unknown: Callable[[str], str],
) -> InputTable | None:
    """Return a grid with a row for each cell, or None if no row has `names` along the top.

    `columns` are what its side, its top and its cells become. `unknown` words the error for a name.
    """
    spell, (side, top, value) = speller(names), columns
    for layout, (row, cells) in sheet.heads():
        headings = [spell(clean(cell, layout.separator)) for cell in cells]
        has_corner = any(means(heading, side) for heading in headings[1:])
        if any(heading in names for heading in headings[not has_corner :]):
            table = InputTable(sheet, Header(layout, row, cells), role)
            break
    else:
        return None
    others = [at for at, heading in enumerate(headings) if heading not in names]
    for column in ("machine", "group") if role == "changeovers" and len(others) > 1 else ():
        for at in [at for at in others if means(headings[at], column)][:1]:
            table.assign(column, at)
            others.remove(at)
    named = [at for at in others if means(headings[at], side)]
    labelled = [at for at in others if not all(map(_VALUE.fullmatch, table.cells[at]))]
    corner = (named or labelled or [0])[0]
    if side == "from" and fold(headings[corner]) in ("to", "tofrom"):
        raise table.header_error('the rows must be "from" and the columns "to". Transpose them.')
    table.assign(side, corner)
    positions = [at for at, heading in enumerate(headings) if heading in names and at != corner]
    # A column of remarks is the user's own business, but one of numbers is meant as a name.
    for at in others:
        if at != corner and headings[at] and at not in labelled and any(table.cells[at]):
            raise table.header_error(unknown(headings[at]))
    for name, count in Counter(headings[at] for at in positions).items():
        if count > 1:
            raise table.header_error(f"{quote(name)} has two columns. Keep one.")
    table.read_as.update(dict.fromkeys(positions, value))
    table.drop_decoration()
    table.drop_totals(side, lambda index: spell(table[side][index]) in names)
    unit = parse_heading(headings[corner]).unit if headings[corner].endswith((")", "]")) else ""
    table.unpivot(positions, [headings[at] for at in positions], top, value, unit)
    return table
