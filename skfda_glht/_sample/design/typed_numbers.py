"""Tell measurements that were typed as text from labels, and read them or name the faulty cell."""

from collections import Counter
from collections.abc import Collection

import numpy as np

from skfda_glht._arguments.caller import warn
from skfda_glht._arguments.limits import MAX_COLUMNS
from skfda_glht._arrays import Floats, Indices
from skfda_glht._tables.parsing.numbers import to_number

from .text_column import TextColumn, is_time, means_missing, unit_meant

# Text with no more levels than this is a factor, whatever they look like.
_MOST_UNCHECKED_LEVELS = 5
# Levels were measured, and not planned, if this share of them occurs once,
_LONE_SHARE_OF_MEASURED = 0.25
# or if there are more than this many, and one occurs twice as often as another.
_MOST_UNEVEN_PLANNED_LEVELS = 12

_AS_FACTOR = "pandas.Categorical(column)"
_CURRENCIES_WITH_POINT = ("$", "£", "USD", "GBP")
_CURRENCIES_WITH_EITHER_MARK = ("€", "EUR")


def measurements_in(column: TextColumn) -> Floats | None:
    """Return each curve's number if a column holds measurements, and None if it holds labels.

    Dates, and numbers that cannot be read safely, are refused. Well-filled levels that look like
    either, such as eight doses, stay labels with a warning.
    """
    n_levels = len(column.levels)
    if n_levels <= _MOST_UNCHECKED_LEVELS:
        return None
    n_without_unit = sum(not quantity.unit for quantity in column.quantities.values())
    if 2 * n_without_unit > n_levels:
        return _numbers_unless_codes(column)
    if not holds_quantities(column):
        _check_not_times(column)
        return None
    if look_measured(column.counts):
        return read_quantities(column)
    warn(
        f"The {column.title} holds text such as {column.first_cell(column.quantities)}, and gets "
        f"an offset for each of its {n_levels} levels. For a slope, {_way_to_numbers(column)}; to "
        f"keep the levels without this warning, pass {_AS_FACTOR}."
    )
    return None


def holds_quantities(column: TextColumn) -> bool:
    """Tell whether most levels are numbers, with or without a unit."""
    return 2 * len(column.quantities) > len(column.levels)


def read_quantities(column: TextColumn) -> Floats:
    """Return each curve's number. All cells must be numbers, with one decimal mark and unit."""
    _check_only_quantities(column)
    numbers = _numbers_of_levels(column)
    _check_one_unit(column, numbers)
    return numbers[column.codes]


def look_measured(counts: Indices) -> bool:
    """Tell whether levels with so many curves each were measured, rather than planned."""
    if len(counts) > MAX_COLUMNS or np.mean(counts == 1) >= _LONE_SHARE_OF_MEASURED:
        return True
    return len(counts) > _MOST_UNEVEN_PLANNED_LEVELS and bool(counts.max() >= 2 * counts.min())


def _numbers_unless_codes(column: TextColumn) -> Floats:
    """Read numbers without a unit. Those that pandas could read may have been quoted on purpose."""
    numbers = read_quantities(column)
    if not _are_plain(column):
        return numbers
    texts = [code for code, level in enumerate(column.levels) if isinstance(level, str)]
    raise ValueError(
        f"The {column.title} holds numbers written as text, such as "
        f"{column.first_cell(texts or column.quantities)}, which may be codes. For a slope, pass "
        f"pandas.to_numeric(column); for an offset a level, {_AS_FACTOR}."
    )


def _are_plain(column: TextColumn) -> bool:
    """Tell whether the numbers have nothing that Python would stumble on, such as a comma."""
    return all(_as_float(str(column.levels[code])) is not None for code in column.quantities)


def _as_float(text: str) -> float | None:
    try:
        return float(text)
    except ValueError:
        return None


def _way_to_numbers(column: TextColumn) -> str:
    """Say how to take the unit off, as code if that gives the right numbers."""
    unit = next(iter(column.quantities.values())).unit
    for code, level in enumerate(column.levels):
        is_typed_number = isinstance(level, str) and code in column.quantities
        if not is_typed_number or _as_float(str(level).replace(unit, "")) is None:
            return "give it as numbers without a unit"
    return f"pass column.str.replace({unit!r}, '').astype(float)"


def _check_only_quantities(column: TextColumn) -> None:
    others = [code for code in range(len(column.levels)) if code not in column.quantities]
    if not others:
        return
    words = [column.levels[code] for code in others if means_missing(column.levels[code])]
    advice = "Give a number there, or None if it is missing"
    if len(words) == len(others):
        with_gaps = f"column.mask(column.str.strip().isin({words!r}))"
        if _are_plain(column):
            with_gaps = "pandas.to_numeric(column, errors='coerce')"
        advice = f"If that means missing, pass {with_gaps} and set missing='drop'"
    raise ValueError(
        f"The {column.title} holds numbers written as text, but also {column.cells(others)}. "
        f"{advice}. For an offset a level, pass {_AS_FACTOR}."
    )


