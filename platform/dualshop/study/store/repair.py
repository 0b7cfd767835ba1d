"""Take stock of a study folder after whatever ended its last driver."""

import secrets
import shutil
from collections.abc import Callable, Container
from pathlib import Path

from dualshop.study.store.load import OnDamage, read_batch, read_or_none
from dualshop.study.store.parquet import from_batch
from dualshop.study.store.parts import PARTS, add_part, list_parts
from dualshop.study.task import Outcome


def remove_drafts(study: Path) -> None:
    """Remove what a killed driver was writing."""
    for folder in study, study / "instances", study / PARTS:
        for draft in folder.glob(f".{'[0-9a-f]' * 16}.tmp"):
            if draft.is_dir():
                shutil.rmtree(draft)
            else:
                draft.unlink(missing_ok=True)


def recover(study: Path, wanted: Container[str], set_aside: OnDamage) -> dict[str, Outcome]:
    """Return the wanted runs that are stored, having made sure that the parts hold every run.

    Both copies are read in full, so that damage to one is found while the other can mend it.
    """
    outcomes: dict[str, Outcome] = {}
    in_parts: set[str] = set()
    for part in list_parts(study):
        if batch := read_batch(part, set_aside):
            in_parts |= batch.run_ids()
            outcomes |= from_batch(batch, wanted)
        else:
            _move(study, part)  # what is left of it is of no use, but not ours to delete
    read_or_none(study, "indicators", set_aside)
    if (batch := read_batch(study, set_aside)) and (rescued := batch.run_ids() - in_parts):
        batch = batch.only(rescued)
        add_part(study, batch)
        outcomes |= from_batch(batch, wanted)
    return outcomes


def move_to_damaged(study: Path, say: Callable[[str], None], path: Path) -> None:
    """Keep a file that cannot be read, where no Parquet reader will trip over it."""
    target = _move(study, path)
    say(
        f"{path} is damaged and was set aside as {target}. "
        "Runs that have no second copy are computed again."
    )


def _move(study: Path, path: Path) -> Path:
    name = "-".join(path.relative_to(study).parts)
    target = study / "damaged" / f"{name}.{secrets.token_hex(4)}"
    target.parent.mkdir(exist_ok=True)
    return path.rename(target)
