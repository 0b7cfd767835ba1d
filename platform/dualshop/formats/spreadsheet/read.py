"""Read a shop from its tables: operations, and optionally jobs and transfer."""

from collections.abc import Collection, Mapping
from functools import partial
from pathlib import Path

from dualshop.formats.finding import instance_name, natural_key, table_files, table_role
from dualshop.formats.notes import listing, located, note, quote
from dualshop.formats.spreadsheet import numbers
from dualshop.formats.spreadsheet.csv_file import csv_sheet
from dualshop.formats.spreadsheet.doubts import note_doubtful_names, note_numeric_dates
from dualshop.formats.spreadsheet.header import TIME_COLUMNS, has_columns
from dualshop.formats.spreadsheet.operations import (
    REQUIRED,
    read_routings,
    refuse_too_many_operations,
)
from dualshop.formats.spreadsheet.sheet import Sheet
from dualshop.formats.spreadsheet.table import InputTable
from dualshop.formats.spreadsheet.transfer import read_transfer, transfer_table
from dualshop.formats.text import read_text
from dualshop.shop import limits
from dualshop.shop.build import Job, build_instance
from dualshop.shop.errors import InputError, suggest
from dualshop.shop.instance import Instance
from dualshop.shop.times import Exact

_JOB_COLUMNS = {
    "due": ("due date", numbers.any_number),
    "weight": ("weight", numbers.weight),
    "release": ("release time", numbers.duration),
}
_UNITS = {
    spelling: spellings[-1]
    for spellings in map(
        str.split,
        [
            "s sec secs second seconds",
            "m min mins minute minutes",
            "h hr hrs hour hours",
            "d day days",
        ],
    )
    for spelling in spellings
}


def read_csv(sheet: Sheet, path: Path, columns: Mapping[str, str]) -> Instance:
    """Read a shop from its operations table alone."""
    if table_role(instance_name(path)) == "operations":
        beside = [p.name for role, files in table_files(path.parent).items() if role for p in files]
        if others := [name for name in beside if name != path.name]:
            note(f"{path} is read without {listing(others)}. To use all, name their folder.")
    return _read({"operations": sheet}, path, columns)


def read_folder(folder: Path, columns: Mapping[str, str]) -> Instance:
    """Read a shop from operations.csv, jobs.csv and transfer.csv."""
    files = {path.name: path for group in table_files(folder).values() for path in group}
    roles = _roles({name: instance_name(path) for name, path in files.items()}, folder)
    if "operations" not in roles:
        raise InputError(f"{folder}: the folder has no operations.csv. Add it, or name one file.")
    _note_unused([name for name in files if not name.endswith(".txt")], roles, folder)
    paths = {role: files[name] for role, name in roles.items()}
    operations = read_text(paths["operations"])
    sheets = {
        role: csv_sheet(
            operations if role == "operations" else read_text(path, related=operations), path
        )
        for role, path in paths.items()
    }
    return _read(sheets, folder, columns)


def read_sheets(sheets: Mapping[str, Sheet], path: Path, columns: Mapping[str, str]) -> Instance:
    """Read a shop from a workbook. The operations may be on the one sheet with their columns."""
    roles = _roles({title: title for title in sheets}, path)
    if "operations" not in roles:
        fitting = [title for title, sheet in sheets.items() if has_columns(sheet, REQUIRED)]
        if len(candidates := fitting or list(sheets)) != 1:
            raise InputError(
                f'{path}: no sheet is called "operations". Give that name to the sheet with the '
                f"columns {listing(REQUIRED)}."
            )
        roles = {role: title for role, title in roles.items() if title != candidates[0]}
        roles["operations"] = candidates[0]
    _note_unused(sheets, roles, path)
    return _read({role: sheets[title] for role, title in roles.items()}, path, columns)


def _roles(titles: Mapping[str, str], place: Path) -> dict[str, str]:
    roles: dict[str, str] = {}
    for name, title in titles.items():
        if (role := table_role(title)) and roles.setdefault(role, name) != name:
            raise InputError(
                f"{place}: both {quote(roles[role])} and {quote(name)} could be the {role} table. "
                "Remove or rename one."
            )
    return roles


def _note_unused(names: Collection[str], roles: Mapping[str, str], place: Path) -> None:
    """A table under another name must not cost the user their due dates unnoticed."""
    absent = [f'"{role}"' for role in ("jobs", "transfer") if role not in roles]
    unused = [quote(name) for name in names if name not in roles.values()][:5]
    if absent and unused:
        note(f"{place}: no table is called {' or '.join(absent)}; ignored {listing(unused)}.")


