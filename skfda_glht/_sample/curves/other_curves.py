"""Read curves that must be like `X`, in any container that `X` may have: the one way in for them.

New curves, covariates, null values and margins all come through `read_like`, each with a `Target`.
"""

import contextlib
from collections.abc import Hashable, Iterator
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from skfda.representation import FData

from skfda_glht._arguments.caller import warn
from skfda_glht._arguments.numbers import as_numbers
from skfda_glht._arrays import Floats
from skfda_glht._phrases import quoted_list

from .axes import read_data_array, read_pandas, with_plain_column_numbers
from .containers import unpack
from .frames import read_frame
from .labelled import Labelled, is_default_index, names_in
from .matching import match, with_words_in_order
from .names import shares_a_name
from .target import Target
from .xarrays import CURVE, as_data_array, is_dataset, is_xarray


class Matched(NamedTuple):
    """Values, in the type of number that they came in, and the curves' ids if any."""

    values: Floats  # (n, M, p), on the ascending grid and with the channels of X
    names: tuple[Hashable, ...] | None


def read_like(given: Any, target: Target, *, may_have_gaps: bool = False) -> Matched:
    """Read one curve or several, and match them with the grid and the channels of `X`.

    If they `may_have_gaps`, it is up to the caller to check their values.
    """
    index = None
    headers = given.columns.tolist() if isinstance(given, pd.DataFrame) else []
    if not isinstance(given, int | float):
        with _as_fit_reads(target.name):
            given, index = unpack(given)
    if index is not None and len(headers) == 1:
        _check_is_not_one_of_several(headers[0], target)
    _check_row_numbers_are_no_positions(given, target)
    labelled = _read_labels(given, target)
    if labelled is None:
        values = target.shape_array(as_numbers(given, target.name))
        matched = Matched(target.template.in_grid_order(values), names_in(index))
    else:
        if labelled.values.size == 0:
            raise ValueError(f"{target.name} holds no values. Pass at least one curve.")
        matched = Matched(match(labelled, target), names_in(index) or labelled.names)
    target.check_shape(matched.values)
    if not may_have_gaps:
        _check_finite(matched, target)
    return matched


def _check_is_not_one_of_several(header: Hashable, target: Target) -> None:
    """Refuse a lone column of curves that is headed as just one of the channels of `X`."""
    channels = target.grid.channels
    if len(channels) > 1 and shares_a_name(channels, [header]):
        noun = target.grid.channel_noun
        raise ValueError(
            f"{target.name} has only {header!r}, but X has the {noun}s {quoted_list(channels)}. "
            "Give it a column for each."
        )


def _read_labels(given: Any, target: Target) -> Labelled | None:
    """Return the values of an unpacked container with their labels, or None if it has none."""
    if isinstance(given, Labelled):
        return given
    if isinstance(given, FData):
        return target.read_function(given)
    if is_xarray(given):
        return read_data_array(_as_data_array(given, target), target)
    if isinstance(given, pd.Series | pd.DataFrame):
        given = with_words_in_order(given, target.template)
    if isinstance(given, pd.Series):
        return read_pandas(given, target) if given.size else None
    if not isinstance(given, pd.DataFrame) or given.size == 0:
        return None

    table = with_plain_column_numbers(given, target)
    grid = target.grid
    has_a_curve_a_row = table.shape[1] == grid.size * target.template.n_channels
    if target.expects_sample() and has_a_curve_a_row and len(grid.shape) == 1:
        with _as_fit_reads(target.name):
            return read_frame(table)
    return None if all(map(is_default_index, given.axes)) else read_pandas(table, target)


def _as_data_array(data: Any, target: Target) -> Any:
    """Make the variables of a Dataset its channels, though it may hold only one curve."""
    if is_dataset(data) and len(data.sizes) == 1:
        data = data.expand_dims(CURVE)
    return as_data_array(data, target.name)


@contextlib.contextmanager
def _as_fit_reads(name: str) -> Iterator[None]:
    """Run a reader whose errors speak of X, for the argument `name`."""
    try:
        yield
    except (TypeError, ValueError) as error:
        kind = TypeError if isinstance(error, TypeError) else ValueError
        raise kind(f"{name} is read as X is, and fit would say: {error}") from error


def _check_row_numbers_are_no_positions(given: Any, target: Target) -> None:
    """Warn if pandas' default labels are also the sorted grid of curves that came unsorted."""
    points = target.grid.points[0]
    if target.template.point_order is None or not np.array_equal(points, np.arange(len(points))):
        return
    if isinstance(given, Labelled):
        axes = given.point_labels
    elif isinstance(given, pd.Series | pd.DataFrame):
        axes = tuple(given.axes)
    else:
        return
    along_points = [labels for labels in axes if len(labels) == len(points)]
    if along_points and all(map(is_default_index, along_points)):
        warn(
            f"The labels 0 to {len(points) - 1} of {target.name} could be row numbers or the "
            "positions of X, which are not in ascending order; its values are taken in the order "
            "of X. If they are positions, name that axis, with .rename_axis('position') for an "
            "index or .rename_axis(columns='position'); if not, pass the values as an array."
        )


def _check_finite(matched: Matched, target: Target) -> None:
    """Name the first value that is NaN or infinite."""
    values = matched.values
    is_finite = np.isfinite(values)
    if is_finite.all():
        return
    curve, point, channel = np.unravel_index(is_finite.argmin(), values.shape)
    where = ""
    if len(values) > 1:
        where += f" in curve {curve}" + (f" ({matched.names[curve]!r})" if matched.names else "")
    if values.shape[1] > 1:
        where += f" at position {target.grid.position(int(point))}"
    if values.shape[2] > 1:
        where += f" of {target.grid.channels[channel]!r}"
    raise ValueError(
        f"{target.name} contains NaN or infinity: {values[curve, point, channel]}{where}. Give a "
        "finite value at every point."
    )
