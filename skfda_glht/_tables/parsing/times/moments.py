"""Recognise a time in one cell or header, without yet deciding what is ambiguous about it."""

import datetime as dt
import re
from collections.abc import Callable, Hashable
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np
import pandas as pd

from skfda_glht._tables.parsing.numbers import normalise

SECOND = 10**9
MINUTE, HOUR, DAY = 60 * SECOND, 3600 * SECOND, 86400 * SECOND
UNITS = {"ms": 10**6, "s": SECOND, "min": MINUTE, "h": HOUR, "d": DAY, "w": 7 * DAY}

Day = tuple[int | None, int, int]  # year if written, month, day


@dataclass(frozen=True, slots=True, repr=False)
class Moment:
    """A time as written. For a date, `nanoseconds` is the time of day."""

    kind: Literal["clock", "duration", "date", "month"]
    nanoseconds: int = 0
    # The date if the day comes first, if the month does, and if a short number is the year.
    days: tuple[Day, ...] = ()
    offset: int | None = None  # from UTC
    # "30 min" is just a number with a unit until "1 h" stands beside it. Such a moment counts as
    # a time only among others whose `form` differs.
    form: Hashable = None
    text: str = ""

    def __repr__(self) -> str:
        return repr(self.text)


# English, and what German, French, Spanish and Dutch spreadsheets write instead.
_MONTHS = [
    "jan january januar janv ene",
    "feb february februar févr",
    "mar march mär märz mrz mars mrt",
    "apr april avr abr",
    "may mai mei",
    "jun june juni juin",
    "jul july juli juil",
    "aug august août ago",
    "sep sept september",
    "oct october okt oktober",
    "nov november",
    "dec december dez dezember déc dic",
]
_MONTH_OF = {name: i + 1 for i, names in enumerate(_MONTHS) for name in names.split()}
_UNIT_WORDS = {
    "w": "weeks?|wks?",
    "d": "days?|(?-i:d)",
    "h": "hours?|hrs?|h",
    "ms": "msecs?|(?-i:ms)",
    "min": "minutes?|mins?|(?-i:m)",
    "s": "seconds?|secs?|(?-i:s)",
}

_START, _END = r"(?<![\d:])(?<!\d[.,/-])", r"(?![\d:]|[.,/-]\d)"
_YEAR = r"(?:1[6-9]|2[01])\d\d"
_NAME = rf"(?<![a-z])(?P<name>{'|'.join(sorted(_MONTH_OF, key=len, reverse=True))})(?![a-z])\.?"
_HALF = r" ?(?P<half>[ap])\.?m\b\.?"
_CLOCK = rf"(?P<h>\d+):(?P<m>[0-5]\d)(?::(?P<s>[0-5]\d))?(?:[.,](?P<f>\d+))?(?:{_HALF})?"
_ZONE = r"(?P<zone>Z\b| ?UTC\b(?![-+])|(?: ?UTC| )?[-+]\d\d:?\d\d)?"
_AT = rf"(?:(?:T|_|,? +){_CLOCK}{_ZONE})?{_END}"
_WEEKDAY = r"(?:\b(?:mon|tues?|wed(?:nes)?|thu(?:rs)?|fri|sat(?:ur)?|sun)(?:day)?\b,? )?"
_ORDINAL = r"(?P<a>\d\d?)(?:st|nd|rd|th)?"
_AMOUNT = r"\d+(?:\.\d+|,\d\d?(?!\d))?"
_TERM = re.compile(
    rf"({_AMOUNT}) ?(?:{'|'.join(f'(?P<{u}>{words})' for u, words in _UNIT_WORDS.items())})"
    r"(?![a-z])",
    re.IGNORECASE,
)
_TERMS = rf"(?:{_AMOUNT} ?(?:{'|'.join(_UNIT_WORDS.values())})(?![a-z]) ?)+"
_MINUS = r"(?P<minus>(?<![^\W_])-)?"
_PLAIN_NUMBER = re.compile(r"[-+]?\d*[.,]?\d+")


