"""The ways to write a date, such as "2024-02-27", "27/02/24 10:00", "27 Feb" or "2020Q3"."""

import datetime as dt
import re
from collections.abc import Hashable

from .clock_forms import CLOCK, END, START, Form, clock_nanoseconds
from .kinds import HOUR, MINUTE, Date, Moment

# Of the years written with two digits, "68" is 2068 and "69" is 1969.
_LAST_SHORT_YEAR_AFTER_2000 = 68

# English, and what German, French, Spanish and Dutch spreadsheets write instead.
_MONTH_NAMES = [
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
_MONTH_NUMBERS = {
    name: number for number, names in enumerate(_MONTH_NAMES, start=1) for name in names.split()
}
_ANY_MONTH_NAME = "|".join(sorted(_MONTH_NUMBERS, key=len, reverse=True))

_1600_TO_2199 = r"(?:1[6-9]|2[01])\d\d"
_YEAR = rf"(?P<year>{_1600_TO_2199})"
_LONG_OR_SHORT_YEAR = rf"(?P<year>{_1600_TO_2199}|\d\d)"
_MONTH_NAME = rf"(?<![a-z])(?P<month_name>{_ANY_MONTH_NAME})(?![a-z])\.?"
_DAY = r"(?P<day>\d\d?)(?:st|nd|rd|th)?"
_WEEKDAY = r"(?:\b(?:mon|tues?|wed(?:nes)?|thu(?:rs)?|fri|sat(?:ur)?|sun)(?:day)?\b,? )?"
_ZONE = r"(?P<zone>Z\b| ?UTC\b(?![-+])|(?: ?UTC| )?[-+]\d\d:?\d\d)?"
_TIME_AND_END = rf"(?:(?:T|_|,? +){CLOCK}{_ZONE})?{END}"  # the time of day may be absent


def _date_moment(
    match: re.Match[str], readings: list[Date], form: Hashable = None
) -> Moment | None:
    """Join the readings of a date to the time and zone of its match; None if none can be a date."""
    if not any(1 <= date.month <= 12 and 1 <= date.day <= 31 for date in readings):
        return None
    zone = match.groupdict().get("zone")
    return Moment(
        "date",
        clock_nanoseconds(match),
        readings=tuple(readings),
        utc_offset=_utc_offset(zone) if zone else None,
        form=form,
    )


def _utc_offset(zone: str) -> int:
    """Return the nanoseconds by which a zone such as "Z" or "-05:30" is ahead of UTC."""
    digits = re.sub(r"\D", "", zone)
    hours, minutes = divmod(int(digits or 0), 100)
    offset = hours * HOUR + minutes * MINUTE
    return -offset if "-" in zone else offset


def _full_year(digits: str) -> int:
    """Return the year that four digits, or two, stand for."""
    year = int(digits)
    if len(digits) == 4:
        return year
    century = 1900 if year > _LAST_SHORT_YEAR_AFTER_2000 else 2000
    return century + year


def _read_year_first(match: re.Match[str]) -> Moment | None:
    date = Date(int(match["year"]), int(match["month"]), int(match["day"]))
    return _date_moment(match, [date])


def _read_year_last(match: re.Match[str]) -> Moment | None:
    """Read "01/03/24" as 1 March, as 3 January and, since the year is short, as 24 March 2001."""
    year = _full_year(match["year"])
    first = int(match["first"])
    second = int(match["second"])
    readings = [Date(year, month=second, day=first), Date(year, month=first, day=second)]
    if len(match["year"]) == len(match["first"]) == 2:
        readings.append(Date(_full_year(match["first"]), month=second, day=int(match["year"])))
    return _date_moment(match, readings)


def _read_without_year(match: re.Match[str]) -> Moment | None:
    """Read "03/11" as 3 November, as 11 March and as March 2011.

    Without four digits or a time of day, it is a date only beside those of another first number.
    """
    first = int(match["first"])
    second = int(match["second"])
    has_time = match["hours"] is not None
    readings = [Date(None, month=second, day=first), Date(None, month=first, day=second)]
    if len(match["second"]) == 2 and not has_time:
        readings.append(Date(_full_year(match["second"]), month=first, day=1))
    has_four_digits = len(match["first"]) == len(match["second"]) == 2
    return _date_moment(match, readings, form=None if has_four_digits or has_time else first)


def _read_named_month(match: re.Match[str]) -> Moment | None:
    """Read a month's name with a day, a year or both.

    Without a year or a time of day, "OCT 1" is a date only beside those of another month.
    """
    groups = match.groupdict()
    month = _MONTH_NUMBERS[match["month_name"].lower()]
    day = int(groups.get("day") or 1)
    if groups.get("year"):
        return _date_moment(match, [Date(_full_year(match["year"]), month, day)])

    has_time = match["hours"] is not None
    without_year = Date(None, month, day)
    readings = [without_year]
    day_may_be_year = len(match["day"]) == 2 and re.search("[-/']", match[0]) and not has_time
    if day_may_be_year:  # as in "Nov-19"; day first and month first are the same reading
        readings = [without_year, without_year, Date(_full_year(match["day"]), month, day=1)]
    return _date_moment(match, readings, form=None if has_time else month)


def _read_month_of_year(match: re.Match[str]) -> Moment | None:
    return _date_moment(match, [Date(int(match["year"]), int(match["month"]), day=1)])


def _read_period_of_year(match: re.Match[str]) -> Moment | None:
    """Read a quarter, month or ISO week as its first day; a date only beside another year's."""
    year = int(match["year"])
    number = int(match["number"])
    period = match["period"].upper()
    if period == "Q":
        date = Date(year, month=3 * number - 2, day=1)
    elif period == "W":
        try:
            monday = dt.date.fromisocalendar(year, week=number, day=1)
        except ValueError:
            return None
        date = Date(monday.year, monday.month, monday.day)
    else:
        date = Date(year, month=number, day=1)
    return _date_moment(match, [date], form=year)


def _read_digits_only(match: re.Match[str]) -> Moment | None:
    """Read "20240227" or "202402", which is a date only beside those of another month or year."""
    year = int(match["year"])
    month = int(match["month"])
    if match["day"]:
        return _date_moment(match, [Date(year, month, int(match["day"]))], form=(year, month))
    return _date_moment(match, [Date(year, month, day=1)], form=year)


def _read_month_alone(match: re.Match[str]) -> Moment:
    month = _MONTH_NUMBERS[match["month_name"].lower()]
    return Moment("month", readings=(Date(None, month, day=1),), form=month)


# In the order in which they are tried.
DATE_FORMS = [
    # "2024-02-27"
    Form(
        rf"{_WEEKDAY}{START}{_YEAR}(?P<mark>[-/._])(?P<month>\d\d?)(?P=mark)(?P<day>\d\d?)"
        rf"{_TIME_AND_END}",
        _read_year_first,
    ),
    # "27/02/2024", "2/27/24"
    Form(
        rf"{_WEEKDAY}{START}(?P<first>\d\d?)(?P<mark>[-/.])(?P<second>\d\d?)(?P=mark)"
        rf"{_LONG_OR_SHORT_YEAR}{_TIME_AND_END}",
        _read_year_last,
    ),
    # "27_02_2024"
    Form(rf"{START}(?P<first>\d\d)_(?P<second>\d\d)_{_YEAR}{_TIME_AND_END}", _read_year_last),
    # "2024-Feb-27"
    Form(rf"{START}{_YEAR}[- ]{_MONTH_NAME}[- ]{_DAY}{_TIME_AND_END}", _read_named_month),
    # "27-Feb-24", "27 Feb"
    Form(
        rf"{_WEEKDAY}{START}{_DAY}\.?[-/ ]?{_MONTH_NAME}(?:[-/, ]*{_LONG_OR_SHORT_YEAR})?"
        rf"{_TIME_AND_END}",
        _read_named_month,
    ),
    # "February 27, 2024", "Feb 27"
    Form(
        rf"{_WEEKDAY}{_MONTH_NAME}[-/' ]{_DAY}(?:[-/, ]+{_LONG_OR_SHORT_YEAR})?{_TIME_AND_END}",
        _read_named_month,
    ),
    # "Feb 2024"
    Form(rf"{_MONTH_NAME}[-/_ ]?{_YEAR}{END}", _read_named_month),
    # "2024 Feb"
    Form(rf"{START}{_YEAR}[-/_ ]?{_MONTH_NAME}", _read_named_month),
    # "2024-02"
    Form(rf"{START}{_YEAR}[-/_](?P<month>\d\d){END}", _read_month_of_year),
    # "2/2024"
    Form(rf"{START}(?P<month>\d\d?)[-/]{_YEAR}{END}", _read_month_of_year),
    # "2020Q3", "2020-W52", "2020M07"
    Form(rf"{START}{_YEAR}[-_ ]?(?P<period>[QWM])(?P<number>\d\d?){END}", _read_period_of_year),
    # "Q3 2020"
    Form(rf"(?<![a-z])(?P<period>[QW])(?P<number>\d\d?)[-_/ ]{_YEAR}{END}", _read_period_of_year),
    # "20240301T2300"
    Form(
        rf"{START}{_YEAR}(?P<month>\d\d)(?P<day>\d\d)[T_]"
        rf"(?P<hours>[0-2]\d)(?P<minutes>[0-5]\d)(?P<seconds>[0-5]\d)?{_ZONE}{END}",
        _read_year_first,
    ),
    # "20240227", "202402"
    Form(
        rf"{START}(?P<year>(?:19|20)\d\d)(?P<month>\d\d)(?P<day>\d\d)?{_TIME_AND_END}",
        _read_digits_only,
    ),
    # "02/27", "27.02."
    Form(
        rf"^(?P<first>\d\d?)(?:/|\.(?=\d+\.))(?P<second>\d\d?)\.?{_TIME_AND_END}$",
        _read_without_year,
    ),
]

# "Nov"
MONTH_ALONE = Form(rf"{_MONTH_NAME}$", _read_month_alone)
