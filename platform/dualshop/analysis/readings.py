"""The comparison's claims under several readings of the paper, each a setting of IAVOA."""

from collections.abc import Callable, Collection, Mapping, Sequence
from itertools import combinations
from typing import NamedTuple

import pandas as pd

from dualshop.analysis.claims import ALGORITHMS, Claim, comparison_claims

DEPENDENT = "dependent on the reading"

Choices = Mapping[str, str]  # the value of each parameter in which the readings differ


class Reading(NamedTuple):
    choices: Choices
    claims: list[Claim]


def judge_readings(
    runs: pd.DataFrame,
    choices: Mapping[str, Choices],
    indicators_of: Callable[[pd.DataFrame], pd.DataFrame],
) -> list[Reading]:
    """Hold each variant in `choices` to the paper, as if it and the baselines were the whole study.

    Indicators are computed anew for each, or the other readings would move its reference front.
    Only instances on which all have runs count, so that all are held to the same figures.
    """
    baselines = [name for name in ALGORITHMS if name != "iavoa"]
    everyone = {*choices, *baselines}
    runs = runs[runs["variant"].isin(everyone)]
    runs = runs[runs.groupby("instance")["variant"].transform("nunique") == len(everyone)]
    readings = []
    for variant, own in choices.items():
        three = runs[runs["variant"].isin([variant, *baselines])]
        three = three.assign(variant=three["variant"].astype(str).replace(variant, "iavoa"))
        scores = three.join(indicators_of(three).set_index("run_id"), on="run_id")
        readings.append(Reading(own, comparison_claims(scores)))
    return readings


def common_claims(readings: Sequence[Reading]) -> list[Claim]:
    """Each claim with its least and greatest figure, and its verdict if the readings agree."""
    claims = []
    for versions in zip(*(reading.claims for reading in readings), strict=True):
        rising = sorted(versions, key=lambda claim: claim.figures[1])
        low, high = rising[0], rising[-1]
        measured = " to ".join(dict.fromkeys((low.measured, high.measured)))
        verdict = low.verdict if len({claim.verdict for claim in versions}) == 1 else DEPENDENT
        claims.append(Claim(low.claim, low.paper, measured, verdict))
    return claims


def conditions(readings: Sequence[Reading], claim: int, verdicts: Collection[str]) -> list[Choices]:
    """Return short sets of choices, any of which gives the claim at that index one of `verdicts`.

    Every such reading makes one of them, and no other does. An empty set is every reading.
    """
    holds = [reading.claims[claim].verdict in verdicts for reading in readings]
    candidates = [
        dict(some)
        for reading in readings
        for size in sorted({0, 1, 2, len(reading.choices)})  # all sizes would grow exponentially
        for some in combinations(reading.choices.items(), size)
    ]
    found: list[Choices] = []
    covered: set[int] = set()
    for some in sorted(candidates, key=len):
        making = {i for i, each in enumerate(readings) if some.items() <= each.choices.items()}
        if all(holds[i] for i in making) and not making <= covered:
            found.append(some)
            covered |= making
    return found
