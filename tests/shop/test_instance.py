import dataclasses
import pickle
from decimal import Decimal

import pytest

from dualshop import InputError, Schedule
from dualshop.shop.build import Job, Mode, build_instance
from tests.shops import random_schedule, random_shop

ONE = [[Mode("M", "W", 1)]]


def test_instance_is_immutable_even_after_pickling(tiny):
    copy = pickle.loads(pickle.dumps(tiny))
    assert copy == tiny
    with pytest.raises(ValueError, match="read-only"):
        copy.mode_time[0] = 1
    with pytest.raises(dataclasses.FrozenInstanceError):
        copy.name = "other"


def test_digest_follows_numbers_and_not_names(tiny):
    assert dataclasses.replace(tiny, name="x", jobs=("a", "b", "c")).digest == tiny.digest
    for field in ("mode_time", "transfer", "release", "due", "weight"):
        changed = dataclasses.replace(tiny, **{field: getattr(tiny, field) * 2})
        assert changed.digest != tiny.digest


def test_digest_never_changes(tiny):
    """Stored run ids are built on it."""
    assert tiny.digest == "823d93484518fdcd3a778068c179d6ffe6195005692efeaf79bab08d5e70ce4e"


def test_decimal_times_are_exact():
    """In floats 0.1 + 0.2 is not 0.3."""
    job = Job("J", [[Mode("M", None, 0.1)], [Mode("M", None, Decimal("0.20"))]], due=0.1, weight=3)
    shop = build_instance("decimal", ["M"], [], [job])
    schedule = Schedule(shop, [0, 1], [0, 1])
    assert (shop.scale, schedule.makespan, schedule.total_delay) == (10, 0.3, 0.6)
    assert schedule.assignments[1] == ("J", 2, "M", None, 0.1, 0.3)


@pytest.mark.parametrize(
    ("jobs", "transfer", "words"),
    [
        ([], None, "at least one job"),
        ([Job("J", ONE), Job("J", ONE)], None, 'two jobs are called "J"'),
        ([Job("J", [])], None, 'job "J" has no operations'),
        ([Job("J", [[]])], None, 'job "J" operation 1 has no mode'),
        ([Job("J", [ONE[0] * 2])], None, "one mode twice"),
        ([Job("J", [[Mode("m", "W", 1)]])], None, 'Did you mean "M"'),
        ([Job("J", [[Mode("M", "W", -1)]])], None, "negative"),
        ([Job("J", [[Mode("M", "W", 1 / 3)]])], None, "Round it"),
        ([Job("J", [[Mode("M", "W", float("nan"))]])], None, "not a number"),
        ([Job("J", [[Mode("M", "W", 9 * 10**14)]] * 2)], None, "add up"),
        ([Job("J", ONE, weight=-1)], None, "needs a weight"),
        ([Job("J", ONE * 2, numbers=[20, 10])], None, "rising order"),
        ([Job("J", ONE)], [[1]], "to itself"),
        ([Job("J", ONE)], [[0, 1]], "1 rows of 1"),
    ],
)
def test_bad_shops_are_refused(jobs, transfer, words):
    with pytest.raises(InputError, match=words):
        build_instance("bad", ["M"], ["W"], jobs, transfer)


@pytest.mark.parametrize("seed", range(20))
def test_schedule_comes_back_from_its_stored_lists(seed):
    shop = random_shop(seed)
    schedule = random_schedule(shop, seed)
    lists = schedule.machine, schedule.worker, schedule.start / shop.scale
    assert Schedule.from_resources(shop, *lists) == schedule


def test_schedule_refuses_another_operations_mode(tiny):
    with pytest.raises(InputError, match='job "J1" operation 2'):
        Schedule(tiny, [0, 0, 5, 6, 8], [0] * 5)
