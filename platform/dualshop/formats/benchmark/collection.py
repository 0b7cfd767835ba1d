"""One instance out of a file of many, such as the OR-Library's jobshop1.txt."""

import re
from pathlib import Path

from dualshop.formats.notes import listing, quote
from dualshop.shop.errors import InputError, suggest

_NAMED = re.compile(r"^[ \t]*instance[ \t]+(\S+)[ \t]*$", re.IGNORECASE | re.MULTILINE)
_TAILLARD = re.compile(r"^[ \t]*nb of jobs.*$", re.IGNORECASE | re.MULTILINE)
_RULE = re.compile(r"^[ \t]*\+{5,}.*$", re.MULTILINE)


def members(text: str) -> dict[str, range]:
    """Where each instance stands, by its name. Taillard's have none, and count from 1."""
    starts = {match[1]: match.start() for match in _NAMED.finditer(text)}
    starts = starts or {str(n): m.start() for n, m in enumerate(_TAILLARD.finditer(text), 1)}
    ends = [*list(starts.values())[1:], len(text)]
    return {
        name: range(start, end) for (name, start), end in zip(starts.items(), ends, strict=False)
    }


def member_text(text: str, name: str, file: Path) -> str:
    """Return one instance, on the lines where it stands in the file."""
    found = {key.casefold(): place for key, place in members(text).items()}
    if name.casefold() not in found:
        cure = suggest(name, found) if found else "Name the file alone."
        raise InputError(f"{file}: the file has no instance {quote(name)}. {cure}")
    place = found[name.casefold()]
    return "\n" * text.count("\n", 0, place.start) + _RULE.sub("", text[place.start : place.stop])


def refuse_collection(text: str, file: object) -> None:
    if len(names := list(members(text))) > 1:
        shown = listing(names if len(names) <= 100 else [*names[:99], "others"])
        raise InputError(
            f"{file}: the file holds {len(names)} instances: {shown}. Name the one you want "
            f"after a colon, as in {file}:{names[0]}"
        )
