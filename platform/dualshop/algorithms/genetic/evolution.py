"""The main loop of NSGA-II and SPEA2."""

from collections.abc import Callable

import numpy as np

from dualshop.algorithms.genetic import GeneticParameters
from dualshop.algorithms.genetic.operators import Standing, breed, select_parents
from dualshop.algorithms.kernels.population import Objectives, Rows, empty_pool
from dualshop.algorithms.kernels.rng import Rng, seeded
from dualshop.algorithms.kernels.start import start_population
from dualshop.algorithms.ledger import Ledger

# Moves the survivors to the front of the rows, and returns their standing.
Survival = Callable[[Objectives, Rows, int, Rng], Standing]


def evolve(ledger: Ledger, params: GeneticParameters, survive: Survival, places: int) -> None:
    """Breed a population in each iteration. It and the last survivors compete for `places`."""
    rng, choices, size = seeded(ledger.seed), ledger.choices, params.population
    pool = empty_pool(places + size, ledger.instance.num_operations)
    rows = np.arange(places + size)

    start_population(choices, pool, rows[:size], params.fastest_share, params.fixed_share, rng)
    ledger.evaluate(pool, rows[:size])
    alive = 0
    while not ledger.done:
        standing = survive(pool.objectives, rows[: alive + size], places, rng)
        alive = len(standing)
        parents = select_parents(rows[:alive], standing, size + size % 2, rng)
        children = rows[alive : alive + size]
        breed(choices, pool, parents, children, params.crossover, params.mutation, rng)
        ledger.evaluate(pool, children)
