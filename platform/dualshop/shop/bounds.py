"""Lower bounds on makespan: the best of several relaxations, each valid on its own."""

import math
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from dualshop.shop.arrays import Ticks
from dualshop.shop.chains import Chains, least, measure_chains
from dualshop.shop.instance import Instance
from dualshop.shop.loads import balance_load

# Effort is counted in array elements, not seconds, so that a shop always gets the same bound.
_GROUP_EFFORT = 1_000_000
_MAX_CUTS = 16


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
    balance = balance_load(shop, chains)
    operations = np.array([least(shop, row) for row in (chains.head, shop.mode_time, chains.tail)])
    for resources, price in zip(kinds, balance.prices, strict=False):
        bounds += _single_resources(shop, operations, resources)
        bounds += _dearest_groups(shop, operations, resources, price)
    bounds.append(Bound(balance.bound, "the load of the shop, however it is shared out"))

    # Some best schedule starts everything as early as it can, so at sums of the shop's times.
    times = (shop.mode_time, shop.transfer.ravel(), shop.release)
    step = math.gcd(*(int(np.gcd.reduce(values)) for values in times)) or 1
    rounded = (Bound(-(-ticks // step) * step, cause) for ticks, cause in bounds)
    return max(rounded, key=lambda bound: bound.ticks)


def _longest_job(shop: Instance, chains: Chains) -> Bound:
    length = least(shop, chains.head + shop.mode_time + chains.tail)
    job = shop.jobs[shop.operation_job[length.argmax()]]
    return Bound(int(length.max()), f'the operations of job "{job}", one after another')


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
