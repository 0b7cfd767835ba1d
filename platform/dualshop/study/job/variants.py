"""From a job's algorithms and sweep to the settings that are run."""

import json
from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path
from typing import Any

from dualshop.algorithms.registry import AlgorithmSpec, algorithm_names, resolve_algorithm
from dualshop.formats.notes import located
from dualshop.shop.errors import InputError, suggest
from dualshop.study.job.designs import design_rows
from dualshop.study.job.schema import AlgorithmTable, JobFile, SweepTable
from dualshop.study.model import Sweep, Variant

Row = Mapping[str, Any]  # a level of each swept parameter
Resolved = tuple[Variant, AlgorithmSpec]


def resolve_variants(
    file: JobFile, base: Path
) -> tuple[list[Variant], dict[str, AlgorithmSpec], Sweep | None]:
    """Return a variant per label, or per row for the swept one; their specs by name; the sweep."""
    resolved: list[Resolved] = []
    sweep = None
    for label, table in _labels(file).items():
        resolve = partial(_resolve, label, table, base)
        if file.sweep and file.sweep.algorithm == label:
            rows, sweep = _resolve_sweep(file.sweep, resolve)
            resolved += rows
        else:
            resolved.append(resolve({}))
    specs = {variant.name: spec for variant, spec in resolved}
    if len(specs) < len(resolved):
        raise InputError("a label under [algorithms] is the name of a sweep's row. Rename it.")
    return [variant for variant, _ in resolved], specs, sweep


def _labels(file: JobFile) -> dict[str, AlgorithmTable]:
    tables = dict(file.algorithms)
    if file.sweep and (swept := file.sweep.algorithm) not in tables:
        if swept not in algorithm_names():
            raise InputError(
                f'sweep.algorithm is "{swept}", which is neither a label under [algorithms] nor '
                f"a known algorithm. {suggest(swept, [*tables, *algorithm_names()])}"
            )
        tables[swept] = AlgorithmTable()
    if not tables:
        raise InputError("the job has no algorithms. Add a line such as [algorithms.iavoa].")
    return tables


def _resolve(label: str, table: AlgorithmTable, base: Path, row: Row) -> Resolved:
    settings = {**(table.model_extra or {}), **row}
    with located(f"algorithms.{label}" + (" with sweep.levels" if row else "")):
        spec = resolve_algorithm(table.use or label, settings, base)
    shown = (
        f"{key}={value if isinstance(value, str) else json.dumps(value)}"
        for key, value in spec.params.items()
        if key in row
    )
    variant = Variant(
        name=f"{label}[{', '.join(shown)}]" if row else label,
        label=label,
        use=spec.use,
        revision=spec.revision,
        params=dict(spec.params),
        settings={key: spec.params[key] for key in settings},
        source=spec.source,
    )
    return variant, spec


def _resolve_sweep(
    table: SweepTable, resolve: Callable[[Row], Resolved]
) -> tuple[list[Resolved], Sweep]:
    # An array's rows depend on the order of factors and levels, and a study must not depend on
    # how its file is arranged. So go by the algorithm's own order, and by rising level.
    rising = {factor: sorted(values, key=_rank) for factor, values in table.levels.items()}
    declared = resolve({factor: values[0] for factor, values in rising.items()})[0].params
    rows = design_rows(table.design, {key: rising[key] for key in declared if key in rising})
    resolved = [resolve(row) for row in rows]

    levels = {}
    for factor, values in table.levels.items():
        pairs = zip(rows, resolved, strict=True)
        as_read = {repr(row[factor]): spec.params[factor] for row, (_, spec) in pairs}  # 1 is 1.0
        levels[factor] = tuple(as_read[repr(value)] for value in values)
        if len(set(map(repr, levels[factor]))) < len(values):
            raise InputError(f"sweep.levels.{factor} lists a level twice. Keep one.")
    return resolved, Sweep(
        algorithm=table.algorithm, design=table.design, response=table.response, levels=levels
    )


def _rank(level: Any) -> tuple[float, str]:
    return (level, "") if isinstance(level, int | float) else (0, repr(level))
