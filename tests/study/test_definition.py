"""What decides a run's id, and what does not."""

from dataclasses import replace

import pytest

from dualshop import write_instance
from tests.study.jobs import OWN, SMALL, job_of

WITH_OWN = SMALL + '[algorithms.own]\nuse = "own.py:Own"\n'


def ids(folder, text):
    runs = job_of(folder, text).definition.runs
    return {(run.variant.name, run.instance, run.seed): key for key, run in runs.items()}


def test_order_comments_and_spelt_out_defaults_change_nothing(tmp_path):
    reordered = """
        runs = 2  # two
        timeout = 100
        instances = ["DMK01", "tiny.json"]
        algorithms.wide = {iterations = 3, population = 20, use = "nsga2", fixed_share = 0}
        algorithms.nsga2 = {iterations = 3, mutation = 0.15, population = 10}
    """
    assert ids(tmp_path, reordered) == ids(tmp_path, SMALL)


def test_the_order_of_factors_and_levels_changes_no_row_of_an_array(tmp_path):
    head = 'instances = "tiny.json"\n[sweep]\nalgorithm = "iavoa"\ndesign = "L4"\n[sweep.levels]\n'
    rising = ids(tmp_path, head + "r1 = [1, 1.5]\np1 = [0.1, 0.2]\nmemory_bank = [5, 10]")
    assert ids(tmp_path, head + "p1 = [0.1, 0.2]\nmemory_bank = [10, 5]\nr1 = [1.0, 1.5]") == rising


@pytest.mark.parametrize(
    "edited",
    [
        "seed = 3\n" + SMALL,
        'objective = "makespan"\n' + SMALL,
        SMALL.replace("iterations = 3", "iterations = 4"),
        SMALL + "[budget]\nevaluations = 40\n",
        SMALL + "[budget]\nseconds = 40\n",
    ],
)
def test_whatever_decides_a_result_changes_the_id(tmp_path, edited):
    assert set(ids(tmp_path, edited).values()).isdisjoint(ids(tmp_path, SMALL).values())


def test_an_instance_counts_by_its_numbers(tmp_path, tiny):
    before = list(ids(tmp_path, SMALL).values())
    text = SMALL.replace("tiny.json", "other.json")
    write_instance(replace(tiny, name="renamed"), tmp_path / "other.json")
    assert list(ids(tmp_path, text).values()) == before
    write_instance(replace(tiny, due=tiny.due + 1), tmp_path / "other.json")
    assert {key[1] for key, run_id in ids(tmp_path, text).items() if run_id in before} == {"DMK01"}


def test_editing_a_users_file_invalidates_only_its_runs_and_moving_it_none(tmp_path):
    before = ids(tmp_path, WITH_OWN)
    (tmp_path / "moved.py").write_text(OWN)
    assert ids(tmp_path, WITH_OWN.replace("own.py", "moved.py")) == before
    (tmp_path / "own.py").write_text(OWN.replace("(20)", "(21)"))
    changed = [key[0] for key, run_id in ids(tmp_path, WITH_OWN).items() if run_id != before[key]]
    assert changed == ["own"] * 4


def test_equal_labels_and_equal_instances_are_runs_of_their_own(tmp_path, tiny):
    write_instance(replace(tiny, name="twin"), tmp_path / "twin.json")
    a, b = (f'[algorithms.{label}]\nuse = "nsga2"\n' for label in "ab")
    forward = ids(tmp_path, 'instances = ["tiny.json", "twin.json"]\nruns = 2\n' + a + b)
    assert len(set(forward.values())) == 8
    assert ids(tmp_path, 'instances = ["twin.json", "tiny.json"]\nruns = 2\n' + b + a) == forward
