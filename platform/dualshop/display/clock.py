"""A shop's times as its planner reads them: dates, days and hours, or else plain numbers."""

from datetime import datetime, timedelta

from dualshop.display.wording import number
from dualshop.shop.dates import WEEKDAYS, to_date, write_duration, write_moment
from dualshop.shop.instance import Instance
from dualshop.shop.times import Number, from_ticks, plain

MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")


class Clock:
    """Takes times in the user's unit, which `time` makes of ticks."""

    def __init__(self, shop: Instance) -> None:
        self.start, self._scale = shop.start, shop.scale

    def time(self, ticks: int) -> int | float:
        return from_ticks(ticks, self._scale)

    def moment(self, time: Number) -> str:
        """As in "Fri 2027-03-05 08:00"."""
        return write_moment(self.start, time)

    def day(self, time: Number) -> str:
        """As in "Fri 5 Mar 2027"."""
        if not self.start:
            return self.moment(time)
        date = to_date(self.start, time)
        return f"{WEEKDAYS[date.weekday()]} {date.day} {MONTHS[date.month - 1]} {date.year}"

    def delay(self, time: float) -> str:
        """Time by the clock, as in "2 d 3 h". A weighted sum is cut to a sensible length."""
        if not self.start:
            return number(time)
        return write_duration(self.start, round(time) if time >= 60 else round(time, 2) or time)

    def hours(self, time: Number) -> str:
        """As in "51 h 20 min": open time has no days, since a working day is not 24 hours."""
        if not self.start or time < 60:
            return write_duration(self.start, time)
        hours, minutes = divmod(time, 60)
        return f"{int(hours):,} h" + f" {write_duration(self.start, minutes)}" * bool(minutes)

    def moment_cell(self, time: Number | None) -> datetime | int | float | None:
        """A point in time, for a workbook."""
        if time is None:
            return None
        return to_date(self.start, time) if self.start else plain(time)

    def duration_cell(self, time: Number) -> timedelta | int | float:
        """A length of time, for a workbook."""
        return timedelta(minutes=float(time)) if self.start else plain(time)
