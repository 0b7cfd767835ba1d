"""What the platform adds to the 720-run comparison: Ray, Parquet, MLflow, statistics and report."""

import argparse
import tempfile
from pathlib import Path

from benchmarks.timed_study import timed_run, warm
from dualshop import load_study


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="two cases and two seeds")
    options = ["--instances", "DMK0[12]", "--runs", "2"] if parser.parse_args().quick else []
    warm("iavoa", "nsga2", "spea2")
    with tempfile.TemporaryDirectory() as out:
        timing = timed_run("comparison", Path(out), *options)
        runs = load_study(Path(out, "comparison")).runs
        resume = timed_run("comparison", Path(out), *options)
    searching = runs["seconds"].sum()
    allowed = 1.25 * searching / 2 + 30
    print(f"| {len(runs)} runs on 2 CPUs | Target | Measured |\n|---|---|---|")
    print(f"| Sum of run seconds | | {searching:.1f} s |")
    print(
        f"| Wall time | at most 1.25 × sum / 2 + 30 s = {allowed:.1f} s | {timing.seconds:.1f} s |"
    )
    print(f"| Memory of all processes | | {timing.megabytes:.0f} MB |")
    print(f"| Resume with nothing to do | | {resume.seconds:.1f} s |")


if __name__ == "__main__":
    main()
