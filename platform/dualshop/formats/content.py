"""Tell what kind of file this is by what it holds, as extensions are often wrong."""

import re
from pathlib import Path

from dualshop.formats.files import ZIP_START, read_bytes
from dualshop.formats.finding import WORKBOOK_SUFFIXES, suffix
from dualshop.formats.spreadsheet.sheet import Sheet
from dualshop.formats.text import decode
from dualshop.shop.errors import InputError

_OLD_OFFICE_START = b"\xd0\xcf\x11\xe0"


def open_content(path: Path, related: str = "") -> str | dict[str, Sheet]:
    """Return a file's text, or its sheets if it is a workbook."""
    data = read_bytes(path)
    if data.startswith((ZIP_START, _OLD_OFFICE_START)) or (
        suffix(path) in WORKBOOK_SUFFIXES and b"\0" in data[:100]
    ):
        from dualshop.formats.office.read import read_workbook  # only workbooks need calamine

        return read_workbook(data, path)
    text = decode(data, path, related)
    if not text or text.isspace():
        raise InputError(f"{path}: the file is empty. Export or save it again.")
    return text


def is_json(text: str, path: Path) -> bool:
    """A title above a table may start with a bracket too, but not as JSON does."""
    return suffix(path) == ".json" or bool(re.match(r'\s*(\{\s*["}]|\[\s*[\[{\]])', text))
