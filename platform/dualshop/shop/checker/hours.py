"""Open hours for the checker, read straight from the shifts and closures, a week at a time."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator
from functools import cache
from itertools import count, takewhile
from math import floor, inf
from typing import Any

from dualshop.shop.dates import DAY, WEEK, minute_of_week
from dualshop.shop.rules import Rules
from dualshop.shop.times import Exact, exact

Spell = tuple[Any, Any]  # exact, or infinite
Names = tuple[str, ...]  # a machine, and perhaps a worker


class Hours:
    def __init__(self, rules: Rules) -> None:
        self._always = not (rules.shifts or rules.closed)
        self._weekly = bool(rules.shifts)
        self._since_monday = minute_of_week(rules.start) if rules.start else 0
        self._shifts: dict[str | None, list[Spell]] = defaultdict(list)
        self._closed: dict[str | None, list[Spell]] = defaultdict(list)
        for who, days, opens, closes in rules.shifts:
            length = closes - opens if closes > opens else closes + DAY - opens
            self._shifts[who] += [(day * DAY + opens, day * DAY + opens + length) for day in days]
        for who, start, end in rules.closed:
            self._closed[who].append((exact(start), exact(end)))
        self._week = cache(self._list_week)

    def next_open(self, names: Names, time: Exact) -> Exact:
        """The first moment from `time` on when all of them are open."""
        return time if self._always else next(self._spells(names, time))[0]

    def advance(self, names: Names, time: Exact, duration: Exact) -> Exact:
        """When they have all been open for `duration` since `time`."""
        if self._always or not duration:
            return time + duration
        for opens, closes in self._spells(names, time):
            if closes >= opens + duration:
                break
            duration -= closes - opens
        return opens + duration

    def retreat(self, names: Names, start: Exact, end: Exact, duration: Exact) -> Exact:
        """The first moment from `start` on with at most `duration` of open time before `end`."""
        if self._always:
            return max(start, end - duration)
        spells = takewhile(lambda spell: spell[0] < end, self._spells(names, start))
        between = sum(min(end, closes) - opens for opens, closes in spells)
        return self.advance(names, start, max(0, between - duration))

    def _spells(self, names: Names, time: Exact) -> Iterator[Spell]:
        for week in count(floor((time + self._since_monday) / WEEK)) if self._weekly else [0]:
            spells = self._week(names, week)
            for at in range(bisect_right(spells, time, key=lambda spell: spell[1]), len(spells)):
                yield max(time, spells[at][0]), spells[at][1]

    def _list_week(self, names: Names, week: int) -> list[Spell]:
        """Without shifts, one week is all of time."""
        if len(names) > 1:
            first, second = (self._week((name,), week) for name in names)
            return _cut(first, _cut([(-inf, inf)], second))
        monday = week * WEEK - self._since_monday
        spells: list[Spell] = [(monday, monday + WEEK) if self._weekly else (-inf, inf)]
        if shifts := self._shifts[names[0]] or self._shifts[None]:
            both = [(day + a, day + b) for day in (monday - WEEK, monday) for a, b in shifts]
            spells = _cut(spells, _cut(spells, both))
        return _cut(spells, self._closed[None] + self._closed[names[0]])


def _cut(spells: list[Spell], away: list[Spell]) -> list[Spell]:
    """What is left of sorted `spells` outside all that is in `away`."""
    left, pending = [], sorted(away, reverse=True)
    for opens, closes in spells:
        while pending and pending[-1][0] < closes and opens < closes:
            start, end = pending[-1]
            if opens < start:
                left.append((opens, start))
            opens = max(opens, end)
            if end <= closes:
                pending.pop()
        if opens < closes:
            left.append((opens, closes))
    return left
