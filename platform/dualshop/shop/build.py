"""Build an `Instance` from jobs and modes that carry names and times in the user's unit."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from dualshop.shop import limits
from dualshop.shop.errors import InputError, suggest
from dualshop.shop.instance import NO_WORKER, Instance
from dualshop.shop.times import Exact, Number, decimals, exact


class Mode(NamedTuple):
    """One way to run an operation. `worker` is None in a shop without workers."""

    machine: str
    worker: str | None
    time: Number


class Job(NamedTuple):
    """A chain of operations, each a list of modes. `numbers` defaults to 1, 2, 3, ..."""

    name: str
    operations: Sequence[Sequence[Mode]]
    due: Number | None = None
    weight: Number = 1
    release: Number = 0
    numbers: Sequence[int] | None = None


def build_instance(
    name: str,
    machines: Sequence[str],
    workers: Sequence[str],
    jobs: Sequence[Job],
    transfer: Sequence[Sequence[Number]] | None = None,
) -> Instance:
    """Return the validated instance, with its times scaled to whole ticks."""
    limits.check_count("machines", len(machines), limits.MAX_MACHINES)
    machine_index = {machine: index for index, machine in enumerate(machines)}
    worker_index: dict[str | None, int] = {worker: index for index, worker in enumerate(workers)}
    worker_index = worker_index or {None: NO_WORKER}

    numbers: list[int] = []
    modes: list[tuple[int, int, Exact]] = []
    first_operation, first_mode = [0], [0]
    for job in jobs:
        job_numbers = job.numbers or range(1, len(job.operations) + 1)
        for number, operation in zip(job_numbers, job.operations, strict=True):
            place = f'job "{job.name}" operation {number}'
            modes += sorted(_indexed(place, m, machine_index, worker_index) for m in operation)
            numbers.append(number)
            first_mode.append(len(modes))
        first_operation.append(len(numbers))

    release = [_time(job.release, f'job "{job.name}" has release time') for job in jobs]
    travel = _transfer_times(machines, transfer)
    times = [time for _, _, time in modes]
    scale = 10 ** max(map(decimals, {*times, *release, *travel}), default=0)
    square = (len(machines), len(machines))

    def ticks(values: list[Exact]) -> np.ndarray:
        # One past the limit is enough for Instance to refuse it, and fits the array.
        return np.array([min(int(v * scale), limits.MAX_TICKS + 1) for v in values], dtype=np.int64)

    def per_job(value: Callable[[Job], float]) -> np.ndarray:
        return np.array([value(job) for job in jobs], dtype=np.float64)

    return Instance(
        name=name,
        jobs=tuple(job.name for job in jobs),
        machines=tuple(machines),
        workers=tuple(workers),
        first_operation=np.array(first_operation),
        operation_number=np.array(numbers, dtype=np.int64),
        first_mode=np.array(first_mode),
        mode_machine=np.array([machine for machine, _, _ in modes], dtype=np.int32),
        mode_worker=np.array([worker for _, worker, _ in modes], dtype=np.int32),
        mode_time=ticks(times),
        transfer=ticks(travel).reshape(square) if travel else np.zeros(square, dtype=np.int64),
        release=ticks(release),
        due=per_job(_due),
        weight=per_job(lambda job: float(_bounded(job.weight, f'job "{job.name}" has weight'))),
        scale=scale,
    )


def _indexed(
    place: str, mode: Mode, machines: dict[str, int], workers: dict[str | None, int]
) -> tuple[int, int, Exact]:
    if mode.machine not in machines:
        hint = suggest(mode.machine, machines)
        raise InputError(f'{place} names the unknown machine "{mode.machine}". {hint}')
    if mode.worker not in workers:
        if mode.worker is None:
            raise InputError(f'{place} has no worker on machine "{mode.machine}". Name one.')
        hint = suggest(mode.worker, filter(None, workers))
        raise InputError(f'{place} names the unknown worker "{mode.worker}". {hint}')
    return machines[mode.machine], workers[mode.worker], _time(mode.time, f"{place} has time")


def _transfer_times(
    machines: Sequence[str], transfer: Sequence[Sequence[Number]] | None
) -> list[Exact]:
    if transfer is None:
        return []
    if len(transfer) != len(machines) or any(len(row) != len(machines) for row in transfer):
        raise InputError(
            f"the transfer table needs {len(machines)} rows of {len(machines)} times, "
            "one for each machine."
        )
    return [
        _time(time, f'the transfer from "{source}" to "{target}" has time')
        for source, row in zip(machines, transfer, strict=True)
        for target, time in zip(machines, row, strict=True)
    ]


def _due(job: Job) -> float:
    if job.due is None:
        return math.inf
    return float(_bounded(job.due, f'job "{job.name}" has due date'))


def _bounded(value: Number, place: str) -> Exact:
    number = exact(value)
    finite = isinstance(number, int) or number.is_finite()
    if not finite or not -limits.MAX_TICKS <= number <= limits.MAX_TICKS:
        raise InputError(f"{place} that is not a number of at most 15 digits. Write a smaller one.")
    return number


def _time(value: Number, place: str) -> Exact:
    time = _bounded(value, place)
    if time < 0:
        raise InputError(f"{place} {time}, which is negative. Write 0 or more.")
    if decimals(time) > limits.MAX_DECIMALS:
        raise InputError(f"{place} {time}. Round it to {limits.MAX_DECIMALS} decimals or fewer.")
    return time
