"""Open a stored study. Nothing here writes or locks, so it is safe while a driver is at work."""

import os
from collections.abc import Callable, Container, Mapping
from pathlib import Path

import pandas as pd
import pyarrow as pa

from dualshop.analysis.indicators import OBJECTIVES, compute_indicators
from dualshop.formats.notes import note
from dualshop.shop.instance import Instance
from dualshop.study.definition import Damaged, Definition, read_definition
from dualshop.study.model import Study
from dualshop.study.store.instances import current_path, read_stored_instance
from dualshop.study.store.parquet import (
    SCHEMAS,
    Batch,
    failures_table,
    from_batch,
    read_table,
    to_batch,
)
from dualshop.study.store.parts import list_parts
from dualshop.study.task import Outcome

OnDamage = Callable[[Path], None]


def load_study(folder: str | os.PathLike[str]) -> Study:
    """Return the runs of the job that last ran in `folder`, finished or not."""
    path = Path(folder)
    definition = read_definition(path)
    instances = {
        name: read_stored_instance(path, shop) for name, shop in definition.instances.items()
    }
    return read_study(path, definition, instances)


def read_study(folder: Path, definition: Definition, instances: Mapping[str, Instance]) -> Study:
    """Return what `folder` has of `definition`, which need not be the definition stored there."""
    tables = lay_out(definition, stored_outcomes(folder, definition), read_failures(folder, _warn))
    return assemble(folder, definition, instances, tables)


def stored_outcomes(folder: Path, definition: Definition) -> dict[str, Outcome]:
    outcomes = read_outcomes(folder, definition.runs, _warn)
    for part in list_parts(folder):  # after a crash, or mid-study, the parts are ahead
        if missing := definition.runs.keys() - outcomes.keys():
            outcomes |= read_outcomes(part, missing, _warn)
    return outcomes


def read_outcomes(folder: Path, wanted: Container[str], on_damage: OnDamage) -> dict[str, Outcome]:
    """Return the wanted runs in the tables of a study or of one of its parts."""
    batch = read_batch(folder, on_damage)
    return from_batch(batch, wanted) if batch else {}


def read_batch(folder: Path, on_damage: OnDamage) -> Batch | None:
    tables = [read_or_none(folder, name, on_damage) for name in Batch._fields]
    return None if any(table is None for table in tables) else Batch(*tables)


def read_failures(folder: Path, on_damage: OnDamage) -> dict[str, str]:
    table = read_or_none(folder, "failures", on_damage)
    return {row["run_id"]: row["reason"] for row in table.to_pylist()} if table else {}


def read_or_none(folder: Path, name: str, on_damage: OnDamage) -> pa.Table | None:
    try:
        return read_table(folder, name)
    except FileNotFoundError:
        return None
    except Damaged as damage:
        on_damage(damage.path)
        return None


def lay_out(
    definition: Definition,
    outcomes: Mapping[str, Outcome],
    failures: Mapping[str, str],
    indicators: pa.Table | None = None,
) -> dict[str, pa.Table]:
    """Return a study's five tables by name. `runs`, which vouches for the others, is last."""
    runs, fronts, history = to_batch(
        [outcomes[i] for i in definition.runs if i in outcomes], definition.runs
    )
    still_failed = {run_id: why for run_id, why in failures.items() if run_id not in outcomes}
    return {
        "fronts": fronts,
        "history": history,
        "indicators": _indicators(definition, runs, fronts) if indicators is None else indicators,
        "failures": failures_table(still_failed, definition.runs),
        "runs": runs,
    }


def assemble(
    folder: Path,
    definition: Definition,
    instances: Mapping[str, Instance],
    tables: Mapping[str, pa.Table],
) -> Study:
    return Study(
        name=definition.name,
        folder=folder,
        job_text=definition.text,
        variants=definition.variants,
        seeds=definition.seeds,
        budget=definition.budget,
        objective=definition.objective,
        sweep=definition.sweep,
        paper=definition.paper,
        best_known=definition.best_known,
        versions=definition.libraries,
        instances=instances,
        instance_files={
            name: current_path(folder, shop) for name, shop in definition.instances.items()
        },
        reference=_reference(definition),
        **{name: _frame(table) for name, table in tables.items()},
    )


def _indicators(definition: Definition, runs: pa.Table, fronts: pa.Table) -> pa.Table:
    frame = compute_indicators(
        runs.select(["run_id", "instance"]).to_pandas(),
        fronts.select(["run_id", *OBJECTIVES]).to_pandas(),
        _reference(definition),
        definition.objective,
    )
    return pa.Table.from_pandas(frame, SCHEMAS["indicators"]).replace_schema_metadata()


def _frame(table: pa.Table) -> pd.DataFrame:
    frame = table.to_pandas()
    if frame.empty:  # Arrow leaves such text columns without a chunk, and pandas cannot join them
        return pd.DataFrame({name: pd.Series(dtype=kind) for name, kind in frame.dtypes.items()})
    return frame


def _reference(definition: Definition) -> pd.DataFrame:
    rows = [(name, *point) for name, points in definition.reference.items() for point in points]
    types = {"instance": str, **dict.fromkeys(OBJECTIVES, float)}
    return pd.DataFrame(rows, columns=list(types)).astype(types)


def _warn(path: Path) -> None:
    note(str(Damaged(path)))
