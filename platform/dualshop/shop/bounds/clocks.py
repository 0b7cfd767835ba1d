"""The time in which machines and workers can work at all."""

from collections.abc import Iterable
from functools import cache, cached_property
from typing import NamedTuple

import numpy as np

from dualshop.shop.arrays import Ticks
from dualshop.shop.bounds.chains import Chains
from dualshop.shop.instance import NO_WORKER, Instance

_MAX_PERIODS = 1_100  # twenty years of weeks


class Clock(NamedTuple):
    """Spells of open time from 0 on. The last one never closes."""

    opens: Ticks
    before: Ticks  # the open ticks before each spell, and a last entry that nothing reaches

    def open_before(self, time: Ticks | int) -> Ticks:
        """The open ticks before each `time`."""
        moment = np.maximum(time, 0)
        spell = np.searchsorted(self.opens, moment, "right") - 1
        return np.minimum(self.before[spell] + moment - self.opens[spell], self.before[spell + 1])

    def reach(self, count: Ticks | int) -> Ticks:
        """The first moment with `count` open ticks before it."""
        spell = np.maximum(np.searchsorted(self.before, count) - 1, 0)
        return self.opens[spell] + count - self.before[spell]


class Clocks:
    """A resource works only when one of its modes can: a machine's night needs a worker's.

    Resources are machines, then workers. Well past any bound all counts as open.
    """

    def __init__(self, shop: Instance, chains: Chains) -> None:
        self._shop, self._calendars = shop, shop.calendars
        staffed = shop.mode_worker != NO_WORKER
        both, machine = self._calendars.of_mode, shop.mode_machine
        alone = machine[shop.mode_unattended > 0]
        user = np.concatenate((machine, shop.num_machines + shop.mode_worker[staffed], alone))
        calendar = np.concatenate((both, both[staffed], self._calendars.of_resource[alone]))
        count = len(self._calendars.per_period)
        self._user, self._calendar = np.divmod(np.unique(user * np.int64(count) + calendar), count)

        share = (shop.mode_time + shop.mode_unattended) / np.diff(shop.first_mode)[
            shop.mode_operation
        ]
        weeks = share / self._calendars.per_period[both]
        busiest = max(np.bincount(of + 1, weeks).max() for of in (machine, shop.mode_worker))
        later = min(int(2 * busiest) + 2, _MAX_PERIODS) * self._calendars.period
        self._until = max(int(chains.completion.max()), self._calendars.repeats_from) + later
        self._spells = cache(lambda number: self._calendars.spells(number, self._until))
        self._unite = cache(self._build)

    def of(self, resources: Iterable[int]) -> Clock:
        """The clock that runs while any of `resources` can work."""
        return self._unite(frozenset().union(*(self._sets[resource] for resource in resources)))

    def between(self, begin: Ticks, end: Ticks) -> Ticks:
        """Each resource's open ticks from its `begin` to its `end`."""
        ticks = np.zeros(len(begin), np.int64)
        for clock, resources in self._alike:
            ticks[resources] = clock.open_before(end[resources]) - clock.open_before(
                begin[resources]
            )
        return np.maximum(ticks, 0)

    @cached_property
    def _sets(self) -> list[frozenset[int]]:
        count = self._shop.num_machines + self._shop.num_workers
        parts = np.split(self._calendar, np.searchsorted(self._user, np.arange(1, count)))
        return [frozenset(part.tolist()) for part in parts]

    @cached_property
    def _alike(self) -> list[tuple[Clock, list[int]]]:
        alike: dict[frozenset[int], list[int]] = {}
        for resource, calendars in enumerate(self._sets):
            alike.setdefault(calendars, []).append(resource)
        return [(self._unite(calendars), resources) for calendars, resources in alike.items()]

    def _build(self, calendars: frozenset[int]) -> Clock:
        spells = np.vstack([[0, 0], *map(self._spells, calendars), [self._until, 2**62]])
        opens, closes = spells[np.argsort(spells[:, 0], kind="stable")].T
        closes = np.maximum.accumulate(closes)
        is_new = np.append(True, opens[1:] > closes[:-1])
        opens, closes = opens[is_new], closes[np.roll(is_new, -1)]
        return Clock(opens, np.append(0, (closes - opens).cumsum()))
