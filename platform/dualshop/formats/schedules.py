"""Schedule files: written for people and programs, and read back after people have edited them."""

import os
import re
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from functools import cache, partial
from pathlib import Path
from typing import Annotated, Any, NotRequired

from pydantic import Field, TypeAdapter
from typing_extensions import TypedDict

from dualshop.formats.atomic import write_atomically
from dualshop.formats.content import is_json, open_content
from dualshop.formats.json_text import (
    JsonNumber,
    JsonText,
    Location,
    check_version,
    parse_json,
    validate,
)
from dualshop.formats.notes import located, note, quote
from dualshop.formats.spreadsheet import dates
from dualshop.formats.spreadsheet.csv_file import csv_sheet, csv_text
from dualshop.formats.spreadsheet.header import fold, has_columns
from dualshop.formats.spreadsheet.numbers import NumberReader, any_number, missing, required
from dualshop.formats.spreadsheet.operations import describe, operation_numbers
from dualshop.formats.spreadsheet.sheet import Sheet, tidy
from dualshop.formats.spreadsheet.table import InputTable
from dualshop.shop import limits
from dualshop.shop.checker import check_schedule
from dualshop.shop.dates import to_date
from dualshop.shop.errors import InputError
from dualshop.shop.instance import Instance
from dualshop.shop.schedule import Assignment, Schedule
from dualshop.shop.times import Exact, plain

RESULT_VERSION = 1
PLAN_SHEET = "By machine"
_REQUIRED = ("job", "operation", "machine", "start", "end")


class _Row(TypedDict):
    job: JsonText
    operation: int
    machine: JsonText
    worker: NotRequired[JsonText | None]
    start: JsonNumber | float
    end: JsonNumber | float


_ROWS: TypeAdapter[list[_Row]] = TypeAdapter(Annotated[list[_Row], Field(fail_fast=True)])


def schedule_document(schedule: Schedule) -> dict[str, Any]:
    """Return a schedule as JSON holds it, alone or as a member of a front."""
    return {
        "makespan": schedule.makespan,
        "total_delay": schedule.total_delay,
        "schedule": [row._asdict() for row in schedule.assignments],
    }


def write_schedule_csv(schedule: Schedule, path: str | os.PathLike[str]) -> None:
    """Write one row for each operation, with dates if the shop has them."""
    rows: list[Sequence[object]] = list(schedule.assignments)
    if start := schedule.instance.start:
        rows = [(*row[:4], *(to_date(start, t) for t in row[4:])) for row in schedule.assignments]
    write_atomically(path, csv_text([Assignment._fields, *rows]))


def read_schedules(path: str | os.PathLike[str], instance: Instance) -> list[list[Assignment]]:
    """Return the rows of each schedule in a file: one in a table, perhaps a whole front in JSON."""
    path = Path(path)
    content = open_content(path, " ".join(instance.jobs + instance.machines + instance.workers))
    job, machine, worker = (
        _matcher(names, path) for names in (instance.jobs, instance.machines, instance.workers)
    )

    def respelled(rows: list[Assignment]) -> list[Assignment]:
        return [
            Assignment(job(j), operation, machine(m), worker(w) if w else None, start, end)
            for j, operation, m, w, start, end in rows
        ]

    if not isinstance(content, str):
        titles = _schedule_sheets(content, path)
        views = {title: respelled(_from_table(content[title], instance)) for title in titles}
        return [_view_to_check(views, path, instance)]
    if is_json(content, path):
        return list(map(respelled, schedules_in(parse_json(content, path), path)))
    return [respelled(_from_table(csv_sheet(content, path), instance))]


def _schedule_sheets(sheets: dict[str, Sheet], path: Path) -> list[str]:
    """The titles of the sheets that hold a schedule, the main one first."""
    titles = [title for title, sheet in sheets.items() if has_columns(sheet, _REQUIRED)]
    named = [title for title in sheets if fold(title) == fold(PLAN_SHEET)]
    if not sheets:
        raise InputError(f"{path}: the workbook is empty. Name a file that holds a schedule.")
    return list(dict.fromkeys([*named[:1], *titles])) or list(sheets)[:1]