def find_moment(cell: Any) -> tuple[str, Moment, str] | None:
    """Return the text before a time, the time, and the text after it; None if there is none."""
    if not isinstance(cell, str):
        moment = _from_object(cell)
        return None if moment is None else ("", moment, "")
    text = normalise(cell)
    if len(text) not in (6, 8) and _PLAIN_NUMBER.fullmatch(text):
        return None
    for pattern, build in _FORMS:
        if (match := pattern.search(text)) and (moment := build(match)):
            if abs(moment.nanoseconds) >= 2**62:  # over a century is no duration
                return None
            return text[: match.start()], replace(moment, text=cell), text[match.end() :]
    return None


def from_format(cell: Any, time_format: str) -> Moment | None:
    """Read a cell by a format of `datetime.strptime`; None if it does not fit."""
    if isinstance(cell, float) and cell.is_integer():
        cell = int(cell)
    if isinstance(cell, bool) or not isinstance(cell, str | int):
        return None
    # A number has lost its leading zeros.
    width = len(dt.datetime(2000, 10, 10, 10, 10, 10).strftime(time_format))
    text = cell if isinstance(cell, str) else str(cell).zfill(width)
    if time_format in ("%M:%S", "%M:%S.%f", "%H:%M"):  # these may run past 59 or 23
        match = re.fullmatch(r"(-?)(\d{1,6}):([0-5]\d(?:[.,]\d+)?)", text)
        if match is None:
            return None
        length = (60 * int(match[2]) + float(match[3].replace(",", "."))) * (-1 if match[1] else 1)
        if time_format == "%H:%M":
            return Moment("clock", round(length * MINUTE), text=text)
        return Moment("duration", round(length * SECOND), text=text)
    has_year = re.search("%[YyGcx]", time_format)
    try:
        if has_year:
            read = dt.datetime.strptime(text, time_format)
        else:
            read = dt.datetime.strptime(f"2000 {text}", f"%Y {time_format}")
    except ValueError:
        return None
    moment = replace(_from_datetime(read), text=text)
    if has_year:
        return moment
    if re.search("%[dmbBj]", time_format):
        return replace(moment, days=((None, read.month, read.day),))
    kind: Any = "clock" if re.search("%[HIX]", time_format) else "duration"
    return Moment(kind, moment.nanoseconds, text=text)


def _from_object(cell: Any) -> Moment | None:
    if isinstance(cell, Moment):
        return cell
    if isinstance(cell, dt.timedelta | np.timedelta64):
        if pd.isna(cell):
            return None
        length = pd.Timedelta(cell)
        return Moment("duration", length.value, text=str(length))
    if isinstance(cell, float | int | np.integer):
        compact = 190001 <= cell <= 20991231 and cell % 1 == 0
        found = find_moment(str(int(cell))) if compact else None
        return None if found is None else found[1]
    if isinstance(cell, pd.Period):
        cell = cell.start_time
    if isinstance(cell, dt.time):
        return Moment("clock", _time_of_day(cell), text=str(cell))
    if isinstance(cell, dt.date | np.datetime64) and not pd.isna(cell):
        return _from_datetime(pd.Timestamp(cell))
    return None


def _from_datetime(stamp: dt.datetime) -> Moment:
    shift = stamp.utcoffset()
    offset = None if shift is None else round(shift.total_seconds()) * SECOND
    day = (stamp.year, stamp.month, stamp.day)
    return Moment("date", _time_of_day(stamp), (day,), offset, text=str(stamp))


def _time_of_day(time: dt.time | dt.datetime) -> int:
    whole = time.hour * HOUR + time.minute * MINUTE + time.second * SECOND
    return whole + 1000 * time.microsecond + getattr(time, "nanosecond", 0)


def _clock(match: re.Match[str]) -> int:
    part = match.groupdict()
    if part.get("h") is None:
        return 0
    hours, minutes, seconds = (int(part.get(name) or 0) for name in "hms")
    if part.get("half") and hours <= 12:
        hours = hours % 12 + 12 * (part["half"].lower() == "p")
    fraction = int((part.get("f") or "").ljust(9, "0")[:9])
    if part.get("f") and part.get("s") is None:  # only seconds have decimals
        hours, minutes, seconds = 0, hours, minutes
    return hours * HOUR + minutes * MINUTE + seconds * SECOND + fraction


