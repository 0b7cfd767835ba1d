"""`solve` and `check`, through the real command."""

import json
import signal
import subprocess
import sys

import pytest
from openpyxl import load_workbook

from dualshop import check, solve
from tests.commands import DUALSHOP, dualshop

pytestmark = pytest.mark.slow

QUICK = ("--algorithm", "nsga2", "--evaluations", 2000)


def test_json_is_alone_on_standard_output_and_nothing_heavy_is_imported():
    arguments = ["solve", "DMK01", "--json", "--seed", "3", "--set", "population=20", *QUICK]
    command = [sys.executable, "-X", "importtime", "-m", "dualshop", *map(str, arguments)]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    result = json.loads(done.stdout)
    plan = solve("DMK01", "nsga2", seed=3, params={"population": 20}, evaluations=2000)
    assert result["front"][result["compromise"]] == {
        "makespan": plan.compromise.makespan,
        "total_delay": plan.compromise.total_delay,
        "schedule": [row._asdict() for row in plan.compromise.assignments],
    }
    assert [result[key] for key in ("instance", "algorithm", "seed", "evaluations")] == [
        "DMK01",
        "nsga2",
        3,
        2000,
    ]
    assert result["gap"] == pytest.approx(plan.front[0].makespan / result["lower_bound"] - 1)
    imported = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert "numpy" in imported
    assert not imported & {"pandas", "matplotlib", "scipy.stats", "ray", "mlflow", "openpyxl"}


def test_a_planner_solves_edits_and_checks(tmp_path):
    done = dualshop("solve", "example-shop", *QUICK, "--out", tmp_path)
    assert done.stdout.count("* ") == 1
    assert "Lower bound on makespan" in done.stdout
    assert "Feasible" in dualshop("check", "example-shop", tmp_path / "plan.xlsx").stdout

    book = load_workbook(tmp_path / "plan.xlsx")
    first, second = book["By machine"][2:3]
    second[4].value = first[4].value
    book.save(tmp_path / "plan.xlsx")
    listed = dualshop("check", "example-shop", tmp_path / "plan.xlsx", status=1).stdout
    assert f'machine: machine "{first[0].value}" runs' in listed
    assert f'duration: job "{second[1].value}" operation {second[2].value}' in listed


def test_ctrl_c_returns_the_best_so_far():
    command = [*DUALSHOP, "solve", "DMK10", "--algorithm", "nsga2", "--time-limit", "900", "--json"]
    with subprocess.Popen(
        command,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        try:
            assert any("best makespan" in line for line in process.stderr)
            process.send_signal(signal.SIGINT)
            output, _ = process.communicate(timeout=120)
        finally:
            process.kill()
    result = json.loads(output)
    assert (process.returncode, result["interrupted"]) == (0, True)
    assert check("DMK10", result)


def test_a_users_algorithm_may_print_and_fail(tmp_path):
    (tmp_path / "mine.py").write_text(
        "import dualshop\n"
        "class Mine(dualshop.Algorithm):\n"
        "    def search(self, run):\n"
        "        print('thinking')\n"
        "        1 / 0\n"
    )
    done = dualshop(
        "solve", "DMK01", "--algorithm", "mine.py:Mine", "--json", cwd=tmp_path, status=1
    )
    assert done.stdout == ""
    assert "line 5: ZeroDivisionError" in done.stderr


@pytest.mark.parametrize(
    ("arguments", "message"),
    [(["--out", __file__], "it is a file"), (["--set", "population"], "key=value")],
)
def test_bad_input_is_refused_before_the_search(arguments, message):
    done = dualshop("solve", "DMK01", *QUICK, *arguments, status=2)
    assert message in done.stderr
    assert "best makespan" not in done.stderr
