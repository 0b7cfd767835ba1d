"""Which combinations of levels a sweep runs: all of them, or an orthogonal array's."""

import itertools
import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from dualshop.shop.errors import InputError

MAX_ROWS = 10_000

# Each array is every linear form, up to a factor, in k variables over the field of q elements.
_ARRAYS = {"L4": (2, 2), "L8": (2, 3), "L9": (3, 2), "L16": (4, 2), "L25": (5, 2), "L27": (3, 3)}
DESIGNS = ("grid", *_ARRAYS)

_TIMES_IN_GF4 = np.array([[0, 0, 0, 0], [0, 1, 2, 3], [0, 2, 3, 1], [0, 3, 1, 2]])


def orthogonal_array(design: str) -> NDArray[np.int64]:
    """Return level indices, a row per setting. Any two columns show each pair equally often.

    The first k columns are a full grid and the next involves all of them, so that few factors
    are confounded as little as the array allows.
    """
    q, k = _ARRAYS[design]
    rows = np.array(list(itertools.product(range(q), repeat=k)))
    forms = [form for form in rows.tolist() if any(form) and np.trim_zeros(form)[-1] == 1]
    forms.sort(key=lambda form: (-np.count_nonzero(form), form))
    weights = np.array([*np.eye(k, dtype=int).tolist(), *forms[:-k]])
    if q == 4:  # not a prime: adding is exclusive or
        return np.bitwise_xor.reduce(_TIMES_IN_GF4[rows[:, None, :], weights], axis=2)
    return rows @ weights.T % q


def design_rows(design: str, levels: Mapping[str, Sequence[Any]]) -> list[dict[str, Any]]:
    """Return the settings to run, each once: with the same seeds, a repeat would add nothing."""
    counts = {factor: len(values) for factor, values in levels.items()}
    indices = _grid(counts) if design == "grid" else _array(design, counts)
    return [
        {factor: levels[factor][index] for factor, index in zip(levels, row, strict=True)}
        for row in indices
    ]


def _grid(counts: Mapping[str, int]) -> list[tuple[int, ...]]:
    if (size := math.prod(counts.values())) > MAX_ROWS:
        raise InputError(
            f"sweep.levels make a grid of {size:,} settings; the limit is {MAX_ROWS:,}. "
            "Use fewer levels or an orthogonal array."
        )
    return list(itertools.product(*map(range, counts.values())))


def _array(design: str, counts: Mapping[str, int]) -> list[tuple[int, ...]]:
    array, num_levels = orthogonal_array(design), _ARRAYS[design][0]
    cure = f'use design = "{_smallest_design(counts)}".'
    for factor, count in counts.items():
        if count != num_levels:
            raise InputError(
                f"sweep.levels.{factor} has {count} levels, but {design} needs {num_levels} "
                f"for every factor. Give it {num_levels}, or {cure}"
            )
    if len(counts) > array.shape[1]:
        raise InputError(
            f"sweep.levels has {len(counts)} factors, but {design} holds {array.shape[1]}. "
            f"Drop some, or {cure}"
        )
    return list(dict.fromkeys(map(tuple, array[:, : len(counts)].tolist())))


def _smallest_design(counts: Mapping[str, int]) -> str:
    for design, (q, k) in _ARRAYS.items():
        if set(counts.values()) == {q} and len(counts) <= (q**k - 1) // (q - 1):
            return design
    return "grid"
