"""The rows of a schedule, in the shop's own names and time unit."""

from typing import Literal, NamedTuple

Status = Literal["waiting", "started", "done"]


class Assignment(NamedTuple):
    """One row of a schedule, in the shop's own names and time unit."""

    job: str
    operation: int
    machine: str
    worker: str | None
    start: int | float
    end: int | float


class Marks(NamedTuple):
    """What a row may say besides. A planner writes the first three, and `replan` the others.

    They are kept apart because a planner's hold at the next replanning, and those of `replan` held
    at the last one. `reported` was the `remaining` time at the moment `reported_at`.
    """

    status: Status | None = None
    remaining: int | float | None = None
    pinned: bool = False
    history: Status | None = None
    reported: int | float | None = None
    reported_at: int | float | None = None

    @property
    def has_begun(self) -> bool:
        return (self.status or self.history or "waiting") != "waiting"


NO_MARKS = Marks()


class _Marked(Assignment):
    """Still a tuple of six, for programs that unpack it."""

    marks: Marks


def marked(row: Assignment, marks: Marks) -> Assignment:
    if marks == NO_MARKS:
        return row
    row = _Marked(*row)
    row.marks = marks
    return row


def marks_of(row: Assignment) -> Marks:
    return row.marks if isinstance(row, _Marked) else NO_MARKS
