import itertools
from collections import Counter

import pytest

from dualshop import InputError
from dualshop.study.job.designs import design_rows, orthogonal_array

# rows, columns and levels, as the arrays' full names say: L16(4^5) and so on
SHAPES = {
    "L4": (4, 3, 2),
    "L8": (8, 7, 2),
    "L9": (9, 4, 3),
    "L16": (16, 5, 4),
    "L25": (25, 6, 5),
    "L27": (27, 13, 3),
}


def factors(count, levels):
    return {f"f{k}": list(range(levels)) for k in range(count)}


@pytest.mark.parametrize("design", SHAPES)
def test_any_two_columns_show_every_pair_of_levels_equally_often(design):
    rows, columns, levels = SHAPES[design]
    array = orthogonal_array(design)
    assert array.shape == (rows, columns)
    balanced = dict.fromkeys(itertools.product(range(levels), repeat=2), rows // levels**2)
    for pair in itertools.combinations(array.T.tolist(), 2):
        assert Counter(zip(*pair, strict=True)) == balanced


@pytest.mark.parametrize("design", SHAPES)
def test_fewer_factors_stay_balanced_with_no_row_twice(design):
    _, columns, levels = SHAPES[design]
    for count in range(1, columns + 1):
        rows = [tuple(row.values()) for row in design_rows(design, factors(count, levels))]
        assert len(set(rows)) == len(rows)
        for chosen in itertools.combinations(zip(*rows, strict=True), min(count, 2)):
            seen = Counter(zip(*chosen, strict=True))
            assert len(seen) == levels ** len(chosen)
            assert len(set(seen.values())) == 1


def test_l16_is_the_textbook_array():
    textbook = (
        "11111 12222 13333 14444 21234 22143 23412 24321 "
        "31342 32431 33124 34213 41423 42314 43241 44132"
    )
    assert ["".join(map(str, row)) for row in orthogonal_array("L16") + 1] == textbook.split()


@pytest.mark.parametrize(("design", "levels"), [("L8", 2), ("L27", 3)])
def test_four_factors_confound_no_main_effect_with_a_pair(design, levels):
    """Strength 3: any three of the four columns make a full grid."""
    for triple in itertools.combinations(orthogonal_array(design).T[:4].tolist(), 3):
        assert len(set(zip(*triple, strict=True))) == levels**3


def test_a_grid_has_every_combination():
    assert design_rows("grid", {"a": [1, 2], "b": ["x"], "c": [True, False]}) == [
        {"a": 1, "b": "x", "c": True},
        {"a": 1, "b": "x", "c": False},
        {"a": 2, "b": "x", "c": True},
        {"a": 2, "b": "x", "c": False},
    ]


@pytest.mark.parametrize(
    ("design", "levels", "message"),
    [
        ("L16", factors(2, 3), r'f0 has 3 levels, but L16 needs 4.*design = "L9"'),
        ("L4", factors(4, 2), r'4 factors, but L4 holds 3.*design = "L8"'),
        ("L9", {"a": [1, 2, 3], "b": [1, 2]}, r'b has 2 levels.*design = "grid"'),
        ("grid", factors(30, 10), "the limit is 10,000"),
    ],
)
def test_a_design_that_does_not_fit_names_one_that_does(design, levels, message):
    with pytest.raises(InputError, match=message):
        design_rows(design, levels)
