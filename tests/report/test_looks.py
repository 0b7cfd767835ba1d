from dualshop.report.looks import assign_looks
from dualshop.report.study_analysis import MOST_DRAWN


def test_a_built_in_algorithm_keeps_its_look_in_any_company():
    alone = assign_looks({"iavoa": "iavoa"})["iavoa"]
    looks = assign_looks({"small-bank": "iavoa", "nsga2": "nsga2", "iavoa": "iavoa"})
    assert looks["iavoa"] == alone != looks["small-bank"]
    assert assign_looks({"renamed": "iavoa"})["renamed"] == alone


def test_no_two_algorithms_of_a_figure_share_a_colour_or_a_marker():
    looks = assign_looks({f"own{k}": "own.py" for k in range(MOST_DRAWN)}).values()
    assert [len(set(kind)) for kind in zip(*looks, strict=True)] == [MOST_DRAWN] * 2
