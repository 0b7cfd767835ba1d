"""Several studies as one, over the instances that they all have."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

import pandas as pd

from dualshop.analysis.indicators import compute_indicators
from dualshop.display.wording import listing
from dualshop.shop.errors import InputError
from dualshop.study.model import Study


@dataclass(frozen=True, kw_only=True, eq=False)
class CombinedStudy(Study):
    """Variants and run ids are prefixed with their study's name, as in "quick/iavoa"."""

    members: Mapping[str, Study] = field(repr=False)

    @property
    def num_planned(self) -> int:
        return len(self.instances) * sum(
            len(s.variants) * len(s.seeds) for s in self.members.values()
        )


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
        indicators=compute_indicators(
            frames["runs"], frames["fronts"], frames["reference"], objective
        ),
        **frames,
    )


def _by_digest(study: Study) -> dict[str, str]:
    """Of several names for one content the first counts: the others' runs only repeat its seeds."""
    names: dict[str, str] = {}
    for name, shop in study.instances.items():
        names.setdefault(shop.digest, name)
    return names


def _frames(name: str, study: Study, renamed: Mapping[str, str]) -> dict[str, pd.DataFrame]:
    kept = study.runs.loc[study.runs["instance"].isin(renamed), "run_id"]
    frames = {}
    for key in ("runs", "fronts", "history", "failures", "reference"):
        frame = getattr(study, key)
        if "instance" in frame:
            frame = frame[frame["instance"].isin(renamed)]
            frame = frame.assign(instance=frame["instance"].map(renamed).astype(str))
        else:
            frame = frame[frame["run_id"].isin(kept)]
        labels = frame.columns.intersection(["run_id", "algorithm", "variant"])
        frames[key] = frame.assign(
            **{c: combined_name(name, "") + frame[c].astype(str) for c in labels}
        )
    frames["runs"] = frames["runs"].assign(study=name)
    return frames
