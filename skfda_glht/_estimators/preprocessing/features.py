"""Reduce each curve to a few numbers."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from skfda_glht._arguments.caller import warn
from skfda_glht._arguments.parameters import is_finite_number
from skfda_glht._arrays import Floats
from skfda_glht._phrases import and_list, count, quoted_list
from skfda_glht._reporting.text.numbers import format_as_typed
from skfda_glht._sample.curves.grid import Grid
from skfda_glht._sample.curves.reader import Curves
from skfda_glht._sample.curves.steps import Feature
from skfda_glht._statistics.locating.holes import find_holes
from skfda_glht._statistics.preprocessing.features import (
    MEASURES,
    cut,
    peaks_on_edge,
    snapped,
    value_at,
)
from skfda_glht._storage.stored import published

from .base import CurveTransformer, Transformed

_EXTREMES = {"peak": (1, {"peak", "peak_position"}), "trough": (-1, {"trough", "trough_position"})}


@published("skfda_glht.preprocessing")
class CurveFeatures(CurveTransformer):
    """Measure areas, peaks and the like on each curve, to test them as one family.

    The result has one point, with a channel for each feature of each channel, such as "knee peak".
    A test takes them jointly; ``PostHocGLHT(per_variable=True)`` adjusts them together.

    Parameters
    ----------
    features : list of str or float, default=("area", "peak", "peak_position")
        Any of "area", "mean", "peak", "trough", "peak_position" and "trough_position". A number
        stands for the value at that position, which may lie outside the window.
    window : pair of float, optional
        The start and the end, in the grid's units; the whole grid by default. None stands for that
        end of the grid.

    Notes
    -----
    Curves run straight between their grid points, so the area is the trapezoid rule's, and
    negative below 0. The mean is the area over the window's length, so the two cannot be tested
    jointly. Of equal peaks, the one at the lowest position counts.

    A feature is NaN if a gap reaches into its window, for the test's `missing` to handle. A warning
    counts the peaks and troughs that lie on the window's edge.

    Examples
    --------
    >>> import skfda_glht as glht
    >>> from skfda import FDataGrid
    >>> X = FDataGrid([[0, 4, 2, 0], [0, 1, 3, 1]], grid_points=[0, 1, 2, 4])
    >>> features = glht.preprocessing.CurveFeatures(["area", "peak_position", 3]).fit_transform(X)
    >>> features.coordinate_names
    ('area', 'peak_position', 'value at 3')
    >>> features.data_matrix[:, 0].tolist()
    [[7.0, 1.0, 1.0], [6.5, 2.0, 2.0]]
    """

    def __init__(
        self, features: Any = ("area", "peak", "peak_position"), window: Any = None
    ) -> None:
        self.features = features
        self.window = window

    def _learn(self, curves: Curves) -> list[Feature]:
        grid = curves.grid
        if grid.size == 1:
            raise ValueError(
                "X has one value a channel (n_features = 1), and no curve to measure. Test it as "
                "it is."
            )
        start, end = _read_window(self.window, grid)
        is_several = isinstance(self.features, Iterable) and not isinstance(self.features, str)
        features = []
        for given in self.features if is_several else [self.features]:
            features.append(_read_feature(given, start, end, grid))
        if not features or len(set(features)) < len(features):
            raise ValueError(
                f"features must name at least one feature, and each once; got {self.features!r}."
            )
        return features

    def _apply(self, curves: Curves) -> Transformed:
        features: list[Feature] = self._learnt
        grid = curves.grid
        _warn_of_holes(grid, features)
        _warn_of_edges(curves, features)
        measured = [_measure(curves.values, grid.points[0], feature) for feature in features]
        names = []
        histories = []
        for channel, channel_name in enumerate(grid.channels):
            prefix = "" if grid.channel_names == (None,) else f"{channel_name} "
            names += [prefix + _name(feature) for feature in features]
            histories += [(*grid.history(channel), feature) for feature in features]
        values = np.dstack(measured).reshape(len(curves.values), 1, len(names))
        return Transformed(values, Grid((np.zeros(1),), (None,), tuple(names), tuple(histories)))


def _measure(values: Floats, points: Floats, feature: Feature) -> Floats:
    if feature.kind == "value":
        return value_at(values, points, feature.start)
    return MEASURES[feature.kind](*cut(values, points, feature.start, feature.end))


def _name(feature: Feature) -> str:
    return f"value at {format_as_typed(feature.start)}" if feature.kind == "value" else feature.kind


def _read_feature(given: Any, start: float, end: float, grid: Grid) -> Feature:
    (axis_name,) = grid.axis_names
    if isinstance(given, str) and given in MEASURES:
        return Feature(str(given), start, end, axis_name)
    if not is_finite_number(given):
        raise ValueError(
            f"A feature must be one of {quoted_list(MEASURES)}, or a number for the value at that "
            f"position; got {given!r}."
        )
    position = _read_position(given, grid, "The feature's position")
    return Feature("value", position, position, axis_name)


def _read_window(window: Any, grid: Grid) -> tuple[float, float]:
    """Return the lower and the upper end, which may be given in either order."""
    first, last = grid.points[0][[0, -1]]
    ends = (None, None) if window is None else window
    is_pair = isinstance(ends, Sequence | np.ndarray) and len(ends) == 2
    if not is_pair or not all(end is None or is_finite_number(end) for end in ends):
        raise ValueError(
            f"window must be a pair (start, end) in the grid's units, or None; got {window!r}."
        )
    start = _read_position(first if ends[0] is None else ends[0], grid, "The window's start")
    end = _read_position(last if ends[1] is None else ends[1], grid, "The window's end")
    if start == end:
        raise ValueError(
            f"The window {window!r} has no length. For the value at one position, put that number "
            "among the features."
        )
    return min(start, end), max(start, end)


def _read_position(given: Any, grid: Grid, name: str) -> float:
    (points,) = grid.points
    position = snapped(float(given), points)
    if not points[0] <= position <= points[-1]:
        raise ValueError(
            f"{name}, {format_as_typed(position)}, lies outside the grid, which runs from "
            f"{grid.position(0)} to {grid.position(grid.size - 1)}. Give it in the grid's units; "
            "an array lies on a grid from 0 to 1."
        )
    return position


def _warn_of_holes(grid: Grid, features: Sequence[Feature]) -> None:
    """Name the first hole in the grid that some feature reaches into."""
    (points,) = grid.points
    for before in find_holes(points).tolist():
        if any(each.start < points[before + 1] and each.end > points[before] for each in features):
            warn(
                f"The grid has no points between {grid.position(before)} and "
                f"{grid.position(before + 1)}, and the features take the curves as straight there. "
                "Choose a window or a position on one side of that hole."
            )
            return


def _warn_of_edges(curves: Curves, features: Sequence[Feature]) -> None:
    """Count the curves whose peak or trough is wanted, and lies at an end of the window."""
    grid = curves.grid
    for extreme, (sign, kinds) in _EXTREMES.items():
        feature = next((feature for feature in features if feature.kind in kinds), None)
        if feature is None:
            continue
        values, _ = cut(curves.values, grid.points[0], feature.start, feature.end)
        on_edge = peaks_on_edge(sign * values)
        if not on_edge.any():
            continue
        channels = [grid.channels[channel] for channel in np.flatnonzero(on_edge.any(axis=0))]
        in_channels = f" in {and_list(channels)}" if len(grid.channels) > 1 else ""
        warn(
            f"For {on_edge.any(axis=1).sum():,} of {count(len(values), 'curve')}, the {extreme}"
            f"{in_channels} lies on an edge of the window from {format_as_typed(feature.start)} to "
            f"{format_as_typed(feature.end)}, so the true {extreme} may lie beyond it. Choose a "
            f"window that holds the {extreme} of every curve, or use 'area' or 'mean'."
        )
