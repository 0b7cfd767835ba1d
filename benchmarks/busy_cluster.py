"""How busy the real driver, dispatcher and store keep a cluster. About five minutes.

The target is 90% of 1,000 simulated CPUs. Real Ray with 16 logical CPUs and sleeping runs checks
the simulation.
"""

import argparse
import tempfile
import time
from pathlib import Path
from unittest.mock import patch

from benchmarks.simulated_cluster import run_seconds
from dualshop.study.cluster import executor
from dualshop.study.driver import open_driver
from dualshop.study.job.resolve import read_job
from dualshop.study.progress import Notices
from dualshop.study.store.writer import Store

SLEEPER = """
import random, time, dualshop

class Sleeper(dualshop.Algorithm):
    class Parameters(dualshop.Parameters):
        seconds: float
        spread: float = 1.0

    def search(self, run):
        share = self.params.spread ** random.Random(run.seed).uniform(-1, 1)
        time.sleep(self.params.seconds * share)
        run.evaluate(*run.random_individuals(1))
"""
_SIMULATED, _REAL = "benchmarks.simulated_cluster", executor._HOST
WORKLOADS = {
    "0.3 s": [(0.3, 1)],
    "Mixed, 0.01 to 3 s": [(0.03, 3), (0.3, 3), (1.0, 3)],
}


def busy_share(module: str, cpus: int, kinds: list[tuple[float, float]], seconds: float) -> float:
    """From when the tasks are handed in until the store has the last outcome."""
    per_second = cpus / sum(run_time for run_time, _ in kinds)
    # Ray takes a while to start 16 processes on two cores.
    runs, first = round(seconds * per_second), round((15 if module == _REAL else 1) * per_second)
    job_text = f'instances = "DDP18"\nruns = {runs + first}\n' + "".join(
        f'[algorithms.a{k}]\nuse = "a{k}.py:Sleeper"\nseconds = {time}\nspread = {spread}\n'
        for k, (time, spread) in enumerate(kinds)
    )
    with tempfile.TemporaryDirectory() as name, patch.object(executor, "_HOST", module):
        folder = Path(name)
        for k in range(len(kinds)):
            (folder / f"a{k}.py").write_text(SLEEPER)
        (folder / "job.toml").write_text(job_text)
        job = read_job(folder / "job.toml", folder)
        store, tasks = Store(job.folder, job.definition, job.instances, print), job.tasks(())
        warming, timed = tasks[: first * len(kinds)], tasks[first * len(kinds) :]
        with open_driver([store], "local", cpus, Notices()) as driver:
            for batch in warming, timed:  # the first starts the nodes' processes
                began = time.perf_counter()
                driver.submit(store, batch)
                for _ in driver.outcomes():
                    pass
                wall = time.perf_counter() - began
        assert len(store.done) == len(tasks)
    return sum(run_seconds(task.spec.params, task.seed) for task in timed) / (cpus * wall)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=30, help="of work for each CPU")
    seconds = parser.parse_args().seconds
    clusters = {
        "1,000, simulated": (_SIMULATED, 1000),
        "16, simulated": (_SIMULATED, 16),
        "16, real Ray": (_REAL, 16),
    }
    rows = [
        " | ".join(
            [name, *(f"{busy_share(*on, kinds, seconds):.1%}" for kinds in WORKLOADS.values())]
        )
        for name, on in clusters.items()
    ]
    print(
        f"| CPUs | {' | '.join(WORKLOADS)} |\n|---|--:|--:|", *(f"| {r} |" for r in rows), sep="\n"
    )


if __name__ == "__main__":
    main()
