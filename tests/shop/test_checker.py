import pytest

from dualshop.shop.build import Job, Mode, build_instance
from dualshop.shop.checker import check_schedule
from dualshop.shop.schedule import Assignment, Schedule
from tests.shops import exact_front, random_schedule, random_shop

ROWS = [
    Assignment("J1", 1, "M1", "W1", 0, 3),
    Assignment("J1", 2, "M2", "W1", 4, 6),
    Assignment("J2", 1, "M2", "W2", 0, 4),
    Assignment("J2", 2, "M1", "W1", 7, 10),
    Assignment("J3", 1, "M2", "W2", 6, 8),
]


def edited(index, **changes):
    return [row._replace(**changes) if k == index else row for k, row in enumerate(ROWS)]


def test_feasible_schedule(tiny):
    """Only J2 is late: it ends at 10, is due at 9 and weighs 1."""
    verdict = check_schedule(tiny, reversed(ROWS))
    assert (verdict.violations, verdict.makespan, verdict.total_delay) == ((), 10, 1)


def test_tiny_front_by_enumeration(tiny):
    assert exact_front(tiny) == [(9, 3), (10, 1)]


@pytest.mark.parametrize(
    ("rows", "rules", "words"),
    [
        (ROWS[:-1], ["missing"], 'job "J3" operation 1 is not scheduled'),
        ([*ROWS, ROWS[0]], ["duplicate"], "more than once"),
        (edited(4, job="J9"), ["unknown", "missing"], 'job "J9" operation 1 is not in'),
        (edited(4, machine="m2"), ["unknown"], 'Did you mean "M2"'),
        (edited(4, worker="W7"), ["unknown"], 'unknown worker "W7"'),
        (edited(4, worker=None), ["mode"], "without a worker"),
        (edited(4, worker="W1", start=20, end=22), ["mode"], 'with worker "W1"'),
        (edited(4, end=8.5), ["duration"], "lasts 2.5, but takes 2"),
        (edited(4, start=4, end=6), ["release", "machine"], "release at 5"),
        (edited(4, start=5.5, end=7.5), ["machine"], 'machine "M2" runs'),
        (edited(3, start=6, end=9), ["worker"], 'from "M2" to "M1" takes 1'),
        (edited(3, start=5, end=8), ["worker"], 'worker "W1" does'),
        (edited(0, start=1, end=4), ["precedence", "worker"], "starts at 4, but"),
    ],
)
def test_each_broken_rule_is_named(tiny, rows, rules, words):
    verdict = check_schedule(tiny, rows)
    assert not verdict
    assert [violation.rule for violation in verdict.violations] == rules
    assert words in verdict.violations[0].message


@pytest.mark.parametrize("seed", range(150))
def test_earliest_starts_pass_and_earlier_ones_fail(seed):
    shop = random_shop(seed)
    schedule = random_schedule(shop, seed)
    verdict = check_schedule(shop, schedule)
    assert verdict.violations == ()
    assert (verdict.makespan, verdict.total_delay) == (schedule.makespan, schedule.total_delay)
    if shop.mode_time.min() > 0:  # zero-length operations can trade places instead
        for operation in range(shop.num_operations):
            start = schedule.start.copy()
            start[operation] -= 1
            assert not check_schedule(shop, Schedule(shop, schedule.mode, start))


@pytest.mark.parametrize(("back", "feasible"), [(0, True), (1, False)])
def test_zero_length_operations_may_come_in_any_order(back, feasible):
    """Both happen at 0, which works only if the worker can go from B to A in no time."""
    jobs = [Job("1", [[Mode("A", "W", 0)]]), Job("2", [[Mode("B", "W", 0)]])]
    shop = build_instance("instant", ["A", "B"], ["W"], jobs, [[0, 5], [back, 0]])
    assert check_schedule(shop, Schedule(shop, [0, 1], [0, 0])).feasible == feasible
