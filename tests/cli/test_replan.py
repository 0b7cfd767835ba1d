"""A planner's first days, through the real command."""

from datetime import timedelta

import pytest
from openpyxl import load_workbook

from dualshop import read_instance
from tests.commands import dualshop

pytestmark = pytest.mark.slow


def test_from_the_template_through_a_breakdown_to_a_checked_plan(tmp_path):
    def run(*arguments, status=0):
        return dualshop(*arguments, cwd=tmp_path, status=status)

    run("instances", "template")
    assert "would overwrite" in run("instances", "template", status=2).stderr
    assert "note:" not in run("solve", "shop.xlsx", "--out", "plan").stderr
    earlier = (tmp_path / "plan" / "plan.xlsx").read_bytes()

    shop = read_instance(tmp_path / "shop.xlsx")
    now = shop.start + timedelta(minutes=30)
    book = load_workbook(tmp_path / "shop.xlsx")
    book["closed"].append([None, now, now + timedelta(days=14)])
    book.save(tmp_path / "shop.xlsx")
    assert "Infeasible" in run("check", "shop.xlsx", "plan/plan.xlsx", status=1).stdout

    done = run("replan", "shop.xlsx", "plan/plan.xlsx", "--now", now, "--out", "plan")
    assert done.stdout.splitlines()[1].startswith("  Now late: ")
    assert (tmp_path / "plan" / "plan.xlsx").read_bytes() == earlier
    assert "Feasible" in run("check", "shop.xlsx", "plan/replan-1/plan.xlsx").stdout
    refused = run("replan", "shop.xlsx", "plan/plan.xlsx", "--now", "soon", status=2)
    assert '"soon"' in refused.stderr
