"""Lay out a wide table with one curve a row."""

import re
from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np
import pandas as pd

from skfda_glht._arguments.caller import warn
from skfda_glht._arguments.numbers import as_numbers
from skfda_glht._arrays import Floats
from skfda_glht._phrases import quoted_list
from skfda_glht._tables.curve_table import sort_positions
from skfda_glht._tables.parsing.notation import Notation
from skfda_glht._tables.parsing.numbers import to_number
from skfda_glht._tables.parsing.positions import (
    Axis,
    Pattern,
    Run,
    is_timed,
    longest_run,
    match_patterns,
    read_positions,
    read_written,
    unmangle,
    warn_of_restart,
    with_format,
)
from skfda_glht._tables.parsing.times.elapsed import elapsed
from skfda_glht._tables.parsing.vocabulary import is_time_unit, names_a_time, names_an_axis
from skfda_glht._tables.tidying.frame import (
    check_header_not_repeated,
    is_leftover_index,
    skip_advice,
)

from .header_rows import restore_times
from .plan import TablePlan

_DAMAGED = re.compile(r"\d|^(nan|n/?a|-?inf(inity)?|null|none|#.*|\W*)$", re.IGNORECASE)
_NAME_THEM = "Name all the columns that describe a curve in design=, or correct the header."


def position_patterns(headers: Sequence[Any]) -> dict[Pattern, Run]:
    """Return the runs of headers that are positions: the longest, and those near its length."""
    patterns = match_patterns(restore_times(list(headers)))
    longest = max(map(len, patterns.values()), default=0)
    return {key: run for key, run in patterns.items() if len(run) > max(1, longest / 2)}


def lay_out_rows(
    table: pd.DataFrame,
    described: list[Hashable],
    complete: bool,
    positions: Any,
    notation: Notation,
) -> TablePlan:
    """Lay out a tidied table. `described` columns are no data; if `complete`, all others are."""
    kept = [
        place
        for place, (name, cells) in enumerate(table.items())
        if name in described or not is_leftover_index(name, cells)
    ]
    headers: list[Any] = [None] * table.shape[1]
    for place in kept:
        headers[place] = None if table.columns[place] in described else table.columns[place]
    runs = position_patterns(with_format(restore_times(headers), notation.time_format))
    if positions is not None and (complete or not runs):
        runs = {Pattern("", ""): {i: name for i, name in enumerate(headers) if name is not None}}
    if not runs:
        raise ValueError(_no_positions(table.iloc[:, kept]))
    data = sorted(place for run in runs.values() for place in run)
    others = sorted(set(kept) - set(data))
    check_header_not_repeated(table.iloc[:, others])
    for place in others:
        if headers[place] is not None:
            _check_not_data(table, place, data, complete, positions is None)

    axes = [
        _header_positions(pattern, run, headers, notation)
        if positions is None
        else _given_positions(pattern, positions, len(run), notation)
        for pattern, run in runs.items()
    ]
    orders = [sort_positions(axis.points) for axis in axes]
    axis_name, channels = _names(axes)
    return TablePlan(
        curves="rows",
        lines=np.arange(len(table)),
        points=tuple(
            np.array(list(run))[order] for run, order in zip(runs.values(), orders, strict=True)
        ),
        described=tuple((table.columns[place], place) for place in others),
        positions=axes[0].points[orders[0]],
        axis_name=axis_name,
        time_unit=axes[0].time_unit,
        channel_names=channels,
    )


def check_rows(
    table: pd.DataFrame, layout: TablePlan, values: Floats, complete: bool, by_header: bool
) -> None:
    """Refuse a layout that the values, once they are read, speak against."""
    for channel, places in enumerate(layout.points):
        written = places.argsort()
        if by_header and layout.time_unit is None:
            _check_header_is_no_curve(layout.positions[written], values[:, written, channel])
        if not complete:
            _check_no_id(table.iloc[:, places[written]], values[:, written, channel])


def _no_positions(table: pd.DataFrame) -> str:
    axes = [name for name in table.columns if names_an_axis(name) or names_a_time(name)]
    position = repr(axes[0]) if axes else "..."
    return (
        f"No run of headers looks like positions, such as 900, 't10' or '22:30', among "
        f"{quoted_list(table.columns)}. If the table has one row for each curve and position, use "
        f"from_long(frame, curve=..., position={position}, values=...). If a title stands above "
        f"the header, {skip_advice(table)} Otherwise pass design= and positions=, or time_format= "
        "for dates and times in an unusual form."
    )


def _check_not_data(
    table: pd.DataFrame, place: int, data: list[int], complete: bool, by_header: bool
) -> None:
    """Refuse a column that is about to become part of the design, but could be data."""
    name, column = table.columns[place], table.iloc[:, place]
    if by_header and unmangle(list(table.columns[: place + 1]))[-1] in list(table.columns[data]):
        raise ValueError(f"The table has a duplicate position, {name!r}. Drop or rename it.")
    numbers = [to_number(c, ".") or to_number(c, ",") or 0 for c in column.dropna().tolist()]
    measured = any(number % 1 for number in numbers)
    suspect = data[0] < place < data[-1] or _DAMAGED.search(str(name))
    numbered = any(numbers) and str(name)[:1].isdigit()
    if complete or numbered or (measured and suspect):
        raise ValueError(
            f"The column {name!r} is not headed like the other positions. {_NAME_THEM}"
        )


