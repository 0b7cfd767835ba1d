"""Lower bounds: the best of several relaxations, each valid on its own. See docs/bounds.md."""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from dualshop.shop.arrays import Ticks
from dualshop.shop.bounds.chains import measure_chains
from dualshop.shop.bounds.clocks import Clocks
from dualshop.shop.bounds.demands import list_demands, with_changeovers
from dualshop.shop.bounds.groups import bound_groups
from dualshop.shop.bounds.loads import balance_load
from dualshop.shop.instance import Instance


class Bound(NamedTuple):
    """No schedule ends before `ticks`, because of `cause`."""

    ticks: int
    cause: str


def earliest_completions(shop: Instance) -> Ticks:
    """Return the tick before which each job cannot be complete, even with the shop to itself."""
    return measure_chains(shop).completion.copy()


def makespan_bound(shop: Instance) -> int:
    """Return the ticks that no feasible schedule's makespan is below."""
    return explain_bound(shop).ticks


@lru_cache(maxsize=1)
def explain_bound(shop: Instance) -> Bound:
    """Return the strongest bound, with the simplest cause that gives it."""
    chains = measure_chains(shop)
    clocks = Clocks(shop, chains) if shop.has_calendars else None
    job = int(chains.completion.argmax())
    cause = f'the operations of job "{shop.jobs[job]}", one after another'
    bounds = [(int(chains.completion[job]), cause)]

    demands = priced = list_demands(shop, chains)
    if shop.rules.changeovers:
        priced = [with_changeovers(shop, demands[0]), *demands[1:]]
        demands = [*demands, priced[0]]
    balance = balance_load(shop, chains, clocks, priced)
    for demand in demands:
        bounds += bound_groups(shop, chains, clocks, demand, balance.prices[demand.offset > 0])
    bounds.append((balance.bound, "the load of the shop, however it is shared out"))

    step = _time_step(shop)
    rounded = (Bound(-(-ticks // step) * step, cause) for ticks, cause in bounds)
    return max(rounded, key=lambda bound: bound.ticks)


def _time_step(shop: Instance) -> int:
    """Some best schedule starts everything as early as it can, so at sums of the shop's times."""
    if not shop.is_plain:
        return 1
    times = (shop.mode_time, shop.transfer.ravel(), shop.release)
    return math.gcd(*(int(np.gcd.reduce(values)) for values in times)) or 1
