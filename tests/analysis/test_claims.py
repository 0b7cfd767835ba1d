import pandas as pd

from dualshop.analysis import claims
from dualshop.analysis.factors import analyse_factors
from dualshop.analysis.measures import GD, HV, IGD, MAKESPAN, TOTAL_DELAY
from tests.analysis.scores import scores_of


def papers_own_results():
    tables = {m.key: claims.published(m).stack() for m in (MAKESPAN, TOTAL_DELAY, GD, IGD, HV)}
    return pd.DataFrame(tables, dtype=float).rename_axis(["instance", "variant"]).reset_index()


def verdicts(scores):
    return [claim.verdict for claim in claims.comparison_claims(scores)]


def test_the_papers_tables_give_its_claims():
    found = claims.comparison_claims(papers_own_results())
    said = ["24 of 24 cases", "mean ratio 0.906", "mean ratio 0.864", "19 of 24 cases"]
    said += ["21 of 24 cases"] * 6
    assert [claim.paper for claim in found] == [claim.measured for claim in found] == said
    assert {claim.verdict for claim in found} == {"reproduced"}


def test_swapped_results_do_not_reproduce():
    swapped = papers_own_results().replace({"variant": {"iavoa": "nsga2", "nsga2": "iavoa"}})
    assert set(verdicts(swapped)) == {"not reproduced"}


def test_a_smaller_lead_reproduces_in_part():
    scores = papers_own_results()
    scores.loc[scores["variant"] == "iavoa", "best_makespan"] *= 1.05
    assert verdicts(scores)[:4] == ["partly reproduced"] * 3 + ["reproduced"]


def test_indicators_are_judged_by_the_mean_and_by_the_best_run():
    """IAVOA gets a second, hopeless run on each case."""
    scores = papers_own_results()
    hopeless = scores.query("variant == 'iavoa'").assign(gd=1e9, igd=1e9, hv=-1e9)
    found = claims.comparison_claims(pd.concat([scores, hopeless]))[4:]
    assert [claim.figures for claim in found] == [(21, 0)] * 3 + [(21, 21)] * 3
    assert [claim.claim for claim in found[2::3]] == [
        "IAVOA has the best HV on average",
        "IAVOA has the best HV in its best run",
    ]


def test_a_tie_is_no_win():
    claim = claims.comparison_claims(papers_own_results().assign(best_makespan=9))[0]
    assert claim[2:4] == ("0 of 24 cases, and tied on 24", "not reproduced")


def test_a_subset_is_held_to_the_paper_on_that_subset():
    """On DMK01 the paper has makespans 75, 76 and 83, and IAVOA leads in nothing else."""
    found = claims.comparison_claims(papers_own_results().query("instance == 'DMK01'"))
    assert [claim.paper for claim in found[:4]] == [
        "1 of 1 case",
        "mean ratio 0.987",
        "mean ratio 0.904",
        "0 of 1 case",
    ]
    assert found[3].verdict == "not claimed for these cases"


def test_other_shops_or_a_missing_algorithm_test_nothing():
    scores = papers_own_results()
    for other in scores.assign(instance="mine"), scores.query("variant != 'spea2'"), scores[:0]:
        assert set(verdicts(other)) == {"not tested"}


def test_a_best_level_is_judged_only_if_its_factor_matters():
    design = pd.DataFrame([[0, 0, 0], [0, 1, 1], [1, 0, 1], [1, 1, 0]], columns=["r1", "r2", "p1"])
    samples = {("shop", row): [mean, mean + 1] for row, mean in enumerate([40, 30, 20, 10])}
    effects = analyse_factors(scores_of(samples, "igd"), design, IGD)
    found = claims.taguchi_claims(effects, {"r1": (1, 1.3), "r2": (0.5, 0.8), "p1": (0.7, 0.4)})
    expected = ["reproduced", "not reproduced", "inconclusive", "not tested", "not tested"]
    assert [claim.verdict for claim in found] == expected


def test_ablation():
    starts = {"iavoa": 10, "no-bank": 30, "no-search": 0, "nsga2": 30, "seeded": 10}
    scores = scores_of({("shop", name): range(low, low + 8) for name, low in starts.items()})
    changes = [
        claims.Change("no-bank", "iavoa", {"memory_bank": 0}),
        claims.Change("no-search", "iavoa", {"neighbourhood_search": False}),
        claims.Change("seeded", "nsga2", {"fastest_share": 0.2, "fixed_share": 0.1}),
    ]
    assert {c.claim: c.verdict for c in claims.ablation_claims(scores, changes, MAKESPAN)} == {
        "IAVOA gains from its memory bank": "supported",
        "IAVOA gains from its neighbourhood search": "contradicted",
        "NSGA-II gains from IAVOA's start rules": "supported",
        "IAVOA beats NSGA-II when both have the start rules": "inconclusive",
    }
