"""Read `X`: FData, an array, or an object of pandas, polars or xarray."""

import math
from collections.abc import Callable, Hashable
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy.sparse import issparse
from skfda import FDataBasis, FDataGrid
from skfda.representation import FData, FDataIrregular

from skfda_glht._arguments.limits import MAX_CHANNELS, MAX_CHANNELS_APART
from skfda_glht._arguments.numbers import as_numbers
from skfda_glht._arrays import Floats, Indices
from skfda_glht._sample.missing.refusal import describe_gaps
from skfda_glht._statistics.models.places import EVERYWHERE, Places
from skfda_glht._tables.loops import check_axis_is_no_loop
from skfda_glht._tables.preparation import Preparation, preparation_of
from skfda_glht._tolerances import STORED_ROUNDING

from .axis_order import check_array_axes, check_surface
from .basis import resolving_points
from .containers import unpack
from .frames import read_frame
from .grid import Grid
from .labelled import Labelled, even_points, names_in
from .scope import WHOLE_CURVES, Scope, read_places
from .template import Template, template_of
from .xarrays import is_xarray, read_xarray

_BYTES_OF_A_DOUBLE = 8


class CurveCovariate(NamedTuple):
    """A covariate that is a curve for each curve of X."""

    name: str
    values: Floats  # (n, M, 1 or p), with NaN in gaps
    per_channel: bool  # whether it was given with a channel for each of several in X
    adds_gaps: bool  # to the tested part of X


@dataclass(frozen=True, eq=False)
class Curves:
    """Values of shape (n, M, p) in double precision. They may be the caller's own memory.

    That is n curves of p channels, at M points; the points of a surface stand row by row.
    """

    values: Floats
    grid: Grid
    resolution: float  # relative size of the rounding in the values as given
    point_order: Indices | None  # where each point stood before sorting, if any moved
    template: Template  # how X was laid out, for matching other curves with it
    names: tuple[Hashable, ...] | None = None  # the curves' ids, if X has any
    preparation: Preparation | None = None  # if X comes from one of our readers of tables
    places: Places = EVERYWHERE  # at which they are to be tested
    covariates: tuple[CurveCovariate, ...] = ()  # those that are curves

    def changed_covariates(self, change: Callable[[Floats], Floats]) -> tuple[CurveCovariate, ...]:
        """Return the covariates with other values, to go with a part of the curves."""
        return tuple(each._replace(values=change(each.values)) for each in self.covariates)

    def in_region(self) -> Floats:
        """Return the values with 0 outside the tested region, where they need not be finite."""
        region = self.places.region
        return self.values if region is None else np.where(region, self.values, 0)


def read_curves(X: Any, scope: Scope = WHOLE_CURVES) -> Curves:
    """Return `X` as values on an ascending grid.

    Only its shape and type are validated; `check_finite` looks at the numbers.
    """
    if isinstance(X, FDataGrid):
        check_surface(X)
    curves = sort_points(_read_any_container(X, scope))
    _check_channel_count(curves.values.shape[2], scope)
    preparation = preparation_of(X)
    places = read_places(scope, curves.template)
    if preparation is None and places is EVERYWHERE:
        return curves
    values = curves.values
    if places.region is not None and np.isinf(values).any():
        values = np.where(np.isinf(values) & ~places.region, np.nan, values)
    return replace(curves, values=values, preparation=preparation, places=places)


def sort_points(given: Labelled, name: str = "X") -> Curves:
    """Put the points of labelled values in ascending order; `name` is their argument's."""
    values = given.values
    n_curves = len(values)
    if n_curves == 0:
        raise ValueError(f"{name} holds no curves. Pass at least two.")
    n_channels = values.shape[-1]
    values = values.reshape(n_curves, math.prod(values.shape[1:-1]), n_channels)

    axes = given.axes
    point_order = None
    if not all(map(_is_finite_and_ascending, axes)):
        axes, point_order = _sort_axes(axes, name)
        values = values.take(point_order, axis=1)
    grid = Grid(axes, given.axis_names, given.channel_names)
    return Curves(
        values=np.ascontiguousarray(values, dtype=np.float64),
        grid=grid,
        resolution=resolution_of(values.dtype),
        point_order=point_order,
        names=given.names,
        template=template_of(given, grid, point_order),
    )


def check_finite(curves: Curves) -> None:
    """Name the first value that is NaN or infinite, if there is one, and say what can be done."""
    values = curves.in_region()
    if not np.isfinite(values).all():
        raise ValueError(describe_gaps(values, curves.grid, curves.point_order, curves.names))


