"""Calm replanning against `--free`, and against pushing the old plan back.

Run as `python -m benchmarks.replanning`. Each shop is planned, and then meets a breakdown, an
absence or a rush order when about a fifth of its operations have begun.
"""

import argparse
import warnings
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

import dualshop
from benchmarks.local_search import row
from dualshop import Instance, Schedule
from dualshop.planning.replanning.replanner import Replanner
from dualshop.shop.dates import DAY
from dualshop.shop.rules import Closure

# Jobs of five operations, machines, and whether the shop is dated.
SHOPS = [(60, 8, True), (80, 10, False), (100, 12, True), (150, 15, True)]


def plan_without_last_job(shop: Instance, seconds: float) -> tuple[Instance, Schedule]:
    """The last job is kept back, to come as the rush order."""
    operations, modes = shop.first_operation[-2], shop.first_mode[shop.first_operation[-2]]
    after = tuple(pair for pair in shop.rules.after if shop.num_jobs - 1 not in pair)
    shop = replace(shop, rules=replace(shop.rules, after=after))
    ends = {
        -1: "jobs first_operation release due weight",
        operations: "operation_number operation_wait operation_family",
        operations + 1: "first_mode",
        modes: "mode_machine mode_worker mode_time mode_unattended",
    }
    cut = {name: getattr(shop, name)[:end] for end, names in ends.items() for name in names.split()}
    return shop, dualshop.solve(replace(shop, **cut), time_limit=seconds).chosen


def events(whole: Instance, old: Schedule, now: int) -> Iterator[tuple[str, Instance]]:
    """The busiest machine, or worker, is out for two days or an eighth of the plan."""
    shop, time = old.instance, old.instance.mode_time[old.mode] * (old.start >= now)
    length = 2 * DAY if shop.start else int(old.makespan) // 8
    for event, names, used in (
        ("breakdown", shop.machines, old.machine),
        ("absence", shop.workers, old.worker),
    ):
        closure = Closure(names[np.bincount(used, time).argmax()], now, now + length)
        rules = replace(shop.rules, closed=(*shop.rules.closed, closure))
        yield event, replace(shop, rules=rules)
    due, weight = np.append(shop.due, now + length), np.append(shop.weight, 5)
    yield "rush order", replace(whole, due=due, weight=weight, release=np.append(shop.release, now))


def changes(old: Schedule, new: Schedule) -> int:
    return int((new.mode[: len(old.mode)] != old.mode).sum())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=10)
    parser.add_argument("--seed", type=int, default=101, help="of the first shop")
    arguments = parser.parse_args()
    seconds, results, undisturbed = arguments.seconds, [], 0
    warnings.simplefilter("ignore", dualshop.InputWarning)
    print("| What | Target | Measured |\n|---|---|---|")
    for seed, (jobs, machines, factory) in enumerate(SHOPS, start=arguments.seed):
        drawn = dualshop.generate_instance(
            jobs=jobs + 1, machines=machines, seed=seed, factory=factory
        )
        whole, old = plan_without_last_job(drawn, seconds)
        now = int(np.quantile(old.start, 0.2))
        same = dualshop.replan(old.instance, old, now, time_limit=seconds)
        undisturbed += changes(old, same.chosen)
        for event, shop in events(whole, old, now):
            pushed = Replanner(shop, old.assignments, now, 0, calm=True).pushed
            calm, free = (
                dualshop.replan(shop, old, now, time_limit=seconds, free=free).chosen
                for free in (False, True)
            )
            wins = [pushed.total_delay - new.total_delay for new in (calm, free)]
            results.append([*wins, changes(old, calm), changes(old, free)])
            told = "wins {:.0f} against {:.0f}, with {} changes against {}".format(*results[-1])
            row(f"{5 * jobs} operations, {event}", "", told)
    calm_win, free_win, calm_changes, free_changes = np.array(results).T
    shares = calm_win[free_win > 0] / free_win[free_win > 0]
    won = f"{calm_win.sum() / free_win.sum():.0%} (median {np.median(shares):.0%})"
    row("Share of the delay that --free wins back", "80% or more", won)
    row("Share of its changes", "33% or less", f"{calm_changes.sum() / free_changes.sum():.0%}")
    row("Plans with more delay than pushing", "0", str((calm_win < 0).sum()))
    row("Changes when nothing has happened", "0", str(undisturbed))


if __name__ == "__main__":
    main()
