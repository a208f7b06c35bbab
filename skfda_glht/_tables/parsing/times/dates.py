"""Decide which days a run of written dates means."""

import calendar
import datetime as dt
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from skfda_glht._tables.parsing.doubts import Doubt, Doubts

from .kinds import Date, Moment

# The places in `Moment.readings`.
_DAY_FIRST = 0
_MONTH_FIRST = 1
_SHORT_YEAR = 2

# Dates without a year start in the first of these, or so that a 29 February falls in the last.
_STAND_IN_YEARS = range(2001, 2005)

# Until then, they are checked and ordered as days of a leap year.
_LEAP_YEAR = 2000
_DAYS_IN_LEAP_YEAR = 366

_ADD_YEAR = "Write the year too, or convert them with pandas.to_datetime."


class Days(NamedTuple):
    """The days that a run of dates means."""

    ordinals: list[int]
    lack_years: bool  # whether the years of the ordinals only stand in
    doubts: Doubts


def day_numbers(moments: Sequence[Moment], dayfirst: bool | None) -> Days:
    """Return the ordinal of each date's day. Dates without a year get one from their order."""
    dates = _choose_reading(moments, dayfirst)
    lack_years = any(date.year is None for date in dates)
    doubts: Doubts = ()
    if lack_years:
        dates, doubts = _with_years(dates, moments)
    return Days([_ordinal(date) for date in dates], lack_years, doubts)


def month_numbers(moments: Sequence[Moment]) -> list[int]:
    """Return the number of each named month; January after December is 13.

    If all twelve are there and their order tells nothing, they are the months of one year.
    """
    months = [moment.readings[0].month for moment in moments]
    distinct_months = list(dict.fromkeys(months))
    new_years = _count_new_years(distinct_months, year_length=12)
    if new_years is not None:
        return [month + 12 * new_years[month] for month in months]
    if len(distinct_months) < 12:
        raise ValueError(f"The months, from {moments[0]!r} on, are not in order. {_ADD_YEAR}")
    return months


def _choose_reading(moments: Sequence[Moment], dayfirst: bool | None) -> list[Date]:
    """Return the dates in the one reading that fits them all; refuse if none does, or several."""
    if dayfirst is None:
        allowed = [_read_all(moments, _DAY_FIRST), _read_all(moments, _MONTH_FIRST)]
    else:
        allowed = [_read_all(moments, _DAY_FIRST if dayfirst else _MONTH_FIRST)]
    valid = [dates for dates in allowed if all(map(_exists, dates))]

    if dayfirst is None and _means_short_year(moments, valid):
        return _read_all(moments, _SHORT_YEAR)
    if not valid:
        raise _no_date_error(moments, allowed, dayfirst)
    if len(valid) == 2:
        _check_unambiguous(moments, day_first=valid[0], month_first=valid[1])
    return valid[0]


def _read_all(moments: Sequence[Moment], reading: int) -> list[Date]:
    """Return every date in one reading; a date that lacks that one gives its first."""
    return [
        moment.readings[reading] if reading < len(moment.readings) else moment.readings[0]
        for moment in moments
    ]


def _means_short_year(moments: Sequence[Moment], valid: list[list[Date]]) -> bool:
    """Tell whether a number that could be a day is the year, as in "Nov-23" or "24-03-01".

    `valid` holds the dates in each other reading that fits. Dates that would lie closer together
    with the year first than with the year last are refused.
    """
    if not all(len(moment.readings) > _SHORT_YEAR for moment in moments):
        return False
    with_short_year = _read_all(moments, _SHORT_YEAR)
    if not all(map(_exists, with_short_year)):
        return False
    if not valid:
        return True
    if moments[0].readings[_DAY_FIRST].year is None:
        return _is_monthly(with_short_year)
    if _days_spanned(with_short_year) < min(map(_days_spanned, valid)):
        raise ValueError(
            f"In dates such as {moments[0]!r} the year could come first or last, and the day "
            "before or after the month. Pass time_format=, such as '%y-%m-%d', or dayfirst=."
        )
    return False