def read_fdata(X: FData, name: str = "X", points: tuple[Floats, ...] = ()) -> Labelled:
    """Return the values of FData on its grid; those of a basis at `points`, or where it needs."""
    if isinstance(X, FDataIrregular):
        raise TypeError(
            f"{name} is an FDataIrregular, but the curves must share one grid. Interpolate them "
            "with skfda_glht.from_curves, or smooth them onto one, for example "
            f"{name}.to_basis(BSplineBasis({name}.domain_range, n_basis=10)), with BSplineBasis "
            "from skfda.representation.basis."
        )
    if isinstance(X, FDataBasis):
        axes = points or resolving_points(X.basis)
        values = X(list(axes), grid=True)
    else:
        axes = tuple(np.array(axis, dtype=np.float64) for axis in X.grid_points)
        values = X.data_matrix
    return Labelled(
        values=as_numbers(values, name),
        axes=axes,
        axis_names=tuple(X.argument_names),
        channel_names=tuple(X.coordinate_names),
        names=sample_names(X),
    )


def sample_names(X: FData) -> tuple[Hashable, ...] | None:
    """Return the names of the curves, if they have any."""
    names = X.sample_names
    return None if names.count(None) == len(names) else names


def _read_any_container(X: Any, scope: Scope) -> Labelled:
    """Hand `X` to the reader of its kind. The index of a collection goes before other ids."""
    if type(X) is np.ndarray and X.dtype.kind in "fiu":
        return _read_array(X, scope)
    if isinstance(X, FData):
        return read_fdata(X)

    X, index = unpack(X)
    if isinstance(X, Labelled):
        labelled = X
    elif isinstance(X, FData):
        labelled = read_fdata(X)
    elif isinstance(X, pd.DataFrame) and X.size:
        labelled = read_frame(X)
    elif isinstance(X, pd.Series) and X.index.nlevels > 1:
        raise ValueError(
            "X is a Series with one value a row. If the last level of its index holds the "
            "positions, pass X.unstack(); otherwise use skfda_glht.from_long(X.reset_index())."
        )
    elif is_xarray(X):
        labelled = read_xarray(X)
    else:
        labelled = _read_array(X, scope)
    return labelled._replace(names=names_in(index) or labelled.names)


def _read_array(X: Any, scope: Scope) -> Labelled:
    """Read (curves, points) or (curves, points, channels), on an even grid and without names."""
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
    _, n_points, n_channels = values.shape
    _check_channel_count(n_channels, scope)
    if scope.adjacency is None:  # which would say how many channels there are
        check_array_axes(values)
    return Labelled(
        values=values,
        axes=(even_points(n_points),),
        axis_names=(None,),
        channel_names=(None,) * n_channels,
        point_labels=(pd.RangeIndex(n_points),),
    )


def _check_channel_count(n_channels: int, scope: Scope) -> None:
    limit = MAX_CHANNELS_APART if scope.by_channel else MAX_CHANNELS
    if n_channels > limit:
        apart = "" if scope.by_channel else ", or test them apart: BootstrapGLHT(by_channel=True)"
        raise ValueError(
            f"X has {n_channels:,} channels, past the limit of {limit:,}. Its axes must be "
            "(curves, grid points, channels): if the last two are swapped, pass X.swapaxes(1, 2). "
            f"Otherwise select or combine channels{apart}."
        )


def resolution_of(dtype: np.dtype) -> float:
    """Return the relative size of the rounding in values that came in this type."""
    if dtype.kind == "f" and dtype.itemsize < _BYTES_OF_A_DOUBLE:
        return float(np.finfo(dtype).eps)
    return STORED_ROUNDING


def _is_finite_and_ascending(axis: Floats) -> bool:
    # If every step rises, no point is NaN, and only the ends can be infinite.
    if not math.isfinite(axis[0] + axis[-1]):
        return False
    return np.count_nonzero(axis[1:] > axis[:-1]) == len(axis) - 1


def _sort_axes(axes: tuple[Floats, ...], name: str) -> tuple[tuple[Floats, ...], Indices]:
    """Return the axes in ascending order, and where each point of that grid stood before."""
    if not all(np.isfinite(axis).all() for axis in axes):
        raise ValueError(
            f"The grid of {name} contains NaN or infinity. Give every point a position."
        )
    for axis in axes:
        check_axis_is_no_loop(axis, f"The positions of {name}", "give it times, or pass an array")
    orders = [axis.argsort() for axis in axes]
    sorted_axes = tuple(axis[order] for axis, order in zip(axes, orders, strict=True))
    for axis in sorted_axes:
        repeated = axis[1:][axis[1:] == axis[:-1]]
        if len(repeated):
            raise ValueError(
                f"The grid of {name} has the duplicate point {repeated[0]:g}. Average the values "
                "at each repeated point, or drop the repeats."
            )
    grid_shape = tuple(map(len, axes))
    point_order = np.ravel_multi_index(np.ix_(*orders), grid_shape).ravel()
    return sorted_axes, point_order
