"""What adaptive sweeps gain on held-out cases. About half an hour on two cores.

Targets, over 5 tuning seeds: NSGA-II 12% shorter than its defaults within 900 runs, and IAVOA as
good as random search with three times the runs.
"""

import argparse
import tempfile
import tomllib
from pathlib import Path
from statistics import mean
from typing import Any

import numpy as np
import tomli_w

from benchmarks.timed_study import HERE
from dualshop import run_study
from dualshop.study.adaptive import AdaptiveSweep
from dualshop.study.space import random_rows
from dualshop.study.tuning.review import review

TUNE = tomllib.loads((HERE / "jobs" / "tune.toml").read_text())
SHARE = {"low": 0.0, "high": 1.0}
GENETIC = TUNE["sweep"]["ranges"]
RANGES = {
    "nsga2": GENETIC,
    "spea2": GENETIC | {"archive": {"low": 4, "high": 400, "log": True}},
    "iavoa": {
        "population": GENETIC["population"],
        "memory_bank": {"low": 2, "high": 400, "log": True},
        "r1": {"low": 0.0, "high": 2.0},
        "r2": {"low": 0.0, "high": 2.0},
        "redraws": {"low": 1, "high": 20, "log": True},
        **dict.fromkeys(["fastest_share", "follow_best", "p1", "p2", "p3", "stretch"], SHARE),
    },
}
# Random search judges each setting on so many cases. With fewer it picks luck; with more, from few.
RANDOM_CASES = 5


def run(out: Path, name: str, **job: Any) -> Any:
    (path := out / f"{name}.toml").write_text(tomli_w.dumps({"budget": TUNE["budget"], **job}))
    return run_study(path, out=out)


def tune(out: Path, use: str, seed: int, runs: int) -> Any:
    sweep = TUNE["sweep"] | {"algorithm": use, "max_runs": runs, "ranges": RANGES[use]}
    return run(out, f"{use}-{seed}", instances=TUNE["instances"], seed=100 * seed, sweep=sweep)


def winner(study: Any) -> dict[str, Any]:
    best = review(study).winner
    assert best
    return {"use": best.use, **best.settings}


def search_at_random(out: Path, sweep: AdaptiveSweep, seed: int, runs: int) -> dict[str, Any]:
    rows = random_rows(sweep.ranges, {}, np.random.default_rng(seed))
    allowed = [row for row in rows if row["r2"] <= row["r1"] and row["fastest_share"] <= 0.9]
    labels = {f"s{k}": {"use": "iavoa", **allowed[k]} for k in range(runs // RANDOM_CASES)}
    cases = list(sweep.instances[:RANDOM_CASES])
    study = run(out, f"random-{seed}", instances=cases, runs=1, seed=100 * seed, algorithms=labels)
    table = study.runs.pivot(index="instance", columns="variant", values="best_makespan")
    return labels[table.div(table.min(axis=1), axis=0).mean().idxmin()]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--out", type=Path, help="keep the studies here, and resume them")
    parser.add_argument("--seeds", type=int, default=5)
    parser.add_argument("--iavoa-runs", type=int, default=300)
    options = parser.parse_args()
    out = options.out or Path(tempfile.mkdtemp())
    out.mkdir(exist_ok=True)
    runs, seeds = TUNE["sweep"]["max_runs"], range(1, options.seeds + 1)
    labels: dict[str, Any] = {use: {"use": use} for use in RANGES}
    for seed in seeds:
        labels[f"nsga2 tuned/{seed}"] = winner(tune(out, "nsga2", seed, runs))
        study = tune(out, "iavoa", seed, options.iavoa_runs)
        labels[f"iavoa in {options.iavoa_runs} runs/{seed}"] = winner(study)
        thrice = 3 * options.iavoa_runs
        labels[f"iavoa at random in {thrice}/{seed}"] = search_at_random(
            out, study.sweep, seed, thrice
        )
    for use in "iavoa", "spea2":
        labels[f"{use} tuned/1"] = winner(tune(out, use, 1, runs))
    held = run(out, "held-out", instances=TUNE["sweep"]["holdout"], runs=5, algorithms=labels)

    scores = held.runs.merge(held.indicators, on="run_id").groupby(["instance", "variant"])
    table, hv = scores["best_makespan"].mean().unstack(), scores["hv"].mean().unstack()
    ratios = table.div(table["nsga2"], axis=0).mean()
    print("| Setting | Makespan, as a share of default NSGA-II's | By tuning seed | Mean HV |")
    print("|---|--:|---|--:|")
    for kind in dict.fromkeys(name.partition("/")[0] for name in labels):
        own = [name for name in labels if name.partition("/")[0] == kind]
        each = ", ".join(f"{ratios[name]:.3f}" for name in own)
        print(f"| {kind} | {mean(ratios[own]):.3f} | {each} | {hv[own].mean(axis=None):.2f} |")
    for use in RANGES:
        print(labels[f"{use} tuned/1"])


if __name__ == "__main__":
    main()
