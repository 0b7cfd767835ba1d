"""The bound is never above an optimum, and each relaxation reaches one where it should."""

import csv
from datetime import datetime

import numpy as np
import pytest

from dualshop import read_instance
from dualshop.shop.bounds import delay_bound, explain_bound, makespan_bound
from dualshop.shop.build import Job, Mode, build_instance
from dualshop.shop.rules import Changeover, Shift
from tests.factories import Minutes, random_factory
from tests.shops import exact_front, public_data, random_shop


def shop_of(*jobs, transfer=None, releases=()):
    """Each job is a list of operations, each a dict from "A" or "A/worker" to its time."""
    built = [
        Job(
            f"J{k + 1}",
            [[Mode(key[0], key[2:] or None, time) for key, time in o.items()] for o in job],
            release=dict(enumerate(releases)).get(k, 0),
        )
        for k, job in enumerate(jobs)
    ]
    modes = [mode for job in built for operation in job.operations for mode in operation]
    workers = sorted({mode.worker for mode in modes} - {None})
    return build_instance("s", sorted({mode.machine for mode in modes}), workers, built, transfer)


def assert_below(shop, front):
    assert makespan_bound(shop) / shop.scale <= front[0][0], shop.name
    assert delay_bound(shop) <= front[-1][1] + 1e-9, shop.name


@pytest.mark.slow
def test_never_above_the_enumerated_optimum():
    for seed in range(250):
        size = {"jobs": 4, "operations": 1} if seed % 2 else {"jobs": 2, "operations": 3}
        shop = random_shop(seed, modes=2, **size)
        assert_below(shop, exact_front(shop))


@pytest.mark.slow
def test_never_above_the_enumerated_optimum_where_operations_wait():
    causes = set()
    for seed in range(150):
        shop = random_shop(seed, jobs=3, operations=2, modes=1 + (seed % 10 == 0))
        assert_below(shop, exact_front(shop))
        causes.add(explain_bound(shop).cause)
    assert "operations that must wait for each other" in causes


def test_a_chain_counts_its_release_and_the_best_way_through():
    """Released at 5. By B it takes 2 + 9 + 1; by the slower but nearer C, 2 + 1 + 4."""
    transfer = [[0, 9, 1], [0, 0, 0], [0, 0, 0]]
    shop = shop_of([{"A": 2}, {"B": 1, "C": 4}], transfer=transfer, releases=[5])
    assert explain_bound(shop) == (12, 'the operations of job "J1", one after another')


def test_a_machine_counts_heads_and_tails():
    """B can start at 2, works for 20, and leaves at least 3 to do."""
    shop = shop_of([{"A": 2}, {"B": 10}, {"C": 4}], [{"A": 3}, {"B": 10}, {"C": 3}])
    assert explain_bound(shop) == (25, 'the load of machine "B"')


def test_late_releases_count_apart_from_early_work():
    assert makespan_bound(shop_of([{"A": 1}], [{"A": 5}], [{"A": 5}], releases=[0, 20, 20])) == 30


def test_a_worker_can_be_the_bottleneck():
    shop = shop_of([{"A/x": 4, "B/x": 4}], [{"B/x": 5, "C/x": 5}], [{"C/y": 1}])
    assert explain_bound(shop) == (9, 'the load of worker "x"')


def test_a_subset_of_machines_can_be_the_bottleneck():
    shop = shop_of(*[[{"A": 3, "B": 3}]] * 4, [{"B": 1, "C": 1, "D": 1}])
    assert explain_bound(shop) == (6, 'the load of machines "A", "B"')


def test_work_pushed_to_a_slow_machine_takes_longer():
    """A does 6 of the 8 and B 2. The quickest times alone would say 4."""
    assert makespan_bound(shop_of(*[[{"A": 1, "B": 3}]] * 8)) == 6


def test_a_short_operation_may_have_to_wait_for_a_long_one():
    """J2 needs B from 4 to 5. J1's 8 there cannot be split around it: first, J2 ends at 13."""
    shop = shop_of([{"B": 8}], [{"A": 4}, {"B": 1}, {"C": 4}])
    assert explain_bound(shop) == (13, "operations that must wait for each other")


