"""Every algorithm on shops with rules, against enumeration and the checker."""

import math

import pytest

from dualshop import check, read_instance, solve
from tests.factories import Minutes, random_factory
from tests.shops import SAMPLES


def points(plan):
    return [(schedule.makespan, schedule.total_delay) for schedule in plan.front]


@pytest.mark.slow
def test_the_local_search_finds_the_workshops_front():
    plan = solve(read_instance(SAMPLES / "workshop.json"), evaluations=1_000_000)
    assert points(plan) == [(4390, 489), (4447, 21), (4464, 0)]


@pytest.mark.parametrize("seed", range(40))
@pytest.mark.slow
def test_the_local_search_finds_the_exact_front(seed):
    shop = random_factory(seed, jobs=3, operations=2, modes=2)
    exact = Minutes(shop).exact_front()
    assert points(solve(shop, evaluations=300_000)) == exact[: None if shop.has_due_dates else 1]


@pytest.mark.parametrize("algorithm", ["iavoa", "nsga2", "spea2", "dispatch", "local-search"])
@pytest.mark.slow
def test_all_schedules_pass_the_checker_and_the_bound(algorithm):
    for seed in range(25):
        shop = random_factory(seed, jobs=8)
        plan = solve(shop, algorithm, evaluations=600)
        for schedule in plan.front:
            verdict = check(shop, schedule.assignments)
            assert verdict.violations == ()
            assert math.isclose(verdict.total_delay, schedule.total_delay)
            assert plan.delay_bound <= schedule.total_delay
            assert plan.lower_bound <= verdict.makespan == schedule.makespan
