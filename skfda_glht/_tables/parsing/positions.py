"""Positions written as text, such as "t10", "900 nm", "knee_25" or "22:30"."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from skfda_glht._arrays import Floats, Indices
from skfda_glht._tables.parsing.times.elapsed import elapsed
from skfda_glht._tables.parsing.times.kinds import Moment, TimeUnit
from skfda_glht._tables.parsing.times.moments import find_moment, from_format
from skfda_glht._tolerances import SAME_POSITION

from .doubts import Doubt, Doubts, warn_of
from .minus_signs import check_no_hidden_minus, with_minus_signs
from .notation import Notation
from .numbers import find_decimal, is_numeric, to_number
from .patterns import HeaderPattern, Run, match_patterns

REWRITE_AS_NUMBERS = "Replace that column by the positions as numbers."

_NO_TEXT = HeaderPattern("", "")
_PUNCTUATION = " _-.:=()[]"
_SAYS_MINUTES_AND_SECONDS = re.compile(r"(?<![\w:])m+(in)?:s+(ec)?\b", re.IGNORECASE)  # "mm:ss"
_POLARS_REPEAT = re.compile(r"(?P<original>.+)_duplicated_\d+")

# After these, counts such as weekdays, months, hours, weeks, minutes and days start again.
_CYCLES = (7, 12, 24, 52, 53, 60, 360, 365, 366, 2400)
_MINUTES_OR_SECONDS_CYCLE = 60
_LEAST_POINTS_FOR_RESTART = 4

# Clock times read as numbers, 23.30 or 2330, take a longer step at each full hour. So the step
# over midnight may be so many usual ones; in any other cycle it is at most one.
_CLOCK_CYCLES = (24, 2400)
_MOST_STEPS_OVER_MIDNIGHT = 3


@dataclass(frozen=True, eq=False)
class Axis:
    """Positions in the table's order, and the text around them.

    `time_unit` is set if they were written as times, as in "days since 2024-02-27".
    """

    points: Floats
    pattern: HeaderPattern = _NO_TEXT
    time_unit: TimeUnit | None = None
    doubts: Doubts = ()

    def name(self, title: Any = None) -> str | None:
        """Name the axis after its column's `title`, or else its prefix, and its unit."""
        name = self.pattern.prefix.strip(_PUNCTUATION) if title is None else str(title)
        if self.time_unit is not None:
            name = re.sub(r" *[(\[].*", "", name)  # a unit in the title no longer holds
            return f"{name or 'time'} ({self.time_unit})"
        unit = self.pattern.suffix.strip(_PUNCTUATION)
        if name and unit and unit not in name:
            return f"{name} ({unit})"
        return name or unit or None


def longest_run(labels: Sequence[Any]) -> tuple[HeaderPattern, Run]:
    """Return the pattern that most labels have, and their numbers or times by place."""
    runs = with_minus_signs(match_patterns(labels), labels)
    if not runs:
        return _NO_TEXT, {}
    pattern = max(runs, key=lambda pattern: len(runs[pattern]))
    return pattern, runs[pattern]


def count_header_rows(cells: Sequence[Any]) -> int:
    """Count the cells of a column above its first position; all of them if it has none."""
    _, run = longest_run(cells)
    return min(run, default=len(cells))


def is_timed(run: Run) -> bool:
    """Tell whether a run holds times. It never holds both times and numbers."""
    first = next(iter(run.values()), None)
    return isinstance(first, Moment)


def read_written(numbers: Sequence[Any], decimal: str | None) -> list[float | None]:
    """Return the numbers that `match_patterns` found; None for one that is malformed."""
    decimal_mark = find_decimal(numbers, decimal)
    return [to_number(number, decimal_mark) for number in numbers]


def apply_time_format(cells: Sequence[Any], time_format: str | None) -> list[Any]:
    """Replace the cells that fit the caller's format by their times."""
    if time_format is None:
        return list(cells)
    return [from_format(cell, time_format) or cell for cell in cells]


def read_positions(
    cells: Sequence[Any],
    notation: Notation,
    locate: Callable[[int], str],
    *,
    title: Any = None,
    codes: Indices | None = None,
    curves: list[Indices] | None = None,
    aligned: bool = True,
) -> Axis:
    """Read cells that must all be positions in one pattern.

    `locate` names the cell at a place, for messages. `title` is the header of their column, which
    may say "mm:ss". With `codes`, point ``i`` of the axis is that of ``cells[codes[i]]``.
    `curves` and `aligned` tell when clock times pass midnight, as `elapsed` explains.
    """
    time_format = notation.time_format
    if time_format is None and _SAYS_MINUTES_AND_SECONDS.search(str(title)):
        time_format = "%M:%S"
    pattern, run = longest_run(apply_time_format(cells, time_format))

    if is_timed(run):
        _check_all_read(cells, run, locate)
        points, unit, doubts = elapsed(list(run.values()), notation, codes, curves, aligned=aligned)
        return Axis(points, pattern, unit, doubts)

    if notation.time_format is not None:
        raise ValueError(f"time_format={time_format!r} does not fit {cells[0]!r}. Correct it.")
    check_no_hidden_minus(cells, run, REWRITE_AS_NUMBERS)
    numbers = _finite_numbers(run, notation.decimal)
    _check_all_read(cells, numbers, locate)
    points = np.array(list(numbers.values()), dtype=float)
    return Axis(points if codes is None else points[codes], pattern)


