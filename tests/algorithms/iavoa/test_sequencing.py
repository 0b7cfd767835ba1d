from collections import Counter

import numpy as np
import pytest

from dualshop.algorithms.iavoa.flock import Flock, empty_scratch
from dualshop.algorithms.iavoa.sequencing import (
    is_stuck,
    number_operations,
    start_positions,
    update_order,
)
from dualshop.algorithms.kernels.rng import seeded
from dualshop.algorithms.kernels.start import build_choices
from dualshop.shop.build import Job, Mode, build_instance
from dualshop.shop.cases import build_case
from tests.algorithms.iavoa import formulas
from tests.algorithms.searching import Draws, random_individuals


def test_start_positions_rank_as_their_operations():
    """OC 3 1 1 2 2 3 3 2 2 is O31 O11 O12 O21 O22 O32 O33 O23 O24: operations 7 1 2 3 4 8 9 5 6."""
    jobs = [Job(f"J{k}", [[Mode("M", None, 1)]] * count) for k, count in enumerate((2, 4, 3))]
    shop = build_instance("nine", ["M"], [], jobs)
    order = np.array([[3, 1, 1, 2, 2, 3, 3, 2, 2]], np.uint32) - 1
    flock = Flock(order, order.copy(), np.empty((1, 9), np.float32))
    start_positions(build_choices(shop), flock, np.arange(1), empty_scratch(shop), seeded(4))
    draws = Draws(4)
    values = sorted(6 * draws.u() - 3 for _ in range(9))
    assert flock.positions[0] == pytest.approx([values[k - 1] for k in (7, 1, 2, 3, 4, 8, 9, 5, 6)])


@pytest.mark.parametrize("seed", range(40))
def test_the_operation_update_equals_the_naive_one(seed):
    """Ties, both zeros and tiny values try the radix sort, and short heads the insertion sort."""
    shop = build_case("DMK03")
    rng, individuals = np.random.default_rng(seed), random_individuals(shop, 3, seed)
    values = rng.uniform(-15, 15, (2, 150))
    values = [values, values.round(), values * 10.0 ** rng.integers(-44, 0, 150)][seed % 3]
    moved, leading = values.astype(np.float32)
    theta = moved[0]
    expected = formulas.update_order(
        individuals.order[0], moved, theta, individuals.order[1], leading
    )

    choices, scratch = build_choices(shop), empty_scratch(shop)
    leader = Flock(individuals.order[1], individuals.modes[1], leading)
    child = Flock(individuals.order[2], individuals.modes[2], moved)
    number_operations(choices, leader.order, scratch.upcoming, scratch.operations[0])
    update_order(
        choices, individuals.order[0], theta, leader, scratch.operations[0], child, scratch
    )
    assert (child.order.tolist(), child.positions.tolist()) == expected


@pytest.mark.parametrize("seed", range(30))
def test_equal_values_are_counted_exactly(seed):
    rng = np.random.default_rng(seed)
    palette = np.float32([0.5, -3, 3, 0, -0.0, 1e-45, 1, np.nextafter(np.float32(1), 2), -2.5])
    positions = rng.choice(palette, 40, p=rng.dirichlet([0.4] * 9))
    positions[0] = 0.5
    most = max(Counter(positions.tolist()).values())
    stuck = [is_stuck(positions, 3.0, limit) for limit in range(41)]
    assert stuck == [most > limit for limit in range(41)]


def test_values_on_both_bounds_are_stuck_though_only_half_are_equal():
    assert is_stuck(np.float32([3, -3, 3, -3]), 3.0, 2)
    assert not is_stuck(np.float32([3, -3, 2.9, -3]), 3.0, 2)
