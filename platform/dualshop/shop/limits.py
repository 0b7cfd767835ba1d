"""How large a shop may be. Readers check these before they allocate."""

from dualshop.shop.errors import InputError
from dualshop.shop.times import Number

MAX_OPERATIONS = 1_000_000
MAX_MODES = 5_000_000
MAX_MACHINES = 2_000  # the transfer table is dense
MAX_WORKERS = 10_000
MAX_DECIMALS = 6
# Any time of up to 15 digits survives the trip through a float, and so through JSON.
MAX_TICKS = 10**15 - 1
MAX_WEIGHT = 1e12
MAX_YEARS = 20  # between a dated shop's start and any of its dates, and for any one time
MAX_MINUTES = MAX_YEARS * 366 * 24 * 60
MAX_SPELLS = 5_000_000  # of open time, in the distinct calendars of resources and their pairs
MAX_CHANGEOVERS = 2_000_000
MAX_FAMILY_PAIRS = 10_000_000


def check_count(what: str, count: int, limit: int) -> None:
    """Refuse a shop with more than `limit` of `what`."""
    if count > limit:
        raise InputError(f"the shop has {count:,} {what}; the limit is {limit:,}. Split the shop.")


def check_date(place: str, minutes: Number) -> None:
    """Refuse a date that is most likely a slip of the finger. `place` ends in the date's name."""
    if not -MAX_MINUTES <= minutes <= MAX_MINUTES:
        raise InputError(
            f"{place} that is more than {MAX_YEARS} years from the shop's start. Check its year."
        )


def check_calendars(spells: int) -> None:
    if spells > MAX_SPELLS:
        raise InputError(
            f"the shop's calendars have more than {MAX_SPELLS:,} spells of open time. They are "
            "listed up to the last closure, so remove the closures that lie far ahead."
        )
