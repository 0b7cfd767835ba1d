"""Share the work out over machines and workers as evenly as the modes allow."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from dualshop.shop.chains import Chains, least
from dualshop.shop.instance import Instance

# Effort is counted in array elements, not seconds, so that a shop always gets the same answer.
_EFFORT = 12_000_000
_MAX_ROUNDS = 400
# Prices are floats. Giving up this share keeps their rounding from lifting the bound too high.
_SAFETY = 1e-12


class Balance(NamedTuple):
    """`prices` and `loads` (in ticks) each hold an array for the machines and one for the workers.

    No sharing gives a makespan below `bound` ticks. A dear resource is one that the shop lacks.
    """

    bound: int
    prices: list[NDArray[np.float64]]
    loads: list[NDArray[np.float64]]


def balance_load(shop: Instance, chains: Chains, patience: int = 1) -> Balance:
    """Approach the linear programme that splits operations over modes, from its dual.

    Each resource r has load_r + idle_r <= makespan, where idle_r is its least head plus its least
    tail. So for any prices that add up to 1, the makespan is at least the cost of each operation's
    cheapest mode plus the cost of the idle time. Raising the prices of overloaded resources
    approaches the best such bound, and the mean of the late rounds' loads an even sharing.
    A large shop gets few rounds, and `patience` multiplies them.
    """
    users = [shop.mode_machine.astype(np.intp)]
    if shop.workers:
        users.append(shop.mode_worker.astype(np.intp) + shop.num_machines)
    count = shop.num_machines + shop.num_workers
    idle = _idle_times(shop, chains, users, count)
    time = shop.mode_time.astype(np.float64)

    price = np.full(count, 1 / count)
    best, best_price, loads = 0.0, price, []
    rounds = min(_MAX_ROUNDS, max(3, patience * _EFFORT // shop.num_modes))
    for step in np.geomspace(1, 0.01, rounds):
        cost = time * sum(price[user] for user in users)
        cheapest = np.minimum.reduceat(cost, shop.first_mode[:-1])
        if (value := cheapest.sum() + price @ idle) > best:
            best, best_price = value, price
        chosen = np.flatnonzero(cost == cheapest[shop.mode_operation])
        operation = shop.mode_operation[chosen]
        share = time[chosen] / np.bincount(operation)[operation]
        loads.append(np.sum([np.bincount(user[chosen], share, count) for user in users], axis=0))
        price = price * np.exp(step * np.minimum((loads[-1] + idle) / max(best, 1) - 1, 1))
        price /= price.sum()
    return Balance(
        math.ceil(best * (1 - _SAFETY)),
        np.split(best_price, [shop.num_machines]),
        np.split(np.mean(loads[rounds // 2 :], axis=0), [shop.num_machines]),
    )


def _idle_times(
    shop: Instance, chains: Chains, users: list[NDArray[np.intp]], count: int
) -> NDArray[np.int64]:
    # An unused resource is idle for just the makespan, which may be no more than the longest job.
    longest_job = least(shop, chains.head + shop.mode_time + chains.tail).max()
    margins = np.full((2, count), longest_job)
    for user in users:
        np.minimum.at(margins[0], user, chains.head)
        np.minimum.at(margins[1], user, chains.tail)
    return np.minimum(margins.sum(axis=0), longest_job)
