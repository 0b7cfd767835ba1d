"""Numbers and users' names as text for people."""

from collections.abc import Iterable

import numpy as np

from dualshop.shop.instance import Instance


def number(value: float, decimals: int = 4) -> str:
    """Write at most this many decimals, or as many digits if the value is below 1."""
    return np.format_float_positional(value, decimals, fractional=abs(value) >= 1, trim="-")


def aligned(values: Iterable[float]) -> list[str]:
    """Write the numbers of a column, all with the same count of decimals."""
    parts = [number(value).partition(".") for value in values]
    width = max(len(tail) for _, _, tail in parts)
    return [f"{whole}.{tail:0<{width}}" if width else whole for whole, _, tail in parts]


def counted(count: int, noun: str) -> str:
    """As in "1 job" and "1,200 jobs"."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def printable(text: str) -> str:
    """Spell out what would steer a terminal or break a line."""
    return "".join(letter if letter.isprintable() else repr(letter)[1:-1] for letter in text)


def describe_size(shop: Instance) -> str:
    """As in "3 jobs, 5 operations, 2 machines, 2 workers"."""
    sizes = {
        "job": shop.num_jobs,
        "operation": shop.num_operations,
        "machine": shop.num_machines,
        "worker": shop.num_workers,
    }
    return ", ".join(counted(count, noun) for noun, count in sizes.items() if count)