def _header_positions(pattern: Pattern, run: Run, headers: list[Any], notation: Notation) -> Axis:
    if is_timed(run):
        points, unit = elapsed(list(run.values()), notation)
        warn_of_restart(points, unit)
        return Axis(points, pattern, unit)
    names = [headers[place] for place in run]
    if notation.time_format is not None:
        raise ValueError(
            f"time_format={notation.time_format!r} does not fit {names[0]!r}. Correct it."
        )
    points = _header_numbers(names, list(run.values()), notation.decimal)
    warn_of_restart(points)
    hyphened = all(str(name).startswith(f"{pattern.prefix}-") for name in names)
    of_time = names_a_time(pattern.prefix) or pattern.prefix in ("t", "T")
    if hyphened and of_time and points[0] > points[-1] >= 0:
        warn(
            f"The hyphen in {names[0]!r} is not read as a minus sign, so time runs from right to "
            "left. If it is one, pass the numbers as positions=."
        )
    return Axis(points, pattern)


def _header_numbers(headers: list[Any], written: list[Any], decimal: str | None) -> Floats:
    repeats = [new != old for new, old in zip(unmangle(headers), headers, strict=True)]
    stems = [w.rpartition(".")[0] if r else w for w, r in zip(written, repeats, strict=True)]
    if any(repeats):
        # "5.1" after "5" is pandas' name for a repeat, unless the grid is that fine or uneven.
        rest = np.unique(np.array(read_written(stems, decimal), dtype=float))
        even = len(rest) > 2 and np.allclose(np.diff(rest), rest[1] - rest[0])
        coarse = (even or (rest % 1 == 0).all()) and 2 * sum(repeats) < len(headers)
        if coarse or any(re.search("[.,]", s) for s, r in zip(stems, repeats, strict=True) if r):
            raise ValueError(
                f"The header {headers[repeats.index(True)]!r} looks like pandas' name for a "
                "duplicate position. Drop the repeat; if it is a real position, pass positions=."
            )
    numbers = read_written(written, decimal)
    if None in numbers:
        raise ValueError(f"The header {headers[numbers.index(None)]!r} is no number. {_NAME_THEM}")
    return np.array(numbers, dtype=float)


def _given_positions(pattern: Pattern, positions: Any, count: int, notation: Notation) -> Axis:
    cells = with_format(list(positions), notation.time_format) if np.ndim(positions) == 1 else []
    if np.asarray(cells).dtype.kind not in "fiu" and is_timed(longest_run(cells)[1]):
        axis = read_positions(list(positions), notation, lambda i: f"place {i} of positions")
    else:
        axis = Axis(as_numbers(positions, "positions").astype(float))
    if axis.points.shape != (count,) or not np.isfinite(axis.points).all():
        raise ValueError(
            f"positions must be {count} finite numbers or times, one for each column of values."
        )
    return Axis(axis.points, pattern, axis.time_unit)


def _check_header_is_no_curve(grid: Floats, values: Floats) -> None:
    """Refuse headers that follow the curves, as the first line of a file without a header does."""
    if len(values) < 3 or np.isnan(values).any():
        return
    low, high = values.min(axis=0), values.max(axis=0)
    steps = np.diff(np.sort(grid))
    ordered = (np.diff(grid) > 0).all() or (np.diff(grid) < 0).all()
    among = (np.abs(grid - (low + high) / 2) <= high - low).mean() > 0.9
    digits = min(len(f"{x:.12g}") for x in np.sort(grid)[1:-1]) if len(grid) > 2 else 0
    if among and not ordered and digits > 3 and not np.allclose(steps, steps[0], rtol=0.05):
        raise ValueError(
            "The headers look like the values of a curve, so the file may have no header line. "
            "Read it with header=None, and pass positions=."
        )


def _check_no_id(block: pd.DataFrame, values: Floats) -> None:
    """Refuse a first or last column of whole numbers, like ids or codes, beside measurements."""
    whole = (np.nan_to_num(values, posinf=0, neginf=0) % 1 == 0).all(axis=0)
    for j in (0, -1):
        column = values[:, j]
        counting = len(column) > 3 and (np.diff(column) == 1).all()
        if counting or (whole[j] and whole.mean() <= 0.5 and len(set(column)) > 1):
            raise ValueError(
                f"The column {block.columns[j]!r} is headed like a position, but holds whole "
                f"numbers like an id or a code. {_NAME_THEM}"
            )


def _names(axes: list[Axis]) -> tuple[str | None, tuple[str | None, ...]]:
    """Return the names of the axis and channels; several patterns are several variables."""
    first, patterns = axes[0], [axis.pattern for axis in axes]
    if len(axes) == 1:
        return first.name(), (None,)
    texts = [f"{pattern.prefix}...{pattern.suffix}" for pattern in patterns]
    lettered = all(re.search(r"[^\W\d_]", text) for text in texts)
    shared_grid = all(
        axis.time_unit == first.time_unit
        and np.array_equal(np.sort(axis.points), np.sort(first.points))
        for axis in axes
    )
    units = all(is_time_unit(pattern.prefix) for pattern in patterns)  # "Day 1" and "Week 1"
    if not lettered or not shared_grid or units:
        raise ValueError(
            f"The headers come in several forms, {quoted_list(texts)}, that are not variables at "
            "the "
            f"same positions. {_NAME_THEM} If they are dates or times, pass time_format=."
        )
    unit = patterns[0].suffix if len({pattern.suffix for pattern in patterns}) == 1 else ""
    # What the prefixes share after their last separator, as the t of hip_t0, names the axis.
    ending = patterns[0].prefix
    while not all(pattern.prefix.endswith(ending) for pattern in patterns):
        ending = ending[1:]
    shared = re.sub(r"^[^ _.:-]*", "", ending)
    channels = (p.prefix.removesuffix(shared) + p.suffix.removesuffix(unit) for p in patterns)
    axis = Axis(first.points, Pattern(shared, unit), first.time_unit)
    return axis.name(), tuple(name.strip(" _.:-") for name in channels)