def _finite_numbers(run: Run, decimal: str | None) -> dict[int, float]:
    """Return the numbers of a run by place, without those that are malformed or infinite."""
    numbers = read_written(list(run.values()), decimal)
    return {
        place: number
        for place, number in zip(run, numbers, strict=True)
        if number is not None and np.isfinite(number)
    }


def _check_all_read(cells: Sequence[Any], run: Run, locate: Callable[[int], str]) -> None:
    for place, cell in enumerate(cells):
        if place not in run:
            raise ValueError(
                f"The position {cell!r}, at {locate(place)}, is missing or is not a number or a "
                "time in the same form as the others. Correct it, or drop that line. For dates "
                "and times in an unusual form, pass time_format=."
            )


def read_column(
    column: pd.Series,
    notation: Notation,
    curve_of_row: Indices,
    locate: Callable[[int], str],
    *,
    aligned: bool,
) -> Axis:
    """Read the positions of many curves from one column, and return one point a row.

    `locate` names a row, for messages. If the curves are not `aligned`, only the differences
    within each one matter.
    """
    if is_numeric(column) and notation.time_format is None:
        points = column.to_numpy(float, na_value=np.nan)
        # Numbers such as 20240301 may be dates.
        if np.isfinite(points).all() and find_moment(points[0]) is None:
            return Axis(points)

    codes, distinct_cells = pd.factorize(column, use_na_sentinel=False)

    def locate_first_row(code: int) -> str:
        return locate(int(np.argmax(codes == code)))

    axis = read_positions(
        distinct_cells.tolist(),
        notation,
        locate_first_row,
        title=column.name,
        codes=codes,
        curves=rows_by_curve(curve_of_row),
        aligned=aligned,
    )
    warn_of(axis.doubts)
    return axis


def rows_by_curve(curve_of_row: Indices) -> list[Indices]:
    """Return the rows of each curve in the table's order, and the curves by ascending number."""
    rows = curve_of_row.argsort(kind="stable")
    starts_of_curves = np.flatnonzero(np.diff(curve_of_row[rows])) + 1
    return np.split(rows, starts_of_curves)


def warn_of_restart(points: Floats, time_unit: TimeUnit | None = None) -> None:
    """Warn of what `doubt_restart` finds."""
    warn_of(doubt_restart(points, time_unit))


def doubt_restart(points: Floats, time_unit: TimeUnit | None = None) -> Doubts:
    """Doubt numbers such as 22, 23, 0, 1, which sorting would tear apart.

    They fall once and end below their start, and with a common cycle added the fall would be a step
    like the others. `time_unit` is that of their `Axis`.
    """
    steps = np.diff(points)
    falls = np.flatnonzero(steps < 0)
    if len(points) < _LEAST_POINTS_FOR_RESTART or len(falls) != 1:
        return ()
    if points[-1] >= points[0] or points.min() < 0:
        return ()

    fall = falls[0]
    usual_step = np.median(np.delete(steps, fall))
    for cycle in _possible_cycles(time_unit):
        step_over_restart = steps[fall] + cycle
        most_steps = _MOST_STEPS_OVER_MIDNIGHT if cycle in _CLOCK_CYCLES else 1 + SAME_POSITION
        if points.max() <= cycle and 0 < step_over_restart <= most_steps * usual_step:
            fact = (
                f"The positions start again, from {points[fall]:g} to {points[fall + 1]:g}, "
                "as hours or months do, but are read as plain numbers and sorted."
            )
            advice = (
                f"If they run on, add {cycle} to the later ones or pass time_format=, such as "
                "'%H'; if not, sort the table."
            )
            return (Doubt(fact, advice),)
    return ()


def _possible_cycles(time_unit: TimeUnit | None) -> tuple[int, ...]:
    """Return the numbers after which positions in this unit may start again."""
    if time_unit is None:
        return _CYCLES
    # Times have been put in order, except for minutes and seconds that pass the hour.
    are_dates = time_unit.origin is not None
    return () if are_dates else (_MINUTES_OR_SECONDS_CYCLE,)


def restore_repeated_headers(headers: Sequence[Any]) -> list[Any]:
    """Undo the ".1", ".2" that pandas appends to repeated headers, and the like of polars.

    "a.2" becomes "a" only if "a" has stood at least twice before it.
    """
    times_seen: Counter[Any] = Counter()
    restored = []
    for header in headers:
        if isinstance(header, str):
            header = _original_header(header, times_seen)
        times_seen[header] += 1
        restored.append(header)
    return restored


def _original_header(header: str, times_seen: Counter[Any]) -> str:
    """Return the earlier header that this one repeats, or else this one."""
    polars_repeat = _POLARS_REPEAT.fullmatch(header)
    if polars_repeat:
        original = polars_repeat["original"].strip()
        return original if times_seen[original] else header

    before_point, _, repeat = header.rpartition(".")
    original = before_point.strip()
    if original and repeat.isdecimal() and 0 < int(repeat) <= times_seen[original]:
        return original
    return header
