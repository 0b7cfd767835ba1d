"""pymoo's NSGA-II on random keys. Any of its algorithms for real variables fits the same frame.

This needs pymoo, on every node: pip install pymoo
"""

import numpy as np
from pydantic import Field
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.core.problem import Problem
from pymoo.core.termination import NoTermination

import dualshop


class RandomKeys(Problem):
    """Two numbers in [0, 1] per operation: one to sort the order by, and one to pick a mode."""

    def __init__(self, run: dualshop.Run) -> None:
        super().__init__(n_var=2 * run.instance.num_operations, n_obj=2, xl=0.0, xu=1.0)
        self.run = run

    def _evaluate(self, X: np.ndarray, out: dict, *args: object, **kwargs: object) -> None:
        shop = self.run.instance
        order_keys, mode_keys = np.hsplit(X, 2)
        order = shop.operation_job[np.argsort(order_keys, kind="stable")]
        counts = np.diff(shop.first_mode)
        modes = shop.first_mode[:-1] + np.minimum((mode_keys * counts).astype(int), counts - 1)
        out["F"] = self.run.evaluate(order, modes)


class PymooNsga2(dualshop.Algorithm):
    class Parameters(dualshop.Parameters):
        population: int = Field(100, ge=2)

    def search(self, run: dualshop.Run) -> None:
        algorithm = NSGA2(pop_size=self.params.population, eliminate_duplicates=False)
        algorithm.setup(RandomKeys(run), termination=NoTermination(), seed=run.seed)
        while not run.done:
            algorithm.next()
