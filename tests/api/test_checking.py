import json

import pandas as pd
import pytest

from dualshop import InputError, check, generate_instance
from dualshop.planning.result_file import plan_json
from tests.plans import tiny_plan
from tests.shops import random_schedule


@pytest.mark.parametrize(
    "shape",
    [
        lambda rows: rows,
        lambda rows: map(tuple, reversed(rows)),
        lambda rows: [row._asdict() for row in rows],
        lambda rows: {"schedule": [row._asdict() for row in rows]},
        pd.DataFrame,
    ],
)
@pytest.mark.parametrize("workers", [0, 2])
def test_rows_come_in_any_usual_shape(shape, workers):
    schedule = random_schedule(generate_instance(jobs=2, workers=workers), 1)
    verdict = check(schedule.instance, shape(schedule.assignments))
    assert (verdict.feasible, verdict.makespan) == (True, schedule.makespan)


def test_no_rows_is_an_infeasible_schedule(tiny):
    assert [violation.rule for violation in check(tiny, []).violations] == ["missing"] * 5


def test_every_schedule_of_a_front_is_checked(tiny):
    document = json.loads(plan_json(tiny_plan(tiny)))
    assert check(tiny, document)
    del document["front"][1]["schedule"][4]
    message = 'schedule 2: job "J3" operation 1 is not scheduled.'
    assert check(tiny, document).violations == (("missing", message),)


@pytest.mark.parametrize("wrong", [5, [5], [("J1", 1)], [("J1", 1, "M1", "W1", float("nan"), 3)]])
def test_what_is_no_schedule_is_refused(tiny, wrong):
    with pytest.raises(InputError, match="the schedule"):
        check(tiny, wrong)
