"""The plan as a workbook: the compromise by machine and by worker, its lateness, and the front."""

from collections.abc import Sequence
from pathlib import Path

from dualshop.display.gantt_facts import (
    JobOutcome,
    count_late_jobs,
    job_outcomes,
    job_transfers,
    lane_order,
    worker_transfers,
)
from dualshop.formats.schedules import PLAN_SHEET
from dualshop.formats.workbook import write_workbook
from dualshop.planning.plan import Plan, compromise_index, remark
from dualshop.shop.schedule import Assignment, Schedule
from dualshop.shop.times import from_ticks

Rows = list[Sequence[object]]


def write_plan_workbook(plan: Plan, path: Path) -> None:
    """Write the workbook. `check` reads its first sheet."""
    schedule = plan.compromise
    sheets = {PLAN_SHEET: _work_list(schedule, "machine")}
    if plan.instance.workers:
        sheets["By worker"] = _work_list(schedule, "worker")
    outcomes = sorted(job_outcomes(schedule), key=lambda outcome: (-outcome.delay, outcome.end))
    sheets["Lateness"] = [[name.replace("_", " ") for name in JobOutcome._fields], *outcomes]
    sheets["Front"] = _front(plan)
    write_workbook(path, sheets)


def _work_list(schedule: Schedule, view: str) -> Rows:
    """What each machine or worker does, in order of time."""
    shop = schedule.instance
    columns = dict(zip(Assignment._fields, zip(*schedule.assignments, strict=True), strict=True))
    columns = {view: columns[view], **columns}
    if not shop.workers:
        del columns["worker"]
    if shop.transfer.any():
        by_machine = view == "machine"
        ticks = job_transfers(schedule) if by_machine else worker_transfers(schedule)
        heading = "job transfer before" if by_machine else "worker transfer before"
        columns[heading] = tuple(from_ticks(time, shop.scale) for time in ticks.tolist())
    rows = list(zip(*columns.values(), strict=True))
    order = lane_order(schedule, getattr(schedule, view)).tolist()
    return [list(columns), *(rows[operation] for operation in order)]


def _front(plan: Plan) -> Rows:
    rows: Rows = [("schedule", "makespan", "total delay", "late jobs", "file", "remark")]
    for index, schedule in enumerate(plan.front):
        here = "in this workbook" if index == compromise_index(plan) else ""
        remarks = ", ".join(filter(None, (remark(plan, index), here))) or None
        figures = (schedule.makespan, schedule.total_delay, count_late_jobs(schedule))
        rows.append((index + 1, *figures, f"schedule-{index + 1}.csv", remarks))
    return rows
