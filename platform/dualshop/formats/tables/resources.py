"""A shop's machines and their groups, and who can run which at what speed."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence

from dualshop.formats.finding import natural_key
from dualshop.formats.notes import listing, located, note, quote
from dualshop.formats.spreadsheet.table import InputTable
from dualshop.formats.tables.doubts import note_doubtful_names
from dualshop.formats.tables.lists import find_names
from dualshop.formats.tables.steps import describe
from dualshop.shop import limits
from dualshop.shop.errors import suggest
from dualshop.shop.times import Exact

NOBODY = "(nobody)"  # as the worker of a mode that needs none

Pair = tuple[str, str | None, Exact, int]  # machine, worker, speed, and how vaguely they are named


def read_groups(table: InputTable | None) -> dict[str, list[str]]:
    """Return the machines that each name in the table stands for. A machine stands for itself."""
    if table is None:
        return {}
    if "" in table["machine"]:
        raise table.error(table["machine"].index(""), "the row names no machine. Fill it in.")
    groups = {machine: [machine] for machine in table["machine"]}
    machines = set(groups)
    for index, (machine, cell) in enumerate(zip(table["machine"], table["group"], strict=True)):
        for group in filter(None, map(str.strip, cell.replace(";", ",").split(","))):
            if group in machines - {machine}:
                raise table.error(index, f"{quote(group)} is a group and a machine. Rename one.")
            if machine not in groups.setdefault(group, []):
                groups[group].append(machine)
    return groups


def sorted_names(kind: str, tables: Sequence[InputTable], more: Iterable[str] = ()) -> list[str]:
    """The names in a column, in an order that the order of the rows does not change."""
    distinct = {name for table in tables for name in table[kind]}.union(more) - {"", NOBODY}
    with located(tables[0].place):
        limits.check_count(f"{kind}s", len(distinct), limits.MAX_OPERATIONS)
    return sorted(map(str, distinct), key=natural_key)


class Resources:
    """`skills` is filled in later, since its table is read with the machines known."""

    def __init__(
        self, groups: dict[str, list[str]], operations: Sequence[InputTable], keep_idle: bool
    ) -> None:
        self.groups = groups or {name: [name] for name in sorted_names("machine", operations)}
        self.skills: dict[str, dict[str, Exact]] | None = None  # speeds, by machine and worker
        self.used = {
            machine
            for table in operations
            for name, index in dict(
                zip(table["machine"][::-1], range(len(table))[::-1], strict=True)
            ).items()
            if name
            for machine in self.groups.get(name) or self._refuse(table, index, name)
        }
        self.machines = sorted(
            {m for own in self.groups.values() for m in own} if keep_idle else self.used,
            key=natural_key,
        )
        with located(operations[0].place):
            limits.check_count("machines", len(self.machines), limits.MAX_MACHINES)
        self.workers = sorted_names("worker", operations)
        self._staffed = {
            m
            for t in operations
            for name, w in set(zip(t["machine"], t["worker"], strict=True))
            if w
            for m in self.groups.get(name, ())
        }
        self._pairs: dict[tuple[str, str], list[Pair]] = {}
        for kind, names in ("machine", self.machines), ("worker", self.workers):
            note_doubtful_names(operations[0], kind, names)

    def take_skills(self, skills: dict[str, dict[str, Exact]], workers: Iterable[str]) -> None:
        self.skills = defaultdict(dict, skills)
        self.workers = sorted(map(str, set(workers)), key=natural_key)

    def machines_of(self, table: InputTable, index: int, cell: str) -> list[str]:
        """The machines that a cell names, by themselves or by their groups."""
        names = find_names(cell, self.groups)
        return [
            m
            for name in names or [cell]
            for m in self.groups.get(name) or self._refuse(table, index, name)
        ]

    def pairs(self, table: InputTable, row: int) -> list[Pair]:
        """The ways to staff a row of operations."""
        key = (
            table.columns["machine"][row],
            table.columns["worker"][row] if "worker" in table else "",
        )
        if key not in self._pairs:
            machines = self.groups[key[0]]
            vagueness = (machines != [key[0]]) + (not key[1])
            self._pairs[key] = [
                (machine, worker, speed, vagueness)
                for machine in machines
                for worker, speed in self._crew(
                    machine,
                    key[1],
                    lambda fault: table.error(row, f"{describe(table, row)} {fault}"),
                )
            ]
            if not self._pairs[key]:
                raise table.error(
                    row,
                    f"{describe(table, row)} has worker {quote(key[1])}, who is not skilled on "
                    f"{quote(key[0])}. Add that to the skills.",
                )
        return self._pairs[key]

    def note_unstaffed(self, place: object) -> None:
        alone = {
            pair[0]
            for (_, named), pairs in self._pairs.items()
            if not named
            for pair in pairs
            if not pair[1]
        }
        if alone and self.workers:
            names = listing([quote(name) for name in sorted(alone, key=natural_key)][:20])
            note(f"{place}: nobody is skilled on {names}, so operations there need no worker.")

    def _refuse(self, table: InputTable, index: int, name: str) -> list[str]:
        raise table.error(
            index,
            f"{quote(name)} is no machine and no group. Correct it, or list it in the table of "
            f"machines. {suggest(name, self.groups)}",
        )

    def _crew(
        self, machine: str, worker: str, error: Callable[[str], Exception]
    ) -> list[tuple[str | None, Exact]]:
        if worker == NOBODY:
            return [(None, 1)]
        if self.skills is None:
            if not worker and machine in self._staffed:
                raise error(
                    "has no worker, though other rows have one. Name its worker, or write "
                    f'"{NOBODY}".'
                )
            return [(worker or None, 1)]
        if not worker:
            return [*self.skills[machine].items()] or [(None, 1)]
        if worker not in self.workers:
            raise error(f"has the unknown worker {quote(worker)}. {suggest(worker, self.workers)}")
        return [(worker, self.skills[machine][worker])] if worker in self.skills[machine] else []