def _view_to_check(
    views: dict[str, list[Assignment]], path: Path, shop: Instance
) -> list[Assignment]:
    """The main sheet, unless that would hide a conflict which someone has put on another."""
    main, *others = views
    differing = [title for title in others if Counter(views[title]) != Counter(views[main])]
    if not differing:
        return views[main]
    chosen = next((t for t in (main, *differing) if not check_schedule(shop, views[t])), main)
    other = differing[0] if chosen == main else chosen
    note(
        f"{path}: the sheets {quote(main)} and {quote(other)} differ. "
        f"The result is that of {quote(chosen)}."
    )
    return views[chosen]


def _from_table(sheet: Sheet, shop: Instance) -> list[Assignment]:
    if shop.workers:
        table = InputTable.read(sheet, (*_REQUIRED, "worker"))
    else:
        table = InputTable.read(sheet, _REQUIRED, ["worker"])
    reader = NumberReader([table])
    operation = partial(describe, table)
    table.drop_totals(table["machine"].__getitem__)
    table.fill_down("job")
    numbers = operation_numbers(table, reader)
    machines = table["machine"]
    if "" in machines:
        raise missing(
            table, machines.index(""), lambda i: f"{operation(i)} has no machine. Name it."
        )

    day_first = dates.day_first({*table["start"], *table["end"]}) if shop.start else None

    def from_date(cell: str) -> Exact | None:
        if not shop.start or (re.fullmatch(r"[-+]?[\d.,]+", cell) and not dates.is_date(cell)):
            return None
        return dates.minutes_since(shop.start, cell, day_first)

    def times(column: str) -> Iterable[int | float]:
        values = reader.column(
            table, column, any_number, lambda i: f"{operation(i)} has {column}", from_date
        )
        return map(
            plain, required(table, values, lambda i: f"{operation(i)} has no {column}. Fill it in.")
        )

    columns = (table["job"], numbers, machines, table["worker"], times("start"), times("end"))
    return list(map(Assignment, *columns))


def schedules_in(document: Any, place: object) -> list[list[Assignment]]:
    """Return the schedules in parsed JSON: a list of rows, a member of a front, or a result."""
    if isinstance(document, dict):
        with located(place):
            check_version(document, RESULT_VERSION)
        document = document.get("front", [document])
    if not isinstance(document, list) or not document:
        raise InputError(f"{place}: this JSON holds no schedule. Name a file that solve wrote.")
    if isinstance(document[0], dict) and "job" in document[0]:
        document = [{"schedule": document}]
    schedules = []
    for number, member in enumerate(document, start=1):
        with located(f"{place}, schedule {number}" if len(document) > 1 else place):
            if not isinstance(member, dict) or "schedule" not in member:
                raise InputError('there is no "schedule". Name a file that solve wrote.')
            rows = validate(_ROWS, member["schedule"], _describe)
            schedules.append([_assignment(row, at) for at, row in enumerate(rows, start=1)])
    return schedules


def _describe(location: Location) -> str:
    return f"row {int(location[0]) + 1}" if location else "the schedule"


def _assignment(row: _Row, number: int) -> Assignment:
    times = row["start"], row["end"]
    if not all(-limits.MAX_TICKS <= time <= limits.MAX_TICKS for time in times):
        raise InputError(
            f"row {number} has a time that is no number of at most 15 digits. Correct it."
        )
    start, end = map(plain, times)
    return Assignment(row["job"], row["operation"], row["machine"], row.get("worker"), start, end)


def _matcher(names: tuple[str, ...], path: Path) -> Callable[[str], str]:
    """Return what gives the shop's own spelling of a name, if a spreadsheet has changed it."""
    exact = set(names)
    spellings: dict[str, list[str]] = {}
    for name in names:
        spellings.setdefault(_essence(name), []).append(name)
    noted = False

    @cache
    def match(name: str) -> str:
        nonlocal noted
        alike = spellings.get(_essence(name), [])
        if name in exact or len(alike) != 1:
            return str(name)
        if name.isdigit() and alike[0].isdigit() and not noted:
            note(f"{path}: names that lost their zeros are restored: {name} is read as {alike[0]}.")
            noted = True
        return alike[0]

    return match


def _essence(name: str) -> str:
    name = " ".join(tidy(name).split())
    return name.lstrip("0") if name.isdigit() else name
