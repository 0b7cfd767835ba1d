"""Small shops with every rule, and a decoder that counts open time one minute at a time."""

import itertools
import random
from datetime import datetime, timedelta
from functools import cache

from dualshop.shop.build import Job, Mode, build_instance
from dualshop.shop.errors import InputError
from dualshop.shop.rules import Changeover, Closure, Shift
from dualshop.shop.schedule import Schedule


def random_factory(seed, **size):
    """Draw until the shop is valid: some pairs are never open together, and some rows tie."""
    for attempt in itertools.count():
        try:
            return _draw(f"factory{seed}", random.Random(f"{seed} {attempt}"), **size)
        except InputError:
            continue


def _draw(name, rng, jobs=4, operations=3, machines=3, workers=2, modes=3):
    dated = rng.random() < 0.7
    unit, shortest = (20 if dated else 1), rng.choice([0, 1, 1, 1])
    machine_names = [f"M{k + 1}" for k in range(rng.randint(1, machines))]
    worker_names = [f"W{k + 1}" for k in range(rng.choice([0, workers, rng.randint(1, workers)]))]
    nobody = [None] * (not worker_names or rng.random() < 0.3)
    pairs = list(itertools.product(machine_names, worker_names + nobody))
    anyone = [None, *machine_names, *worker_names]

    def time(low, high):
        return rng.randint(low * unit, high * unit) if rng.randint(low, high) else 0

    def sometimes(high):
        return time(1, high) if rng.random() < 0.3 else 0

    def operation():
        chosen = rng.sample(pairs, rng.randint(1, min(modes, len(pairs))))
        return [Mode(m, w, time(shortest, 9), sometimes(12)) for m, w in chosen]

    names = [f"J{k + 1}" for k in range(rng.randint(min(2, jobs), jobs))]
    built = []
    for job in rng.sample(names, len(names)):
        steps = range(rng.randint(1, operations))
        built += [
            Job(
                job,
                [operation() for _ in steps],
                due=rng.choice([None, *[time(0, 20 * operations)] * 4]),
                weight=rng.choice([1, 2, 0.5]),
                release=sometimes(8),
                after=[earlier.name for earlier in built if rng.random() < 1 / len(names)],
                families=[rng.choice([None, "a", "a", "b", "b", "c"]) for _ in steps],
                waits=[sometimes(10) for _ in steps],
            )
        ]
    longest = rng.choice([0, 1, 3])
    transfer = [[time(0, longest) * (a != b) for b in machine_names] for a in machine_names]
    shifts = [
        Shift(rng.choice(anyone), rng.sample(range(7), rng.randint(3, 7)), *hours)
        for _ in range(rng.randint(0, 4) * dated)
        for hours in [rng.choice([(480, 720), (750, 990), (360, 840), (1320, 600), (0, 1440)])]
    ]
    closed = [
        Closure(rng.choice(anyone), start, start + time(1, 15))
        for start in (time(0, 40) - 3 for _ in range(rng.randint(0, 3)))
    ]
    changeovers = [
        Changeover(
            rng.choice([None, *machine_names]), *rng.choices([None, *"abc"], k=2), time(0, 6)
        )
        for _ in range(rng.randint(0, 6))
    ]
    start = datetime(2027, 3, 1) + timedelta(minutes=30 * rng.randrange(7 * 48)) if dated else None
    rules = {"start": start, "shifts": shifts, "closed": closed, "changeovers": changeovers}
    return build_instance(name, machine_names, worker_names, sorted(built), transfer, **rules)


