"""Read and write an instance in any format."""

import gzip
import os
from collections.abc import Mapping
from pathlib import Path

from dualshop.formats.atomic import write_atomically
from dualshop.formats.benchmark.dialects import DIALECTS
from dualshop.formats.benchmark.read import read_benchmark
from dualshop.formats.benchmark.write import write_benchmark
from dualshop.formats.content import is_json, open_content
from dualshop.formats.finding import (
    CSV_SUFFIXES,
    builtin_names,
    find_instances,
    instance_name,
    locate,
    suffix,
)
from dualshop.formats.instance_json import dumps, loads
from dualshop.formats.notes import listing, located, note
from dualshop.formats.spreadsheet.csv_file import csv_sheet, csv_text
from dualshop.formats.spreadsheet.header import has_columns
from dualshop.formats.spreadsheet.read import read_csv, read_folder, read_sheets
from dualshop.formats.spreadsheet.write import shop_tables, single_table
from dualshop.shop.errors import InputError, suggest
from dualshop.shop.instance import Instance

__all__ = ["FORMATS", "builtin_names", "find_instances", "read_instance", "write_instance"]

FORMATS = ("json", "csv", "xlsx", *DIALECTS)
_WRITTEN_AS = {
    ".json": "json",
    ".csv": "csv",
    "": "csv",
    ".xlsx": "xlsx",
    ".fjsp": "fjsp",
    ".fjsw": "fjssp-w",
    ".jsp": "jsp",
    ".jss": "jsp",
}


def read_instance(
    source: str | os.PathLike[str],
    *,
    format: str | None = None,
    columns: Mapping[str, str] | None = None,
) -> Instance:
    """Read a shop from a file, a folder of CSV tables or a built-in name such as "DMK01".

    The content decides the format. `format` overrules that: "json", "csv", "xlsx", "fjsp",
    "fjssp-w", "jsp" or "taillard". `columns` says which heading of a table is which column, as in
    {"time": "Run time"}. A reading that is a guess gives an `InputWarning`.
    """
    format = _known(format)
    path, columns = locate(source), columns or {}
    content = None if path.is_dir() else open_content(path)
    if not isinstance(content, str):
        actual, kind = ("csv", "folder") if content is None else ("xlsx", "workbook")
        if format not in (None, actual):
            raise InputError(f"{path}: a {kind} is not in the format {format}. Leave that out.")
        return (
            read_folder(path, columns) if content is None else read_sheets(content, path, columns)
        )
    format = format or _text_format(content, path)
    if format == "xlsx":
        raise InputError(f"{path}: the file is text, not a workbook. Leave the format out.")
    if format == "json":
        return loads(content, name=instance_name(path), place=path)
    if format == "csv":
        return read_csv(csv_sheet(content, path), path, columns)
    return read_benchmark(content, instance_name(path), path, format)


def write_instance(
    instance: Instance, path: str | os.PathLike[str], *, format: str | None = None
) -> None:
    """Write a shop in `format`, or else in the one that the extension stands for.

    A path with no extension becomes a folder of CSV tables, and ".gz" packs the file.
    An `InputWarning` lists whatever the format cannot hold.
    """
    path = Path(path)
    with located(path):
        format = _known(format) or _format_for(path, instance)
        if format == "xlsx" or (format == "csv" and (path.is_dir() or not suffix(path))):
            lost = _write_tables(instance, path, format)
        else:
            text, lost = _as_text(instance, format)
            packed = path.suffix.lower() == ".gz"
            write_atomically(path, gzip.compress(text.encode(), 6, mtime=0) if packed else text)
    if lost:
        note(f"{path}: the format {format} drops {listing(lost)}. JSON keeps everything.")


def _known(format: str | None) -> str | None:
    if format is not None and format.lower() not in FORMATS:
        hint = suggest(format, FORMATS)
        choices = f" The formats are {listing(FORMATS)}." if hint.endswith("?") else ""
        raise InputError(f'there is no format "{format}". {hint}{choices}')
    return format and format.lower()


def _text_format(text: str, path: Path) -> str | None:
    """Return "json" or "csv", or None for benchmark text."""
    if is_json(text, path):
        return "json"
    if suffix(path) in CSV_SUFFIXES:
        return "csv"
    # Excel saves "Unicode Text" as .txt.
    top = text[:20_000]
    could_be = "job" in top.lower()
    return "csv" if could_be and has_columns(csv_sheet(top, path), ("job", "operation")) else None


def _format_for(path: Path, shop: Instance) -> str:
    if path.is_dir():
        return "csv"
    if suffix(path) in (".fjs", ".txt"):  # both are in use for either dialect
        return "fjssp-w" if shop.workers else "fjsp"
    if suffix(path) not in _WRITTEN_AS or (path.suffix and not suffix(path)):
        raise InputError(
            "the extension names no format. End the name with .json, .xlsx, .csv, .fjs, .fjsw or "
            ".jsp, or with nothing for a folder of tables."
        )
    return _WRITTEN_AS[suffix(path)]


def _as_text(shop: Instance, format: str) -> tuple[str, list[str]]:
    if format == "json":
        return dumps(shop), []
    if format == "csv":
        rows, lost = single_table(shop)
        return csv_text(rows), lost
    return write_benchmark(shop, format)


def _write_tables(shop: Instance, path: Path, format: str) -> list[str]:
    tables, lost = shop_tables(shop)
    # A table of zeros is only written to replace one that would otherwise be read with the rest.
    if not shop.transfer.any() and not (path / "transfer.csv").exists():
        del tables["transfer"]
    if format == "xlsx":
        from dualshop.formats.workbook import write_workbook  # openpyxl is slow to import

        write_workbook(path, tables)
    else:
        for title, rows in tables.items():
            write_atomically(path / f"{title}.csv", csv_text(rows))
    return lost
