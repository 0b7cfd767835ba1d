"""Delays that can be told on paper. `test_makespan` holds both bounds against enumeration."""

import pytest

from dualshop.shop.bounds import delay_bound
from dualshop.shop.build import Job, Mode, build_instance


def bound(*jobs, machines="A"):
    """Each job is a time on any of the machines, a due date and a weight."""
    built = [
        Job(f"J{k}", [[Mode(machine, None, time) for machine in machines]], due=due, weight=weight)
        for k, (time, due, weight) in enumerate(jobs)
    ]
    return delay_bound(build_instance("s", machines, [], built))


def test_a_job_that_is_late_even_alone():
    assert bound((5.5, 2, 3), (1, None, 1), (1, 99, 1)) == 10.5


def test_jobs_that_could_each_be_on_time_queue():
    """They end at 4, 8 and 12."""
    assert bound(*[(4, 4, 1)] * 3) == pytest.approx(12, rel=0.02)


def test_the_weightier_job_goes_first():
    assert bound((4, 4, 1), (4, 4, 10)) == pytest.approx(4, rel=0.02)


def test_two_machines_count_as_one_of_twice_the_speed():
    """The optimum is 80. At twice the speed the jobs end at 2, 4 and so on to 20."""
    assert bound(*[(4, 4, 1)] * 10, machines="AB") == pytest.approx(70, abs=2)


def test_no_delay_where_there_is_time_for_all():
    assert bound((4, 8, 1), (4, 8, 1)) == bound((4, None, 1)) == 0
