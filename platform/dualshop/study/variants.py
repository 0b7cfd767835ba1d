"""From a job's algorithms and sweep to the settings that are run."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from dualshop.algorithms.registry import AlgorithmSpec, algorithm_names, resolve_algorithm
from dualshop.formats.notes import located
from dualshop.shop.errors import InputError, suggest
from dualshop.study.designs import design_rows
from dualshop.study.job_file import AlgorithmTable, JobFile
from dualshop.study.record import Sweep, Variant


def resolve_variants(file: JobFile, base: Path) -> list[tuple[Variant, AlgorithmSpec]]:
    """Return each label once, but the swept one once per row of its design."""
    tables, sweep = dict(file.algorithms), file.sweep
    if sweep and sweep.algorithm not in tables:
        if sweep.algorithm not in algorithm_names():
            raise InputError(
                f'sweep.algorithm is "{sweep.algorithm}", which is neither a label under '
                "[algorithms] nor a known algorithm. "
                f"{suggest(sweep.algorithm, [*tables, *algorithm_names()])}"
            )
        tables[sweep.algorithm] = AlgorithmTable()
    if not tables:
        raise InputError("the job has no algorithms. Add a line such as [algorithms.iavoa].")
    resolved = []
    for label, table in tables.items():
        use, settings = table.use or label, table.model_extra or {}
        swept = sweep is not None and label == sweep.algorithm
        for row in design_rows(sweep.design, sweep.levels) if sweep and swept else [{}]:
            with located(f"algorithms.{label}" + (" with sweep.levels" if swept else "")):
                spec = resolve_algorithm(use, settings | row, base)
            variant = Variant(
                name=_name(label, row),
                label=label,
                use=spec.use,
                revision=spec.revision,
                params=dict(spec.params),
                settings={key: spec.params[key] for key in settings | row},
                source=spec.source,
            )
            resolved.append((variant, spec))
    return resolved


def resolve_sweep(file: JobFile, variants: list[Variant]) -> Sweep | None:
    """Return the sweep with its levels as the algorithm read them: 1 becomes 1.0."""
    if (sweep := file.sweep) is None:
        return None
    rows = [variant.params for variant in variants if variant.label == sweep.algorithm]
    given = design_rows(sweep.design, sweep.levels)
    levels = {}
    for factor, values in sweep.levels.items():
        read = {repr(row[factor]): params[factor] for row, params in zip(given, rows, strict=True)}
        levels[factor] = tuple(read[repr(value)] for value in values)
        if len(set(map(repr, levels[factor]))) < len(values):
            raise InputError(f"sweep.levels.{factor} lists a level twice. Keep one.")
    return Sweep(
        algorithm=sweep.algorithm, design=sweep.design, response=sweep.response, levels=levels
    )


def _name(label: str, row: Mapping[str, Any]) -> str:
    shown = (
        f"{factor}={level if isinstance(level, str) else json.dumps(level, default=str)}"
        for factor, level in row.items()
    )
    return f"{label}[{', '.join(shown)}]" if row else label
