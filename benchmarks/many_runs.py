"""Whether the driver keeps its pace and its size from 1,000 short runs to 10,000."""

import argparse
import tempfile
from pathlib import Path

from benchmarks.timed_study import timed_run, warm
from dualshop import load_study

JOB = """
name = "many"
instances = ["DMK01", "DMK02"]
budget.evaluations = 1000
algorithms = {iavoa = {}, nsga2 = {}}
"""
TARGETS = {
    "Wall time": "",
    "Time per run": "flat",
    "Driver's peak memory": "under 1 GB",
    "The same, plus its Ray and MLflow clients'": "",
    "Resume with nothing to do": "seconds",
    "Files left, MLflow's included": "none per run",
}


def measure(runs: int) -> list[str]:
    with tempfile.TemporaryDirectory() as folder:
        job, out, seeds = Path(folder, "many.toml"), Path(folder, "results"), str(runs // 4)
        job.write_text(JOB)
        first = timed_run(job, out, "--runs", seeds)
        again = timed_run(job, out, "--runs", seeds)
        assert len(load_study(out / "many").runs) == runs
        return [
            f"{first.seconds:.1f} s",
            f"{1000 * first.seconds / runs:.1f} ms",
            f"{max(first.megabytes, again.megabytes):.0f} MB",
            f"{max(first.with_clients, again.with_clients):.0f} MB",
            f"{again.seconds:.1f} s",
            str(sum(1 for _ in out.rglob("*"))),
        ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="40 runs against 400")
    sizes = (40, 400) if parser.parse_args().quick else (1_000, 10_000)
    warm("iavoa", "nsga2")
    columns = [measure(runs) for runs in sizes]
    print(f"| On 2 CPUs | Target | {sizes[0]:,} runs | {sizes[1]:,} runs |\n|---|---|---|---|")
    for row in zip(TARGETS, TARGETS.values(), *columns, strict=True):
        print(f"| {' | '.join(row)} |")


if __name__ == "__main__":
    main()
