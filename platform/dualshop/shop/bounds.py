"""Lower bounds on makespan: the best of several relaxations, each valid on its own."""

import math
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from dualshop.shop.chains import Chains, Ticks, least, measure_chains
from dualshop.shop.instance import Instance

# Effort is counted in array elements, not seconds, so that a shop always gets the same bound.
_PRICING_EFFORT = 12_000_000
_MAX_PRICING_ROUNDS = 400
_GROUP_EFFORT = 1_000_000
_MAX_CUTS = 16
# Prices are floats. Giving up this share keeps their rounding from lifting a bound too high.
_SAFETY = 1e-12


class Bound(NamedTuple):
    """No schedule ends before `ticks`, because of `cause`."""

    ticks: int
    cause: str


class _Resources(NamedTuple):
    """The machines, or the workers."""

    kind: str
    names: tuple[str, ...]
    of_mode: NDArray[np.int32]

    def describe(self, members: NDArray[np.int64]) -> str:
        if len(members) == 1:
            return f'the load of {self.kind} "{self.names[members[0]]}"'
        if len(members) == len(self.names):
            return f"the load of all {self.kind}s"
        if len(members) > 4:
            return f"the load of {len(members)} of the {self.kind}s"
        names = ", ".join(f'"{self.names[member]}"' for member in sorted(members))
        return f"the load of {self.kind}s {names}"


def makespan_bound(instance: Instance) -> int:
    """Return the ticks that no feasible schedule's makespan is below."""
    return explain_bound(instance).ticks


