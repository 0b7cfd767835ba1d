"""How large a shop may be. Readers check these before they allocate."""

from dualshop.shop.errors import InputError

MAX_OPERATIONS = 1_000_000
MAX_MODES = 5_000_000
MAX_MACHINES = 2_000  # the transfer table is dense
MAX_WORKERS = 10_000
MAX_DECIMALS = 6
# Any time of up to 15 digits survives the trip through a float, and so through JSON.
MAX_TICKS = 10**15 - 1
MAX_WEIGHT = 1e12


def check_count(what: str, count: int, limit: int) -> None:
    """Refuse a shop with more than `limit` of `what`."""
    if count > limit:
        raise InputError(f"the shop has {count:,} {what}; the limit is {limit:,}. Split the shop.")
