"""Read `region`: the grid points that are tested."""

from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from skfda_glht._arguments.caller import warn
from skfda_glht._arrays import Floats, Mask
from skfda_glht._tolerances import SAME_POSITION, SINGLE_ROUNDING

from .grid import Grid
from .labelled import is_default_index
from .template import Template, label_texts
from .xarrays import is_xarray, labels_along

_FORMS = "a pair (start, end) in the grid's units, a list of such pairs, or a boolean mask"
_NO_POSITIONS = (
    "X holds features, which have no positions to choose from. To measure them on a part of the "
    "curves, use CurveFeatures(window=(start, end)), and leave region at None."
)


def read_region(region: Any, template: Template, *, by_channel: bool, periodic: bool) -> Mask:
    """Return the tested places as (M, 1) or, `by_channel`, as (M, p)."""
    grid = template.grid
    try:
        values = np.asarray(region)
    except ValueError:
        raise ValueError(f"region must be {_FORMS}; got {region!r}.") from None
    if values.dtype == bool:
        tested = _read_mask(region, template, by_channel)
    else:
        tested = _read_pairs(values, region, grid, periodic)[:, np.newaxis]
    if not tested.any():
        raise ValueError(
            f"region is empty, so nothing would be tested. Mark at least one {_place_noun(grid)}, "
            "or leave region at None to test them all."
        )
    n_at_a_point = template.n_channels if by_channel else 1
    return np.broadcast_to(tested, (grid.size, n_at_a_point)).copy()


def _place_noun(grid: Grid) -> str:
    return "grid point" if grid.size > 1 else grid.channel_noun


def _read_mask(region: Any, template: Template, by_channel: bool) -> Mask:
    """Return a mask as (M, 1 or p). Without labels it follows the points as they stand in X."""
    grid = template.grid
    mask = np.asarray(region)
    with_channels = (*grid.shape, template.n_channels)
    if mask.shape not in (grid.shape, (grid.size,), with_channels):
        shapes = f"{grid.shape} or {with_channels}" if by_channel else f"{grid.shape}"
        if grid.size == 1:
            shapes = f"{with_channels}" + ("" if by_channel else ", and by_channel=True")
        raise ValueError(
            f"As a mask, region needs a value for each {_place_noun(grid)}, in the shape {shapes}; "
            f"got {mask.shape}."
        )
    if is_xarray(region) and region.ndim > 1:
        _check_is_laid_out_as_x(region, template)
    mask = mask.reshape(grid.size, -1)
    noun = grid.channel_noun
    if mask.shape[1] > 1 and not by_channel:
        other_way = "Give one value a grid point" if grid.size > 1 else "Select features in X"
        raise ValueError(
            f"region has a column for each {noun}, but the {noun}s are tested jointly. "
            f"{other_way}, or use by_channel=True."
        )
    has_names = isinstance(region, pd.DataFrame) and not is_default_index(region.columns)
    if has_names and list(label_texts(region.columns)) != grid.channels:
        raise ValueError(
            f"The columns of region are not the {noun}s of X in their order. Reorder them, or "
            "pass region.to_numpy()."
        )
    index = _point_labels(region)
    if index is None or label_texts(index) == template.columns:
        return mask if template.point_order is None else mask[template.point_order]
    return mask[_order_of_positions(index, grid)]


def _check_is_laid_out_as_x(region: Any, template: Template) -> None:
    """Refuse an xarray of several dimensions whose names or coordinates differ from those of X."""
    dimensions = list(map(str, region.dims))
    shared = [name for name in dimensions if name in template.dimensions]
    agrees = shared == [name for name in template.dimensions if name in shared]
    for axis, dimension in enumerate(region.dims):
        labels = labels_along(region, dimension)
        agrees &= labels is None or _are_labels_of_x(labels, axis, template)
    if not agrees:
        raise ValueError(
            "The dimensions or coordinates of region are not those of X in their order. Reorder "
            "them, with transpose and reindex_like(X), or pass region.to_numpy()."
        )


