"""The bound is never above an optimum, and each relaxation reaches one where it should."""

import csv

import pytest

from dualshop import read_instance
from dualshop.shop import chains
from dualshop.shop.bounds import explain_bound, makespan_bound
from dualshop.shop.build import Job, Mode, build_instance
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


def test_never_above_the_enumerated_optimum():
    for seed in range(250):
        size = {"jobs": 4, "operations": 1} if seed % 2 else {"jobs": 2, "operations": 3}
        shop = random_shop(seed, modes=2, **size)
        assert makespan_bound(shop) / shop.scale <= exact_front(shop)[0][0], seed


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


def test_the_bound_is_a_sum_of_the_shops_times():
    """Three quarter hours on two machines take half an hour, not 0.38."""
    assert makespan_bound(shop_of(*[[{"A": 0.25, "B": 0.25}]] * 3)) == 50


@pytest.mark.parametrize("time", [0, 10**14 + 1])
def test_extreme_times_stay_exact(time):
    assert makespan_bound(shop_of([{"A": time}], [{"A": time}], [{"A": 0}])) == 2 * time


def test_the_chains_of_huge_shops_are_weaker_but_valid(monkeypatch):
    shops = [random_shop(seed) for seed in range(40)]
    full = [chains.measure_chains(shop) for shop in shops]
    monkeypatch.setattr(chains, "_MAX_PAIRS", -1)
    for shop, strong in zip(shops, full, strict=True):
        weak = chains.measure_chains(shop)
        assert (weak.head <= strong.head).all() and (weak.tail <= strong.tail).all()


@pytest.mark.filterwarnings("ignore::dualshop.formats.notes.InputWarning")
@pytest.mark.parametrize(("folder", "strength"), [("fjsp", 0.98), ("fjssp-w", 0.92)])
def test_near_but_never_above_the_best_known(folder, strength):
    table = public_data(folder, "best_known.csv")
    shares = [
        makespan_bound(read_instance(table.parent / row["file"])) / int(row["makespan"])
        for row in csv.DictReader(table.read_text().splitlines())
    ]
    assert max(shares) <= 1
    assert sum(shares) / len(shares) >= strength
