"""An immutable, validated shop."""

import hashlib
from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from dualshop.shop import limits
from dualshop.shop.errors import InputError

NO_WORKER = -1

_DTYPES = {
    "first_operation": "<i8",
    "operation_number": "<i8",
    "first_mode": "<i8",
    "mode_machine": "<i4",
    "mode_worker": "<i4",
    "mode_time": "<i8",
    "transfer": "<i8",
    "release": "<i8",
    "due": "<f8",
    "weight": "<f8",
}


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Instance:
    """A shop as flat, read-only arrays.

    Operations are indexed from 0 in job order: job `j` owns `first_operation[j]` up to
    `first_operation[j + 1]`. Likewise operation `o` owns the modes `first_mode[o]` up to
    `first_mode[o + 1]`, sorted by machine and then worker.

    `mode_time`, `transfer` and `release` are in ticks, `scale` of which make one of the user's time
    units. `due` is in the user's unit, and infinite for a job that is never late. In a shop with no
    workers every `mode_worker` is -1. `operation_number` is what the user calls each operation
    within its job (1, 2, 3 or 10, 20, 30).
    """

    name: str
    jobs: tuple[str, ...]
    machines: tuple[str, ...]
    workers: tuple[str, ...]
    first_operation: NDArray[np.int64]
    operation_number: NDArray[np.int64]
    first_mode: NDArray[np.int64]
    mode_machine: NDArray[np.int32]
    mode_worker: NDArray[np.int32]
    mode_time: NDArray[np.int64]
    transfer: NDArray[np.int64]
    release: NDArray[np.int64]
    due: NDArray[np.float64]
    weight: NDArray[np.float64]
    scale: int = 1

    def __post_init__(self) -> None:
        for name in ("jobs", "machines", "workers"):
            object.__setattr__(self, name, tuple(getattr(self, name)))
        for name, dtype in _DTYPES.items():
            object.__setattr__(self, name, frozen_array(getattr(self, name), dtype))
        self._check_names()
        self._check_layout()
        self._check_modes()
        self._check_times()

    @property
    def num_jobs(self) -> int:
        return len(self.jobs)

    @property
    def num_machines(self) -> int:
        return len(self.machines)

    @property
    def num_workers(self) -> int:
        return len(self.workers)

    @property
    def num_operations(self) -> int:
        return len(self.operation_number)

    @property
    def num_modes(self) -> int:
        return len(self.mode_time)

    @property
    def has_due_dates(self) -> bool:
        """Whether any schedule can have a delay. If not, makespan is the only objective."""
        return bool((np.isfinite(self.due) & (self.weight > 0)).any())

    @cached_property
    def operation_job(self) -> NDArray[np.int64]:
        """The job of each operation."""
        return frozen_array(_owners(self.first_operation), "<i8")

    @cached_property
    def mode_operation(self) -> NDArray[np.int64]:
        """The operation of each mode."""
        return frozen_array(_owners(self.first_mode), "<i8")

    @cached_property
    def horizon(self) -> int:
        """Ticks that no schedule exceeds if each operation starts as early as its order allows."""
        longest = np.maximum.reduceat(self.mode_time, self.first_mode[:-1])
        travel = int(self.transfer.max()) * (self.num_operations - 1)
        return int(self.release.max()) + sum(longest.tolist()) + travel

    @cached_property
    def digest(self) -> str:
        """A hash of all that decides a search's result: the numbers, and none of the names."""
        sizes = (self.num_jobs, self.num_operations, self.num_machines, self.num_workers)
        content = hashlib.sha256(repr((*sizes, int(self.scale))).encode())
        for name in _DTYPES:
            if name != "operation_number":
                content.update((getattr(self, name) + 0).tobytes())  # + 0 turns -0.0 into 0.0
        return content.hexdigest()

    def describe_operation(self, operation: int) -> str:
        """Name an operation as its user would."""
        job = self.jobs[self.operation_job[operation]]
        return f'job "{job}" operation {self.operation_number[operation]}'

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Instance) and self._identity() == other._identity()

    def __hash__(self) -> int:
        return hash(self.digest)

    def __repr__(self) -> str:
        return (
            f"<Instance {self.name!r}: {self.num_jobs} jobs, {self.num_operations} operations, "
            f"{self.num_machines} machines, {self.num_workers} workers>"
        )

    def __getstate__(self) -> dict[str, Any]:
        return {field.name: getattr(self, field.name) for field in fields(self)}

    def __setstate__(self, state: dict[str, Any]) -> None:
        for name in _DTYPES:
            state[name].flags.writeable = False
        self.__dict__.update(state)

    def _identity(self) -> tuple[object, ...]:
        numbers = self.operation_number.tobytes()
        return self.name, self.jobs, self.machines, self.workers, numbers, self.digest

    def _check_names(self) -> None:
        if not self.jobs or not self.machines:
            raise InputError("the shop needs at least one job and one machine.")
        limits.check_count("operations", self.num_operations, limits.MAX_OPERATIONS)
        limits.check_count("modes", self.num_modes, limits.MAX_MODES)
        limits.check_count("machines", self.num_machines, limits.MAX_MACHINES)
        limits.check_count("workers", self.num_workers, limits.MAX_WORKERS)
        kinds = {"job": self.jobs, "machine": self.machines, "worker": self.workers}
        for kind, names in kinds.items():
            seen: set[str] = set()
            for name in names:
                if not name.strip():
                    raise InputError(f"a {kind} has an empty name. Name it.")
                if name in seen:
                    raise InputError(f'two {kind}s are called "{name}". Rename one.')
                seen.add(name)

    def _check_layout(self) -> None:
        shapes = {
            "first_operation": (self.num_jobs + 1,),
            "first_mode": (self.num_operations + 1,),
            "transfer": (self.num_machines, self.num_machines),
            **dict.fromkeys(("mode_machine", "mode_worker"), (self.num_modes,)),
            **dict.fromkeys(("release", "due", "weight"), (self.num_jobs,)),
        }
        for name, shape in shapes.items():
            if getattr(self, name).shape != shape:
                raise InputError(f"{name} has shape {getattr(self, name).shape}, not {shape}.")
        for name, total in ("first_operation", self.num_operations), ("first_mode", self.num_modes):
            if getattr(self, name)[[0, -1]].tolist() != [0, total]:
                raise InputError(f"{name} must run from 0 to {total}.")
        if (job := _first(np.diff(self.first_operation) < 1)) is not None:
            raise InputError(
                f'job "{self.jobs[job]}" has no operations. Add one or remove the job.'
            )
        if (operation := _first(np.diff(self.first_mode) < 1)) is not None:
            raise InputError(
                f"{self.describe_operation(operation)} has no mode. Give it a machine and a time."
            )
        same_job = np.diff(self.operation_job) == 0
        if (operation := _first(same_job & (np.diff(self.operation_number) < 1))) is not None:
            raise InputError(
                f"{self.describe_operation(operation + 1)} follows operation "
                f"{self.operation_number[operation]}. Number a job's operations in rising order."
            )

    def _check_modes(self) -> None:
        lowest_worker = 0 if self.workers else NO_WORKER
        pair = self.mode_machine.astype(np.int64) * (self.num_workers + 1) + self.mode_worker
        step = np.where(np.diff(self.mode_operation) == 0, np.diff(pair), 1)
        faults = {
            "names an unknown machine.": (self.mode_machine < 0)
            | (self.mode_machine >= self.num_machines),
            "names an unknown worker.": (self.mode_worker < lowest_worker)
            | (self.mode_worker >= self.num_workers),
            "has a negative time. Write 0 or more.": self.mode_time < 0,
            "lists one mode twice. Keep one.": step == 0,
            "has modes that are not sorted by machine and worker.": step < 0,
        }
        for fault, where in faults.items():
            if (mode := _first(where)) is not None:
                raise InputError(f"{self.describe_operation(self.mode_operation[mode])} {fault}")

    def _check_times(self) -> None:
        if self.scale not in [10**power for power in range(limits.MAX_DECIMALS + 1)]:
            raise InputError(f"scale is {self.scale}, not a power of ten up to a million.")
        if (cell := _first(self.transfer.ravel() < 0)) is not None:
            source, target = (self.machines[index] for index in divmod(cell, self.num_machines))
            raise InputError(
                f'the transfer from "{source}" to "{target}" is negative. Write 0 or more.'
            )
        if (machine := _first(self.transfer.diagonal() != 0)) is not None:
            raise InputError(
                f'the transfer from "{self.machines[machine]}" to itself is not 0. Write 0.'
            )
        faults = {
            "has a negative release time. Write 0 or more.": self.release < 0,
            "has a due date that is not a number of at most 15 digits.": ~(
                (np.abs(self.due) <= limits.MAX_TICKS) | (self.due == np.inf)
            ),
            f"needs a weight from 0 to {limits.MAX_WEIGHT:g}.": ~(
                (self.weight >= 0) & (self.weight <= limits.MAX_WEIGHT)
            ),
        }
        for fault, where in faults.items():
            if (job := _first(where)) is not None:
                raise InputError(f'job "{self.jobs[job]}" {fault}')
        if self.horizon > limits.MAX_TICKS:
            raise InputError(
                "the shop's times add up to more than 15 digits, decimals included. "
                "Use a larger time unit or fewer decimals."
            )


def frozen_array(values: object, dtype: str) -> NDArray[Any]:
    """Return a read-only copy."""
    array = np.array(values, dtype=dtype, order="C")
    array.flags.writeable = False
    return array


def _owners(first: NDArray[np.int64]) -> NDArray[np.int64]:
    return np.repeat(np.arange(len(first) - 1), np.diff(first))


def _first(mask: NDArray[np.bool_]) -> int | None:
    return int(mask.argmax()) if mask.any() else None
