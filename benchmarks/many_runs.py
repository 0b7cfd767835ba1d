"""Whether the driver keeps its pace and its size with very many short runs. About ten minutes."""

import argparse
import tempfile
from pathlib import Path

from benchmarks.timed_study import HERE, add_against, timed, timed_run, warm

JOB = """
name = "{name}"
instances = ["DDP18"]
budget.evaluations = 200
algorithms = {{nsga2 = {{}}, spea2 = {{}}}}
"""
TARGETS = {
    "Wall time": "half of version 0.1's",
    "Wall time per run": "flat",
    "CPU of the driver and its Ray client, per run": "0.3 ms at 100,000",
    "Memory of all processes": "under 1,500 MB",
    "Resume with nothing to do": "",
    "Report": "",
    "Compare": "",
}


def measure(runs: int, checkout: Path) -> list[str]:
    warm("nsga2", "spea2", checkout=checkout)
    with tempfile.TemporaryDirectory() as folder:
        out, seeds = Path(folder, "results"), str(runs // 2)
        for name in "many", "few":
            Path(folder, f"{name}.toml").write_text(JOB.format(name=name))
        first = timed_run(Path(folder, "many.toml"), out, "--runs", seeds, checkout=checkout)
        again = timed_run(Path(folder, "many.toml"), out, "--runs", seeds, checkout=checkout)
        timed_run(Path(folder, "few.toml"), out, checkout=checkout)
        report = timed("report", out / "many", checkout=checkout)
        compare = timed("compare", out / "many", out / "few", checkout=checkout)
    return [
        f"{first.seconds:.1f} s",
        f"{1000 * first.seconds / runs:.2f} ms",
        f"{1000 * first.serial / runs:.2f} ms",
        f"{first.megabytes:,.0f} MB",
        *(f"{each.seconds:.1f} s, {each.megabytes:,.0f} MB" for each in (again, report, compare)),
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, nargs="+", default=[10_000, 100_000])
    add_against(parser)
    options = parser.parse_args()
    columns = {f"{runs:,} runs": measure(runs, HERE) for runs in options.runs}
    if options.against:
        columns[f"{options.runs[0]:,}, the other"] = measure(options.runs[0], options.against)
    print(f"| On 2 CPUs | Target | {' | '.join(columns)} |\n|---|---|{'--:|' * len(columns)}")
    for row in zip(TARGETS, TARGETS.values(), *columns.values(), strict=True):
        print(f"| {' | '.join(row)} |")


if __name__ == "__main__":
    main()
