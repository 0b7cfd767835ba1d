"""A schedule as a graph, seen forwards or backwards in time.

Arcs join the operations that follow each other in a job, on a machine or with a worker. Reversing
them all gives a shop of the same kind, in which deadlines are release times. So one set of kernels
serves both directions, on two views of the same arrays.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from dualshop.shop.instance import Instance

# An integer of whatever width a kernel finds quickest.
Index = Any
# A structured array. Kernels read its fields as attributes, which NumPy's types do not know.
Records = Any

# Before any time, and far enough from overflow that a few may be added up.
NEVER = -(1 << 58)
# How far down its machine's or worker's queue an operation may be pulled from.
DEPTH = 4

_MODE = np.dtype([("time", "i8"), ("machine", "u2"), ("worker", "u2"), ("index", "u4")], align=True)
_NODE = np.dtype(
    [
        ("end", "i8"),
        ("tail", "i8"),  # the longest path from its start to a deadline, less that deadline
        ("time", "i8"),
        ("mode", "u4"),
        ("machine", "u4"),
        ("worker", "u4"),
        ("job", "u4"),
        ("machine_next", "u4"),
        ("worker_next", "u4"),
        ("rank", "u4"),  # its place in the order
        ("first_mode", "u4"),
        ("num_modes", "u4"),
        ("job_next", "u4"),
    ],
    align=True,
)
# When and where a job, machine or worker is free, and the first operation in its queue.
_FRONTIER = np.dtype([("free", "i8"), ("at", "u4"), ("next", "u4")], align=True)
_SAVED = np.dtype([("tail", "i8"), ("node", "u4")], align=True)


class Graph(NamedTuple):
    """One view. The nodes are the operations, then each job's deadline, then one for nothing."""

    nodes: Records
    jobs: Records
    resources: Records  # machines, then workers
    modes: Records  # each operation's, shortest first
    order: NDArray[np.uint32]  # the operations, in an order that every arc follows
    spare: NDArray[np.uint32]  # where the next order is built
    buckets: NDArray[np.uint32]
    saved: Records  # who was before a lifted operation, on its machine and worker
    transfer: NDArray[np.int64]  # with a last row and column for "nowhere"
    job_first: NDArray[np.uint32]
    job_next: NDArray[np.uint32]
    origin: NDArray[np.int64]  # when each job may start
    terminal: NDArray[np.int64]  # minus the time by which each job must end


class ShopGraph:
    """The parts of a shop's graphs that never change, and that all of them share."""

    def __init__(self, shop: Instance) -> None:
        self.shop = shop
        by_time = np.lexsort((shop.mode_time, shop.mode_operation))
        self.modes = np.empty(shop.num_modes, _MODE)
        self.modes["time"] = shop.mode_time[by_time]
        self.modes["machine"] = shop.mode_machine[by_time]
        # Without workers, each machine has one of its own, who adds no wait.
        worker = shop.mode_worker if shop.workers else shop.mode_machine
        self.modes["worker"] = shop.num_machines + worker[by_time]
        self.modes["index"] = by_time
        self.place_of_mode = np.empty(shop.num_modes, np.uint32)
        self.place_of_mode[by_time] = np.arange(shop.num_modes)
        self.shortest = self.modes["time"][shop.first_mode[:-1]]
        self.capacity = min(shop.num_machines, shop.num_workers or shop.num_machines)
        transfer = np.pad(shop.transfer, (0, 1))
        self._transfers = transfer, np.ascontiguousarray(transfer.T)

    def graphs(self) -> tuple[Graph, Graph]:
        """Return the forward and the backward view of a new, empty schedule."""
        shop = self.shop
        size = shop.num_operations
        nodes = np.zeros(size + shop.num_jobs + 1, _NODE)
        nodes["machine"] = shop.num_machines
        nodes["tail"] = NEVER
        nodes["job"][:size] = shop.operation_job
        nodes["first_mode"][:size] = shop.first_mode[:-1]
        nodes["num_modes"][:size] = np.diff(shop.first_mode)
        shared = (
            nodes,
            np.zeros(shop.num_jobs, _FRONTIER),
            np.zeros(shop.num_machines + (shop.num_workers or shop.num_machines), _FRONTIER),
            self.modes,
            np.zeros(size, np.uint32),
            np.zeros(size, np.uint32),
            np.zeros(size + 1, np.uint32),
            np.zeros((2, DEPTH + 1), _SAVED),
        )
        first = shop.first_operation[:-1].astype(np.uint32)
        last = (shop.first_operation[1:] - 1).astype(np.uint32)
        after, before = (np.arange(step, size + step).astype(np.uint32) for step in (1, -1))
        after[last] = before[first] = size + np.arange(shop.num_jobs)
        release, minus_deadline = shop.release.copy(), np.zeros(shop.num_jobs, np.int64)
        return (
            Graph(*shared, self._transfers[0], first, after, release, minus_deadline),
            Graph(*shared, self._transfers[1], last, before, minus_deadline, release),
        )
