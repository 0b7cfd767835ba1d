"""The least time that a job needs before and after each of its operations."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from dualshop.shop.arrays import Ticks
from dualshop.shop.instance import Instance

# Past this many pairs of consecutive machines, transfers are left out. Load bounds such shops.
_MAX_PAIRS = 400_000


class Chains(NamedTuple):
    """For each mode, in ticks: its earliest start, and the least time from its end to its job's."""

    head: Ticks
    tail: Ticks


def measure_chains(shop: Instance) -> Chains:
    """Follow each job alone through the shop, along its quickest machines and transfers."""
    # A stop is an operation on one machine, with the quickest worker.
    new_stop = np.diff(shop.mode_operation * shop.num_machines + shop.mode_machine, prepend=-1) > 0
    stop_mode = np.flatnonzero(new_stop)
    first_stop = np.searchsorted(stop_mode, shop.first_mode)
    widths = np.diff(first_stop)
    if not shop.transfer.any() or int(widths[1:] @ widths[:-1]) > _MAX_PAIRS:
        return _without_transfers(shop)

    machine = shop.mode_machine[stop_mode].tolist()
    time = np.minimum.reduceat(shop.mode_time, stop_mode).tolist()
    stops = [range(first, last) for first, last in pairwise(first_stop.tolist())]
    transfer = shop.transfer.data
    head, tail = [0] * len(time), [0] * len(time)
    for job, (first, last) in enumerate(pairwise(shop.first_operation.tolist())):
        for stop in stops[first]:
            head[stop] = shop.release.item(job)
        steps = list(pairwise(stops[first:last]))
        for before, after in steps:
            for b in after:
                head[b] = min(head[a] + time[a] + transfer[machine[a], machine[b]] for a in before)
        for before, after in reversed(steps):
            for a in before:
                tail[a] = min(transfer[machine[a], machine[b]] + time[b] + tail[b] for b in after)
    mode_stop = np.cumsum(new_stop) - 1
    return Chains(np.array(head)[mode_stop], np.array(tail)[mode_stop])


def least(shop: Instance, per_mode: NDArray[np.int64]) -> NDArray[np.int64]:
    """The least value among each operation's modes."""
    return np.minimum.reduceat(per_mode, shop.first_mode[:-1])


def _without_transfers(shop: Instance) -> Chains:
    done = np.concatenate(([0], np.cumsum(least(shop, shop.mode_time))))
    job = shop.operation_job
    head = shop.release[job] + done[:-1] - done[shop.first_operation[job]]
    tail = done[shop.first_operation[job + 1]] - done[1:]
    return Chains(head[shop.mode_operation], tail[shop.mode_operation])
