"""CSV files, with any of the usual separators."""

import csv
import io
import re
from collections.abc import Iterable, Iterator, Sequence
from datetime import datetime
from decimal import Decimal
from functools import partial

from dualshop.formats.safe import csv_cell
from dualshop.formats.spreadsheet.sheet import Layout, Row, Sheet
from dualshop.shop import limits
from dualshop.shop.dates import write_date
from dualshop.shop.errors import InputError

_MAX_LINES = limits.MAX_MODES + 1000  # with room for titles and empty rows
_MAX_LINE_LENGTH = 1_000_000
_END = "\0"  # no text file holds it, so it shows whether the last quote was closed


def csv_sheet(text: str, place: object) -> Sheet:
    """Return the sheet in `text`. Whoever looks for a header finds the separator with it."""
    if not text or text.isspace():
        raise InputError(f"{place}: the file is empty. Export or save it again.")
    if (lines := text.count("\n")) > _MAX_LINES:
        raise InputError(f"{place}: the file is past the limit of {_MAX_LINES:,} lines. Split it.")
    declared = re.match(r'"?sep=([^\w"\n])"?\n', text, re.IGNORECASE)
    separators = [declared[1]] if declared else [s for s in ",;\t|" if s in text] or [","]
    layouts = [Layout(partial(_rows, text, s, place), s) for s in separators]
    return Sheet(str(place), layouts, lines)


def csv_text(rows: Iterable[Sequence[object]]) -> str:
    """Return the rows as CSV in which text stays text. None is an empty cell."""
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(map(_cell, row) for row in rows)
    content = text.getvalue()
    # Without the mark, Excel reads UTF-8 as the system's code page.
    return content if content.isascii() else "\ufeff" + content


def _cell(value: object) -> object:
    if isinstance(value, datetime):
        return write_date(value)
    return f"{Decimal(repr(value)):f}" if isinstance(value, float) else csv_cell(value)


def _rows(text: str, separator: str, place: object) -> Iterator[Row]:
    number = 0
    try:
        reader = csv.reader(_lines(text), delimiter=separator, skipinitialspace=True)
        for cells in reader:
            if cells == [_END]:
                return
            if cells and cells[-1].endswith(_END):
                break
            number += 1
            yield number, cells
    except csv.Error:
        pass
    raise InputError(
        f'{place}, row {number + 1}: a quote (") is never closed, or the row is far too long. '
        "Close the quote, or restore the rest of a truncated file."
    )


def _lines(text: str) -> Iterator[str]:
    for line in re.finditer(r".*\n|.+", text):
        if line.end() - line.start() > _MAX_LINE_LENGTH:
            raise csv.Error
        yield line[0]
    yield _END
