"""Keep users' text as text in file names and spreadsheets."""

import hashlib
import re

_PLAIN_NAME = re.compile(r"[A-Za-z0-9_](?:[A-Za-z0-9_.-]{0,78}[A-Za-z0-9_])?")
_WINDOWS_DEVICE = re.compile(r"(?:con|prn|aux|nul|com\d|lpt\d)(?:\..*)?", re.IGNORECASE)
_FORMULA = re.compile(r"'*[=+\-@\s]")


def file_name(name: str) -> str:
    """Return a file name, without extension, that is safe on any system and is `name`'s alone."""
    if _PLAIN_NAME.fullmatch(name) and not _WINDOWS_DEVICE.fullmatch(name):
        return name
    readable = re.sub(r"[^A-Za-z0-9_]+", "-", name)[:60].strip("-")
    mark = hashlib.sha256(name.encode(errors="backslashreplace")).hexdigest()[:8]
    return f"{readable}-{mark}" if readable else mark


def csv_cell(value: object) -> object:
    """Put an apostrophe before text that a spreadsheet would run as a formula, as in '=A1."""
    if isinstance(value, str) and _FORMULA.match(value):
        return f"'{value}"
    return value


def from_csv_cell(cell: str) -> str:
    """Undo `csv_cell`."""
    return cell[1:] if cell.startswith("'") and csv_cell(cell[1:]) == cell else cell
