"""Turn individuals into start times and objectives.

When a job, machine or worker is free, and at which machine, is one word: `time << 12 | machine`.
A transfer is the difference of two such words, so that an operation costs two additions and two
comparisons, and leaves the same word with all three. Times have at most 50 bits and machines 11
(`shop.limits`), so the word cannot overflow.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from dualshop.algorithms.kernels.jit import jit
from dualshop.algorithms.kernels.population import Genes, Pool, Rows
from dualshop.shop.instance import Instance
from dualshop.shop.times import exact

_SHIFT = 12
_PLACE = (1 << _SHIFT) - 1
# Individuals decoded side by side: while one waits for memory, the CPU works on the others.
_LANES = 4

_MODE = np.dtype(
    [("time", "i8"), ("arrivals", "u4"), ("machine", "u2"), ("worker", "u2")], align=True
)
_JOB = np.dtype([("release", "i8"), ("first", "i8"), ("due", "f8"), ("weight", "f8")], align=True)
_JOB_STATE = np.dtype([("free", "i8", _LANES), ("upcoming", "u8", _LANES)], align=True)
_RESOURCE_STATE = np.dtype([("free", "i8", _LANES)], align=True)


class Decoder(NamedTuple):
    """A shop packed for decoding, and the state of the individuals in hand."""

    modes: NDArray[np.void]
    jobs: NDArray[np.void]
    transfer: NDArray[np.int64]  # at a mode's `arrivals` + the machine that one comes from
    scale: float
    nowhere: int  # the machine of those who have not worked yet: no transfer from there
    job_state: NDArray[np.void]
    resource_state: NDArray[np.void]  # machines, then workers


def build_decoder(shop: Instance) -> Decoder:
    nowhere = shop.num_machines
    transfer = np.zeros((nowhere, nowhere + 1), np.int64)
    transfer[:, :nowhere] = shop.transfer.T << _SHIFT
    transfer += np.arange(nowhere)[:, None] - np.arange(nowhere + 1)

    modes = np.empty(shop.num_modes, _MODE)
    modes["time"] = shop.mode_time << _SHIFT
    modes["arrivals"] = shop.mode_machine * (nowhere + 1)
    modes["machine"] = shop.mode_machine
    # Without workers, a machine stands in for its own worker, who then adds no wait.
    modes["worker"] = nowhere + shop.mode_worker if shop.workers else shop.mode_machine

    jobs = np.empty(shop.num_jobs, _JOB)
    jobs["release"] = shop.release << _SHIFT | nowhere
    jobs["first"] = shop.first_operation[:-1]
    jobs["due"] = [float(exact(due) * shop.scale) for due in shop.due.tolist()]
    jobs["weight"] = shop.weight

    job_state = np.empty(shop.num_jobs, _JOB_STATE)
    resource_state = np.empty(nowhere + shop.num_workers, _RESOURCE_STATE)
    return Decoder(
        modes, jobs, transfer.ravel(), float(shop.scale), nowhere, job_state, resource_state
    )


@jit
def evaluate(decoder: Decoder, pool: Pool, rows: Rows) -> None:
    """Fill in the objectives of the individuals in `rows`."""
    order, modes = pool.order, pool.modes
    last = len(rows) - 1
    for first in range(0, len(rows), _LANES):
        # Lanes past the end repeat the last individual.
        a, b = rows[first], rows[min(first + 1, last)]
        c, d = rows[min(first + 2, last)], rows[min(first + 3, last)]
        _clear(decoder)
        for slot in range(order.shape[1]):
            _place(decoder, 0, order[a, slot], modes[a])
            _place(decoder, 1, order[b, slot], modes[b])
            _place(decoder, 2, order[c, slot], modes[c])
            _place(decoder, 3, order[d, slot], modes[d])
        for lane, row in enumerate((a, b, c, d)):
            pool.objectives[row, 0], pool.objectives[row, 1] = _objectives(decoder, lane)


@jit
def decode(decoder: Decoder, order: Genes, modes: Genes, start: NDArray[np.int64]) -> None:
    """Fill in the `start` of each operation of one individual, in ticks."""
    _clear(decoder)
    for job in order:
        operation = decoder.job_state[job].upcoming[0]
        start[operation] = _place(decoder, 0, job, modes) >> _SHIFT


@jit(inline=True)
def _clear(decoder: Decoder) -> None:
    for job in range(len(decoder.jobs)):
        first, release = decoder.jobs[job].first, decoder.jobs[job].release
        for lane in range(_LANES):
            decoder.job_state[job].upcoming[lane] = first
            decoder.job_state[job].free[lane] = release
    for resource in range(len(decoder.resource_state)):
        # A machine is where it is; a worker is nowhere yet.
        for lane in range(_LANES):
            decoder.resource_state[resource].free[lane] = min(resource, decoder.nowhere)


@jit(inline=True)
def _place(decoder: Decoder, lane: int, job: np.uint32, modes: Genes) -> int:
    """Start a job's next operation as early as Eq. 4 to 6 allow, and return that start."""
    state = decoder.job_state[job]
    operation = state.upcoming[lane]
    mode = decoder.modes[modes[operation]]
    machine, worker = decoder.resource_state[mode.machine], decoder.resource_state[mode.worker]
    job_free, worker_free = state.free[lane], worker.free[lane]
    start = max(
        job_free + decoder.transfer[mode.arrivals + np.uint32(job_free & _PLACE)],
        worker_free + decoder.transfer[mode.arrivals + np.uint32(worker_free & _PLACE)],
        machine.free[lane],
    )
    state.free[lane] = machine.free[lane] = worker.free[lane] = start + mode.time
    state.upcoming[lane] = operation + np.uint64(1)
    return start


@jit(inline=True)
def _objectives(decoder: Decoder, lane: int) -> tuple[float, float]:
    makespan, delay = 0, 0.0
    for job in range(len(decoder.jobs)):
        end = decoder.job_state[job].free[lane] >> _SHIFT
        makespan = max(makespan, end)
        delay += decoder.jobs[job].weight * max(0.0, end - decoder.jobs[job].due)
    return makespan / decoder.scale, delay / decoder.scale
