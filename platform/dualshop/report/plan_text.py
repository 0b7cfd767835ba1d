"""A plan's numbers as text."""

from collections.abc import Iterable

import numpy as np

from dualshop.report.wording import count
from dualshop.shop.instance import Instance


def number(value: float, decimals: int = 4) -> str:
    """Write at most this many decimals, or as many digits if the value is below 1."""
    return np.format_float_positional(value, decimals, fractional=abs(value) >= 1, trim="-")


def aligned(values: Iterable[float]) -> list[str]:
    """Write the numbers of a column, all with the same count of decimals."""
    parts = [number(value).partition(".") for value in values]
    width = max(len(tail) for _, _, tail in parts)
    return [f"{whole}.{tail:0<{width}}" if width else whole for whole, _, tail in parts]


def describe_size(shop: Instance) -> str:
    """As in "3 jobs, 5 operations, 2 machines, 2 workers"."""
    sizes = {
        "job": shop.num_jobs,
        "operation": shop.num_operations,
        "machine": shop.num_machines,
        "worker": shop.num_workers,
    }
    return ", ".join(count(size, noun) for noun, size in sizes.items() if size)
