"""Numbers and users' names as text for people."""

from dualshop.shop.instance import Instance


def number(value: float) -> str:
    """Write a sum or a mean with two decimals, or with three digits if it is small."""
    text = f"{value:.2f}" if abs(value) >= 1 else f"{float(f'{value:.3g}'):.20f}"[:14]
    return text.rstrip("0").rstrip(".")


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
