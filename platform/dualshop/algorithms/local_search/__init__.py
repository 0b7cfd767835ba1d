"""Simulated annealing by sweeps, with restarts and recombination. See docs/local-search.md."""

from dualshop.algorithms.base import BuiltIn
from dualshop.algorithms.budget import Budget
from dualshop.algorithms.run import Run, evaluator_of
from dualshop.shop.instance import Instance


class LocalSearch(BuiltIn):
    """It has no parameters: every constant is stated in the shop's own measures."""

    revision = "1"

    @classmethod
    def uses_cpus(cls, budget: Budget) -> bool:
        return True

    def default_budget(self, shop: Instance) -> Budget:
        """In evaluations, so that a run without a limit can be repeated."""
        return Budget(evaluations=min(800_000 * shop.num_operations, 300_000_000))

    def search(self, run: Run) -> None:
        from dualshop.algorithms.local_search.strategy import search

        search(evaluator_of(run))
