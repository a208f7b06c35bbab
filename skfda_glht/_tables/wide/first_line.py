"""Notice a file without a header line, whose first line of data pandas took for the headers."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from skfda_glht._arrays import Floats
from skfda_glht._tables.parsing.doubts import Doubt, Doubts
from skfda_glht._tables.parsing.numbers import is_numeric
from skfda_glht._tables.parsing.positions import restore_repeated_headers
from skfda_glht._tolerances import WRITTEN_ROUNDING

from .cells import form_of, guess_number, keeps_direction
from .plan import EVEN_STEPS

_READ_AGAIN = (
    "Read it with header=None, and pass positions= and, for any columns of labels, their numbers "
    "as design=; or pass curves='columns' if the first column holds the positions."
)

# Headers may be a curve if more than a share of them lie among the values of their columns: the
# first share if they follow an id like the others, the second for a warning, the third alone.
_SHARE_AFTER_AN_ID = 0.5
_SHARE_TO_DOUBT = 0.75
_SHARE_TO_REFUSE = 0.9
_LENGTH_OF_A_POSITION = 3  # in characters; values usually take more
_FEWEST_TO_COMPARE = 3  # curves, and points


def repeat_error(fact: str, advice: str, headers: Sequence[Any]) -> ValueError:
    """Return the refusal of a repeated position, or of the missing header line that explains it."""
    as_written = restore_repeated_headers([header for header in headers if header is not None])
    numbers = np.array([n for n in map(_number_in, as_written) if n is not None])
    if 2 * len(numbers) <= len(as_written):
        return ValueError(f"{fact} {advice}")
    steps = np.diff(numbers)
    if min((steps < 0).sum(), (steps > 0).sum()) == 0:
        return ValueError(f"{fact} {advice} Or the file may have no header line: {_READ_AGAIN}")
    repeated = pd.Index(numbers).duplicated()
    example = f" and repeat {numbers[repeated.argmax()]:g}" if repeated.any() else ""
    return ValueError(
        f"The headers rise and fall{example}, as the values of a curve do, so the file seems to "
        f"have no header line. {_READ_AGAIN} If they are positions, sort them and drop the repeat; "
        "if those of a loop, select one branch, or count the columns in positions=."
    )


def check_has_header(table: pd.DataFrame) -> None:
    """Refuse headers that read as one more line of the table: an id or position, and values."""
    headers = restore_repeated_headers(list(table.columns))
    numbers = [_number_in(header) if isinstance(header, str) else None for header in headers]
    places = [place for place, number in enumerate(numbers) if number is not None]
    if min(len(places), len(table)) < _FEWEST_TO_COMPARE or 2 * len(places) <= len(headers):
        return
    if not _starts_its_column(headers[0], table.iloc[:, 0]):
        return
    places = [place for place in places if place > 0]
    points = np.array([numbers[place] for place in places])
    values = np.column_stack([_numbers_in(table.iloc[:, place]) for place in places])
    if not _are_even(points) and _share_among(points, values) > _SHARE_AFTER_AN_ID:
        raise ValueError(
            f"The headers, from {headers[0]!r} on, look like one more line of data, so the file "
            f"seems to have no header line. {_READ_AGAIN}"
        )


def check_header_is_no_curve(positions: Floats, values: Floats) -> None:
    """Refuse positions, from left to right, that follow the curves and are in no order."""
    if len(values) < _FEWEST_TO_COMPARE or _share_among(positions, values) <= _SHARE_TO_REFUSE:
        return
    ascending = np.sort(positions)
    shortest_text = min((len(f"{position:.12g}") for position in ascending[1:-1]), default=0)
    are_long = shortest_text > _LENGTH_OF_A_POSITION
    if are_long and not keeps_direction(np.diff(positions)) and not _are_even(positions):
        raise ValueError(
            "The headers look like the values of a curve, so the file may have no header line. "
            f"{_READ_AGAIN}"
        )


def doubt_header(headers: Sequence[Any], values: Floats, read_as: Floats | None) -> Doubts:
    """Doubt uneven numbers, read from a file, that head columns of `values` like themselves.

    Numbers in order pass as positions if they start at 0 or 1, or do not rise with the curves.
    `read_as` are the positions that the headers gave, unless the caller gave others.
    """
    as_written = restore_repeated_headers(headers)
    numbers = [_number_in(header) if isinstance(header, str) else None for header in as_written]
    if None in numbers or min(values.shape) <= _FEWEST_TO_COMPARE:
        return ()
    points = np.array(numbers) if read_as is None else read_as
    if _are_even(points) or _share_among(points, values) <= _SHARE_TO_DOUBT:
        return ()
    fit_either_way = _share_among(points[::-1], values) > _SHARE_AFTER_AN_ID
    if keeps_direction(np.diff(points)) and (points.min() in (0, 1) or fit_either_way):
        return ()
    return (
        Doubt(
            f"The headers, from {headers[0]!r} on, look like the values of a curve.",
            f"If the file has no header line, that curve is lost. {_READ_AGAIN} If they are the "
            "positions, pass the same numbers as positions=.",
        ),
    )


def _number_in(header: Any) -> float | None:
    number = guess_number(header) if isinstance(header, str | int | float) else None
    return number if number is not None and np.isfinite(number) else None


def _numbers_in(cells: pd.Series) -> Floats:
    """Return a column as numbers, with NaN for any other cell."""
    if is_numeric(cells):
        return cells.to_numpy(dtype=float, na_value=np.nan)
    return np.array([guess_number(cell) for cell in cells.tolist()], dtype=float)


def _starts_its_column(header: Any, cells: pd.Series) -> bool:
    """Tell whether a header is an id like those under it, or one even step before them."""
    if not isinstance(header, str) or not re.search(r"\d", header):
        return False
    number = _number_in(header)
    if number is None:
        return form_of(header) == form_of(cells.iloc[0]) == form_of(cells.iloc[1])
    steps = np.diff([number, *_numbers_in(cells)])
    return bool(steps[0]) and np.allclose(steps, steps[0], rtol=WRITTEN_ROUNDING, atol=0)


def _are_even(points: Floats) -> bool:
    steps = np.diff(np.sort(points))
    return np.allclose(steps, steps[:1], rtol=EVEN_STEPS)


def _share_among(points: Floats, values: Floats) -> float:
    """Return the share of points that lie in or near the range of their column of `values`."""
    low = np.fmin.reduce(values, axis=0)
    high = np.fmax.reduce(values, axis=0)
    with np.errstate(invalid="ignore"):  # infinite values are refused later
        is_among_values = np.abs(points - (low + high) / 2) <= high - low
    return float(is_among_values.mean())
