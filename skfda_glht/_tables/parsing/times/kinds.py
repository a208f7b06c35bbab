"""The kinds of time that a cell can hold, and the units in which they are counted."""

from collections.abc import Hashable
from dataclasses import dataclass
from typing import Literal, NamedTuple

# Every length of time is a whole number of nanoseconds.
MICROSECOND = 1000
MILLISECOND = 1000 * MICROSECOND
SECOND = 1000 * MILLISECOND
MINUTE = 60 * SECOND
HOUR = 60 * MINUTE
DAY = 24 * HOUR
WEEK = 7 * DAY

# By the names that the readers' `time_unit` takes.
UNITS = {"ms": MILLISECOND, "s": SECOND, "min": MINUTE, "h": HOUR, "d": DAY, "w": WEEK}

# A clock may show "24:30". From this time on, "h:mm" is no time of day.
BEYOND_THE_CLOCK = DAY + HOUR


@dataclass(frozen=True)
class TimeUnit:
    """What positions that were written as times count, such as days since 2024-02-27."""

    name: str
    origin: str | None = None  # the earliest date, if the times are dates

    def __str__(self) -> str:
        return self.name if self.origin is None else f"{self.name} since {self.origin}"


class Date(NamedTuple):
    """One way to read a written date. It need not exist, and its year is None if not written."""

    year: int | None
    month: int
    day: int


@dataclass(frozen=True, slots=True, repr=False)
class Moment:
    """A time as one cell writes it, with whatever is ambiguous about it still open.

    Attributes
    ----------
    kind : {"clock", "duration", "date", "month"}
        A time of day, a length of time, a date with or without a time of day, or a month's name.
    nanoseconds : int
        The length of a duration, or the time of day of a clock time or a date.
    readings : tuple of Date
        The date if the day comes first, if the month does, and if a short number is the year.
        Where the later ones are absent, the first stands for them. Clock times and durations
        have none.
    utc_offset : int or None
        The nanoseconds by which the time zone is ahead of UTC, if the cell has one.
    form : hashable
        None if the cell is surely a time. "30 min" is just a number with a unit until "1 h" stands
        beside it; such a moment counts as a time only among others whose `form` differs.
    text : str
        The cell as messages quote it.
    """

    kind: Literal["clock", "duration", "date", "month"]
    nanoseconds: int = 0
    readings: tuple[Date, ...] = ()
    utc_offset: int | None = None
    form: Hashable = None
    text: str = ""

    def __repr__(self) -> str:
        return repr(self.text)
