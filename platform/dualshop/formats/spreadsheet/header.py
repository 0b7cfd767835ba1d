"""Find a table's header among title rows, and its columns among others."""

import re
import unicodedata
from collections.abc import Sequence
from difflib import get_close_matches
from typing import NamedTuple

from dualshop.formats.notes import NotAShop, listing, note, quote
from dualshop.formats.spreadsheet.sheet import Layout, Sheet
from dualshop.shop.errors import InputError

# Other headings that can only mean the same. The column's own name wins over them.
_SYNONYMS = {
    "job": "jobs jobname jobid jobno jobnumber",
    "operation": "operations op opno operationid operationno operationnumber step",
    "machine": "machines machinename machineid machineno",
    "worker": "workers workername workerid workerno operator employee",
    "time": "times duration processingtime processtime transfertime",
    "due": "duedate duetime deadline",
    "weight": "weights",
    "release": "releasedate releasetime",
    "start": "starttime begin",
    "end": "endtime finish",
    "from": "frommachine fromto",
    "to": "tomachine",
    "file": "instance name",
    "makespan": "best bestknown bestmakespan bks ub upperbound optimum",
}
# Words that often head an optional column, but may mean something else, so they only get a note.
_HINTS = {
    "worker": "worker operator employee person staff technician",
    "due": "deadline deliver promise needby",
    "weight": "priority penalty",
    "release": "release earliest arrival ready",
}
TIME_COLUMNS = ("time", "due", "release", "start", "end")
_MAX_COLUMNS = 1000
# In brackets anything is a unit. Without them it is a word, as in "time_min" or "Time in hours".
_UNIT = re.compile(
    r"[(\[]([^()\[\]]*)[)\]]\s*$"
    r"|[ _,/]++(?:in[ _]++)?(secs?|seconds|mins?|minutes|h|hrs?|hours|days)\.?\s*$",
    re.IGNORECASE,
)


class Header(NamedTuple):
    layout: Layout
    row: int
    cells: list[str]
    positions: dict[str, int]

    def unit(self, column: str) -> str:
        """The unit in a heading such as "Time (min)"."""
        unit = _UNIT.search(self.cells[self.positions[column]][:100])
        return fold(unit[1] or unit[2] or "") if unit else ""


def fold(heading: str) -> str:
    """Keep the letters and digits, in lower case."""
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKC", heading[:100]).casefold())


def means(heading: str, column: str) -> bool:
    """Whether `heading` is the name of `column` or a synonym."""
    return _core(heading, column) in (column, *_SYNONYMS[column].split())


def _core(heading: str, column: str) -> str:
    """Only a time's unit is dropped, because "Weight (kg)" is no priority."""
    return fold(_UNIT.sub("", heading[:100]) if column in TIME_COLUMNS else heading)


def has_columns(sheet: Sheet, required: Sequence[str]) -> bool:
    return len(_best_row(sheet, required).positions) == len(required)


def find_header(sheet: Sheet, required: Sequence[str], optional: Sequence[str] = ()) -> Header:
    """Return the first row that names all required columns."""
    best = _best_row(sheet, required, optional)
    where = f"{sheet.place}, row {best.row}"
    missing = [f'"{column}"' for column in required if column not in best.positions]
    if not best.positions:
        raise NotAShop(f"{sheet.place}: there is no header. Add a row with {listing(missing)}.")
    if missing:
        found = ", ".join(quote(cell) for cell in best.cells[:12] if cell.strip())
        raise InputError(
            f"{where}: the header has no column {listing(missing)}, only {found}. "
            "Add or rename columns."
        )
    positions = {}
    for column in (*required, *optional):
        matches = [at for at, cell in enumerate(best.cells) if means(cell, column)]
        matches = [at for at in matches if _core(best.cells[at], column) == column] or matches
        if len(matches) > 1:
            first, second = (quote(best.cells[at]) for at in matches[:2])
            raise InputError(
                f"{where}: the columns {first} and {second} could both be the {column}. "
                "Remove or rename one."
            )
        if matches:
            positions[column] = matches[0]
    others = {
        fold(cell): cell for at, cell in enumerate(best.cells) if at not in positions.values()
    }
    for column in (column for column in optional if column not in positions):
        hints = _HINTS.get(column, "").split()
        alike = get_close_matches(column, others, n=1, cutoff=0.75) or [
            other
            for other in others
            if other.startswith(column) or any(hint in other for hint in hints)
        ]
        for heading in alike[:1]:
            note(
                f"{where}: the column {quote(others[heading])} is ignored. "
                f'To use it, call it "{column}".'
            )
    return best._replace(positions=positions)


def _best_row(sheet: Sheet, required: Sequence[str], optional: Sequence[str] = ()) -> Header:
    best, best_score = Header(sheet.layouts[0], 0, [], {}), (0, False)
    for layout, (number, cells) in sheet.heads():
        words = [(at, cell) for at, cell in enumerate(cells[:_MAX_COLUMNS]) if not cell.isdigit()]
        named = {fold(heading): column for column, heading in sheet.chosen.items()}
        cells = [named.get(fold(cell), cell) for cell in cells]
        found = {c: at for at, _ in words for c in required if means(cells[at], c)}
        # One heading alone may be a title, such as "Jobs" above the jobs table.
        certain = len(found) > 1 or any(means(cell, c) for _, cell in words for c in optional)
        if found and (len(found), certain) > best_score:
            best, best_score = (
                Header(layout, number, cells[:_MAX_COLUMNS], found),
                (len(found), certain),
            )
        if best_score == (len(required), True):
            break
    return best