class Minutes:
    """The rules as they are worded, for a shop with whole times."""

    def __init__(self, shop):
        self.shop = shop
        self.advance, self.is_open = cache(self._advance), cache(self._is_open)

    def _is_open(self, name, minute):
        rules = self.shop.rules
        if any(who in (None, name) and a <= minute < b for who, a, b in rules.closed):
            return False
        own = [shift for shift in rules.shifts if shift.resource == name]
        if not (shifts := own or [shift for shift in rules.shifts if shift.resource is None]):
            return True
        now = rules.start + timedelta(minutes=minute)
        day, clock = now.weekday(), now.hour * 60 + now.minute
        return any(
            (day in days and a <= clock < b)
            if a < b
            else ((day in days and clock >= a) or ((day - 1) % 7 in days and clock < b))
            for _, days, a, b in shifts
        )

    def _advance(self, names, minute, duration):
        while duration:
            duration -= all(self.is_open(name, minute) for name in names)
            minute += 1
        return minute

    def changeover(self, machine, before, operation):
        families = (*self.shop.rules.families, None)
        case = (machine, *(families[self.shop.operation_family[o]] for o in (before, operation)))
        fitting = [
            (3 - row[:3].count(None), row.time)
            for row in self.shop.rules.changeovers
            if all(named in (None, actual) for named, actual in zip(row, case, strict=False))
            and (case[1] != case[2] or None not in row[1:3])
        ]
        return max(fitting)[1] if fitting and None not in case else 0

    def decode(self, order, modes):
        """Return the schedule and its ends. `order` holds jobs, each behind those it waits for."""
        shop = self.shop
        first = shop.first_operation.tolist()
        upcoming, last = first.copy(), {}
        start, work_end, end = ([None] * shop.num_operations for _ in range(3))
        at = [int(shop.mode_machine[mode]) for mode in modes]
        for job in order:
            o, upcoming[job] = upcoming[job], upcoming[job] + 1
            machine, worker = shop.machines[at[o]], shop.mode_worker[modes[o]]
            names = (machine, shop.workers[worker]) if worker >= 0 else (machine,)
            parts = [first[earlier + 1] - 1 for later, earlier in shop.rules.after if later == job]
            ready = [shop.release[job]] + [
                end[p] + shop.operation_wait[p] + shop.transfer[at[p], at[o]]
                for p in ([o - 1] if o > first[job] else parts)
            ]
            before, busy = last.get(machine), last.get(names[-1]) if worker >= 0 else None
            changeover = 0 if before is None else self.changeover(machine, before, o)
            if before is not None:
                ready += [self.advance(names, end[before], changeover)]
            if busy is not None:
                arrival = work_end[busy] + int(shop.transfer[at[busy], at[o]])
                ready += [self.advance(names, arrival, changeover)]
            start[o] = self.advance(names, int(max(ready)), 1) - 1
            work_end[o] = self.advance(names, start[o], int(shop.mode_time[modes[o]]))
            end[o] = self.advance(names[:1], work_end[o], int(shop.mode_unattended[modes[o]]))
            last.update(dict.fromkeys(names, o))
        return Schedule(shop, modes, start), end

    def keeps_assemblies(self, order):
        places = {job: [k for k, each in enumerate(order) if each == job] for job in set(order)}
        return all(places[earlier][-1] < places[job][0] for job, earlier in self.shop.rules.after)

    def random_individual(self, seed):
        shop, rng = self.shop, random.Random(seed)
        left, order = shop.operation_job.tolist(), []
        while left:
            held = {job for job, earlier in shop.rules.after if earlier in left}
            order.append(rng.choice([job for job in left if job not in held]))
            left.remove(order[-1])
        return order, [rng.randrange(a, b) for a, b in itertools.pairwise(shop.first_mode.tolist())]

    def exact_front(self):
        shop = self.shop
        orders = set(itertools.permutations(shop.operation_job.tolist()))
        orders = list(filter(self.keeps_assemblies, orders))
        choices = itertools.product(*itertools.starmap(range, itertools.pairwise(shop.first_mode)))
        points = {self._point(self.decode(o, modes)[1]) for modes in choices for o in orders}
        front = []
        for point in sorted(points):
            if not front or point[1] < front[-1][1]:
                front.append(point)
        return front

    def _point(self, end):
        shop = self.shop
        done = [end[o] + int(shop.operation_wait[o]) for o in shop.first_operation[1:] - 1]
        jobs = zip(done, shop.due.tolist(), shop.weight.tolist(), strict=True)
        return max(done), sum(weight * max(0, end - due) for end, due, weight in jobs)
