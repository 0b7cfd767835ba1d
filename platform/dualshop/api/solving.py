"""Solve one shop in this process."""

import os
from collections.abc import Callable, Mapping
from dataclasses import fields
from numbers import Real
from pathlib import Path
from typing import Any

from dualshop.algorithms.base import Algorithm
from dualshop.algorithms.budget import Budget, Objective, check_objective
from dualshop.algorithms.registry import resolve_algorithm
from dualshop.algorithms.result import HistoryPoint
from dualshop.algorithms.runner import run_algorithm
from dualshop.api.arguments import InstanceSource, as_instance, whole_number
from dualshop.formats.finding import locate
from dualshop.formats.notes import note
from dualshop.planning.folder import prepare_folder, write_plan
from dualshop.planning.plan import Plan
from dualshop.shop.errors import InputError
from dualshop.shop.instance import Instance

_MAX_CPUS = 1024


def solve(
    instance: InstanceSource,
    algorithm: str | type[Algorithm] = "local-search",
    *,
    params: Mapping[str, Any] | None = None,
    seed: int = 1,
    time_limit: float | None = None,
    evaluations: int | None = None,
    objective: Objective = "both",
    cpus: int = 1,
    out: str | os.PathLike[str] | None = None,
    columns: Mapping[str, str] | None = None,
) -> Plan:
    """Search for schedules. Ctrl-C returns the best so far, with `interrupted` set.

    Args:
        instance: an `Instance`, a path or a built-in name.
        algorithm: a built-in name, "file.py:Class" or an `Algorithm` subclass.
        time_limit: seconds of search. With neither limit, the algorithm's own budget holds.
        objective: "both" gives a front; "makespan" or "total-delay" gives one schedule.
        out: a folder for the schedules, the workbook and the page.
        columns: which heading of a table is which column, as for `read_instance`.
    """
    shop = as_instance(instance, columns)
    search = Search(algorithm, params or {}, seed, time_limit, evaluations, objective, cpus)
    if out is not None:
        prepare_folder(Path(out), None if isinstance(instance, Instance) else locate(instance))
    plan = search.run(shop)
    if out is not None:
        write_plan(plan, Path(out))
    return plan


class Search:
    """The arguments of `solve`, checked before anything is written or compiled."""

    def __init__(
        self,
        algorithm: str | type[Algorithm],
        params: Mapping[str, Any],
        seed: int,
        time_limit: float | None,
        evaluations: int | None,
        objective: Objective,
        cpus: int,
    ) -> None:
        if not isinstance(time_limit, Real | None):
            raise InputError(f"the time limit is {time_limit!r}. Write seconds above 0.")
        if evaluations is not None:
            evaluations = whole_number("evaluations", evaluations, 1, 10**15)
        self.budget = Budget(evaluations=evaluations, seconds=time_limit)
        self.seed = whole_number("the seed", seed, 0, 2**63 - 1)
        self.cpus = whole_number("cpus", cpus, 1, _MAX_CPUS)
        check_objective(objective)
        self.objective = objective
        self.spec = resolve_algorithm(algorithm, params, Path())

    def run(
        self, shop: Instance, on_progress: Callable[[HistoryPoint], None] | None = None
    ) -> Plan:
        objective = self.objective
        if objective == "total-delay" and not shop.has_due_dates:
            objective = "makespan"
            note("no job can be late in this shop, so the objective is makespan.")
        result = run_algorithm(
            shop,
            self.spec,
            seed=self.seed,
            budget=self.budget,
            objective=objective,
            cpus=self.cpus,
            on_progress=on_progress,
            interruptible=True,
        )
        return Plan(**{field.name: getattr(result, field.name) for field in fields(result)})
