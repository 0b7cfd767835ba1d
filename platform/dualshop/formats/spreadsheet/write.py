"""Lay a shop out as tables, and tell what they cannot hold."""

import math
from collections.abc import Sequence

import numpy as np

from dualshop.formats.finding import natural_key
from dualshop.formats.notes import quote
from dualshop.formats.spreadsheet.sheet import tidy
from dualshop.shop.errors import InputError
from dualshop.shop.instance import Instance
from dualshop.shop.times import from_ticks, plain

Rows = list[Sequence[object]]


def shop_tables(shop: Instance) -> tuple[dict[str, Rows], list[str]]:
    """Return the tables operations, jobs and transfer, and a list of what is left out."""
    jobs = ([name, *_job_cells(shop, job)] for job, name in enumerate(shop.jobs))
    tables: dict[str, Rows] = {
        "operations": _operations(shop),
        "jobs": [["job", "due", "weight", "release"], *jobs],
        "transfer": _transfer(shop),
    }
    return tables, _losses(shop)


def single_table(shop: Instance) -> tuple[Rows, list[str]]:
    """Return the operations table with the job columns in it, and a list of what is left out."""
    header, *rows = _operations(shop)
    cells = {name: _job_cells(shop, job) for job, name in enumerate(shop.jobs)}
    table: Rows = [[*header, "due", "weight", "release"]]
    table += [[*row, *cells[str(row[0])]] for row in rows]
    return table, (["transfer times"] if shop.transfer.any() else []) + _losses(shop)


def _operations(shop: Instance) -> Rows:
    operation = shop.mode_operation
    columns = {
        "job": [shop.jobs[job] for job in shop.operation_job[operation].tolist()],
        "operation": shop.operation_number[operation].tolist(),
        "machine": [shop.machines[machine] for machine in shop.mode_machine.tolist()],
    }
    if shop.workers:
        columns["worker"] = [shop.workers[worker] for worker in shop.mode_worker.tolist()]
    columns["time"] = [from_ticks(ticks, shop.scale) for ticks in shop.mode_time.tolist()]
    return [list(columns), *zip(*columns.values(), strict=True)]


def _job_cells(shop: Instance, job: int) -> list[object]:
    due = shop.due.item(job)
    release = from_ticks(shop.release.item(job), shop.scale)
    return [plain(due) if math.isfinite(due) else None, plain(shop.weight.item(job)), release]


def _transfer(shop: Instance) -> Rows:
    used = np.unique(shop.mode_machine).tolist()
    rows: Rows = [["from", *(shop.machines[machine] for machine in used)]]
    for source in used:
        times = (from_ticks(ticks, shop.scale) for ticks in shop.transfer[source, used].tolist())
        rows.append([shop.machines[source], *times])
    return rows


def _losses(shop: Instance) -> list[str]:
    lost = []
    for kind, names, used in (
        ("jobs", shop.jobs, shop.operation_job),
        ("machines", shop.machines, shop.mode_machine),
        ("workers", shop.workers, shop.mode_worker),
    ):
        in_use = set(used.tolist())
        idle = [quote(name) for index, name in enumerate(names) if index not in in_use]
        if idle:
            more = ", ..." if len(idle) > 5 else ""
            lost.append(f"the {kind} that no operation uses ({', '.join(idle[:5])}{more})")
        for name in (name for name in names if "\0" in name or "\r" in name):
            raise InputError(f"a table cannot hold the name {quote(name)}. Rename it.")
        tidied = [tidy(name) for name in names]
        if len(set(tidied) - {""}) < len(names):
            raise InputError(f"two {kind} would have the same name in a table. Rename one.")
        if tidied != list(names):
            lost.append(f"the invisible characters in the names of {kind}")
        if tidied != sorted(tidied, key=natural_key):
            lost.append(f"the order of the {kind}")
    return lost
