"""Heads, tails and completions, against schedules that are decoded a minute at a time."""

import pytest

from dualshop.shop.bounds import chains, earliest_completions
from dualshop.shop.build import Job, Mode, build_instance
from tests.factories import Minutes, random_factory


@pytest.mark.parametrize("limit", [None, "_MAX_PAIRS", "_MAX_LEVELS"])
@pytest.mark.slow
def test_no_schedule_is_quicker_however_much_is_left_out(limit, monkeypatch):
    if limit:
        monkeypatch.setattr(chains, limit, -1)
    for seed in range(30):
        shop = random_factory(seed)
        found, minutes = chains.measure_chains.__wrapped__(shop), Minutes(shop)
        schedule, end = minutes.decode(*minutes.random_individual(seed))
        assert (found.head[schedule.mode] <= schedule.start).all()
        assert (end + found.tail[schedule.mode] <= schedule.makespan).all()
        assert (found.completion <= schedule.completion).all()


def test_a_job_on_its_own_is_complete_exactly_then():
    """Unless it has changeovers of its own, or a worker whose way back is longer than the job's."""
    shops = (random_factory(seed, jobs=1, machines=2) for seed in range(120))
    simple = [shop for shop in shops if not shop.rules.changeovers]
    assert len(simple) > 10
    for shop in simple:
        assert earliest_completions(shop).tolist() == [Minutes(shop).exact_front()[0][0]]


def test_an_assembly_waits_for_its_slowest_part():
    """The frame ends at 4, dries for 3 and travels for 2. The wheel is there at 8."""
    jobs = [
        Job("bike", [[Mode("B", None, 1)]], after=["frame", "wheel"], waits=[5]),
        Job("frame", [[Mode("A", None, 1, 3)]], waits=[3]),
        Job("wheel", [[Mode("B", None, 8)]]),
    ]
    shop = build_instance("s", "AB", [], jobs, [[0, 2], [2, 0]])
    assert earliest_completions(shop).tolist() == [15, 7, 8]
