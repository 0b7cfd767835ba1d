"""What a schedule's rows say about progress and pins, in tables and in JSON."""

from collections.abc import Mapping, Sequence
from datetime import datetime
from typing import Any

from dualshop.formats.moments import parse_duration, parse_moment
from dualshop.formats.notes import note, quote
from dualshop.formats.spreadsheet.headings import fold
from dualshop.shop.dates import to_date
from dualshop.shop.errors import InputError
from dualshop.shop.rows import NO_MARKS, Assignment, Marks, marks_of

MARK_COLUMNS = tuple(name.replace("_", " ") for name in Marks._fields)
_PLANNERS = 3  # the first columns are the planner's to fill in

_STATUS_WORDS = {
    "done": "finished complete completed fertig erledigt",
    "started": "running inprogress begun",
    "waiting": "notstarted open planned",
}
_STATUS = {word: key for key, words in _STATUS_WORDS.items() for word in (key, *words.split())}
_YES, _NO = {"x", "yes", "y", "true", "1", "pinned", "pin", "ja"}, {"no", "n", "false", "0", "nein"}


def mark_columns(
    rows: Sequence[Assignment], start: datetime | None
) -> tuple[list[str], list[list[object]]]:
    """Return the headings, and each row's cells. The planner's columns are there even if empty."""
    marks = [marks_of(row) for row in rows]
    cells: list[list[object]] = [
        [*own[:2], "x" if own.pinned else None, *own[3:5], _date(own.reported_at, start)]
        for own in marks
    ]
    filled = [
        at
        for at in range(len(MARK_COLUMNS))
        if at < _PLANNERS or any(row[at] is not None for row in cells)
    ]
    unit = {"remaining": " (min)", "reported": " (min)"} if start else {}
    headings = [MARK_COLUMNS[at] + unit.get(MARK_COLUMNS[at], "") for at in filled]
    return headings, [[row[at] for at in filled] for row in cells]


def row_document(row: Assignment) -> dict[str, Any]:
    marks = marks_of(row)._asdict().items()
    return row._asdict() | {
        key: value for key, value in marks if value is not None and value is not False
    }


def read_marks(cells: Mapping[str, Any], start: datetime | None, place: str, strict: bool) -> Marks:
    """Read the cells under the marks' own names. Unless `strict`, faulty marks are dropped."""
    given = {key: cells[key] for key in Marks._fields if cells.get(key) not in (None, "")}
    try:
        return Marks(**{key: _mark(key, value, start) for key, value in given.items()})
    except InputError as fault:
        if strict:
            raise InputError(f"{place}: {fault}") from None
        note(
            f"{place.partition(', row')[0]}: some marks of progress are not understood, and not "
            "used."
        )
        return NO_MARKS


def _mark(key: str, value: Any, start: datetime | None) -> Any:
    word = fold(str(value))
    if key in ("status", "history"):
        if word not in _STATUS:
            raise InputError(f"the {key} is {quote(value)}. Write done, started or waiting.")
        return _STATUS[word]
    if key == "pinned":
        if word not in _YES | _NO and str(value) not in ("✓", "✔", "-"):
            raise InputError(f"pinned is {quote(value)}. Write x, or leave it empty.")
        return word in _YES or value in ("✓", "✔")
    return (parse_moment if key == "reported_at" else parse_duration)(value, start, key)


def _date(time: float | None, start: datetime | None) -> object:
    return to_date(start, time) if start and time is not None else time
