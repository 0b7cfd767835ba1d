"""How near a run's front comes to the best front known for its instance."""

import moocore
import numpy as np
import pandas as pd
from numpy.typing import NDArray

INDICATORS = ("gd", "igd", "igd_plus", "hv")
OBJECTIVES = ["makespan", "total_delay"]
HV_REFERENCE = (1.1, 1.1)
# Other tools call the plain mean of d "GD", so every output that shows ours says which it is.
GD_FORMULA = "sqrt(sum of d^2) / n"

Points = NDArray[np.float64]


def compute_indicators(
    runs: pd.DataFrame,
    fronts: pd.DataFrame,
    reference: pd.DataFrame | None = None,
    objective: str = "both",
) -> pd.DataFrame:
    """Return run_id, gd, igd, igd_plus and hv for each of `runs` that has a front.

    Per instance, the reference front is the non-dominated union of the runs' fronts and the points
    in `reference`. Objectives are scaled to [0, 1] over the runs' fronts and the reference front.
    An objective that the runs did not pursue counts as 0.
    """
    points = runs[["run_id", "instance"]].drop_duplicates("run_id").astype(str)
    points = points.merge(fronts[["run_id", *OBJECTIVES]].astype({"run_id": str}), on="run_id")
    pursued = np.array([objective != "total-delay", objective != "makespan"])
    values = points[OBJECTIVES].to_numpy(np.float64) * pursued
    run_ids = points["run_id"].to_numpy(object)
    extra = points_by_instance(reference)

    rows = []
    for instance, members in points.groupby("instance", sort=False).indices.items():
        own, owners = values[members], run_ids[members]
        best = non_dominated(np.vstack([own, extra.get(instance, own[:0]) * pursued]))
        everything = np.vstack([own, best])
        low, span = everything.min(axis=0), np.ptp(everything, axis=0)
        span[span == 0] = 1
        own, best = (own - low) / span, (best - low) / span
        firsts = np.flatnonzero(np.r_[True, owners[1:] != owners[:-1]])
        for run_id, front in zip(owners[firsts], np.split(own, firsts[1:]), strict=True):
            rows.append((run_id, *_measure(front, best)))
    frame = pd.DataFrame(rows, columns=["run_id", *INDICATORS])
    return frame.astype({"run_id": str, **dict.fromkeys(INDICATORS, np.float64)})


def points_by_instance(points: pd.DataFrame | None) -> dict[str, Points]:
    """Split a frame of instance, makespan and total_delay."""
    if points is None or points.empty:
        return {}
    values = points[OBJECTIVES].to_numpy(np.float64)
    return {name: values[rows] for name, rows in points.groupby("instance").indices.items()}


def non_dominated(points: Points) -> Points:
    """Return the distinct points that no other dominates, by rising makespan."""
    return np.unique(moocore.filter_dominated(points), axis=0)


def _measure(front: Points, best: Points) -> tuple[float, float, float, float]:
    squares = ((front[:, None] - best) ** 2).sum(axis=2).min(axis=1)
    return (
        float(np.sqrt(squares.sum()) / len(front)),  # Eq. 25
        moocore.igd(front, best),  # Eq. 26
        moocore.igd_plus(front, best),
        moocore.hypervolume(front, ref=HV_REFERENCE),  # Eq. 27
    )
