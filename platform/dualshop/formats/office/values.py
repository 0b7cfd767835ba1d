"""A program that turns a workbook on standard input into its cells' values, with calamine.

It has a process of its own because calamine ends the process when it cannot allocate a sheet,
which one stray cell in a far corner or one damaged byte can bring about.
"""

import io
import pickle
import sys
from contextlib import suppress
from typing import Any

from python_calamine import CalamineWorkbook, PasswordError, SheetTypeEnum

DAMAGED, LOCKED = 10, 11  # exit statuses


def _sheets(data: bytes) -> dict[str, Any]:
    """By title: the filled rows by index, the column that they start in, and the merged ranges."""
    book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    sheets = {}
    for about in book.sheets_metadata:
        if about.typ != SheetTypeEnum.WorkSheet:
            continue
        sheet = book.get_sheet_by_name(about.name)
        rows = enumerate(sheet.iter_rows() if sheet.start else ())
        filled = {index: row for index, row in rows if row.count("") < len(row)}
        sheets[about.name] = filled, (sheet.start or (0, 0))[1], sheet.merged_cell_ranges or []
    return sheets


def _main(memory: int) -> int:
    if sys.platform != "win32":
        import resource

        with suppress(ValueError, OSError):  # a lower limit is set, or the system has none
            resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
            resource.setrlimit(resource.RLIMIT_AS, (memory, memory))
    try:
        sheets = _sheets(sys.stdin.buffer.read())
    except MemoryError:
        raise
    except BaseException as error:  # a panic in Rust is no Exception
        return LOCKED if isinstance(error, PasswordError) else DAMAGED
    pickle.dump(sheets, sys.stdout.buffer)
    return 0


if __name__ == "__main__":
    sys.exit(_main(int(sys.argv[1])))
