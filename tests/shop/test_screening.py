"""The quick screening passes nothing that the checker refuses, and nearly all that it accepts."""

import random

from dualshop import Schedule, check
from dualshop.shop.checker.screening import is_plainly_feasible
from tests.factories import Minutes, random_factory
from tests.shops import random_schedule, random_shop


def test_it_agrees_with_the_checker_on_schedules_with_one_change():
    verdicts = []
    for seed in range(150):
        shop, rng = random_shop(seed), random.Random(seed)
        sound = random_schedule(shop, seed)
        for _ in range(6):
            mode, start = sound.mode.copy(), sound.start.copy()
            operation = rng.randrange(len(start))
            if rng.random() < 0.3:
                mode[operation] = rng.randrange(*shop.first_mode[operation : operation + 2])
            else:
                start[operation] += rng.choice([-9, -1, -1, 0, 1, 9])
            schedule = Schedule(shop, mode, start)
            verdicts.append((is_plainly_feasible(schedule), check(shop, schedule).feasible))
    assert (True, False) not in verdicts
    assert verdicts.count((False, False)) > 200
    assert verdicts.count((True, True)) > 20 * verdicts.count((False, True)) + 200


def test_it_leaves_shops_with_rules_to_the_checker():
    oracle = Minutes(random_factory(1))
    assert not is_plainly_feasible(oracle.decode(*oracle.random_individual(1))[0])
