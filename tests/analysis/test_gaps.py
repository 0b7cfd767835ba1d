import pytest

from dualshop.analysis.gaps import gaps_to_best_known, summarise_gaps
from tests.analysis.scores import scores_of


def test_gaps_worked_on_paper():
    runs = {"below": [38, 46], "equal": [10, 10], "above": [110], "unknown": [5], "zero": [1]}
    scores = scores_of({(name, "a"): values for name, values in runs.items()})
    gaps = gaps_to_best_known(scores, {"below": 40, "equal": 10, "above": 100, "zero": 0})
    assert gaps["best_gap"].tolist() == [-5, 0, 10]
    assert gaps["mean_gap"].tolist() == [5, 0, 10]
    assert summarise_gaps(gaps).loc["a"].tolist() == pytest.approx([3, 1, 1, 1, 1, 5, 5 / 3])