def _numbers_of_levels(column: TextColumn) -> Floats:
    """Read the digits with the decimal mark that they show; refuse them if they leave it open."""
    digits = [quantity.digits for quantity in column.quantities.values()]
    units = {quantity.unit for quantity in column.quantities.values()}
    with_point = [code for code, text in enumerate(digits) if "." in text]
    with_comma = [code for code, text in enumerate(digits) if "," in text]
    readings = {mark: [to_number(text, mark) for text in digits] for mark in ".,"}
    marks = [mark for mark, numbers in readings.items() if None not in numbers]

    has_both_in_a_cell = not set(with_point).isdisjoint(with_comma)
    if not marks or (with_point and with_comma and not has_both_in_a_cell):
        raise _mixed_marks_error(column, with_point, with_comma, readings)
    if len(marks) == 2:
        if with_comma and not units.issubset(_CURRENCIES_WITH_POINT):
            raise _open_mark_error(column, with_comma, ",")
        if with_point and not units.isdisjoint(_CURRENCIES_WITH_EITHER_MARK):
            raise _open_mark_error(column, with_point, ".")
    return np.array(readings[marks[0]], dtype=np.float64)


def _mixed_marks_error(
    column: TextColumn,
    with_point: list[int],
    with_comma: list[int],
    readings: dict[str, list[float | None]],
) -> ValueError:
    """Name the cells of the rarer decimal mark."""
    is_point_usual = column.counts[with_point].sum() >= column.counts[with_comma].sum()
    usual_mark, rarer = (".", with_comma) if is_point_usual else (",", with_point)
    unreadable = [code for code, number in enumerate(readings[usual_mark]) if number is None]
    return ValueError(
        f"The {column.title} mixes decimal marks: most cells have {usual_mark!r}, but it also "
        f"holds {column.cells(unreadable or rarer)}. Write them all alike, and convert the column "
        "with pandas.to_numeric if the mark is a point."
    )


def _open_mark_error(column: TextColumn, codes: Collection[int], mark: str) -> ValueError:
    """Return the error for numbers such as "1,200", which read as well either way."""
    found = dict.fromkeys(quantity.unit for quantity in column.quantities.values())
    units = sorted(filter(None, found), key=len)
    digits = "column" + "".join(f".str.replace({unit!r}, '')" for unit in reversed(units))
    as_decimals = f"{digits}.str.replace(',', '.')" if mark == "," else digits
    return ValueError(
        f"The {column.title} holds {column.first_cell(codes)}, where {mark!r} could mark decimals "
        f"or thousands. For decimals, pass {as_decimals}.astype(float); for thousands, "
        f"{digits}.str.replace({mark!r}, '').astype(float)."
    )


def _check_one_unit(column: TextColumn, numbers: Floats) -> None:
    """Refuse cells that lack the usual unit, as "8 mo" among ages; a bare zero fits any unit."""
    units = {
        code: unit_meant(quantity.unit)
        for code, quantity in column.quantities.items()
        if quantity.unit or numbers[code] != 0
    }
    n_curves_with: Counter[str] = Counter()
    for code, unit in units.items():
        n_curves_with[unit] += int(column.counts[code])
    if len(n_curves_with) <= 1:
        return
    usual, _ = n_curves_with.most_common(1)[0]
    example = next(column.levels[code] for code, unit in units.items() if unit == usual)
    others = [code for code, unit in units.items() if unit != usual]
    raise ValueError(
        f"The {column.title} mixes units: it holds cells such as {example!r}, but also "
        f"{column.cells(others)}. For a slope, give all as numbers in one unit; for an offset a "
        f"level, pass {_AS_FACTOR}."
    )


def _check_not_times(column: TextColumn) -> None:
    """Refuse dates and times, or warn of them if they are filled well enough to be sessions."""
    looked_at = range(min(len(column.levels), MAX_COLUMNS))  # since this is slow
    times = [code for code in looked_at if is_time(column.levels[code])]
    if 2 * len(times) <= len(looked_at):
        return
    finding = f"The {column.title} holds dates or times, such as {column.first_cell(times)}"
    advice = (
        "For a slope, give numbers, such as the days (dates - dates.min()).dt.total_seconds() / "
        "86400 of dates = pandas.to_datetime(column.astype(str)), with dayfirst=True if the day "
        f"comes first. For an offset a level, pass {_AS_FACTOR}."
    )
    if look_measured(column.counts):
        raise ValueError(f"{finding}. {advice}")
    warn(f"{finding}, and gets an offset for each of its {len(column.levels)} levels. {advice}")
