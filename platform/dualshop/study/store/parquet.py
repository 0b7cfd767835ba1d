"""Outcomes as the three Parquet tables runs, fronts and history, and back."""

from collections.abc import Container, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq
from numpy.typing import NDArray

from dualshop.study.definition import Damaged, PlannedRun, canonical
from dualshop.study.task import Outcome

_TEXT, _COUNT, _NUMBER = pa.string(), pa.int64(), pa.float64()
_NAMES = {"run_id": _TEXT, "algorithm": _TEXT, "variant": _TEXT, "instance": _TEXT, "seed": _COUNT}
_PROGRESS = {
    "evaluations": _COUNT,
    "seconds": _NUMBER,
    "best_makespan": _NUMBER,
    "best_total_delay": _NUMBER,
}
_OBJECTIVES = {"makespan": _NUMBER, "total_delay": _NUMBER}
_LISTS = {"machine": pa.int32(), "worker": pa.int32(), "start": _NUMBER}

SCHEMAS = {
    "runs": pa.schema({**_NAMES, "params": _TEXT, **_PROGRESS}),
    "fronts": pa.schema(
        {"run_id": _TEXT, **_OBJECTIVES, **{name: pa.list_(of) for name, of in _LISTS.items()}}
    ),
    "history": pa.schema({"run_id": _TEXT, **_PROGRESS}),
    "indicators": pa.schema(
        {"run_id": _TEXT, **dict.fromkeys(("gd", "igd", "igd_plus", "hv"), _NUMBER)}
    ),
    "failures": pa.schema({**_NAMES, "reason": _TEXT}),
}


class Batch(NamedTuple):
    """The results of some runs. The rows of one run are next to each other."""

    runs: pa.Table
    fronts: pa.Table
    history: pa.Table

    def run_ids(self) -> set[str]:
        """The runs that all three tables have."""
        return set.intersection(*(set(table["run_id"].unique().to_pylist()) for table in self))

    def only(self, run_ids: set[str]) -> "Batch":
        wanted = pa.array(run_ids, _TEXT)
        return Batch(*(table.filter(pc.is_in(table["run_id"], wanted)) for table in self))


def to_batch(outcomes: Sequence[Outcome], planned: Mapping[str, PlannedRun]) -> Batch:
    """Lay out finished runs, under the names that the job now gives them."""
    if not outcomes:
        return Batch(*(SCHEMAS[name].empty_table() for name in Batch._fields))
    variants = {run.variant.name: run.variant for run in (planned[o.run_id] for o in outcomes)}
    params = {name: canonical(variant.params) for name, variant in variants.items()}
    sizes = np.array([len(outcome.objectives) for outcome in outcomes])
    objectives = np.concatenate([outcome.objectives for outcome in outcomes])
    runs = [
        *_names([outcome.run_id for outcome in outcomes], planned),
        [params[planned[outcome.run_id].variant.name] for outcome in outcomes],
        [outcome.evaluations for outcome in outcomes],
        [outcome.seconds for outcome in outcomes],
        *np.minimum.reduceat(objectives, sizes.cumsum() - sizes).T,
    ]
    ids = pa.array(runs[0])
    lengths = np.repeat([outcome.start.shape[1] for outcome in outcomes], sizes)
    offsets = np.concatenate([[0], lengths.cumsum()])
    lists = [
        pa.ListArray.from_arrays(
            offsets, np.concatenate([getattr(o, name).ravel() for o in outcomes])
        )
        for name in _LISTS
    ]
    history = np.concatenate([outcome.history for outcome in outcomes])
    steps = [len(outcome.history) for outcome in outcomes]
    each = np.arange(len(outcomes))
    return Batch(
        _table("runs", runs),
        _table("fronts", [ids.take(each.repeat(sizes)), *objectives.T, *lists]),
        _table("history", [ids.take(each.repeat(steps)), *history.T]),
    )


def failures_table(reasons: Mapping[str, str], planned: Mapping[str, PlannedRun]) -> pa.Table:
    failed = [run_id for run_id in planned if run_id in reasons]
    return _table("failures", [*_names(failed, planned), [reasons[run_id] for run_id in failed]])


def from_batch(batch: Batch, wanted: Container[str]) -> dict[str, Outcome]:
    """Return the wanted runs that are in all three tables. They share the tables' memory."""
    points, steps = _rows_by_run(batch.fronts), _rows_by_run(batch.history)
    objectives = _matrix(batch.fronts, _OBJECTIVES)
    history = _matrix(batch.history, _PROGRESS)
    lists = {name: pc.list_flatten(batch.fronts[name]).to_numpy() for name in _LISTS}
    offsets = np.concatenate([[0], pc.list_value_length(batch.fronts["start"]).to_numpy().cumsum()])
    outcomes = {}
    for run in batch.runs.select(["run_id", "evaluations", "seconds"]).to_pylist():
        run_id = run["run_id"]
        if run_id in wanted and run_id in points and run_id in steps:
            rows = points[run_id]
            cells = slice(offsets[rows.start], offsets[rows.stop])
            outcomes[run_id] = Outcome(
                **run,
                objectives=objectives[rows],
                history=history[steps[run_id]],
                **{k: flat[cells].reshape(rows.stop - rows.start, -1) for k, flat in lists.items()},
            )
    return outcomes


def table_path(folder: Path, name: str) -> Path:
    return folder / f"{name}.parquet"


def read_table(folder: Path, name: str) -> pa.Table:
    """Read one table. Raises `Damaged`, or `FileNotFoundError` if it is not there."""
    path, schema = table_path(folder, name), SCHEMAS[name]
    content = pa.BufferReader(path.read_bytes())  # one read: the driver may replace the file
    try:
        file = pq.ParquetFile(content, page_checksum_verification=True)
        return file.read(use_threads=False).select(schema.names).cast(schema)
    except (pa.ArrowException, OSError, KeyError, ValueError):
        raise Damaged(path) from None


def encode(table: pa.Table) -> bytes:
    """Return the content of a Parquet file."""
    sink = pa.BufferOutputStream()
    pq.write_table(table, sink, compression="zstd", write_page_checksum=True)
    return sink.getvalue().to_pybytes()


def _names(run_ids: list[str], planned: Mapping[str, PlannedRun]) -> list[Any]:
    runs = [planned[run_id] for run_id in run_ids]
    return [
        run_ids,
        [run.variant.label for run in runs],
        [run.variant.name for run in runs],
        [run.instance for run in runs],
        [run.seed for run in runs],
    ]


def _table(name: str, columns: list[Any]) -> pa.Table:
    return pa.Table.from_arrays(columns, schema=SCHEMAS[name])


def _matrix(table: pa.Table, columns: Mapping[str, Any]) -> NDArray[np.float64]:
    return np.column_stack([table[name].to_numpy() for name in columns]).astype(float, copy=False)


def _rows_by_run(table: pa.Table) -> dict[str, slice]:
    stretches = pc.run_end_encode(table["run_id"].combine_chunks())
    ends = stretches.run_ends.to_pylist()
    return dict(zip(stretches.values.to_pylist(), map(slice, [0, *ends], ends), strict=False))