def _are_labels_of_x(labels: pd.Index, axis: int, template: Template) -> bool:
    """Tell whether these label one axis of the grid, or after those the channels, as in X."""
    grid = template.grid
    if axis == len(grid.shape):
        return is_default_index(labels) or list(label_texts(labels)) == grid.channels
    if label_texts(labels) == template.columns:
        return True
    points = grid.points[axis]
    if len(labels) != len(points):
        return False
    positions = _as_positions(labels)[template.order_along(axis)]
    return _are_same(positions, points)


def _as_positions(labels: pd.Index) -> Floats:
    return pd.to_numeric(pd.Series(labels.to_flat_index()), errors="coerce").to_numpy(float)


def _are_same(positions: Floats, points: Floats) -> bool:
    return bool((np.abs(positions - points) <= _slack(points)).all())


def _point_labels(region: Any) -> pd.Index | None:
    """Return the labels along a mask of pandas or xarray, unless they only count its rows."""
    if hasattr(region, "to_series") and not isinstance(region, pd.Index) and region.ndim == 1:
        region = region.to_series()
    if isinstance(region, pd.Series | pd.DataFrame) and not is_default_index(region.index):
        return region.index
    return None


def _order_of_positions(index: pd.Index, grid: Grid) -> np.ndarray:
    """Return the order that sorts labels, which must be the positions of a curve."""
    positions = _as_positions(index)
    order = positions.argsort()
    if len(grid.shape) > 1 or not _are_same(positions[order], grid.points[0]):
        raise ValueError(
            "The labels of region are not the positions of X. Pass region.to_numpy() to match "
            "them in order, or give a pair (start, end)."
        )
    return order


def _read_pairs(values: np.ndarray, region: Any, grid: Grid, periodic: bool) -> Mask:
    if values.size == 0:
        return np.zeros(grid.size, dtype=np.bool_)
    are_numbers = all(isinstance(value, Real) for value in values.flat)
    if not (are_numbers and values.ndim in (1, 2) and values.shape[-1] == 2):
        got = f"{values.size:,} values" if values.size > 8 else repr(region)
        raise ValueError(
            f"region must be {_FORMS}; got {got}. For a mask of 0 and 1, use .astype(bool)."
        )
    if len(grid.shape) > 1:
        raise ValueError(
            f"On a surface, region must be a boolean mask of the grid's shape, {grid.shape}."
        )
    pairs = values.astype(float).reshape(-1, 2)
    stretches = [_between(grid.points[0], start, end, periodic) for start, end in pairs]
    if grid.size == 1:
        warn(f"region has no effect: {_NO_POSITIONS}")
    return np.any(stretches, axis=0)


def _between(points: Floats, start: float, end: float, periodic: bool) -> Mask:
    """Mark the points from `start` to `end`, which are included although they may be rounded."""
    pair = f"({start:.15g}, {end:.15g})"
    if start > end and not periodic:
        raise ValueError(
            f"The region {pair} starts after its end. Put the smaller position first or, if it "
            "wraps around a cycle, use BootstrapGLHT(periodic=True)."
        )
    slack = _slack(points)
    is_late_enough = points >= start - slack
    is_early_enough = points <= end + slack
    inside = is_late_enough | is_early_enough if start > end else is_late_enough & is_early_enough
    if not inside.any() and len(points) == 1:
        raise ValueError(f"The region {pair} is empty: {_NO_POSITIONS}")
    if not inside.any():
        raise ValueError(
            f"The region {pair} is empty: it holds none of the {len(points):,} grid points, which "
            f"run from {points[0]:.15g} to {points[-1]:.15g}. Give its ends in the grid's units; "
            "an array lies on an even grid over [0, 1]."
        )
    return inside


def _slack(points: Floats) -> float:
    """Return how far rounding can have moved a position."""
    least_step = np.diff(points).min(initial=np.inf)
    return float(min(SINGLE_ROUNDING * np.abs(points).max(), SAME_POSITION * least_step))
