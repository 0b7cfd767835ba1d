from itertools import product

from dualshop.analysis.claims import Claim
from dualshop.analysis.readings import DEPENDENT, Reading, common_claims, conditions

GRID = [dict(zip("abc", values, strict=True)) for values in product("01", repeat=3)]


def readings_with(verdicts):
    return [
        Reading(choices, [Claim("c", "9", str(index), verdict, (9, index))])
        for index, (choices, verdict) in enumerate(zip(GRID, verdicts, strict=True))
    ]


def test_conditions_name_exactly_the_readings_that_hold():
    for verdicts in product("yn", repeat=8):
        found = conditions(readings_with(verdicts), 0, ["y"])
        named = [any(some.items() <= choices.items() for some in found) for choices in GRID]
        assert named == [verdict == "y" for verdict in verdicts]


def test_conditions_leave_out_the_choices_that_do_not_matter():
    assert conditions(readings_with("y" * 8), 0, ["y"]) == [{}]
    assert conditions(readings_with("yyyynnny"), 0, ["y"]) == [{"a": "0"}, {"b": "1", "c": "1"}]


def test_a_verdict_is_common_only_if_all_readings_agree():
    assert common_claims(readings_with("y" * 8))[0][2:4] == ("0 to 7", "y")
    assert common_claims(readings_with("yyynyyyy"))[0].verdict == DEPENDENT
