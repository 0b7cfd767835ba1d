"""Turn a file into text, whatever its encoding and line ends."""

import codecs
import os
import re

from dualshop.formats.files import MAX_BYTES, read_bytes
from dualshop.formats.notes import NotAShop, note, quote
from dualshop.shop.errors import InputError

_MARKS = {  # the UTF-32 marks start like those of UTF-16, so they come first
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}


def read_text(path: str | os.PathLike[str], *, limit: int = MAX_BYTES, related: str = "") -> str:
    """Return a file's text with "\\n" line ends and no byte-order mark."""
    return decode(read_bytes(path, limit), path, related)


def decode(data: bytes, place: object, related: str = "") -> str:
    """Decode by the byte-order mark, else as Unicode, else by a guess that the user is told of.

    The guess favours the code page that gives names which also stand in `related`.
    """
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
        text = _decode_legacy(data, place, related)
    text = _without_fence(text.lstrip("\ufeff").rstrip("\x1a"))  # DOS ended files with ^Z
    if "\0" in text:
        raise _not_text(f"{place}, line {text.count(chr(10), 0, text.index(chr(0))) + 1}")
    return re.sub(r"\r\r?\n|\r", "\n", text) if "\r" in text else text


def _wide_encoding(data: bytes) -> str | None:
    """Recognise UTF-16 without a mark: digits and separators leave every other byte zero."""
    even, odd = data[0:2000:2].count(0), data[1:2000:2].count(0)
    if max(even, odd) <= min(len(data), 2000) // 8 + 2 * min(even, odd):
        return None
    return "utf-16-le" if odd > even else "utf-16-be"


def _decode_legacy(data: bytes, place: object, related: str) -> str:
    from dualshop.formats.code_pages import guess_code_page  # rarely needed, and slow to import

    if b"\0" in data:
        raise _not_text(place)
    lenient = data[:1_000_000].decode(errors="replace")
    broken = lenient.count("\ufffd")
    # Other code pages make valid UTF-8 by chance, but hardly ever accented Latin letters.
    if broken and len(re.findall("[À-ž]", lenient)) >= broken:
        line = lenient.count("\n", 0, lenient.index("\ufffd")) + 1
        raise InputError(
            f"{place}, line {line}: the file is UTF-8, but this line is in another encoding. "
            "Retype its accented letters and save the file as UTF-8."
        )
    code_page = guess_code_page(data, related)
    if code_page is None:
        raise _not_text(place)
    text = data.decode(code_page)
    example = re.findall(r"[A-Za-z]{0,20}[^\0-\x7f]\w{0,20}", text[:1_000_000]) or ["a name"]
    note(
        f"{place} is not UTF-8, so it is read as code page {code_page}. "
        f"If {quote(example[0])} looks wrong, save the file as UTF-8."
    )
    return text


def _without_fence(text: str) -> str:
    """Blank the ``` lines around text that was copied from a web page."""
    fenced = re.fullmatch(r"```\w*+(\s.*)```\s*+", text, re.DOTALL)
    return fenced[1] if fenced else text


def _not_text(place: object) -> InputError:
    return NotAShop(
        f"{place}: this is not text: it holds NUL or other binary bytes. "
        "Save it as CSV, JSON, plain text or .xlsx."
    )
