"""Does reading time grow linearly? Run as `python -m benchmarks.reading [--quick]`."""

import argparse
import tempfile
import time
import warnings
from pathlib import Path

import numpy as np

from dualshop import Instance, read_instance, write_instance
from dualshop.shop.build import Job, Mode, build_instance

FILES = {
    "JSON": "shop.json",
    "FJSSP-W text": "shop.fjsw",
    "Job shop text": "shop.jsp",
    "CSV folder": "shop",
    "Workbook": "shop.xlsx",
}
TARGET = 1.5


def make_shop(operations: int) -> Instance:
    """Jobs of ten operations, each with two modes, on 20 machines with 15 workers."""
    rng = np.random.default_rng(1)
    machines, workers = [f"M{k}" for k in range(1, 21)], [f"W{k}" for k in range(1, 16)]
    draws = rng.integers((0, 0, 1, 1), (19, 15, 100, 100), (operations // 10, 10, 4)).tolist()
    jobs = [
        Job(
            f"J{number}",
            [
                [Mode(machines[m], workers[w], first), Mode(machines[m + 1], workers[w], second)]
                for m, w, first, second in job
            ],
            due=number,
        )
        for number, job in enumerate(draws, start=1)
    ]
    return build_instance("shop", machines, workers, jobs)


def seconds_to_read(path: Path, shop: Instance) -> float:
    start = time.perf_counter()
    operations = read_instance(path).num_operations
    seconds = time.perf_counter() - start
    assert operations == shop.num_operations
    return seconds


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="a tenth of the size, once")
    quick = parser.parse_args().quick
    sizes = (1_000, 10_000) if quick else (10_000, 100_000)
    shops = [make_shop(size) for size in sizes]
    print(f"| Format | {sizes[0]:,} operations | {sizes[1]:,} | Time per operation | Target |")
    print("|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings(action="ignore"):
        for label, name in FILES.items():
            paths = [Path(folder, str(size), name) for size in sizes]
            for shop, path in zip(shops, paths, strict=True):
                write_instance(shop, path)
            rounds = [list(map(seconds_to_read, paths, shops)) for _ in range(1 if quick else 3)]
            small, large = np.min(rounds, axis=0)
            growth = large / small / 10
            print(f"| {label} | {small:.2f} s | {large:.2f} s | {growth:.2f}× | ≤ {TARGET}× |")


if __name__ == "__main__":
    main()
