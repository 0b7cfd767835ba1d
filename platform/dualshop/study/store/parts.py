"""Every run that a study ever finished, whichever edit of its job asked for it.

A part is a folder with the three tables of some runs. It appears by one rename and never changes.
A crash while merging leaves a run in two parts, which does no harm: runs are read by id.
"""

import re
import secrets
import shutil
import time
from pathlib import Path

import pyarrow as pa

from dualshop.formats.atomic import write_atomically
from dualshop.study.store.parquet import Batch, encode, read_table, table_path

PARTS = "parts"
_NAME = re.compile(r"\d{10,}-[0-9a-f]{4}")
# Larger parts are left alone, so that a merge costs the same however large the study is.
_SMALL_BYTES = 1_000_000


def list_parts(study: Path) -> list[Path]:
    return sorted(part for part in (study / PARTS).glob("*") if _NAME.fullmatch(part.name))


def add_part(study: Path, batch: Batch) -> None:
    draft = _draft(study)
    try:
        for name, table in batch._asdict().items():
            write_atomically(table_path(draft, name), encode(table))
        draft.rename(draft.with_name(f"{time.time_ns()}-{secrets.token_hex(2)}"))
    finally:
        shutil.rmtree(draft, ignore_errors=True)


def merge_parts(study: Path, at_least: int) -> None:
    """Replace the small parts by one, if there are `at_least` of them."""
    small = [part for part in list_parts(study) if _size(part) < _SMALL_BYTES]
    if len(small) < at_least:
        return
    pieces, seen = [], set[str]()
    for part in small:
        batch = Batch(*(read_table(part, name) for name in Batch._fields))
        unseen = batch.run_ids() - seen
        pieces.append(batch.only(unseen))
        seen |= unseen
    add_part(study, Batch(*map(pa.concat_tables, zip(*pieces, strict=True))))
    for part in small:
        shutil.rmtree(part.rename(_draft(study)))  # nobody must see half a part


def _draft(study: Path) -> Path:
    return study / PARTS / f".{secrets.token_hex(8)}.tmp"


def _size(part: Path) -> int:
    return sum(file.stat().st_size for file in part.iterdir())