def _dated(match: re.Match[str], *days: Day, form: Hashable = None) -> Moment | None:
    if not any(1 <= month <= 12 and 1 <= day <= 31 for _, month, day in days):
        return None
    offset = None
    if zone := match.groupdict().get("zone"):
        digits = int(re.sub(r"\D", "", zone) or 0)
        offset = (digits // 100 * HOUR + digits % 100 * MINUTE) * (-1 if "-" in zone else 1)
    return Moment("date", _clock(match), days, offset, form)


def _year(text: str) -> int:
    year = int(text)
    return year if len(text) == 4 else year + (1900 if year > 68 else 2000)


def _year_first(match: re.Match[str]) -> Moment | None:
    return _dated(match, (int(match["y"]), int(match["a"]), int(match["b"])))


def _year_last(match: re.Match[str]) -> Moment | None:
    year, a, b = _year(match["y"]), int(match["a"]), int(match["b"])
    days: list[Day] = [(year, b, a), (year, a, b)]
    if len(match["y"]) == len(match["a"]) == 2:
        days.append((_year(match["a"]), b, int(match["y"])))
    return _dated(match, *days)


def _without_year(match: re.Match[str]) -> Moment | None:
    a, b = int(match["a"]), int(match["b"])
    days: list[Day] = [(None, b, a), (None, a, b)]
    if len(match["b"]) == 2 and match["h"] is None:
        days.append((_year(match["b"]), a, 1))
    padded = len(match["a"] + match["b"]) == 4
    return _dated(match, *days, form=None if padded or match["h"] else a)


def _named_month(match: re.Match[str]) -> Moment | None:
    part, month = match.groupdict(), _MONTH_OF[match["name"].lower()]
    day = int(part.get("a") or 1)
    if part.get("y"):
        return _dated(match, (_year(part["y"]), month, day))
    days: list[Day] = [(None, month, day)]
    if len(part["a"]) == 2 and re.search("[-/']", match[0]) and part["h"] is None:
        days += [*days, (_year(part["a"]), month, 1)]
    return _dated(match, *days, form=None if part["h"] else month)


def _month_of_year(match: re.Match[str]) -> Moment | None:
    return _dated(match, (int(match["y"]), int(match["a"]), 1))


def _part_of_year(match: re.Match[str]) -> Moment | None:
    year, number, part = int(match["y"]), int(match["a"]), match["part"].upper()
    if part != "W":
        return _dated(match, (year, 3 * number - 2 if part == "Q" else number, 1), form=year)
    try:
        day = dt.date.fromisocalendar(year, number, 1)
    except ValueError:
        return None
    return _dated(match, (day.year, day.month, day.day), form=year)


def _compact(match: re.Match[str]) -> Moment | None:
    year, month = int(match["y"]), int(match["a"])
    form = (year, month) if match["b"] else year
    return _dated(match, (year, month, int(match["b"] or 1)), form=form)


def _days_and_clock(match: re.Match[str]) -> Moment:
    return Moment("duration", int(match["days"]) * DAY + _clock(match))


def _clock_alone(match: re.Match[str]) -> Moment:
    if match.groupdict().get("minus"):
        return Moment("duration", -_clock(match))
    return Moment("clock", _clock(match))


def _hour_alone(match: re.Match[str]) -> Moment:
    return Moment("clock", _clock(match), form=(match["half"].lower(), match["h"] == "12"))


def _terms(match: re.Match[str]) -> Moment:
    terms = [(t[1].replace(",", "."), str(t.lastgroup)) for t in _TERM.finditer(match[0])]
    length = sum(round(float(amount) * UNITS[unit]) for amount, unit in terms)
    form = terms[0][1] if len(terms) == 1 else None
    return Moment("duration", -length if match["minus"] else length, form=form)


def _iso_duration(match: re.Match[str]) -> Moment:
    lengths = (float(amount or 0) * UNITS[unit] for unit, amount in match.groupdict().items())
    return Moment("duration", round(sum(lengths)))


def _month_alone(match: re.Match[str]) -> Moment:
    month = _MONTH_OF[match["name"].lower()]
    return Moment("month", days=((None, month, 1),), form=month)


_WRITTEN: list[tuple[str, Callable[[re.Match[str]], Moment | None]]] = [
    (rf"{_WEEKDAY}{_START}(?P<y>{_YEAR})([-/._])(?P<a>\d\d?)\2(?P<b>\d\d?){_AT}", _year_first),
    (
        rf"{_WEEKDAY}{_START}(?P<a>\d\d?)([-/.])(?P<b>\d\d?)\2(?P<y>{_YEAR}|\d\d){_AT}",
        _year_last,
    ),
    (rf"{_START}(?P<a>\d\d)_(?P<b>\d\d)_(?P<y>{_YEAR}){_AT}", _year_last),
    (rf"{_START}(?P<y>{_YEAR})[- ]{_NAME}[- ]{_ORDINAL}{_AT}", _named_month),
    (
        rf"{_WEEKDAY}{_START}{_ORDINAL}\.?[-/ ]?{_NAME}(?:[-/, ]*(?P<y>{_YEAR}|\d\d))?{_AT}",
        _named_month,
    ),
    (rf"{_WEEKDAY}{_NAME}[-/' ]{_ORDINAL}(?:[-/, ]+(?P<y>{_YEAR}|\d\d))?{_AT}", _named_month),
    (rf"{_NAME}[-/_ ]?(?P<y>{_YEAR}){_END}", _named_month),
    (rf"{_START}(?P<y>{_YEAR})[-/_ ]?{_NAME}", _named_month),
    (rf"{_START}(?P<y>{_YEAR})[-/_](?P<a>\d\d){_END}", _month_of_year),
    (rf"{_START}(?P<a>\d\d?)[-/](?P<y>{_YEAR}){_END}", _month_of_year),
    (rf"{_START}(?P<y>{_YEAR})[-_ ]?(?P<part>[QWM])(?P<a>\d\d?){_END}", _part_of_year),
    (rf"(?<![a-z])(?P<part>[QW])(?P<a>\d\d?)[-_/ ](?P<y>{_YEAR}){_END}", _part_of_year),
    (
        rf"{_START}(?P<y>{_YEAR})(?P<a>\d\d)(?P<b>\d\d)[T_](?P<h>[0-2]\d)(?P<m>[0-5]\d)"
        rf"(?P<s>[0-5]\d)?{_ZONE}{_END}",
        _year_first,
    ),
    (rf"{_START}(?P<y>(?:19|20)\d\d)(?P<a>\d\d)(?P<b>\d\d)?{_AT}", _compact),
    (rf"^(?P<a>\d\d?)(?:/|\.(?=\d+\.))(?P<b>\d\d?)\.?{_AT}$", _without_year),
    (rf"{_START}(?P<days>-?\d+)(?: ?(?:days?|d),? \+?|\.(?=\d+:\d+:)){_CLOCK}", _days_and_clock),
    (rf"(?<![a-z])(?:day|d) ?(?P<days>\d+)[,_ ]+{_CLOCK}{_END}", _days_and_clock),
    (rf"{_START}{_MINUS}{_CLOCK}{_END}", _clock_alone),
    (rf"{_START}(?P<h>\d\d?)h(?P<m>[0-5]\d)$", _clock_alone),
    (rf"{_START}(?P<h>0?[1-9]|1[012]){_HALF}", _hour_alone),
    (
        r"^P(?=.*\d[DHMS]$)(?:(?P<d>\d+)D)?"
        r"(?:T(?:(?P<h>\d+)H)?(?:(?P<min>\d+)M)?(?:(?P<s>\d+(?:\.\d+)?)S)?)?$",
        _iso_duration,
    ),
    (rf"{_START}(?<![.,]){_MINUS}{_TERMS}(?=[)\]]?$)", _terms),
    (rf"{_NAME}$", _month_alone),
]
_FORMS = [(re.compile(pattern, re.IGNORECASE), build) for pattern, build in _WRITTEN]
