"""Cells that are valid as they stand, but that a person may have meant otherwise."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Container, Mapping
from difflib import get_close_matches

from dualshop.formats.notes import note, quote
from dualshop.formats.spreadsheet.table import InputTable
from dualshop.shop.instance import Instance

_NO_NAME = re.compile(
    r"#(?:N/A|REF!|NAME\?|VALUE!|DIV/0!|NULL!|NUM!|SPILL!)"  # a formula that failed
    r"|[-–—?*\"〃]+|n/a|nan|none|null|any|all|tbd|ditto",
    re.IGNORECASE,
)
# 20261224, or the count of days by which spreadsheets store the years 2009 to 2063.
_NUMERIC_DATE = re.compile(r"20\d\d(?:0[1-9]|1[0-2])[0-3]\d|[45]\d{4}")
_MOST_COMPARED = 1_000


def note_doubtful_names(table: InputTable, kind: str, names: list[str]) -> None:
    """Tell of the first name of this kind that looks like another, and of one that is no name."""
    seen: dict[str, str] = {}
    for name in names:
        if (twin := seen.setdefault(_look(name), name)) != name:
            note(f"{table.place}: {quote(twin)} and {quote(name)} are read as two {kind}s.")
            break
    known = set(names)
    for name in names:
        if cure := _cure(name, kind, known):
            cells = table[kind]
            where = table.where(cells.index(name)) if name in cells else table.place
            note(f"{where}: {quote(name)} is read as the name of one {kind}. {cure}")
            break


def note_numeric_dates(shop: Instance, place: object) -> None:
    """A date that lost its format is a number, and one far beyond the shop's work."""
    work = shop.mode_time.sum(dtype=float) / shop.scale
    for what, values in (("due date", shop.due), ("release time", shop.release / shop.scale)):
        for job in (values > max(work, 39_999)).nonzero()[0].tolist():
            if _NUMERIC_DATE.fullmatch(text := f"{values[job]:.0f}"):
                note(
                    f"{place}: job {quote(shop.jobs[job])} has {what} {text}, which is read as "
                    "time units from the start of the plan. If it is a calendar date, convert it."
                )
                break


def _cure(name: str, kind: str, known: set[str]) -> str | None:
    if _NO_NAME.fullmatch(name):
        return f"If it stands for something else, write the {kind}'s name."
    struck_out = kind == "job" and name.startswith("#") and name.lstrip("# ") in known
    return "To leave a row out, delete it." if struck_out else None


def note_stray_steps(
    table: InputTable, steps: Mapping[str, frozenset[int]], ordered: Container[str]
) -> None:
    """Tell of a part without orders that looks like one with, and has steps which that one lacks.

    A slip in one row's part would otherwise drop that step without a word.
    """
    by_steps: dict[frozenset[int], dict[str, str]] = defaultdict(dict)
    for part in filter(ordered.__contains__, steps):
        by_steps[steps[part]][_look(part)] = part
    routings = list(by_steps.items())[:_MOST_COMPARED]
    for part in [part for part in steps if part not in ordered][:_MOST_COMPARED]:
        look = _look(part)
        for numbers, parts in routings:
            near = [look] * (look in parts)
            if not near and numbers.isdisjoint(steps[part]):
                near = get_close_matches(look, list(parts)[:_MOST_COMPARED], 1, 0.75)
            if near:
                note(
                    f"{table.where(table['part'].index(part))}: no order is for the part "
                    f"{quote(part)}, so its steps are left out. Is it {quote(parts[near[0]])}?"
                )
                return


def _look(name: str) -> str:
    return "".join(unicodedata.normalize("NFKC", name).casefold().split()).rstrip(".")
