"""What every generated shop must satisfy, worked out from its modes alone."""

from itertools import pairwise

import numpy as np


def machines_of(shop):
    """The eligible machines of each operation."""
    return [set(shop.mode_machine[a:b].tolist()) for a, b in pairwise(shop.first_mode)]


def assert_follows_recipe(shop, crew_size):
    crews = {}
    for first, last in pairwise(shop.first_mode):
        machines = shop.mode_machine[first:last]
        for machine in set(machines.tolist()):
            modes = first + np.flatnonzero(machines == machine)
            crew = shop.mode_worker[modes].tolist()
            assert crews.setdefault(machine, crew) == crew
            assert len(crew) == crew_size
            assert np.ptp(shop.mode_time[modes]) <= 8
    assert set(shop.mode_worker.tolist()) == (set(range(shop.num_workers)) or {-1})

    transfer = shop.transfer
    assert (transfer == transfer.T).all()
    assert set(transfer[~np.eye(shop.num_machines, dtype=bool)].tolist()) <= {1, 2, 3, 4, 5}
    assert (transfer[:, None, :] <= transfer[:, :, None] + transfer[None, :, :]).all()

    means = [shop.mode_time[a:b].mean() for a, b in pairwise(shop.first_mode)]
    for due, (first, last) in zip(shop.due, pairwise(shop.first_operation), strict=True):
        work = sum(means[first:last])
        assert -1e-9 <= due - 1.2 * work <= work / (last - first) + 1e-9
    assert (shop.weight == 1 / shop.num_jobs).all()
    assert not shop.release.any()
