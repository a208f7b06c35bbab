"""The ways to write a clock time or a duration, such as "22:30", "10 pm" or "1h 30min"."""

import re
from collections.abc import Callable

from .kinds import DAY, HOUR, MINUTE, SECOND, UNITS, Moment

_NANOSECOND_DIGITS = 9

# A time neither starts nor ends in the middle of a longer number, date or clock time.
START = r"(?<![\d:])(?<!\d[.,/-])"
END = r"(?![\d:]|[.,/-]\d)"

_AM_OR_PM = r" ?(?P<half_of_day>[ap])\.?m\b\.?"
CLOCK = (
    r"(?P<hours>\d+):(?P<minutes>[0-5]\d)(?::(?P<seconds>[0-5]\d))?"
    rf"(?:[.,](?P<decimals>\d+))?(?:{_AM_OR_PM})?"
)
_MINUS = r"(?P<minus>(?<![^\W_])-)?"  # a hyphen after a letter or a digit is none

# The words for each of `UNITS`. Those within (?-i:...) count in lower case only.
_UNIT_WORDS = {
    "w": "weeks?|wks?",
    "d": "days?|(?-i:d)",
    "h": "hours?|hrs?|h",
    "ms": "msecs?|(?-i:ms)",
    "min": "minutes?|mins?|(?-i:m)",
    "s": "seconds?|secs?|(?-i:s)",
}
_ANY_UNIT = "|".join(_UNIT_WORDS.values())
_ANY_UNIT_BY_NAME = "|".join(f"(?P<{unit}>{words})" for unit, words in _UNIT_WORDS.items())
_AMOUNT = r"\d+(?:\.\d+|,\d\d?(?!\d))?"

# A term is an amount with its unit: "1h 30min" has two.
_TERM = re.compile(rf"(?P<amount>{_AMOUNT}) ?(?:{_ANY_UNIT_BY_NAME})(?![a-z])", re.IGNORECASE)
_TERMS = rf"(?:{_AMOUNT} ?(?:{_ANY_UNIT})(?![a-z]) ?)+"


class Form:
    """One way to write a time.

    `read` makes a Moment of a match of `pattern`, or returns None if its numbers are no such time.
    """

    def __init__(self, pattern: str, read: Callable[[re.Match[str]], Moment | None]) -> None:
        self.pattern = re.compile(pattern, re.IGNORECASE)
        self.read = read


def clock_nanoseconds(match: re.Match[str]) -> int:
    """Return the time in those groups of `CLOCK` that a match has; 0 if it has none."""
    groups = match.groupdict()
    if groups.get("hours") is None:
        return 0
    hours = int(groups["hours"])
    minutes = int(groups.get("minutes") or 0)
    seconds = int(groups.get("seconds") or 0)

    half_of_day = groups.get("half_of_day")
    if half_of_day and hours <= 12:
        hours %= 12
        if half_of_day.lower() == "p":
            hours += 12

    decimals = groups.get("decimals") or ""
    nanoseconds = int(decimals.ljust(_NANOSECOND_DIGITS, "0")[:_NANOSECOND_DIGITS])
    if decimals and groups.get("seconds") is None:
        # Only seconds have decimals, so "01:30.5" is minutes and seconds.
        seconds = minutes
        minutes = hours
        hours = 0
    return hours * HOUR + minutes * MINUTE + seconds * SECOND + nanoseconds


def _read_days_and_clock(match: re.Match[str]) -> Moment:
    return Moment("duration", int(match["days"]) * DAY + clock_nanoseconds(match))


def _read_clock(match: re.Match[str]) -> Moment:
    """Read a clock time; with a minus sign it can only be a duration."""
    if match.groupdict().get("minus"):
        return Moment("duration", -clock_nanoseconds(match))
    return Moment("clock", clock_nanoseconds(match))


def _read_hour_am_or_pm(match: re.Match[str]) -> Moment:
    """Read "10 pm", which is a number with a unit unless "am" or a 12 stands among the others."""
    form = (match["half_of_day"].lower(), match["hours"] == "12")
    return Moment("clock", clock_nanoseconds(match), form=form)


def _read_iso_duration(match: re.Match[str]) -> Moment:
    """Read a duration of ISO 8601, whose groups are named after `UNITS`."""
    lengths = [float(amount or 0) * UNITS[unit] for unit, amount in match.groupdict().items()]
    return Moment("duration", round(sum(lengths)))


def _read_terms(match: re.Match[str]) -> Moment:
    """Add up amounts with units. A single one is a time only beside those of another unit."""
    units = []
    length = 0
    for term in _TERM.finditer(match[0]):
        unit = str(term.lastgroup)
        amount = float(term["amount"].replace(",", "."))
        units.append(unit)
        length += round(amount * UNITS[unit])
    if match["minus"]:
        length = -length
    return Moment("duration", length, form=units[0] if len(units) == 1 else None)


# In the order in which they are tried.
CLOCK_FORMS = [
    # "1 days 02:00:00", "1.02:00:00"
    Form(
        rf"{START}(?P<days>-?\d+)(?: ?(?:days?|d),? \+?|\.(?=\d+:\d+:)){CLOCK}",
        _read_days_and_clock,
    ),
    # "Day 2 08:00"
    Form(rf"(?<![a-z])(?:day|d) ?(?P<days>\d+)[,_ ]+{CLOCK}{END}", _read_days_and_clock),
    # "22:30", "11:00 PM", "-0:15"
    Form(rf"{START}{_MINUS}{CLOCK}{END}", _read_clock),
    # "23h30"
    Form(rf"{START}(?P<hours>\d\d?)h(?P<minutes>[0-5]\d)$", _read_clock),
    # "10am"
    Form(rf"{START}(?P<hours>0?[1-9]|1[012]){_AM_OR_PM}", _read_hour_am_or_pm),
    # "PT1H30M"
    Form(
        r"^P(?=.*\d[DHMS]$)(?:(?P<d>\d+)D)?"
        r"(?:T(?:(?P<h>\d+)H)?(?:(?P<min>\d+)M)?(?:(?P<s>\d+(?:\.\d+)?)S)?)?$",
        _read_iso_duration,
    ),
    # "30 min", "1h 30min"
    Form(rf"{START}(?<![.,]){_MINUS}{_TERMS}(?=[)\]]?$)", _read_terms),
]
