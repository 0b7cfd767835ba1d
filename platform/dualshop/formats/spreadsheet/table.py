"""The rows under a header, stored by column."""

import re
from collections.abc import Callable, Iterator, Sequence
from typing import Any

from dualshop.formats.notes import note, quote
from dualshop.formats.safe import from_csv_cell
from dualshop.formats.spreadsheet.header import TIME_COLUMNS, Header, find_header, fold
from dualshop.formats.spreadsheet.sheet import Row, Sheet, StoredNumber, tidy
from dualshop.shop import limits
from dualshop.shop.errors import InputError

_REMARK = re.compile(r"#\s*[^\W\d]|//")  # "#12" is a job
_TOTALS = {"total", "totals", "grandtotal", "subtotal", "sum"}


class InputTable:
    """Tidy cells by column name, and the number of each row."""

    def __init__(self, place: str, header: Header) -> None:
        self.place, self.header = place, header
        self.rows: list[int] = []
        self.columns: dict[str, list[str]] = {column: [] for column in header.positions}
        # Equal cells share one string, which is tidied once and keeps long tables small.
        known: dict[str, str] = {}
        for number, cells in self._data_rows():
            values = []
            for at in header.positions.values():
                cell = cells[at] if at < len(cells) else ""
                if cell not in known:
                    known[cell] = clean(cell, header.layout.separator)
                values.append(known[cell])
            if all(values) or not self._is_decoration(values):
                self.rows.append(number)
                for column, value in zip(self.columns.values(), values, strict=True):
                    column.append(value)
            if len(self.rows) > limits.MAX_MODES:
                raise self.error(-1, f"the table passes the limit of {limits.MAX_MODES:,} rows.")

    @classmethod
    def read(
        cls, sheet: Sheet, required: Sequence[str], optional: Sequence[str] = ()
    ) -> "InputTable":
        return cls(sheet.place, find_header(sheet, required, optional))

    def __len__(self) -> int:
        return len(self.rows)

    def __getitem__(self, column: str) -> list[str]:
        """A column's cells, all empty if the table does not have it."""
        return self.columns[column] if column in self.columns else [""] * len(self)

    def where(self, index: int) -> str:
        return f"{self.place}, row {self.rows[index]}"

    def error(self, index: int, message: str) -> InputError:
        return InputError(f"{self.where(index)}: {message}")

    def fill_down(self, *columns: str) -> None:
        """Let empty cells repeat those above, as far as they are empty from the first column on."""
        cells = [self[column] for column in columns]
        for index in range(1, len(self)):
            for column in cells:
                if column[index]:
                    break
                column[index] = column[index - 1]

    def drop_totals(self, is_data: Callable[[int], object]) -> None:
        """Remove the rows that start with a word such as "Total", unless `is_data` keeps them."""
        labels = next(iter(self.columns.values()))
        words = {label for label in set(labels) if fold(label) in _TOTALS}
        totals = {at for at, label in enumerate(labels) if label in words and not is_data(at)}
        if totals:
            note(f"{self.where(min(totals))}: the row {quote(labels[min(totals)])} is ignored.")
            self._drop(totals)

    def join_group_rows(self, group: str, details: Sequence[str]) -> None:
        """Join a row that only opens a group to the next, where their cells do not collide."""
        labels, columns = self[group], self.columns.values()
        detail_columns = [self[column] for column in details]
        joined = {
            at
            for at in range(len(self) - 1)
            if labels[at]
            and not labels[at + 1]
            and not any(column[at] for column in detail_columns)
            and not any(column[at] and column[at + 1] for column in columns)
        }
        for at in joined:
            for column in columns:
                column[at + 1] = column[at + 1] or column[at]
        if joined:
            self._drop(joined)

    def _drop(self, indices: set[int]) -> None:
        lists: list[list[Any]] = [self.rows, *self.columns.values()]
        for column in lists:
            column[:] = [value for at, value in enumerate(column) if at not in indices]

    def _data_rows(self) -> Iterator[Row]:
        header = self.header
        width = len(header.cells)
        for number, cells in header.layout.rows():
            if number <= header.row or cells == header.cells:  # printouts repeat the header
                continue
            if len(cells) > width and header.layout.separator == "," and self._spills(cells):
                raise InputError(
                    f"{self.place}, row {number}: the row has {len(cells)} cells and the header "
                    f'{width}. Write 1.5 for 1,5, and quote a name that has a comma: "A, B".'
                )
            yield number, cells

    def _spills(self, cells: list[str]) -> bool:
        """Whether a stray comma has pushed cells along, as opposed to trailing the row."""
        times = (at for column, at in self.header.positions.items() if column in TIME_COLUMNS)
        beyond = any(map(str.strip, cells[len(self.header.cells) :]))
        return beyond or any(cells[at + 1].isdigit() for at in times)

    def _is_decoration(self, values: list[str]) -> bool:
        """Whether a row with gaps is empty, a remark or a row of units."""
        filled = [value for value in values if value]
        if not filled or (len(filled) == 1 and _REMARK.match(filled[0])):
            return True
        return not self.rows and not values[0] and not re.search(r"\d", "".join(filled))


def clean(cell: str, separator: str) -> str:
    """Return a cell as it was meant."""
    if isinstance(cell, StoredNumber):
        return cell
    return from_csv_cell(tidy(cell)) if separator else tidy(cell)
