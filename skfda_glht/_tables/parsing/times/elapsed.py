"""Turn a run of times into numbers with a unit."""

import datetime as dt
import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from skfda_glht._arrays import Floats, Indices
from skfda_glht._tables.parsing.doubts import Doubt, Doubts
from skfda_glht._tables.parsing.notation import Notation

from .dates import Days, day_numbers, month_numbers
from .kinds import BEYOND_THE_CLOCK, DAY, HOUR, MICROSECOND, MINUTE, UNITS, Moment, TimeUnit
from .midnight import unwrap

_UNIT_NAMES = {
    "ms": "milliseconds",
    "s": "seconds",
    "min": "minutes",
    "h": "hours",
    "d": "days",
    "w": "weeks",
}

# The axis gets the largest unit for which its largest time reaches this.
_LEAST_FOR_DAYS = 10 * DAY
_LEAST_FOR_HOURS = 2 * HOUR
_LEAST_FOR_MINUTES = 2 * MINUTE

_TIME_IN_TWO_PARTS = re.compile(r"(?<![\d:])\d+:\d\d(?![\d:])")  # "45:00", but not "45:00:00"


def elapsed(
    moments: Sequence[Moment],
    notation: Notation,
    codes: Indices | None = None,
    curves: list[Indices] | None = None,
    aligned: bool = True,
) -> tuple[Floats, TimeUnit, Doubts]:
    """Return each cell's position, their unit, and any doubts. Dates count from the earliest one.

    Cell ``i`` holds ``moments[codes[i]]``; by default there is one cell a moment. `curves` lists
    the cells of each curve, by default all as one; their order tells when clock times pass
    midnight. If not `aligned`, only the differences within a curve matter.
    """
    if codes is None:
        codes = np.arange(len(moments))
    moments = _without_spreadsheet_dates(moments)
    kind = _shared_kind(moments)
    if kind == "month":
        months = np.array(month_numbers(moments), dtype=float)
        return months[codes], TimeUnit("month of the year"), ()

    if kind == "date":
        _check_zones_alike(moments)
        days = day_numbers(moments, notation.dayfirst)
        since_origin, origin = _since_first_date(moments, days)
        positions, unit_name = _in_unit(since_origin[codes], notation.time_unit)
        return positions, TimeUnit(unit_name, origin), days.doubts

    times: Indices = np.array([moment.nanoseconds for moment in moments], dtype=np.int64)[codes]
    doubts: Doubts = ()
    if _are_clock_times(moments):
        doubts = _doubt_minutes(moments, notation)
        curves = curves or [np.arange(len(times))]
        times = unwrap(times, curves, notation.start_of_day(), aligned=aligned)
    positions, unit_name = _in_unit(times, notation.time_unit)
    return positions, TimeUnit(unit_name), doubts


def _shared_kind(moments: Sequence[Moment]) -> str | None:
    """Return the one kind of all the moments, where a clock time counts as a duration."""
    example_by_kind = {}
    for moment in moments:
        kind = "duration" if moment.kind == "clock" else moment.kind
        example_by_kind[kind] = moment
    if len(example_by_kind) > 1:
        first, second, *_ = example_by_kind.values()
        raise ValueError(
            f"The positions mix kinds of time, such as {first!r} and {second!r}. Write them alike."
        )
    return next(iter(example_by_kind), None)


def _are_clock_times(moments: Sequence[Moment]) -> bool:
    """Tell whether these are times of day; "23h", which alone is a duration, may be among them."""
    return {moment.kind for moment in moments if moment.form != "h"} == {"clock"}


def _in_unit(times: np.ndarray, time_unit: str | None) -> tuple[Floats, str]:
    """Convert nanoseconds to the caller's unit, or to a fitting one; return its name too."""
    unit = time_unit or _choose_unit(times)
    return (times / UNITS[unit]).astype(float), _UNIT_NAMES[unit]


def _choose_unit(times: np.ndarray) -> str:
    largest = np.abs(times).max()
    are_whole_days = not (times % DAY).any()
    if largest >= _LEAST_FOR_DAYS or are_whole_days:
        return "d"
    if largest >= _LEAST_FOR_HOURS:
        return "h"
    if largest >= _LEAST_FOR_MINUTES:
        return "min"
    return "s"


def _since_first_date(moments: Sequence[Moment], days: Days) -> tuple[np.ndarray, str]:
    """Return the nanoseconds from the earliest date to each, and that date as the axis shows it."""
    has_times_of_day = any(moment.nanoseconds for moment in moments)
    instants = []
    for day, moment in zip(days.ordinals, moments, strict=True):
        instant = day * DAY + moment.nanoseconds
        # Without times of day the zone is ignored: whole days stay whole when the clocks change.
        if has_times_of_day and moment.utc_offset is not None:
            instant -= moment.utc_offset
        instants.append(instant)
    first = instants.index(min(instants))

    origin = pd.Timestamp(dt.date.fromordinal(days.ordinals[first]))
    origin += pd.Timedelta(moments[first].nanoseconds // MICROSECOND, "us")
    if days.lack_years:
        origin_text = moments[first].text
    elif has_times_of_day:
        origin_text = str(origin).removesuffix(":00")
    else:
        origin_text = str(origin.date())

    # Python's integers, since centuries overflow 64 bits of nanoseconds.
    since_origin = np.array([instant - instants[first] for instant in instants], dtype=object)
    return since_origin, origin_text


def _check_zones_alike(moments: Sequence[Moment]) -> None:
    """Refuse dates of which only some have a time zone."""
    with_zone = [moment for moment in moments if moment.utc_offset is not None]
    without_zone = [moment for moment in moments if moment.utc_offset is None]
    if with_zone and without_zone:
        raise ValueError(
            f"{with_zone[-1]!r} has a time zone and {without_zone[-1]!r} has none. "
            "Write them alike."
        )


def _without_spreadsheet_dates(moments: Sequence[Moment]) -> Sequence[Moment]:
    """Undo a spreadsheet's habit of giving durations of a day or more as dates in January 1900."""
    dates = [moment.readings[0] for moment in moments if moment.kind == "date"]
    only_some_are_dates = 0 < len(dates) < len(moments)
    if not only_some_are_dates or any((date.year, date.month) != (1900, 1) for date in dates):
        return moments
    return [_as_duration(moment) if moment.readings else moment for moment in moments]


def _as_duration(moment: Moment) -> Moment:
    """Take a date's day of the month for a number of days."""
    days = moment.readings[0].day
    return Moment("duration", days * DAY + moment.nanoseconds, text=moment.text)


def _doubt_minutes(moments: Sequence[Moment], notation: Notation) -> Doubts:
    """Doubt times such as "45:00", which no clock shows and which may be minutes and seconds."""
    latest = max(moments, key=lambda moment: moment.nanoseconds)
    fits_no_clock = latest.nanoseconds >= BEYOND_THE_CLOCK
    if notation.time_format or not (fits_no_clock and _TIME_IN_TWO_PARTS.search(latest.text)):
        return ()
    fact = f"Times such as {latest!r} are read as hours and minutes."
    advice = (
        "Pass time_format='%M:%S' if they are minutes and seconds, or time_format='%H:%M' to "
        "confirm."
    )
    return (Doubt(fact, advice),)
