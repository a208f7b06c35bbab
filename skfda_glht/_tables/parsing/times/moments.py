"""Recognise a time in one cell or header, without yet deciding what is ambiguous about it."""

import datetime as dt
import re
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from skfda_glht._tables.parsing.numbers import normalise

from .clock_forms import CLOCK_FORMS
from .date_forms import DATE_FORMS, MONTH_ALONE
from .kinds import HOUR, MICROSECOND, MINUTE, SECOND, Date, Moment

# The first form that fits is taken, and a date may hold a clock time, so dates come first.
_FORMS = [*DATE_FORMS, *CLOCK_FORMS, MONTH_ALONE]

# A plain number is no time, unless it may be a date in digits only: 202402 or 20240227.
_PLAIN_NUMBER = re.compile(r"[-+]?\d*[.,]?\d+")
_LENGTHS_OF_DATES_IN_DIGITS = (6, 8)
_LEAST_DATE_IN_DIGITS = 1900_01
_GREATEST_DATE_IN_DIGITS = 2099_12_31

_TOO_LONG_FOR_A_DURATION = 2**62  # in nanoseconds, over a century

# Formats whose first number may run past 59 or 23, which `strptime` refuses.
_OPEN_ENDED_FORMATS = ("%M:%S", "%M:%S.%f", "%H:%M")
_OPEN_ENDED_TIME = re.compile(r"(?P<minus>-?)(?P<large>\d{1,6}):(?P<small>[0-5]\d(?:[.,]\d+)?)")

_TIME_WITHOUT_LEADING_ZEROS = dt.datetime(2000, 10, 10, 10, 10, 10)


class FoundMoment(NamedTuple):
    """A time, with the text that stands before and after it in its cell."""

    prefix: str
    moment: Moment
    suffix: str


def find_moment(cell: Any) -> FoundMoment | None:
    """Return the time in a cell of any type, with the text around it; None if there is none."""
    if not isinstance(cell, str):
        moment = _from_object(cell)
        return None if moment is None else FoundMoment("", moment, "")

    text = normalise(cell)
    if len(text) not in _LENGTHS_OF_DATES_IN_DIGITS and _PLAIN_NUMBER.fullmatch(text):
        return None
    for form in _FORMS:
        match = form.pattern.search(text)
        if match is None:
            continue
        moment = form.read(match)
        if moment is None:
            continue
        if abs(moment.nanoseconds) >= _TOO_LONG_FOR_A_DURATION:
            return None
        return FoundMoment(text[: match.start()], replace(moment, text=cell), text[match.end() :])
    return None


def from_format(cell: Any, time_format: str) -> Moment | None:
    """Read text or a whole number by a format of `datetime.strptime`; None if it does not fit."""
    if isinstance(cell, float) and cell.is_integer():
        cell = int(cell)
    if isinstance(cell, bool) or not isinstance(cell, str | int):
        return None
    # A number has lost its leading zeros.
    width = len(_TIME_WITHOUT_LEADING_ZEROS.strftime(time_format))
    text = cell if isinstance(cell, str) else str(cell).zfill(width)
    if time_format in _OPEN_ENDED_FORMATS:
        return _from_open_ended_format(text, time_format)
    return _from_strptime(text, time_format)


def _from_open_ended_format(text: str, time_format: str) -> Moment | None:
    """Read "90:30" as hours and minutes, or as minutes and seconds, as the format says."""
    match = _OPEN_ENDED_TIME.fullmatch(text)
    if match is None:
        return None
    in_small_units = 60 * int(match["large"]) + float(match["small"].replace(",", "."))
    if match["minus"]:
        in_small_units = -in_small_units
    if time_format == "%H:%M":
        return Moment("clock", round(in_small_units * MINUTE), text=text)
    return Moment("duration", round(in_small_units * SECOND), text=text)


def _from_strptime(text: str, time_format: str) -> Moment | None:
    """Read text by a format, whose fields tell a date from a clock time and a duration."""
    has_year = re.search("%[YyGcx]", time_format)
    has_day_or_month = re.search("%[dmbBj]", time_format)
    has_hour = re.search("%[HIX]", time_format)
    try:
        if has_year:
            stamp = dt.datetime.strptime(text, time_format)
        else:  # in a leap year, so that 29 February exists
            stamp = dt.datetime.strptime(f"2000 {text}", f"%Y {time_format}")
    except ValueError:
        return None

    moment = replace(_from_datetime(stamp), text=text)
    if has_year:
        return moment
    if has_day_or_month:
        return replace(moment, readings=(Date(None, stamp.month, stamp.day),))
    return Moment("clock" if has_hour else "duration", moment.nanoseconds, text=text)


def _from_object(cell: Any) -> Moment | None:
    """Read a cell that is not text: a time of Python, NumPy or pandas, or a date in digits."""
    if isinstance(cell, Moment):
        return cell
    if isinstance(cell, dt.timedelta | np.timedelta64):
        if pd.isna(cell):
            return None
        length = pd.Timedelta(cell)
        return Moment("duration", length.value, text=str(length))
    if isinstance(cell, float | int | np.integer):
        return _from_number(cell)
    if isinstance(cell, pd.Period):
        cell = cell.start_time
    if isinstance(cell, dt.time):
        return Moment("clock", _time_of_day(cell), text=str(cell))
    if isinstance(cell, dt.date | np.datetime64) and not pd.isna(cell):
        return _from_datetime(pd.Timestamp(cell))
    return None


def _from_number(number: float | np.integer[Any]) -> Moment | None:
    """Read a number such as 20240227 as a date; None for any other."""
    may_be_date = _LEAST_DATE_IN_DIGITS <= number <= _GREATEST_DATE_IN_DIGITS and number % 1 == 0
    if not may_be_date:
        return None
    found = find_moment(str(int(number)))
    return None if found is None else found.moment


def _from_datetime(stamp: dt.datetime) -> Moment:
    ahead_of_utc = stamp.utcoffset()
    return Moment(
        "date",
        _time_of_day(stamp),
        readings=(Date(stamp.year, stamp.month, stamp.day),),
        utc_offset=None if ahead_of_utc is None else round(ahead_of_utc.total_seconds()) * SECOND,
        text=str(stamp),
    )


def _time_of_day(time: dt.time | dt.datetime) -> int:
    """Return the nanoseconds since midnight."""
    whole_seconds = time.hour * HOUR + time.minute * MINUTE + time.second * SECOND
    nanoseconds = getattr(time, "nanosecond", 0)  # only the timestamps of pandas have them
    return whole_seconds + time.microsecond * MICROSECOND + nanoseconds