def _no_date_error(
    moments: Sequence[Moment], allowed: list[list[Date]], dayfirst: bool | None
) -> ValueError:
    """Name the first date that does not exist, in the reading under which fewest do not."""
    faults_by_reading = []
    for dates in allowed:
        faults = [moment for moment, date in zip(moments, dates, strict=True) if not _exists(date)]
        faults_by_reading.append(faults)
    example = min(faults_by_reading, key=len)[0]
    stated_order = "" if dayfirst is None else f" and dayfirst={dayfirst}"
    return ValueError(
        f"{example!r} is no date, with day and month in the order of the others{stated_order}. "
        "Correct it."
    )


def _check_unambiguous(
    moments: Sequence[Moment], day_first: list[Date], month_first: list[Date]
) -> None:
    for moment, if_day_first, if_month_first in zip(moments, day_first, month_first, strict=True):
        if if_day_first != if_month_first:
            raise ValueError(
                f"The dates are ambiguous: in {moment!r} the day and the month could be swapped. "
                "Pass dayfirst=True if the day comes first, or dayfirst=False if the month does."
            )


def _ordinal(date: Date) -> int:
    return dt.date(date.year or _LEAP_YEAR, date.month, date.day).toordinal()


def _exists(date: Date) -> bool:
    if not 1 <= date.month <= 12:
        return False
    _, days_in_month = calendar.monthrange(date.year or _LEAP_YEAR, date.month)
    return 1 <= date.day <= days_in_month


def _days_spanned(dates: list[Date]) -> int:
    ordinals = [_ordinal(date) for date in dates]
    return max(ordinals) - min(ordinals)


def _is_monthly(dates: list[Date]) -> bool:
    """Tell whether "Nov-23", "Dec-23", "Jan-24" make sense as months.

    They do if no month between them is absent, or if they are in order and less than a year apart.
    """
    months = [12 * (date.year or 0) + date.month for date in dates]
    as_written = list(dict.fromkeys(months))
    ascending = sorted(as_written)
    steps = {later - earlier for earlier, later in pairwise(ascending)}
    if not steps:
        return False
    in_order = as_written in (ascending, ascending[::-1])
    return steps == {1} or (in_order and max(steps) < 12)


def _count_new_years(places: list[int], year_length: int) -> dict[int, int] | None:
    """Return how many new years precede each place in the year; None if that is unclear.

    `places` are distinct months or days, in the table's order. They run forwards or backwards in
    time if no step is longer than half a year. Otherwise they must all lie within half a year.
    """
    for ordered in (places, places[::-1]):
        steps = [(later - earlier) % year_length for earlier, later in pairwise(ordered)]
        if all(2 * step <= year_length for step in steps):
            return _count_steps_back(ordered)
    if 2 * (max(places) - min(places)) < year_length:
        return dict.fromkeys(places, 0)
    return None


def _count_steps_back(places: list[int]) -> dict[int, int]:
    """Return, for each of some distinct places, how often the list has fallen up to there."""
    steps_back = 0
    counts = {places[0]: steps_back}
    for earlier, later in pairwise(places):
        if later < earlier:
            steps_back += 1
        counts[later] = steps_back
    return counts


def _with_years(dates: list[Date], moments: Sequence[Moment]) -> tuple[list[Date], Doubts]:
    """Give stand-in years to dates that have none; `moments` are the same dates, for messages."""
    places = [_ordinal(date) for date in dates]
    new_years = _count_new_years(list(dict.fromkeys(places)), _DAYS_IN_LEAP_YEAR)
    if new_years is None or any(date.year for date in dates):
        raise ValueError(
            f"The dates from {moments[0]!r} on lack a year, and their order does not tell it. "
            f"{_ADD_YEAR}"
        )

    # Here the years count from 0.
    counted = [
        (new_years[place], date.month, date.day) for place, date in zip(places, dates, strict=True)
    ]
    leap_years = [year for year, month, day in counted if (month, day) == (2, 29)]
    doubts: Doubts = ()
    if leap_years:
        first_year = _STAND_IN_YEARS[-1] - leap_years[0]
    else:
        first_year = _STAND_IN_YEARS[0]
        earliest = min(counted)
        latest = max(counted)
        if any(earliest < (year, 2, 29) < latest for year in new_years.values()):
            fact = (
                f"The dates from {moments[0]!r} on lack a year, so February is taken to have 28 "
                "days."
            )
            doubts = (Doubt(fact, _ADD_YEAR),)
    return [Date(first_year + year, month, day) for year, month, day in counted], doubts
