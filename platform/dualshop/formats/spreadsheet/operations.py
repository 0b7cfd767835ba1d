"""The operations table: one row for each mode."""

from functools import partial
from typing import NamedTuple

import numpy as np

from dualshop.formats.notes import located, quote
from dualshop.formats.spreadsheet.header import find_header
from dualshop.formats.spreadsheet.numbers import NumberReader, duration, missing, required, whole
from dualshop.formats.spreadsheet.sheet import Sheet
from dualshop.formats.spreadsheet.table import InputTable
from dualshop.shop import limits
from dualshop.shop.build import Mode

REQUIRED = ("job", "operation", "machine", "time")


class Routing(NamedTuple):
    """A job's operations, by rising number."""

    numbers: list[int]
    operations: list[list[Mode]]


def describe(table: InputTable, index: int) -> str:
    """Name the operation in a row."""
    return f"job {quote(table['job'][index])} operation {table['operation'][index]}"


def operation_numbers(table: InputTable, reader: NumberReader) -> list[int]:
    """Check that each row says which operation of which job it is about."""
    jobs = table["job"]
    if "" in jobs:
        raise table.error(jobs.index(""), "the row names no job. Fill in its job.")
    numbers = reader.column(
        table, "operation", whole, lambda i: f"job {quote(jobs[i])} has operation"
    )
    fault = "job {} has no operation number. Fill it in, or remove the row."
    return list(map(int, required(table, numbers, lambda i: fault.format(quote(jobs[i])))))


def refuse_too_many_operations(sheet: Sheet) -> None:
    """Count a long file's operations before its cells are kept, so that a refusal is cheap."""
    if sheet.lines <= limits.MAX_OPERATIONS:
        return
    header = find_header(sheet, REQUIRED)
    job, operation = header.positions["job"], header.positions["operation"]
    last = max(job, operation)
    # Only plain rows count here. `read_routings` makes the full count.
    keys = (
        hash((cells[job].strip(), cells[operation].lstrip("0")))
        for _, cells in header.layout.rows()
        if len(cells) > last and cells[job] and cells[operation].isdigit()
    )
    count = 1 + np.count_nonzero(np.diff(np.sort(np.fromiter(keys, np.int64))))
    with located(sheet.place):
        limits.check_count("operations", int(count), limits.MAX_OPERATIONS)


def read_routings(table: InputTable, reader: NumberReader) -> dict[str, Routing]:
    """Return each job's routing."""
    operation = partial(describe, table)
    table.join_group_rows("job", ("operation", "machine", "worker", "time"))
    # Grouped or merged cells leave the job, the operation and the machine empty under the first.
    table.fill_down("job", "operation", *(["machine"] if any(table["worker"]) else []))
    numbers = operation_numbers(table, reader)
    jobs, machines, workers = table["job"], table["machine"], table["worker"]
    if len(table) > limits.MAX_OPERATIONS:
        with located(table.place):
            count = len(set(zip(jobs, numbers, strict=True)))
            limits.check_count("operations", count, limits.MAX_OPERATIONS)
    if "" in machines:
        fault = "{} has no machine, and so no mode. Give it a machine and a time."
        raise missing(table, machines.index(""), lambda i: fault.format(operation(i)))
    times = required(
        table,
        reader.column(table, "time", duration, lambda i: f"{operation(i)} has time"),
        lambda i: f"{operation(i)} has no time. Write a number, such as 3.",
    )
    if "" in workers and any(workers):
        index = workers.index("")
        raise table.error(
            index, f"{operation(index)} has no worker, though other rows have one. Name its worker."
        )

    first_rows: dict[tuple[str, int, str, str], int] = {}
    for index, key in enumerate(zip(jobs, numbers, machines, workers, strict=True)):
        first = first_rows.setdefault(key, index)
        if times[first] != times[index]:
            worker = f" with worker {quote(workers[index])}" if workers[index] else ""
            raise table.error(
                index,
                f"{operation(index)} has two times on machine {quote(machines[index])}{worker}: "
                f"{times[index]} here and {times[first]} in row {table.rows[first]}. Keep one.",
            )
    routings = {job: Routing([], []) for job in set(jobs)}
    for index in sorted(first_rows.values(), key=numbers.__getitem__):
        routing = routings[jobs[index]]
        if routing.numbers[-1:] != [numbers[index]]:
            routing.numbers.append(numbers[index])
            routing.operations.append([])
        routing.operations[-1].append(Mode(machines[index], workers[index] or None, times[index]))
    return routings
