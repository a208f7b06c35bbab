"""Decide which days a run of written dates means."""

import calendar
import datetime as dt
from collections.abc import Sequence
from itertools import pairwise

from skfda_glht._arguments.caller import warn

from .moments import Day, Moment

_DAY_FIRST, _MONTH_FIRST, _SHORT_YEAR = range(3)
_ADD_YEAR = "Write the year too, or convert them with pandas.to_datetime."


def day_numbers(moments: Sequence[Moment], dayfirst: bool | None) -> list[int]:
    """Return the ordinal of each date's day. Dates without a year get one from their order."""
    readings = [
        [moment.days[way if way < len(moment.days) else 0] for moment in moments]
        for way in range(3)
    ]
    ways = [_DAY_FIRST, _MONTH_FIRST] if dayfirst is None else [0 if dayfirst else 1]
    valid = [readings[way] for way in ways if all(map(_exists, readings[way]))]
    short = readings[_SHORT_YEAR]
    if dayfirst is None and all(len(m.days) == 3 for m in moments) and all(map(_exists, short)):
        yearless = readings[_DAY_FIRST][0][0] is None
        if not valid or (yearless and _is_monthly(short)):
            valid = [short]
        elif not yearless and _span(short) < min(map(_span, valid)):
            raise ValueError(
                f"In dates such as {moments[0]!r} the year could come first or last, and the day "
                "before or after the month. Pass time_format=, such as '%y-%m-%d', or dayfirst=."
            )
    if not valid:
        wrong = min(
            (
                [m for m, day in zip(moments, readings[way], strict=True) if not _exists(day)]
                for way in ways
            ),
            key=len,
        )
        raise ValueError(
            f"{wrong[0]!r} is no date, with day and month in the order of the others"
            f"{'' if dayfirst is None else f' and dayfirst={dayfirst}'}. Correct it."
        )
    if valid[0] != valid[-1]:
        example = next(m for m, a, b in zip(moments, *valid, strict=True) if a != b)
        raise ValueError(
            f"The dates are ambiguous: in {example!r} the day and the month could be swapped. "
            "Pass dayfirst=True if the day comes first, or dayfirst=False if the month does."
        )
    days = valid[0]
    if any(year is None for year, _, _ in days):
        days = _with_years(days, moments)
    return [_ordinal(day) for day in days]


def month_numbers(moments: Sequence[Moment]) -> list[int]:
    """Return the number of each named month; January after December is 13."""
    months = [moment.days[0][1] for moment in moments]
    distinct = list(dict.fromkeys(months))
    years = _count_years(distinct, 12)
    if years is None and len(distinct) < 12:
        raise ValueError(f"The months, from {moments[0]!r} on, are not in order. {_ADD_YEAR}")
    return [month + 12 * (years or {}).get(month, 0) for month in months]


def _ordinal(day: Day) -> int:
    year, month, number = day
    return dt.date(year or 2000, month, number).toordinal()


def _exists(day: Day) -> bool:
    year, month, number = day
    return 1 <= month <= 12 and 1 <= number <= calendar.monthrange(year or 2000, month)[1]


def _span(days: list[Day]) -> int:
    return max(map(_ordinal, days)) - min(map(_ordinal, days))


def _is_monthly(days: list[Day]) -> bool:
    """Tell whether "Nov-23", "Dec-23", "Jan-24" make sense as months, less than a year apart."""
    months = sorted({12 * (year or 0) + month for year, month, _ in days})
    written = list(dict.fromkeys(12 * (year or 0) + month for year, month, _ in days))
    steps = {b - a for a, b in pairwise(months)}
    in_order = written in (months, months[::-1])
    return bool(steps) and (steps == {1} or (in_order and max(steps) < 12))


def _count_years(places: list[int], length: int) -> dict[int, int] | None:
    """Return how many new years precede each place in the year; None if that is unclear."""
    for order in (places, places[::-1]):
        if all(2 * ((b - a) % length) <= length for a, b in pairwise(order)):
            years = {order[0]: 0}
            for a, b in pairwise(order):
                years[b] = years[a] + (b < a)
            return years
    return dict.fromkeys(places, 0) if 2 * (max(places) - min(places)) < length else None


def _with_years(days: list[Day], moments: Sequence[Moment]) -> list[Day]:
    places = [_ordinal(day) for day in days]
    years = _count_years(list(dict.fromkeys(places)), 366)
    if years is None or any(year for year, _, _ in days):
        raise ValueError(
            f"The dates from {moments[0]!r} on lack a year, and their order does not tell it. "
            f"{_ADD_YEAR}"
        )
    counted = [(years[place], *day[1:]) for place, day in zip(places, days, strict=True)]
    leap = [year for year, month, number in counted if (month, number) == (2, 29)]
    if not leap and any(min(counted) < (year, 2, 29) < max(counted) for year in years.values()):
        warn(
            f"The dates from {moments[0]!r} on lack a year, so February is taken to have 28 days. "
            f"{_ADD_YEAR}"
        )
    first = 2004 - leap[0] if leap else 2001
    return [(first + year, month, number) for year, month, number in counted]
