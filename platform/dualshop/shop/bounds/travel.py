"""What the workers' transfers add to the load of a shop."""

import numpy as np
from numpy.typing import NDArray

from dualshop.shop.instance import Instance

_MAX_PAIRS = 5_000_000  # of one worker's machines, over all workers


def travel_cost(shop: Instance, cost: NDArray[np.float64], price: NDArray[np.float64]) -> float:
    """The least that a schedule pays beyond the cheapest mode of each operation.

    `cost` is each mode's, and `price` that of a tick of each worker. A *post* is a worker at a
    machine. Either the worker travels to it, or all operations that are cheapest there take their
    next cheapest mode. Only the post where a worker begins is free.
    """
    if not (shop.workers and shop.transfer.any()):
        return 0.0
    first = shop.first_mode[:-1]
    is_cheapest = cost == np.minimum.reduceat(cost, first)[shop.mode_operation]
    best = np.minimum.reduceat(np.where(is_cheapest, np.arange(len(cost)), len(cost)), first)
    others = cost.copy()
    others[best] = np.inf
    regret = np.minimum.reduceat(others, first) - cost[best]

    posts, post_of_mode = np.unique(
        shop.mode_worker.astype(np.int64) * shop.num_machines + shop.mode_machine,
        return_inverse=True,
    )
    avoided = np.bincount(post_of_mode[best], regret, len(posts))
    worker_of, machine_of = np.divmod(posts, shop.num_machines)
    cuts = np.searchsorted(worker_of, np.arange(shop.num_workers + 1))
    if (np.diff(cuts) ** 2).sum() > _MAX_PAIRS:
        return 0.0
    total = 0.0
    for worker in np.flatnonzero(np.diff(cuts) > 1):
        own = slice(cuts[worker], cuts[worker + 1])
        ways = shop.transfer[np.ix_(machine_of[own], machine_of[own])]
        np.fill_diagonal(ways, ways.max())
        paid = np.minimum(price[worker] * ways.min(axis=0), avoided[own])
        total += paid.sum() - paid.max()
    return total
