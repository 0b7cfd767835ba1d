"""Hill climbers, each with its own balance between makespan and total delay."""

import numpy as np
from pydantic import Field

import dualshop


class MyAlgorithm(dualshop.Algorithm):
    class Parameters(dualshop.Parameters):
        climbers: int = Field(20, ge=1)
        redraw: float = Field(0.5, ge=0, le=1)  # the chance that a step also changes a mode

    def search(self, run: dualshop.Run) -> None:
        count, length = self.params.climbers, run.instance.num_operations
        first_mode, rng = run.instance.first_mode, run.rng
        everyone = np.arange(count)
        share = (everyone + 0.5) / count
        weights = np.column_stack((share, 1 - share))

        order, modes = run.random_individuals(count)
        cost = (run.evaluate(order, modes) * weights).sum(axis=1)
        while not run.done:
            new_order, new_modes = order.copy(), modes.copy()

            # Each climber swaps two slots of its order,
            a, b = rng.integers(length, size=(2, count))
            new_order[everyone, a], new_order[everyone, b] = order[everyone, b], order[everyone, a]

            # and some give one operation another machine and worker.
            some = everyone[rng.random(count) < self.params.redraw]
            chosen = rng.integers(length, size=len(some))
            new_modes[some, chosen] = rng.integers(first_mode[chosen], first_mode[chosen + 1])

            new_cost = (run.evaluate(new_order, new_modes) * weights).sum(axis=1)
            keep = new_cost <= cost
            order[keep], modes[keep], cost[keep] = new_order[keep], new_modes[keep], new_cost[keep]
