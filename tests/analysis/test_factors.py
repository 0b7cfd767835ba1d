import itertools
import math

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from dualshop.analysis.factors import analyse_factors
from dualshop.analysis.measures import HV, IGD
from tests.analysis.scores import scores_of

L4 = pd.DataFrame([[0, 0, 0], [0, 1, 1], [1, 0, 1], [1, 1, 0]], list("wxyz"), list("abc"))


def effects_of(responses, design=L4, measure=IGD):
    """`responses` has the runs of each row, on one instance."""
    samples = {("shop", row): runs for row, runs in zip(design.index, responses, strict=True)}
    return analyse_factors(scores_of(samples, measure.key), design, measure)


def test_an_l4_worked_on_paper():
    """Row means 2, 4, 8, 10, each run 1 off: a adds 6, b 2 and c nothing. The variance is 8/3."""
    effects = effects_of([[1, 3], [5, 3], [9, 7], [9, 11]])
    assert effects.levels["mean"].tolist() == [3, 9, 5, 7, 6, 6]
    factors = effects.factors
    assert factors[["delta", "rank", "best"]].to_numpy().tolist() == [
        [6, 1, 0],
        [2, 2, 0],
        [0, 3, 0],
    ]
    assert factors["squares"].tolist() == pytest.approx([72, 8, 0])
    assert [*effects.seeds[:2], *effects.residual[:2]] == pytest.approx([1, 0, 3, 8])
    assert factors["p"].tolist() == pytest.approx(stats.f.sf([27, 3, 0], 1, 3))
    assert effects.levels["margin"].tolist() == pytest.approx([3.1824 * math.sqrt(2 / 3)] * 6, 1e-4)
    ratio = effects.levels.loc[("a", 0), "signal_to_noise"]
    assert ratio == pytest.approx(-5 * (math.log10(5) + math.log10(17)))


def test_larger_is_better_for_hypervolume():
    effects = effects_of([[0.1], [0.1], [1], [1]], measure=HV)
    assert effects.factors.at["a", "best"] == 1
    assert effects.levels.loc["a", "signal_to_noise"].tolist() == pytest.approx([-20, 0])


def test_two_levels_are_scipys_paired_t_test():
    """A seed's luck is shared by both rows, and the last seed has reached only one."""
    rng = np.random.default_rng(2)
    luck = rng.normal(100, 20, 9)
    x, y = luck + rng.normal(0, 1, 9), (luck + rng.normal(2, 1, 9))[:8]
    factor = effects_of([x, y], pd.DataFrame({"a": range(2)})).factors.loc["a"]
    t, p = stats.ttest_rel(x[:8], y)
    assert [factor.f, factor.p] == pytest.approx([t**2, p])
    assert p < 0.05 < stats.f_oneway(x, y).pvalue


def test_a_small_effect_is_found_among_instances_of_any_size():
    rng = np.random.default_rng(3)
    grid = pd.DataFrame(itertools.product(range(3), range(2)), columns=["real", "idle"])
    samples = {
        (size, row): rng.normal(size + grid.at[row, "real"], 0.5, 4)
        for size in (50, 5000)
        for row in grid.index
    }
    effects = analyse_factors(scores_of(samples, "igd"), grid, IGD)
    assert effects.factors.at["real", "p"] < 1e-6 and effects.factors.at["idle", "p"] > 0.05
    assert effects.residual.freedom == 48 - 8 - 3


def test_an_instance_that_only_some_rows_have_reached_is_left_out():
    samples = {("small", row): [1] for row in L4.index} | {("large", "w"): [100]}
    assert analyse_factors(scores_of(samples, "igd"), L4, IGD).levels["mean"].tolist() == [1] * 6


def test_a_saturated_design_has_means_but_no_tests():
    effects = effects_of([[2], [4], [8], [11]])
    assert effects.residual.freedom == 0 and effects.factors["p"].isna().all()
    assert effects.factors["delta"].tolist() == [6.5, 2.5, 0.5]


def test_without_noise_any_effect_is_certain():
    assert effects_of([[0.1] * 3] * 2 + [[0.7] * 3] * 2).factors["p"].tolist() == [0, 1, 1]
    assert effects_of([[0.1] * 3] * 4).factors["p"].tolist() == [1, 1, 1]


def test_a_response_of_zero_has_no_ratio():
    ratios = effects_of([[0], [1], [1], [1]]).levels.loc["a", "signal_to_noise"]
    assert ratios.isna().tolist() == [True, False]


def test_no_runs():
    assert effects_of([[]] * 4) is None
