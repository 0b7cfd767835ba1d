import time
from dataclasses import replace

import pytest

from dualshop.study.cluster.node import execute
from dualshop.study.cluster.watchdog import Hang, Watchdog
from tests.study.jobs import job_of


def faulty_task(folder, fault):
    text = (
        f'instances = "tiny.json"\nseed = 2\n[algorithms.x]\nuse = "own.py:Own"\nfault = "{fault}"'
    )
    return job_of(folder, text).tasks(done=())[0]


@pytest.mark.parametrize(
    ("fault", "reason"),
    [
        ("raises", "own.py, line 20: RuntimeError: no [bold]luck</b>"),
        ("exits", "SystemExit: 3"),
        ("cheats", "the schedule is infeasible"),
    ],
)
def test_an_algorithms_fault_is_a_failure_with_its_reason(tmp_path, tiny, fault, reason):
    assert reason in execute(faulty_task(tmp_path, fault), tiny).failure


def test_an_algorithm_that_stops_evaluating_is_ended(tmp_path, tiny):
    assert execute(faulty_task(tmp_path, "none"), tiny).failure is None  # and the kernels are warm
    outcome = execute(replace(faulty_task(tmp_path, "hangs"), patience=0.3), tiny)
    assert outcome.failure.startswith("timed out: it evaluated nothing for 0.3 s")


def test_signs_of_life_keep_the_watchdog_quiet():
    naps, signs = 0, []
    with pytest.raises(Hang), Watchdog(1.0, lambda: signs.append(naps)) as watchdog:
        for _ in range(30):
            time.sleep(0.05)
            watchdog.feed()
            naps += 1
        time.sleep(60)
    assert (naps, len(signs)) == (30, 31)
