"""Open a stored study. Nothing here writes or locks, so it is safe while a driver is at work."""

import os
from collections.abc import Callable, Container, Mapping
from pathlib import Path

import pandas as pd
import pyarrow as pa

from dualshop.analysis.indicators import OBJECTIVES, compute_indicators
from dualshop.formats.notes import note
from dualshop.shop.instance import Instance
from dualshop.study.parts import list_parts
from dualshop.study.plan import Damaged, Plan, read_plan
from dualshop.study.record import Study
from dualshop.study.stored_instances import current_path, read_stored_instance
from dualshop.study.tables import (
    SCHEMAS,
    Tables,
    failures_table,
    from_tables,
    read_table,
    to_tables,
)
from dualshop.study.task import Outcome

OnDamage = Callable[[Path], None]


def load_study(folder: str | os.PathLike[str]) -> Study:
    """Return the runs of the job that last ran in `folder`, finished or not."""
    path = Path(folder)
    plan = read_plan(path)
    instances = {name: read_stored_instance(path, shop) for name, shop in plan.instances.items()}
    return read_study(path, plan, instances)


def read_study(folder: Path, plan: Plan, instances: Mapping[str, Instance]) -> Study:
    """Return what `folder` has of `plan`, which need not be the plan stored there."""
    tables = lay_out(plan, stored_outcomes(folder, plan), read_failures(folder, _warn))
    return assemble(folder, plan, instances, tables)


def stored_outcomes(folder: Path, plan: Plan) -> dict[str, Outcome]:
    outcomes = read_outcomes(folder, plan.runs, _warn)
    for part in list_parts(folder):  # after a crash, or mid-study, the parts are ahead
        if missing := plan.runs.keys() - outcomes.keys():
            outcomes |= read_outcomes(part, missing, _warn)
    return outcomes


def read_outcomes(folder: Path, wanted: Container[str], on_damage: OnDamage) -> dict[str, Outcome]:
    """Return the wanted runs in the tables of a study or of one of its parts."""
    tables = read_tables(folder, on_damage)
    return from_tables(tables, wanted) if tables else {}


def read_tables(folder: Path, on_damage: OnDamage) -> Tables | None:
    tables = [read_or_none(folder, name, on_damage) for name in Tables._fields]
    return None if any(table is None for table in tables) else Tables(*tables)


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
    plan: Plan,
    outcomes: Mapping[str, Outcome],
    failures: Mapping[str, str],
    indicators: pa.Table | None = None,
) -> dict[str, pa.Table]:
    """Return a study's five tables by name. `runs`, which vouches for the others, is last."""
    runs, fronts, history = to_tables([outcomes[i] for i in plan.runs if i in outcomes], plan.runs)
    still_failed = {run_id: why for run_id, why in failures.items() if run_id not in outcomes}
    return {
        "fronts": fronts,
        "history": history,
        "indicators": _indicators(plan, runs, fronts) if indicators is None else indicators,
        "failures": failures_table(still_failed, plan.runs),
        "runs": runs,
    }


def assemble(
    folder: Path, plan: Plan, instances: Mapping[str, Instance], tables: Mapping[str, pa.Table]
) -> Study:
    return Study(
        name=plan.name,
        folder=folder,
        job_text=plan.text,
        variants=plan.variants,
        seeds=plan.seeds,
        budget=plan.budget,
        objective=plan.objective,
        sweep=plan.sweep,
        paper=plan.paper,
        best_known=plan.best_known,
        versions=plan.libraries,
        instances=instances,
        instance_files={name: current_path(folder, shop) for name, shop in plan.instances.items()},
        reference=_reference(plan),
        **{name: _frame(table) for name, table in tables.items()},
    )


def _indicators(plan: Plan, runs: pa.Table, fronts: pa.Table) -> pa.Table:
    frame = compute_indicators(
        runs.select(["run_id", "instance"]).to_pandas(),
        fronts.select(["run_id", *OBJECTIVES]).to_pandas(),
        _reference(plan),
        plan.objective,
    )
    return pa.Table.from_pandas(frame, SCHEMAS["indicators"]).replace_schema_metadata()


def _frame(table: pa.Table) -> pd.DataFrame:
    frame = table.to_pandas()
    if frame.empty:  # Arrow leaves such text columns without a chunk, and pandas cannot join them
        return pd.DataFrame({name: pd.Series(dtype=kind) for name, kind in frame.dtypes.items()})
    return frame


def _reference(plan: Plan) -> pd.DataFrame:
    rows = [(name, *point) for name, points in plan.reference.items() for point in points]
    types = {"instance": str, **dict.fromkeys(OBJECTIVES, float)}
    return pd.DataFrame(rows, columns=list(types)).astype(types)


def _warn(path: Path) -> None:
    note(str(Damaged(path)))
