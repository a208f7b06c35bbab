"""Read `X`: FData, an array, or an object of pandas, polars or xarray."""

import math
from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy.sparse import issparse
from skfda import FDataBasis, FDataGrid
from skfda.representation import FData, FDataIrregular

from skfda_glht._arguments.limits import MAX_CHANNELS
from skfda_glht._arguments.numbers import as_numbers
from skfda_glht._arrays import Floats, Indices
from skfda_glht._sample.missing.refusal import describe_gaps

from .axis_order import check_array_axes, check_surface
from .basis import resolving_points
from .containers import unpack
from .frames import read_frame
from .grid import Grid
from .labelled import Labelled, even_points, names_in
from .xarrays import is_xarray, read_xarray

# Values that were computed, by smoothing say, carry a few units of rounding in the last place.
_DOUBLE_RESOLUTION = 16 * float(np.finfo(np.float64).eps)


@dataclass(frozen=True, eq=False)
class Curves:
    """Values of shape (n, M, p) in double precision. They may be the caller's own memory."""

    values: Floats
    grid: Grid
    resolution: float  # relative size of the rounding in the values as given
    point_order: Indices | None  # where each point stood before sorting, if any moved
    names: tuple[Hashable, ...] | None = None  # the curves' ids, if X has any


def read_curves(X: Any) -> Curves:
    """Validate the shape and type of `X`; `check_finite` looks at the numbers."""
    if isinstance(X, FDataGrid):
        check_surface(X)
    return sort_points(_read(X))


def sort_points(given: Labelled, name: str = "X") -> Curves:
    """Put the points of labelled values in ascending order."""
    values, axes = given.values, given.axes
    if len(values) == 0:
        raise ValueError(f"{name} holds no curves. Pass at least two.")
    _check_channel_count(values.shape[-1])
    values = values.reshape(len(values), math.prod(values.shape[1:-1]), values.shape[-1])
    point_order = None
    if not all(map(_ascends, axes)):
        axes, point_order = _sort_axes(axes, name)
        values = values.take(point_order, axis=1)
    resolution = _DOUBLE_RESOLUTION
    if values.dtype.kind == "f" and values.dtype.itemsize < 8:
        resolution = float(np.finfo(values.dtype).eps)
    values = np.ascontiguousarray(values, dtype=np.float64)
    grid = Grid(axes, given.axis_names, given.channel_names)
    return Curves(values, grid, resolution, point_order, given.names)


def check_finite(curves: Curves) -> None:
    """Name the first value that is NaN or infinite, if there is one, and say what can be done."""
    if not np.isfinite(curves.values).all():
        raise ValueError(
            describe_gaps(curves.values, curves.grid, curves.point_order, curves.names)
        )


def read_fdata(X: FData, name: str = "X") -> Labelled:
    """Return the values of FData on its grid, or on one that resolves its basis."""
    if isinstance(X, FDataIrregular):
        raise TypeError(
            f"{name} is an FDataIrregular, but the curves must share one grid. Interpolate them "
            "with skfda_glht.from_curves, or smooth them onto one, for example "
            f"{name}.to_basis(BSplineBasis({name}.domain_range, n_basis=10)), with BSplineBasis "
            "from skfda.representation.basis."
        )
    if isinstance(X, FDataBasis):
        axes = resolving_points(X.basis)
        values = X(list(axes), grid=True)
    else:
        axes = tuple(np.array(axis, dtype=np.float64) for axis in X.grid_points)
        values = X.data_matrix
    return Labelled(
        as_numbers(values, name),
        axes,
        tuple(X.argument_names),
        tuple(X.coordinate_names),
        sample_names(X),
    )


def sample_names(X: FData) -> tuple[Hashable, ...] | None:
    """Return the names of the curves, if they have any."""
    names = X.sample_names
    return None if names.count(None) == len(names) else names


def _read(X: Any) -> Labelled:
    if type(X) is np.ndarray and X.dtype.kind in "fiu":
        return _read_array(X)
    if isinstance(X, FData):
        return read_fdata(X)
    X, index = unpack(X)
    if isinstance(X, Labelled):
        given = X
    elif isinstance(X, FData):
        given = read_fdata(X)
    elif isinstance(X, pd.DataFrame) and X.size:
        given = read_frame(X)
    else:
        given = read_xarray(X) if is_xarray(X) else _read_array(X)
    return given._replace(names=names_in(index) or given.names)


def _read_array(X: Any) -> Labelled:
    if issparse(X):
        raise TypeError("X is sparse, and sparse input is not supported. Pass X.toarray().")
    values = as_numbers(X, "X")
    if values.ndim not in (2, 3):
        raise ValueError(
            f"X has shape {values.shape}. Reshape your data to (curves, grid points) or (curves, "
            "grid points, channels), or pass an FDataGrid, which can also hold surfaces."
        )
    if 0 in values.shape[1:]:
        raise ValueError(
            f"X has 0 feature(s) (shape={values.shape}) while a minimum of 1 is required. Pass "
            "curves with at least one grid point and one channel."
        )
    if values.ndim == 2:
        values = values[:, :, np.newaxis]
    _check_channel_count(values.shape[2])
    check_array_axes(values)
    return Labelled(values, (even_points(values.shape[1]),), (None,), (None,) * values.shape[2])


def _check_channel_count(count: int) -> None:
    if count > MAX_CHANNELS:
        raise ValueError(
            f"X has {count:,} channels, past the limit of {MAX_CHANNELS}. Its axes must be "
            "(curves, grid points, channels): if the last two are swapped, pass X.swapaxes(1, 2). "
            "Otherwise select or combine channels."
        )


def _ascends(axis: Floats) -> bool:
    return (
        math.isfinite(axis[0] + axis[-1])
        and np.count_nonzero(axis[1:] > axis[:-1]) == len(axis) - 1
    )


def _sort_axes(axes: tuple[Floats, ...], name: str) -> tuple[tuple[Floats, ...], Indices]:
    if not all(np.isfinite(axis).all() for axis in axes):
        raise ValueError(
            f"The grid of {name} contains NaN or infinity. Give every point a position."
        )
    orders = [axis.argsort() for axis in axes]
    axes = tuple(axis[order] for axis, order in zip(axes, orders, strict=True))
    for axis in axes:
        if len(repeated := axis[1:][axis[1:] == axis[:-1]]):
            raise ValueError(
                f"The grid of {name} has the duplicate point {repeated[0]:g}. Average the values "
                "at each repeated point, or drop the repeats."
            )
    return axes, np.ravel_multi_index(np.ix_(*orders), tuple(map(len, axes))).ravel()
