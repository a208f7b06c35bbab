"""An argument that holds curves like those of `X`, and what it may get away with."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from skfda import FDataBasis
from skfda.representation import FData

from skfda_glht._arrays import Floats
from skfda_glht._phrases import count, quoted_list

from .grid import Grid
from .labelled import Labelled, is_default_index
from .reader import read_fdata
from .template import Template

_MOST_LABELS_LISTED = 3


@dataclass(frozen=True, eq=False)
class Target:
    """Observed curves, which must have exactly the points and the channels of `X`.

    A subclass may take more, by overriding the methods that refuse.
    """

    template: Template
    name: str  # of the argument, for messages
    row_names: Sequence[str] = ()  # that the curves are expected to have

    @property
    def grid(self) -> Grid:
        """The grid of `X`."""
        return self.template.grid

    def expects_sample(self) -> bool:
        """Tell whether the values are measurements, which get the checks of a table in `fit`."""
        return True

    def read_function(self, function: FData) -> Labelled:
        """Return FData on its own grid; a basis over the range of `X` gets the points of `X`."""
        ends = [points[[0, -1]] for points in self.grid.points]
        if isinstance(function, FDataBasis) and np.array_equal(function.domain_range, ends):
            return read_fdata(function, self.name, self.grid.points)
        return read_fdata(function, self.name)

    def shape_array(self, values: np.ndarray) -> Floats:
        """Give the numbers of one curve, or of several, the shape (n, M, p)."""
        grid = self.grid
        n_channels = self.template.n_channels
        shapes_of_a_curve = [(*grid.shape, n_channels), (grid.size, n_channels)]
        if n_channels == 1:
            shapes_of_a_curve += [grid.shape, (grid.size,)]
        if values.shape[1:] in shapes_of_a_curve or values.shape in shapes_of_a_curve:
            return values.reshape(-1, grid.size, n_channels)
        if not 1 <= values.ndim <= 3:
            raise ValueError(
                f"{self.name} has shape {values.shape}, but each curve of X has the shape "
                f"{shapes_of_a_curve[0]}, with the channels last. Give it the same."
            )
        return np.atleast_3d(values)

    def check_shape(self, values: Floats) -> None:
        """Refuse values of three axes that have other numbers of points or channels than `X`."""
        n_curves, n_points, n_channels = values.shape
        if n_curves == 0:
            raise ValueError(f"{self.name} holds no curves. Pass at least one.")
        if self.grid.size == n_points == 1 and n_channels != self.template.n_channels:
            raise ValueError(
                f"{self.name} has {count(n_channels, 'feature')}, but X has "
                f"{self.template.n_channels}. Give it the features of X."
            )
        if (n_points, n_channels) != (self.grid.size, self.template.n_channels):
            raise ValueError(
                f"{self.name} has {n_points} grid points and {n_channels} channel(s), but X has "
                f"{self.grid.size} and {self.template.n_channels}. Give it the channels and the "
                f"grid of X; {self.name}.to_grid(X.grid_points) interpolates an FDataGrid."
            )

    def from_other_grid(self, given: Labelled) -> Floats:
        """Refuse values at other points than those of `X`."""
        grid = self.grid
        described = [_describe_axis(given, axis) for axis in range(len(given.axes))]
        n_points = np.prod(given.values.shape[1:-1])
        if grid.size == 1 and n_points > 1:
            raise ValueError(
                f"{self.name} holds curves of {n_points} grid points, but X holds features, of one "
                "value each. Reduce it in the same way, as with the CurveFeatures that made X."
            )
        raise ValueError(
            f"{self.name} is on another grid than X: its {n_points} grid points, "
            f"{' by '.join(described)}, are not the {grid.size} positions of X, from "
            f"{grid.position(0)} to {grid.position(grid.size - 1)}{_first_stray(given, grid)}. "
            "Label it as X is, or interpolate it onto that grid, as FDataGrid.to_grid does. If the "
            "points do correspond, pass the values as an array."
        )

    def from_more_channels(self, values: Floats) -> Floats:
        """Refuse values that have other channels beside those of `X`, which `values` holds."""
        noun = self.grid.channel_noun
        raise ValueError(
            f"{self.name} has more {noun}s than X. Select {quoted_list(self.grid.channels)}."
        )

    def doubt(self, mismatch: str, reading: str) -> None:
        """Refuse labels that differ from those of `X`, though there is a `reading` without them."""
        raise ValueError(
            f"{mismatch}. Label it as X is, or pass the values as an array if only the labels "
            "differ."
        )


def describe_labels(labels: Sequence[object]) -> str:
    """Quote the first few labels along an axis."""
    return quoted_list(labels, _MOST_LABELS_LISTED)


def _describe_axis(given: Labelled, axis: int) -> str:
    if not given.point_labels:
        return f"from {given.axes[axis].min():g} to {given.axes[axis].max():g}"
    labels = given.point_labels[axis]
    if is_default_index(labels):
        return f"{len(labels)} without labels"
    return f"labelled {describe_labels(labels.tolist())}"


def _first_stray(given: Labelled, grid: Grid) -> str:
    """Name the first position that is written differently, on grids of the same shape."""
    own_grid = Grid(tuple(map(np.sort, given.axes)), given.axis_names, given.channel_names)
    if own_grid.shape != grid.shape:
        return ""
    for point in range(grid.size):
        if own_grid.position(point) != grid.position(point):
            return f"; it has {own_grid.position(point)} where X has {grid.position(point)}"
    return ""