def _read(sheets: Mapping[str, Sheet], path: Path, columns: Mapping[str, str]) -> Instance:
    sheets = {role: sheet._replace(chosen=columns) for role, sheet in sheets.items()}
    refuse_too_many_operations(sheets["operations"])
    operations = InputTable.read(sheets["operations"], REQUIRED, ("worker", *_JOB_COLUMNS))
    operations.drop_totals(operations["machine"].__getitem__)
    if not operations:
        raise InputError(f"{operations.place}: there are no rows under the header. Add operations.")
    jobs, machines, workers = (_names(operations, kind) for kind in ("job", "machine", "worker"))
    with located(operations.place):
        limits.check_count("machines", len(machines), limits.MAX_MACHINES)
    tables = [operations]
    if "jobs" in sheets:
        tables.append(InputTable.read(sheets["jobs"], ["job"], list(_JOB_COLUMNS)))
        _check_jobs_table(tables[-1], jobs)
    transfers = []
    if "transfer" in sheets and machines:
        transfers.append(transfer_table(sheets["transfer"], machines))
    _check_units(tables + transfers)

    reader = numbers.NumberReader(tables + transfers)
    routings = read_routings(operations, reader)
    due, weight, release = (_per_job(tables, column, reader) for column in _JOB_COLUMNS)
    transfer = read_transfer(transfers[0], machines, reader) if transfers else None
    shop_jobs = [
        Job(
            job,
            routings[job].operations,
            due.get(job),
            weight.get(job, 1),
            release.get(job, 0),
            routings[job].numbers,
        )
        for job in jobs
    ]
    with located(path):
        shop = build_instance(instance_name(path), machines, workers, shop_jobs, transfer)
    note_numeric_dates(shop, path)
    return shop


def _names(table: InputTable, kind: str) -> list[str]:
    """The names in a column, in an order that the order of the rows does not change."""
    distinct = set(table[kind]) - {""}
    with located(table.place):
        limits.check_count(f"{kind}s", len(distinct), limits.MAX_OPERATIONS)
    names = sorted(map(str, distinct), key=natural_key)
    note_doubtful_names(table, kind, names)
    return names


def _check_jobs_table(table: InputTable, jobs: list[str]) -> None:
    known = set(jobs)
    table.drop_totals(lambda index: table["job"][index] in known)
    for index, job in enumerate(table["job"]):
        if not job:
            raise table.error(index, "the row names no job. Fill in its job.")
        if job not in known:
            raise table.error(
                index,
                f"job {quote(job)} has no operations. Add them, correct its name or remove the "
                f"row. {suggest(job, jobs[:5000])}",
            )


def _check_units(tables: list[InputTable]) -> None:
    units = {
        _UNITS[table.header.unit(column)]: (table, column)
        for table in tables
        for column in TIME_COLUMNS
        if column in table.columns and table.header.unit(column) in _UNITS
    }
    if len(units) > 1:
        (unit, (_, column)), (other_unit, (table, other)) = list(units.items())[:2]
        raise InputError(
            f'{table.place}, row {table.header.row}: "{other}" is in {other_unit}, but "{column}" '
            f"is in {unit}. Give all times in one unit."
        )
    if units and not tables[0].header.unit("time"):
        [(unit, (table, column))] = units.items()
        note(
            f'{table.place}, row {table.header.row}: "{column}" is in {unit}, so the times of '
            f"the operations are read as {unit} too."
        )


def _per_job(
    tables: list[InputTable], column: str, reader: numbers.NumberReader
) -> dict[str, Exact]:
    """Gather a job column from any of a job's rows, in either table."""
    what, check = _JOB_COLUMNS[column]
    found: dict[str, tuple[Exact, InputTable, int]] = {}
    for table in (table for table in tables if column in table.columns):
        jobs = table["job"]
        values = reader.column(table, column, check, partial(_subject, jobs, what))
        for index, value in enumerate(values):
            if value is None:
                continue
            first, first_table, first_index = found.setdefault(jobs[index], (value, table, index))
            if first != value:
                raise table.error(
                    index,
                    f"job {quote(jobs[index])} has two {what}s: {value} here and {first} in "
                    f"{first_table.where(first_index)}. Keep one.",
                )
    return {job: value for job, (value, _, _) in found.items()}


def _subject(jobs: list[str], what: str, index: int) -> str:
    return f"job {quote(jobs[index])} has {what}"
