"""Turn a file into text, whatever its encoding and line ends."""

import codecs
import os
import re

from dualshop.formats.files import MAX_BYTES, read_bytes
from dualshop.formats.notes import note, quote
from dualshop.shop.errors import InputError

_MARKS = {  # the UTF-32 marks start like those of UTF-16, so they come first
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}


def read_text(path: str | os.PathLike[str], *, limit: int = MAX_BYTES) -> str:
    """Return a file's text with "\\n" line ends and no byte-order mark."""
    return decode(read_bytes(path, limit), path)


def decode(data: bytes, place: object) -> str:
    """Decode by the byte-order mark, else as Unicode, else by a guess that the user is told of."""
    marked = next((name for mark, name in _MARKS.items() if data.startswith(mark)), None)
    encoding = marked or _wide_encoding(data) or "utf-8"
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError:
        if marked:
            raise InputError(
                f"{place}: the file is marked as {marked.upper()} but is truncated or damaged. "
                "Save it again as UTF-8."
            ) from None
        text = "\0" if b"\0" in data else _decode_legacy(data, place)
    text = text.lstrip("\ufeff").rstrip("\0\x1a") if text != "\0" else text
    if "\0" in text:
        raise InputError(f"{place}: this is not a text file. Save it as CSV, JSON or plain text.")
    return re.sub(r"\r\r?\n|\r", "\n", text) if "\r" in text else text


def _wide_encoding(data: bytes) -> str | None:
    """Recognise UTF-16 without a mark: digits and separators leave every other byte zero."""
    even, odd = data[0:2000:2].count(0), data[1:2000:2].count(0)
    if max(even, odd) <= min(len(data), 2000) // 8 + 2 * min(even, odd):
        return None
    return "utf-16-le" if odd > even else "utf-16-be"


def _decode_legacy(data: bytes, place: object) -> str:
    text = data.decode("cp1252", errors="replace")
    note(f"{place} is not UTF-8, so it was read as cp1252: {quote(text[:20])}.")
    return text
