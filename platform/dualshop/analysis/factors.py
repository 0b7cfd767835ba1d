"""What each swept parameter does: mean response per level, signal-to-noise ratio and ANOVA."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy import stats

from dualshop.analysis.measures import ALPHA, Measure

# A sum of squares below this share of the total is rounding noise.
_NOISE = 1e-12


class Effects(NamedTuple):
    """A sweep's results. A value that the runs cannot give is missing.

    rows: by variant; runs, mean, signal_to_noise
    levels: by (factor, level); mean, margin (half the 95% interval), signal_to_noise
    factors: by factor; delta, rank, best (a level), freedom, squares, share, f, p
    """

    rows: pd.DataFrame
    levels: pd.DataFrame
    factors: pd.DataFrame
    residual_freedom: int
    residual_squares: float
    instances: int


def analyse_factors(scores: pd.DataFrame, design: pd.DataFrame, measure: Measure) -> Effects | None:
    """Analyse the runs of a `design`, which gives each variant (row) a level of each factor.

    Only instances on which every started row has a run count, or a row would look good merely
    for having begun with the small ones. Returns None if there is no such instance.
    """
    runs = scores[scores["variant"].isin(design.index)]
    runs = runs[runs.groupby("instance")["variant"].transform("nunique") == runs.variant.nunique()]
    if runs.empty:
        return None
    response = runs[measure.key].astype(np.float64)
    cell = [runs["variant"], runs["instance"]]
    cells = response.groupby(cell).agg(runs="size", mean="mean")
    cells["signal_to_noise"] = _signal_to_noise(response, cell, measure)
    anova, freedom, squares = _anova(response, runs["instance"], design.loc[runs["variant"]])

    variants = cells.index.get_level_values("variant")
    levels = pd.concat(
        {factor: _average(cells, design.loc[variants, factor]) for factor in design},
        names=["factor", "level"],
    )
    spread = stats.t.ppf(1 - ALPHA / 2, freedom) * np.sqrt(squares / freedom) if freedom else np.nan
    levels["margin"] = spread * levels.pop("error")

    means = levels["mean"].groupby("factor", sort=False)
    cost = pd.Series(measure.cost(levels["mean"]), levels.index).groupby("factor", sort=False)
    factors = pd.DataFrame(
        {
            "delta": means.max() - means.min(),
            "rank": (cost.max() - cost.min()).rank(ascending=False, method="min").astype(int),
            "best": cost.idxmin().str[1],
        }
    )
    rows = _average(cells, variants).drop(columns="error")
    return Effects(rows, levels, factors.join(anova), freedom, squares, runs["instance"].nunique())


def _signal_to_noise(response: pd.Series, cell: list[pd.Series], measure: Measure) -> pd.Series:
    """Taguchi's ratio in dB: -10 log10 of the mean of y², or of 1/y² if larger is better."""
    with np.errstate(divide="ignore"):
        loss = response ** (-2.0 if measure.larger_is_better else 2.0)
        ratio = -10 * np.log10(loss.groupby(cell).mean())
    return ratio.where(np.isfinite(ratio))


def _average(cells: pd.DataFrame, by: pd.Series | pd.Index) -> pd.DataFrame:
    """Average cells with equal weight. `error` is the standard error at a variance of 1."""
    groups = cells.assign(variance=1 / cells["runs"]).groupby(by.to_numpy())
    ratios = groups["signal_to_noise"]
    return pd.DataFrame(
        {
            "runs": groups["runs"].sum(),
            "mean": groups["mean"].mean(),
            "error": np.sqrt(groups["variance"].sum()) / groups.size(),
            "signal_to_noise": ratios.mean().where(ratios.count() == groups.size()),
        }
    )


def _anova(
    response: pd.Series, instance: pd.Series, levels: pd.DataFrame
) -> tuple[pd.DataFrame, int, float]:
    """Main effects with instances as blocks. A factor's sum of squares is what dropping it adds."""

    def within_instance(values: pd.Series | pd.DataFrame) -> NDArray[np.float64]:
        return (values - values.groupby(instance.to_numpy()).transform("mean")).to_numpy()

    # Taking out the first value makes a constant response exactly 0.
    y = within_instance(response - response.groupby(instance).transform("first"))
    columns = {f: within_instance(pd.get_dummies(levels[f], dtype=np.float64)) for f in levels}
    total = float(y @ y)

    def fit(without: str | None) -> tuple[float, int]:
        x = np.hstack([np.zeros((len(y), 1)), *(v for f, v in columns.items() if f != without)])
        coefficients, _, rank, _ = np.linalg.lstsq(x, y, rcond=1e-9)
        return float(((y - x @ coefficients) ** 2).sum()), int(rank)

    def cleaned(squares: float) -> float:
        return squares if squares > _NOISE * total else 0.0

    residual, full_rank = fit(None)
    residual, residual_freedom = cleaned(residual), len(y) - instance.nunique() - full_rank
    rows = {}
    for factor in columns:
        rest, rank = fit(factor)
        squares, freedom, f, p = cleaned(rest - residual), full_rank - rank, np.nan, np.nan
        if freedom and residual_freedom and residual:
            f = (squares / freedom) / (residual / residual_freedom)
            p = stats.f.sf(f, freedom, residual_freedom)
        elif freedom and residual_freedom:  # no noise at all: any effect is certain
            p = 0.0 if squares else 1.0
        rows[factor] = (freedom, squares, squares / total if total else np.nan, f, p)
    names = ["freedom", "squares", "share", "f", "p"]
    return pd.DataFrame.from_dict(rows, "index", columns=names), residual_freedom, residual
