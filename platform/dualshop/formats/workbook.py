"""Write Excel workbooks in which text stays text."""

import io
import os
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import date, datetime, time, timedelta
from functools import cache, partial
from html import escape
from typing import Any
from zipfile import ZIP_DEFLATED, ZipFile

from openpyxl import Workbook
from openpyxl.cell import Cell, WriteOnlyCell
from openpyxl.styles import Font
from openpyxl.utils import get_column_letter
from openpyxl.utils.datetime import to_excel

from dualshop.formats.atomic import write_atomically
from dualshop.shop.errors import InputError

MAX_ROWS = 1_048_576  # Excel's own limit
_MAX_CELL_LENGTH = 32_767  # likewise
# A workbook spells a character that XML cannot hold as _x001B_, and a real "_x" as _x005F_x.
_NEEDS_ESCAPE = re.compile("[\0-\x08\x0b-\x1f\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")
_FORMATS = {datetime: "yyyy-mm-dd hh:mm", date: "yyyy-mm-dd", time: "hh:mm", timedelta: "[h]:mm"}


def write_workbook(
    path: str | os.PathLike[str], sheets: Mapping[str, Iterable[Sequence[object]]]
) -> None:
    """Write each sheet's rows, the first as a header that stays in view.

    Dates, times of day and lengths of time become cells of those kinds.
    """
    tables = {title: list(rows) for title, rows in sheets.items()}
    for title, rows in tables.items():
        if len(rows) > MAX_ROWS:
            raise InputError(
                f'{path}: the sheet "{title}" needs {len(rows):,} rows, and a workbook holds '
                f"{MAX_ROWS:,}. Write CSV or JSON."
            )
    book = Workbook(write_only=True)
    for title, rows in tables.items():
        sheet = book.create_sheet(title)
        sheet.freeze_panes = "A2"
        # Where the size is not stated, openpyxl reads the whole sheet once more to find it.
        size = f"A1:{get_column_letter(max(map(len, rows)))}{len(rows)}"
        sheet.calculate_dimension = partial(str, size)
        for number, column in enumerate(zip(*rows[:200], strict=False), start=1):
            longest = max(len(str(value)) for value in column)
            sheet.column_dimensions[get_column_letter(number)].width = min(longest, 50) + 3
        header = [_text_cell(sheet, value) for value in rows[0]]
        for cell in header:
            cell.font = Font(bold=True)
        sheet.append(header)
    styles = _styles(book.worksheets[0])
    frame, content = io.BytesIO(), io.BytesIO()
    book.save(frame)
    # openpyxl takes ten times as long over the rows, so it writes everything but them.
    bodies = {sheet.path.lstrip("/"): tables[sheet.title] for sheet in book.worksheets}
    with ZipFile(frame) as source, ZipFile(content, "w", ZIP_DEFLATED) as archive:
        for name in source.namelist():
            head, end, tail = source.read(name).partition(b"</sheetData>")
            body = "".join(_xml_rows(bodies[name], styles)) if name in bodies else ""
            archive.writestr(name, b"".join((head, body.encode(), end, tail)))
    write_atomically(path, content.getvalue())


def _text_cell(sheet: Any, value: object) -> Cell:
    """Return a cell in which text is never a formula or a number, even after it is edited."""
    if not isinstance(value, str):
        return WriteOnlyCell(sheet, value)
    cell = WriteOnlyCell(sheet, _escaped(value))
    cell.data_type = "s"
    if not value[:1].isalpha():
        cell.quotePrefix = True
    return cell


def _styles(sheet: Any) -> dict[type, int]:
    """Register a style for text that must stay text, and for each kind of date."""
    styles: dict[type, int] = {str: _text_cell(sheet, "=").style_id}
    for kind, number_format in _FORMATS.items():
        cell = WriteOnlyCell(sheet, 0)
        cell.number_format = number_format
        styles[kind] = cell.style_id
    return styles


def _xml_rows(rows: list[Sequence[object]], styles: Mapping[type, int]) -> Iterator[str]:
    """The rows under the header, with text as in `_text_cell`."""

    @cache
    def text(value: str) -> str:
        style = "" if value[:1].isalpha() else f' s="{styles[str]}"'
        inner = escape(_escaped(value), quote=False)
        return f'{style} t="inlineStr"><is><t xml:space="preserve">{inner}</t></is>'

    def other(value: object) -> str:
        if type(value) in _FORMATS:
            return f' s="{styles[type(value)]}"><v>{to_excel(value)}</v>'
        return f"><v>{value}</v>"

    letters = [get_column_letter(at + 1) for at in range(max(map(len, rows)))]
    for number, row in enumerate(rows[1:], start=2):
        cells = "".join(
            f'<c r="{letter}{number}"{text(v) if isinstance(v, str) else other(v)}</c>'
            for letter, v in zip(letters, row, strict=False)
            if v is not None
        )
        yield f'<row r="{number}">{cells}</row>'


def _escaped(text: str) -> str:
    return _NEEDS_ESCAPE.sub(lambda char: f"_x{ord(char[0]):04X}_", text)[:_MAX_CELL_LENGTH]
