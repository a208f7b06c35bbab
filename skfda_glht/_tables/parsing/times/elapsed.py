"""Turn a run of times into numbers with a unit."""

import datetime as dt
import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from skfda_glht._arguments.caller import warn
from skfda_glht._arrays import Floats, Indices
from skfda_glht._tables.parsing.notation import Notation

from .dates import day_numbers, month_numbers
from .midnight import unwrap
from .moments import DAY, HOUR, MINUTE, UNITS, Moment

_UNIT_NAMES = {
    **{"ms": "milliseconds", "s": "seconds", "min": "minutes"},
    **{"h": "hours", "d": "days", "w": "weeks"},
}


def elapsed(
    moments: Sequence[Moment],
    notation: Notation,
    codes: Indices | None = None,
    curves: list[Indices] | None = None,
    aligned: bool = True,
) -> tuple[Floats, str]:
    """Return the position of each cell, and the unit. Dates count from the earliest one.

    Cell ``i`` holds ``moments[codes[i]]``, and `curves` lists the cells of each curve.
    """
    codes = np.arange(len(moments)) if codes is None else codes
    moments = _without_spreadsheet_dates(moments)
    families = {"duration" if m.kind == "clock" else m.kind: m for m in moments}
    if len(families) > 1:
        first, second, *_ = families.values()
        raise ValueError(
            f"The positions mix kinds of time, such as {first!r} and {second!r}. Write them alike."
        )
    if "month" in families:
        return np.array(month_numbers(moments), dtype=float)[codes], "month of the year"
    since = ""
    if "date" in families:
        counted, since = _since_first(moments, notation.dayfirst)
        times = counted[codes]
    else:
        times = np.array([moment.nanoseconds for moment in moments], dtype=np.int64)[codes]
        kinds = {moment.kind for moment in moments if moment.form != "h"}
        if kinds == {"clock"}:
            _warn_of_minutes(moments, notation)
            times = unwrap(
                times, curves or [np.arange(len(times))], notation.start_of_day(), aligned
            )
    unit = notation.time_unit or _choose_unit(times)
    return (times / UNITS[unit]).astype(float), _UNIT_NAMES[unit] + since


def _choose_unit(times: np.ndarray) -> str:
    largest = np.abs(times).max()
    if largest >= 10 * DAY or not (times % DAY).any():
        return "d"
    return "h" if largest >= 2 * HOUR else "min" if largest >= 2 * MINUTE else "s"


def _since_first(moments: Sequence[Moment], dayfirst: bool | None) -> tuple[np.ndarray, str]:
    zoned = {moment.offset is None: moment for moment in moments}
    if len(zoned) > 1:
        raise ValueError(
            f"{zoned[False]!r} has a time zone and {zoned[True]!r} has none. Write them alike."
        )
    days = day_numbers(moments, dayfirst)
    # Whole days stay whole when the clocks change.
    timed = any(moment.nanoseconds for moment in moments)
    instants = [
        day * DAY + moment.nanoseconds - timed * (moment.offset or 0)
        for day, moment in zip(days, moments, strict=True)
    ]
    first = instants.index(min(instants))
    origin = pd.Timestamp(dt.date.fromordinal(days[first]))
    origin += pd.Timedelta(moments[first].nanoseconds // 1000, "us")
    shown = str(origin).removesuffix(":00") if timed else str(origin.date())
    if origin.year in range(2001, 2005) and all(m.days[0][0] is None for m in moments):
        shown = moments[first].text
    # Python's integers, since centuries overflow 64 bits of nanoseconds.
    counted = np.array([instant - instants[first] for instant in instants], dtype=object)
    return counted, f" since {shown}"


def _without_spreadsheet_dates(moments: Sequence[Moment]) -> Sequence[Moment]:
    """Undo a spreadsheet's habit of giving durations of a day or more as dates in January 1900."""
    dates = [moment for moment in moments if moment.kind == "date"]
    if len(dates) in (0, len(moments)) or any(m.days[0][:2] != (1900, 1) for m in dates):
        return moments
    return [
        Moment("duration", m.days[0][2] * DAY + m.nanoseconds, text=m.text) if m.days else m
        for m in moments
    ]


def _warn_of_minutes(moments: Sequence[Moment], notation: Notation) -> None:
    latest = max(moments, key=lambda moment: moment.nanoseconds)
    two_parts = re.search(r"(?<![\d:])\d+:\d\d(?![\d:])", latest.text)
    if notation.time_format is None and two_parts and latest.nanoseconds >= DAY + HOUR:
        warn(
            f"Times such as {latest!r} are read as hours and minutes. Pass time_format='%M:%S' if "
            "they are minutes and seconds, or time_format='%H:%M' to confirm."
        )
