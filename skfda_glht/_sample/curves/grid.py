"""The points at which curves are observed, their names and their quadrature weights."""

import functools
import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from skfda import FDataGrid

from skfda_glht._arrays import Floats
from skfda_glht._storage.records import record

QUADRATURES = ("trapezoid", "uniform")


@record("grid")
@dataclass(frozen=True, eq=False)
class Grid:
    """Ascending points along each axis of the domain, with the names of axes and channels."""

    points: tuple[Floats, ...]
    axis_names: tuple[str | None, ...]
    channel_names: tuple[str | None, ...]

    @property
    def shape(self) -> tuple[int, ...]:
        """The number of points along each axis."""
        return tuple(map(len, self.points))

    @property
    def size(self) -> int:
        """The number of points, M."""
        return math.prod(self.shape)

    @property
    def channels(self) -> list[str]:
        """A distinct name for each channel."""
        names = [f"channel {i}" if n is None else str(n) for i, n in enumerate(self.channel_names)]
        return [f"{n} ({i})" if names.count(n) > 1 else n for i, n in enumerate(names)]

    def position(self, point: int) -> str:
        """Describe a point, given by its flat index, in the grid's own units."""
        indices = np.unravel_index(point, self.shape)
        # Six digits would not tell apart the points of an axis that lies far from zero.
        styles = [".15g" if abs(axis[0]) > 100 * np.ptp(axis) else "g" for axis in self.points]
        places = zip(self.points, indices, styles, strict=True)
        text = ", ".join(format(axis[i], style) for axis, i, style in places)
        return text if len(indices) == 1 else f"({text})"

    def for_channel(self, channel: int | None) -> "Grid":
        """Return the grid of one channel alone, or of all for None."""
        if channel is None:
            return self
        return Grid(self.points, self.axis_names, (self.channels[channel],))

    def to_fdata(self, values: Floats, names: Sequence[str] | None = None) -> FDataGrid:
        """Wrap a copy of values of shape (n, M, p)."""
        return FDataGrid(
            values.reshape(len(values), *self.shape, -1).copy(),
            grid_points=[axis.copy() for axis in self.points],
            argument_names=self.axis_names,
            coordinate_names=self.channel_names,
            sample_names=names,
        )

    def root_weights(self, quadrature: str) -> Floats:
        """Return the square roots of the M quadrature weights."""
        axes = (_axis_weights(axis, quadrature) for axis in self.points)
        return np.sqrt(functools.reduce(np.multiply.outer, axes)).ravel()


def _axis_weights(points: Floats, quadrature: str) -> Floats:
    if len(points) == 1:
        return np.ones(1)
    if quadrature == "uniform":
        return np.full(len(points), (points[-1] - points[0]) / len(points))
    halves = (points[1:] - points[:-1]) / 2
    weights = np.zeros(len(points))
    weights[1:] = halves
    weights[:-1] += halves
    return weights