def test_a_worker_travels_to_each_machine_but_the_first():
    shop = shop_of([{"A/x": 4}], [{"B/x": 4}], [{"C/x": 4}], transfer=(3 - 3 * np.eye(3)).tolist())
    assert explain_bound(shop) == (18, "the load of the shop, and the workers' transfers")


def test_a_slower_mode_can_spare_the_way():
    """Staying at A costs 1 more than B, and the way there 3."""
    shop = shop_of([{"A/x": 4}], [{"A/x": 5, "B/x": 4}], transfer=[[0, 3], [3, 0]])
    assert makespan_bound(shop) == 9


def test_the_bound_is_a_sum_of_the_shops_times():
    """Three quarter hours on two machines take half an hour, not 0.38."""
    assert makespan_bound(shop_of(*[[{"A": 0.25, "B": 0.25}]] * 3)) == 50


@pytest.mark.parametrize("time", [0, 10**14 + 1])
def test_extreme_times_stay_exact(time):
    assert makespan_bound(shop_of([{"A": time}], [{"A": time}], [{"A": 0}])) == 2 * time


@pytest.mark.slow
def test_never_above_the_enumerated_optimum_with_every_rule():
    shares = []
    for seed in range(100):
        size = {"jobs": 4, "operations": 1} if seed % 2 else {"jobs": 2, "operations": 2}
        shop = random_factory(seed, modes=2, **size)
        assert_below(shop, front := Minutes(shop).exact_front())
        shares.append((makespan_bound(shop) + 1) / (front[0][0] + 1))
    assert sum(shares) / len(shares) > 0.95


def test_unattended_time_holds_the_machine_and_frees_the_worker():
    jobs = [Job(name, [[Mode(name[0], "x", 1, 10)]]) for name in ("A1", "A2", "B1", "B2")]
    assert makespan_bound(build_instance("s", "AB", "x", jobs)) == 22


def test_work_that_needs_nobody_is_no_load_of_the_workers():
    shop = shop_of(*[[{"A": 5, "B": 5}]] * 4, [{"C/x": 1}])
    assert makespan_bound(shop) == 10


def test_each_family_but_the_first_costs_a_changeover():
    jobs = [Job(f"J{k}", [[Mode("A", None, 1)]], families=["abc"[k % 3]]) for k in range(6)]
    shop = build_instance("s", "A", [], jobs, changeovers=[Changeover(None, None, None, 10)])
    assert explain_bound(shop) == (26, 'the load of machine "A"')


def in_shifts(machines, hours):
    """Jobs of one hour. On weekdays x works from 6 to 14, and y from 10 to 18."""
    modes = [Mode(machine, worker, 60) for machine in machines for worker in "xy"]
    shifts = [Shift("x", range(5), 360, 840), Shift("y", range(5), 600, 1080)]
    jobs = [Job(f"J{k}", [modes]) for k in range(hours)]
    return build_instance("s", machines, "xy", jobs, start=datetime(2027, 3, 1), shifts=shifts)


def test_a_machine_works_only_while_one_of_its_workers_does():
    """It has 60 hours a week, so the 61st ends on the next Monday at 7."""
    assert makespan_bound(in_shifts("A", 61)) == (7 * 24 + 7) * 60


def test_each_worker_counts_with_their_own_hours():
    """They have 80 hours a week. On Monday, x has done 4 by 10 and both do 2 more by 11."""
    assert makespan_bound(in_shifts("AB", 86)) == (7 * 24 + 11) * 60


@pytest.mark.filterwarnings("ignore::dualshop.formats.notes.InputWarning")
@pytest.mark.parametrize(("folder", "strength"), [("fjsp", 0.98), ("fjssp-w", 0.92), ("jsp", 0.92)])
@pytest.mark.slow
def test_near_but_never_above_the_best_known(folder, strength):
    table = public_data(folder, "best_known.csv")
    shares = [
        makespan_bound(read_instance(table.parent / row["file"])) / int(row["makespan"])
        for row in csv.DictReader(table.read_text().splitlines())
    ]
    assert max(shares) <= 1
    assert sum(shares) / len(shares) >= strength
