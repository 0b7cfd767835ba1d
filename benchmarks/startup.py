"""What a command costs before it searches: help, compiling, a warm solve. About two minutes."""

import argparse
import json
import os
import subprocess
import sys
from statistics import median
from tempfile import TemporaryDirectory
from time import perf_counter

ALGORITHMS = ("nsga2", "spea2", "iavoa", "local-search")


def timed(cache: str, *args: str, flags: tuple[str, ...] = ()) -> tuple[float, str, str]:
    command = [sys.executable, *flags, "-m", "dualshop", *args]
    started = perf_counter()
    done = subprocess.run(
        command,
        env=os.environ | {"NUMBA_CACHE_DIR": cache},
        capture_output=True,
        text=True,
        check=True,
    )
    return perf_counter() - started, done.stdout, done.stderr


def solve_overhead(cache: str, algorithm: str) -> tuple[float, bool]:
    """Return the seconds of a `solve` beyond its search, and whether it said that it compiled."""
    options = "--algorithm", algorithm, "--evaluations", "1000", "--json"
    seconds, output, messages = timed(cache, "solve", "DDP18", *options)
    return seconds - json.loads(output)["seconds"], "Compiling" in messages


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="NSGA-II only, and one warm solve")
    algorithms, repeats = (ALGORITHMS[:1], 1) if parser.parse_args().quick else (ALGORITHMS, 5)

    print("| What | Figure | Target |\n|---|---|---|")
    with TemporaryDirectory() as cache:
        imports = timed(cache, "--help", flags=("-X", "importtime"))[2].splitlines()
        heavy = {line.split("|")[-1].strip() for line in imports} & {"ray", "mlflow", "numba"}
        print(f"| Of Ray, MLflow and Numba, `--help` imports | {sorted(heavy) or 'none'} | none |")
        print(f"| `--help` | {median(timed(cache, '--help')[0] for _ in range(repeats)):.2f} s | |")
        total = 0.0
        for algorithm in algorithms:
            seconds, announced = solve_overhead(cache, algorithm)
            total += seconds
            message = "with a message" if announced else "WITHOUT a message"
            print(
                f"| First `solve` with {algorithm}, in this order | {seconds:.1f} s, {message} | |"
            )
        print(f"| All first solves together | {total:.0f} s | about 60 s or less |")
        for algorithm in algorithms:
            seconds = median(solve_overhead(cache, algorithm)[0] for _ in range(repeats))
            print(f"| A warm `solve` with {algorithm} adds | {seconds:.2f} s | under 2 s |")


if __name__ == "__main__":
    main()