@lru_cache(maxsize=1)
def explain_bound(shop: Instance) -> Bound:
    """Return the strongest bound, with the simplest cause that gives it."""
    chains = measure_chains(shop)
    kinds = [_Resources("machine", shop.machines, shop.mode_machine)]
    if shop.workers:
        kinds.append(_Resources("worker", shop.workers, shop.mode_worker))

    bounds = [_longest_job(shop, chains)]
    priced, prices = _price_resources(shop, chains, kinds, bounds[0].ticks)
    operations = np.array([least(shop, row) for row in (chains.head, shop.mode_time, chains.tail)])
    for resources, price in zip(kinds, prices, strict=True):
        bounds += _single_resources(shop, operations, resources)
        bounds += _dearest_groups(shop, operations, resources, price)
    bounds.append(Bound(priced, "the load of the shop, however it is shared out"))

    # Some best schedule starts everything as early as it can, so at sums of the shop's times.
    times = (shop.mode_time, shop.transfer.ravel(), shop.release)
    step = math.gcd(*(int(np.gcd.reduce(values)) for values in times)) or 1
    rounded = (Bound(-(-ticks // step) * step, cause) for ticks, cause in bounds)
    return max(rounded, key=lambda bound: bound.ticks)


def _longest_job(shop: Instance, chains: Chains) -> Bound:
    length = least(shop, chains.head + shop.mode_time + chains.tail)
    job = shop.jobs[shop.operation_job[length.argmax()]]
    return Bound(int(length.max()), f'the operations of job "{job}", one after another')


def _price_resources(
    shop: Instance, chains: Chains, kinds: list[_Resources], known: int
) -> tuple[int, list[NDArray[np.float64]]]:
    """Bound the load under every choice of modes, by the dual of the assignment LP.

    Each resource r has load_r + idle_r <= makespan, where idle_r is its least head plus its least
    tail. So for any prices that add up to 1, the makespan is at least the cost of each operation's
    cheapest mode plus the cost of the idle time. Raising the prices of overloaded resources
    approaches the best such bound.
    """
    sizes = [len(resources.names) for resources in kinds]
    offsets = np.cumsum([0, *sizes])
    users = [resources.of_mode + offsets[place] for place, resources in enumerate(kinds)]
    # An unused resource is idle for just the makespan, hence the cap at a known bound.
    margins = np.full((2, offsets[-1]), known)
    for user in users:
        np.minimum.at(margins[0], user, chains.head)
        np.minimum.at(margins[1], user, chains.tail)
    idle = np.minimum(margins.sum(axis=0), known)
    time = shop.mode_time.astype(np.float64)

    price = np.full(offsets[-1], 1 / offsets[-1])
    best, best_price = 0.0, price
    rounds = min(_MAX_PRICING_ROUNDS, max(3, _PRICING_EFFORT // shop.num_modes))
    for step in np.geomspace(1, 0.01, rounds):
        cost = time * sum(price[user] for user in users)
        cheapest = np.minimum.reduceat(cost, shop.first_mode[:-1])
        if (value := cheapest.sum() + price @ idle) > best:
            best, best_price = value, price
        chosen = np.flatnonzero(cost == cheapest[shop.mode_operation])
        operation = shop.mode_operation[chosen]
        share = time[chosen] / np.bincount(operation)[operation]
        load = idle + sum(np.bincount(user[chosen], share, len(price)) for user in users)
        price = price * np.exp(step * np.minimum(load / max(best, 1) - 1, 1))
        price /= price.sum()
    return math.ceil(best * (1 - _SAFETY)), np.split(best_price, offsets[1:-1])


def _single_resources(shop: Instance, operations: Ticks, resources: _Resources) -> Iterator[Bound]:
    """Bound each resource by the operations that cannot do without it."""
    lowest = np.minimum.reduceat(resources.of_mode, shop.first_mode[:-1])
    tied = np.flatnonzero(lowest == np.maximum.reduceat(resources.of_mode, shop.first_mode[:-1]))
    tied = tied[np.argsort(lowest[tied], kind="stable")]
    owners, starts = np.unique(lowest[tied], return_index=True)
    cuts = _affordable_cuts(len(tied) + 500 * len(owners))
    for owner, own in zip(owners, np.split(tied, starts)[1:], strict=True):
        ticks = _parallel_bound(operations[:, own], 1, cuts)
        yield Bound(ticks, resources.describe(np.array([owner])))


def _dearest_groups(
    shop: Instance, operations: Ticks, resources: _Resources, price: NDArray[np.float64]
) -> Iterator[Bound]:
    """Bound the k dearest resources by the operations that need one of them."""
    order = np.argsort(-price, kind="stable")
    rank = np.argsort(order)
    needs = np.maximum.reduceat(rank[resources.of_mode], shop.first_mode[:-1]) + 1
    sizes = np.unique(needs)
    load = np.cumsum(np.bincount(needs, operations[1]))[sizes] / sizes
    affordable = min(16, max(2, _GROUP_EFFORT // (4 * shop.num_operations)))
    cuts = _affordable_cuts(affordable * shop.num_operations)
    for size in sorted(sizes[np.argsort(-load, kind="stable")[:affordable]].tolist()):
        ticks = _parallel_bound(operations[:, needs <= size], size, cuts)
        yield Bound(ticks, resources.describe(order[:size]))


def _affordable_cuts(elements: int) -> int:
    return min(_MAX_CUTS, max(1, _GROUP_EFFORT // (4 * elements + 1)))


def _parallel_bound(operations: Ticks, count: int, cuts: int) -> int:
    """Bound operations (rows: head, time, tail) of which at most `count` run at once.

    Any set of at least `count` of them needs (its `count` least heads + its time + its `count`
    least tails) / count. The sets tried are those above a head and above one of `cuts` tails, and
    the mirror image.
    """
    best = 0
    for rows in (operations, operations[::-1]):
        heads, times, tails = rows[:, np.argsort(rows[0], kind="stable")]
        for cut in np.unique(np.sort(tails)[np.arange(cuts) * len(tails) // cuts]):
            kept = tails >= cut
            sets = int(kept.sum()) - count + 1
            if sets < 1 or count * int(heads[-1] + tails.max()) >= 2**62:
                break
            # The running sum may wrap around; its differences are still exact.
            head_sum = np.concatenate(([0], np.cumsum(heads[kept])))
            work = np.cumsum(times[kept][::-1])[::-1][:sets]
            tail_sum = np.maximum(
                np.partition(tails[kept], count - 1)[:count].sum(),
                count * np.minimum.accumulate(tails[kept][::-1])[::-1][:sets],
            )
            total = head_sum[count:] - head_sum[:sets] + work + tail_sum
            best = max(best, -(-int(total.max()) // count))
    return best
