"""Several studies as one, over the instances that they all have."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path

import pandas as pd

from dualshop.analysis.indicators import compute_indicators
from dualshop.display.wording import listing
from dualshop.shop.errors import InputError
from dualshop.study.adaptive import AdaptiveSweep
from dualshop.study.model import POINTS, Columns, Study


@dataclass(frozen=True, kw_only=True, eq=False)
class CombinedStudy(Study):
    """Variants and run ids are prefixed with their study's name, as in "quick/iavoa"."""

    members: Mapping[str, Study] = field(repr=False)

    @property
    def num_planned(self) -> int:
        planned = 0
        for name, study in self.members.items():
            if isinstance(study.sweep, AdaptiveSweep):  # which instances its runs meet is open
                labels = [combined_name(name, variant.label) for variant in study.variants]
                planned += sum(
                    f["algorithm"].isin(labels).sum() for f in (self.runs, self.failures)
                )
            else:
                planned += len(self.instances) * len(study.variants) * len(study.seeds)
        return planned


def combined_name(study: str, name: str) -> str:
    return f"{study}/{name}"


def name_studies(studies: Sequence[Study]) -> dict[str, Study]:
    """Use the studies' own names if those differ, or else the ends of their paths."""
    folders = [study.folder.resolve() for study in studies]
    for index, folder in enumerate(folders):
        if folder in folders[:index]:
            raise InputError(f"{studies[index].folder} is given twice. Give different studies.")
    names, depth = [study.name for study in studies], 0
    while len(set(names)) < len(names):
        depth += 1
        names = ["/".join(folder.parts[-depth:]) for folder in folders]
    return dict(zip(names, studies, strict=True))


def combine_studies(members: Mapping[str, Study], folder: Path) -> CombinedStudy:
    """Match instances by content, and measure all runs against one reference front."""
    first = next(iter(members.values()))
    common = set.intersection(*({i.digest for i in s.instances.values()} for s in members.values()))
    if not common:
        raise InputError(
            f"{listing(str(study.folder) for study in members.values())} have no instance with "
            "the same content; the same name is not enough. Run them on the same --instances."
        )
    shared = {digest: name for digest, name in _by_digest(first).items() if digest in common}
    parts = []
    best_known: dict[str, float] = {}
    for name, study in members.items():
        renamed = {own: shared[d] for d, own in _by_digest(study).items() if d in common}
        parts.append(_frames(name, study, renamed))
        best_known |= {renamed[own]: v for own, v in study.best_known.items() if own in renamed}
    frames = {key: pd.concat([part[key] for part in parts], ignore_index=True) for key in parts[0]}
    readers = Study.fronts_of, Study.history_of, Study.trail_of
    fronts, history, trail = (partial(_read, members, rows_of) for rows_of in readers)
    points = fronts(frames["runs"]["run_id"].tolist(), POINTS)
    goals = {study.objective for study in members.values()}
    objective = first.objective if len(goals) == 1 else "both"
    return CombinedStudy(
        members=members,
        name=" vs ".join(members),
        folder=folder,
        job_text="",
        variants=tuple(
            replace(v, name=combined_name(name, v.name), label=combined_name(name, v.label))
            for name, study in members.items()
            for v in study.variants
        ),
        seeds=tuple(sorted({seed for study in members.values() for seed in study.seeds})),
        budget=first.budget,
        objective=objective,
        sweep=None,
        paper=None,
        best_known=best_known,
        versions={},
        instances={name: first.instances[name] for name in shared.values()},
        indicators=compute_indicators(frames["runs"], points, frames["reference"], objective),
        fronts=fronts,
        history=history,
        trail=trail,
        **frames,
    )


def _by_digest(study: Study) -> dict[str, str]:
    """Of several names for one content the first counts: the others' runs only repeat its seeds."""
    names: dict[str, str] = {}
    for name, shop in study.instances.items():
        names.setdefault(shop.digest, name)
    return names


def _frames(name: str, study: Study, renamed: Mapping[str, str]) -> dict[str, pd.DataFrame]:
    frames = {}
    for key in ("runs", "failures", "reference"):
        frame = getattr(study, key)
        frame = frame[frame["instance"].isin(renamed)]
        frame = frame.assign(instance=frame["instance"].map(renamed).astype(str))
        frames[key] = _prefixed(name, frame)
    frames["runs"] = frames["runs"].assign(study=name)
    return frames


def _read(
    members: Mapping[str, Study],
    rows_of: Callable[[Study, list[str], Columns], pd.DataFrame],
    run_ids: Sequence[str],
    columns: Columns,
) -> pd.DataFrame:
    """Fetch the rows of some runs from the studies that they belong to."""
    pieces = []
    for name, study in members.items():
        prefix = combined_name(name, "")
        own = [run_id.removeprefix(prefix) for run_id in run_ids if run_id.startswith(prefix)]
        pieces.append(_prefixed(name, rows_of(study, own, columns)))
    return pd.concat(pieces, ignore_index=True)


def _prefixed(name: str, frame: pd.DataFrame) -> pd.DataFrame:
    labels = frame.columns.intersection(["run_id", "algorithm", "variant"])
    return frame.assign(**{c: combined_name(name, "") + frame[c].astype(str) for c in labels})
