import moocore
import numpy as np
import pandas as pd
import pytest

from dualshop.analysis import anytime


def test_hypervolume_over_time_is_moocores_of_the_points_so_far():
    rng = np.random.default_rng(1)
    runs = pd.DataFrame({"run_id": list("abcd"), "variant": list("xxyy"), "instance": "one"})
    columns = ["evaluations", "makespan", "total_delay"]
    trail = pd.DataFrame(rng.integers(0, 11, (60, 3)), columns=columns)
    trail["run_id"] = rng.choice(list("abcd"), 60)
    trail.loc[:1, columns[1:]] = [[0, 10], [10, 0]]  # so that each objective spans 0 to 10
    grid = np.array([2.0, 5.0, 10.0])
    curves = anytime.hypervolume_curves(runs, trail, "evaluations", grid)
    for budget in grid:
        seen = trail[trail.evaluations <= budget]
        own = [seen[seen.run_id == run][columns[1:]] / 10 for run in "cd"]
        expected = np.mean([moocore.hypervolume(front, ref=(1.1, 1.1)) for front in own])
        assert curves.at[budget, "y"] == pytest.approx(expected)


def test_a_run_reaches_each_target_when_it_first_gets_there():
    runs = pd.DataFrame({"run_id": ["a", "b"], "variant": ["fast", "stuck"], "instance": "one"})
    steps = [("a", 1, 200), ("a", 10, 100), ("b", 2, 200), ("b", 5, 199)]
    history = pd.DataFrame(steps, columns=["run_id", "seconds", "best_makespan"])
    hits = anytime.hitting_times(runs, history, "seconds", "best_makespan")
    shares = anytime.reached_shares(hits, np.array([1.0, 9.0, 10.0]))
    assert shares.to_dict("list") == {"fast": [0.05, 0.05, 1], "stuck": [0, 0.05, 0.05]}


def test_ratios_leave_out_the_unsolved_and_survive_zeros():
    costs = pd.DataFrame({"a": [2, 0, np.inf, np.inf], "b": [6, 3, np.inf, 4]})
    ratios = anytime.performance_ratios(costs)
    assert ratios.to_dict("list") == {"a": [1, 1, np.inf], "b": [3, np.inf, 1]}


def test_only_a_clear_margin_takes_the_lead():
    curves = pd.DataFrame({"a": [0.1, 0.3, 0.5, 0.6], "b": [0.1, 0.2, 0.501, 0.7]}, [1, 2, 3, 4])
    assert anytime.leads(curves) == [("a", 2), ("b", 4)]
