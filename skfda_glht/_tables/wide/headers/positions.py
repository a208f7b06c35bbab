"""Read one run of headers as the positions along an axis, or take the caller's in their stead."""

import re
from typing import Any

import numpy as np
import pandas as pd

from skfda_glht._arguments.numbers import as_numbers
from skfda_glht._arrays import Floats
from skfda_glht._tables.parsing.doubts import Doubt, Doubts
from skfda_glht._tables.parsing.notation import Notation
from skfda_glht._tables.parsing.patterns import HeaderPattern, Run
from skfda_glht._tables.parsing.positions import (
    Axis,
    apply_time_format,
    doubt_restart,
    is_timed,
    longest_run,
    read_positions,
    read_written,
    restore_repeated_headers,
)
from skfda_glht._tables.parsing.times.elapsed import elapsed
from skfda_glht._tables.parsing.vocabulary import names_a_time
from skfda_glht._tables.wide.first_line import repeat_error

DESIGN_ADVICE = "Name all the columns that describe a curve in design=, or correct the header."


def axis_from_headers(
    pattern: HeaderPattern, run: Run, headers: list[Any], notation: Notation
) -> Axis:
    """Return the positions that a run among `headers` states, from left to right."""
    if is_timed(run):
        points, time_unit, doubts = elapsed(list(run.values()), notation)
        return Axis(points, pattern, time_unit, doubts + doubt_restart(points, time_unit))

    run_headers = [headers[place] for place in run]
    if notation.time_format is not None:
        raise ValueError(
            f"time_format={notation.time_format!r} does not fit {run_headers[0]!r}. Correct it."
        )
    written_numbers = list(run.values())
    _check_no_renamed_repeat(run_headers, written_numbers, notation.decimal)
    numbers = read_written(written_numbers, notation.decimal)
    if None in numbers:
        malformed = run_headers[numbers.index(None)]
        raise ValueError(f"The header {malformed!r} is no number. {DESIGN_ADVICE}")
    points = np.array(numbers, dtype=float)
    is_repeat = pd.Index(points).duplicated()
    if is_repeat.any():
        fact = f"The table has the duplicate position {points[is_repeat.argmax()]:g}."
        raise repeat_error(fact, "Drop or average the repeats.", run_headers)
    doubts = doubt_restart(points) + _doubt_hyphen(run_headers, pattern.prefix, points)
    return Axis(points, pattern, doubts=doubts)


def axis_from_argument(
    pattern: HeaderPattern, positions: Any, n_columns: int, notation: Notation
) -> Axis:
    """Return the argument `positions`, numbers or times, as the axis of a run of `n_columns`."""
    if _are_times(positions, notation):
        axis = read_positions(list(positions), notation, lambda i: f"place {i} of positions")
    else:
        axis = Axis(as_numbers(positions, "positions").astype(float))
    if axis.points.shape != (n_columns,) or not np.isfinite(axis.points).all():
        raise ValueError(
            f"positions must be {n_columns} finite numbers or times, one for each column of values."
        )
    return Axis(axis.points, pattern, axis.time_unit, axis.doubts)


def _are_times(positions: Any, notation: Notation) -> bool:
    if np.ndim(positions) != 1:
        return False
    cells = apply_time_format(list(positions), notation.time_format)
    if np.asarray(cells).dtype.kind in "fiu":
        return False
    _, run = longest_run(cells)
    return is_timed(run)


def _check_no_renamed_repeat(
    headers: list[Any], written_numbers: list[Any], decimal: str | None
) -> None:
    """Refuse "5.1" after "5", pandas' name for a repeat, unless the grid is that fine or uneven."""
    restored = restore_repeated_headers(headers)
    repeats = [place for place, header in enumerate(headers) if restored[place] != header]
    if not repeats:
        return
    stems = list(written_numbers)
    for place in repeats:
        stems[place] = written_numbers[place].rpartition(".")[0]

    grid = np.unique(np.array(read_written(stems, decimal), dtype=float))
    is_even = len(grid) > 2 and np.allclose(np.diff(grid), grid[1] - grid[0])
    is_whole = (grid % 1 == 0).all()
    is_coarse = (is_even or is_whole) and 2 * len(repeats) < len(headers)
    has_two_marks = any(re.search("[.,]", stems[place]) for place in repeats)  # as "0.5.1" has
    if has_two_marks or (is_coarse and not _step_evenly(written_numbers, decimal)):
        raise repeat_error(
            f"The header {headers[repeats[0]]!r} looks like pandas' name for a duplicate position.",
            "Drop the repeat; if it is a real position, pass positions=.",
            headers,
        )


def _step_evenly(written_numbers: list[Any], decimal: str | None) -> bool:
    """Tell whether numbers such as -0.2, -0.1, 0, 0.1 are an even grid as they stand."""
    steps = np.diff(np.array(read_written(written_numbers, decimal), dtype=float))
    return len(steps) > 1 and np.allclose(steps, steps[0])


def _doubt_hyphen(headers: list[Any], prefix: str, points: Floats) -> Doubts:
    """Doubt "t-30", "t-20", "t-10", and R's "t.30", "t.20", which may have minus signs."""
    all_hyphened = all(str(header).startswith(f"{prefix}-") for header in headers)
    all_pointed = prefix.endswith(".") and points.min() > 0
    are_times = names_a_time(prefix) or prefix.removesuffix(".") in ("t", "T")
    if not ((all_hyphened or all_pointed) and are_times and points[0] > points[-1] >= 0):
        return ()
    fact = (
        f"The {'hyphen' if all_hyphened else 'point'} in {headers[0]!r} is not read as a minus "
        "sign, so time runs from right to left."
    )
    return (Doubt(fact, "If it is one, pass the numbers as positions=."),)
