"""The main loop of IAVOA."""

import numpy as np

from dualshop.algorithms.iavoa import IavoaParameters
from dualshop.algorithms.iavoa.bank import free_rows, prune_bank, select_leaders
from dualshop.algorithms.iavoa.breeding import breed
from dualshop.algorithms.iavoa.flock import empty_flock, empty_work, settings_of
from dualshop.algorithms.iavoa.sequencing import start_positions
from dualshop.algorithms.kernels.population import Pool
from dualshop.algorithms.kernels.rng import seeded
from dualshop.algorithms.kernels.start import start_population
from dualshop.algorithms.ledger import Ledger


def fly(ledger: Ledger, params: IavoaParameters) -> None:
    rng, choices, size = seeded(ledger.seed), ledger.choices, params.population
    capacity = (params.memory_bank or size) + 2 + size  # parents, leaders and children
    flock = empty_flock(capacity, ledger.instance.num_operations)
    pool = Pool(flock.order, flock.modes, np.empty((capacity, 2)))
    settings, work = settings_of(params, ledger.instance), empty_work(ledger.instance)

    population = np.arange(size)
    start_population(choices, pool, population, params.fastest_share, params.fixed_share, rng)
    start_positions(choices, flock, population, work, rng)
    ledger.evaluate(pool, population)
    remembered = population[:0]
    while not ledger.done:
        rivals = np.concatenate((population, remembered))
        leaders = select_leaders(pool.objectives, rivals, rng)
        if params.memory_bank:
            parents = remembered = prune_bank(
                pool.objectives, rivals, leaders[0], params.boundary, params.memory_bank
            )
        else:  # as in the original AVOA, which remembers its two leaders and nobody else
            parents, remembered = population, leaders
        population = free_rows(capacity, parents, leaders, size)
        progress = ledger.progress_before(size)
        breed(choices, flock, parents, leaders, population, progress, settings, work, rng)
        ledger.evaluate(pool, population)
