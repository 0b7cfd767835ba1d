"""The local search on classic job shops, large ones and weighted tardiness, against the best known.

Run as `python -m benchmarks.job_shops DATA`. DATA holds the folders jsp/, large/ and tardiness/.
Runs on one CPU go two at a time.
"""

import argparse
import csv
import warnings
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from decimal import Decimal
from functools import partial
from itertools import product
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

import dualshop

# The search was tuned on these files, and the others are held out.
TUNED_ON = {
    *("la21", "abz8", "swv12", "ta12js", "ta32js", "dmu17", "dmu57", "dmu77"),
    *("la07", "la17", "la22", "la26", "la31", "la36"),
    *("tai_100_100_2", "dct-long-100-10000-2"),
}

# Each folder's table of best known values, and the gaps that we aim at.
FOLDERS = {
    "jsp": ("best_known.csv", "0.9% in 10 s, and 0.5% in 60 s on two CPUs"),
    "large": ("best_known.csv", "5% on each in 10 s, and 2% in 60 s"),
    "tardiness": ("best_delay.csv", "1.5% in 10 s"),
}


class Case(NamedTuple):
    path: Path
    best: float
    factor: str = ""  # of the due dates, if the objective is the delay

    def shop(self) -> dualshop.Instance:
        """A job is due after `factor` times its work. Fifths of the jobs weigh 4, 2, 2, 2 and 1."""
        with warnings.catch_warnings(action="ignore", category=dualshop.InputWarning):
            shop = dualshop.read_instance(self.path)
        if not self.factor:
            return shop
        work = np.add.reduceat(shop.mode_time, shop.first_operation[:-1]).tolist()
        due = np.array([int(Decimal(self.factor) * each) for each in work], float)
        fifth = 5 * np.arange(shop.num_jobs) // shop.num_jobs
        return replace(shop, due=due, weight=np.array([4.0, 2, 2, 2, 1])[fifth])


def cases(table: Path) -> list[Case]:
    rows = csv.DictReader(table.read_text().splitlines())
    return [
        Case(
            table.parent / row["file"],
            float(row.get("makespan") or row["total_delay"]),
            row.get("factor", ""),
        )
        for row in rows
    ]


def run(seconds: float, cpus: int, case: Case, seed: int) -> dict[str, object]:
    objective = "total-delay" if case.factor else "makespan"
    plan = dualshop.solve(
        case.shop(), time_limit=seconds, cpus=cpus, seed=seed, objective=objective
    )
    found = plan.front[0].total_delay if case.factor else plan.front[0].makespan
    return {
        "files": "tuned on" if case.path.stem in TUNED_ON else "held out",
        "file": f"{case.path.stem} {case.factor}",
        "gap": 100 * (found / case.best - 1),
        "seconds": plan.seconds,
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("--only", nargs="+", choices=FOLDERS, default=list(FOLDERS))
    parser.add_argument("--files", nargs="+", default=[""], help="how their names begin")
    parser.add_argument("--seconds", type=float, default=10)
    parser.add_argument("--cpus", type=int, default=1)
    parser.add_argument("--seeds", type=int, default=3)
    options = parser.parse_args()
    for folder in options.only:
        table, target = FOLDERS[folder]
        listed = cases(options.data / folder / table)
        chosen = [case for case in listed if case.path.name.startswith(tuple(options.files))]
        pairs = zip(*product(chosen, range(1, options.seeds + 1)), strict=True)
        with ProcessPoolExecutor(max(1, 2 // options.cpus)) as pool:
            runs = pd.DataFrame(pool.map(partial(run, options.seconds, options.cpus), *pairs))
        print(f"{folder}: mean gap {runs['gap'].mean():.2f}%. Target: {target}")
        print(f"Longest run: {runs['seconds'].max():.2f} s")
        for by in ["files"], ["files", "file"]:
            print(runs.groupby(by)["gap"].agg(["mean", "max"]).round(2).to_string(), flush=True)


if __name__ == "__main__":
    main()
