"""The points at which curves are observed, their names and their quadrature weights."""

import functools
import itertools
import math
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from skfda import FDataGrid

from skfda_glht._arrays import Floats, Mask
from skfda_glht._statistics.locating.domain import Domain
from skfda_glht._statistics.locating.holes import find_holes
from skfda_glht._storage.records import record

from .steps import History, holds_positions

QUADRATURES = ("trapezoid", "uniform")
_FAR_FROM_ZERO = 100  # times an axis's range, where six digits would not tell its points apart


class Hole(NamedTuple):
    """An unusually long step along one axis of a grid, which no interval or cluster crosses."""

    axis: int
    before: int  # the index, along that axis, of the point before it
    start: float  # the positions of the points on either side
    end: float


@record("grid")
@dataclass(frozen=True, eq=False)
class Grid:
    """Ascending points along each axis of the domain, with the names of axes and channels."""

    points: tuple[Floats, ...]
    axis_names: tuple[str | None, ...]
    channel_names: tuple[str | None, ...]
    histories: tuple[History, ...] = ()  # of each channel, if a transformer made any of them

    @property
    def shape(self) -> tuple[int, ...]:
        """The number of points along each axis."""
        return tuple(map(len, self.points))

    @property
    def size(self) -> int:
        """The number of points, M."""
        return math.prod(self.shape)

    @functools.cached_property
    def holes(self) -> tuple[Hole, ...]:
        """The unusually long steps, as where points were cut out, by axis and then ascending."""
        return tuple(
            Hole(axis, before, float(points[before]), float(points[before + 1]))
            for axis, points in enumerate(self.points)
            for before in find_holes(points).tolist()
        )

    @functools.cached_property
    def domain(self) -> Domain:
        """The points, numbered by their flat index, with their neighbours; none across a hole."""
        return Domain.of_grid(self.shape, [(hole.axis, hole.before) for hole in self.holes])

    def stretches(self, axis: int = 0) -> list[slice]:
        """Return the runs of points along an axis that its holes separate."""
        cuts = [hole.before + 1 for hole in self.holes if hole.axis == axis]
        return [slice(*ends) for ends in itertools.pairwise([0, *cuts, self.shape[axis]])]

    @property
    def channels(self) -> list[str]:
        """A distinct name for each channel."""
        names = []
        for number, name in enumerate(self.channel_names):
            names.append(f"channel {number}" if name is None else str(name))
        return [
            f"{name} ({number})" if names.count(name) > 1 else name
            for number, name in enumerate(names)
        ]

    @property
    def channel_noun(self) -> str:
        """What a channel is called: data with one value a channel are features, and not curves."""
        return "feature" if self.size == 1 else "channel"

    @property
    def channels_on_axis(self) -> list[int]:
        """The channels that hold places on the curves' axis, or shifts along it."""
        return [number for number, each in enumerate(self.histories) if holds_positions(each)]

    def position(self, point: int) -> str:
        """Describe a point, given by its flat index, in the grid's own units."""
        coordinates = []
        for axis, index in zip(self.points, np.unravel_index(point, self.shape), strict=True):
            is_far = abs(axis[0]) > _FAR_FROM_ZERO * np.ptp(axis)
            coordinates.append(format(axis[index], ".15g" if is_far else "g"))
        text = ", ".join(coordinates)
        return text if len(coordinates) == 1 else f"({text})"

    def for_channel(self, channel: int | None) -> "Grid":
        """Return the grid of one channel alone, or of all for None."""
        if channel is None:
            return self
        histories = self.histories[channel : channel + 1]
        return Grid(self.points, self.axis_names, (self.channels[channel],), histories)

    def history(self, channel: int) -> History:
        """Return what transformers are known to have done to a channel."""
        return self.histories[channel] if self.histories else ()

    def to_fdata(self, values: Floats, names: Sequence[Hashable] | None = None) -> FDataGrid:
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

    def root_weights_in(self, region: Mask, quadrature: str) -> Floats:
        """Return those of the places in a region (M, any), as if the grid ended where it does.

        A point without a tested neighbour along an axis keeps the length that it has on the grid.
        """
        inside = region.reshape(*self.shape, -1)
        weights = np.ones(inside.shape)
        for axis, points in enumerate(self.points):
            along = np.moveaxis(inside, axis, -1)
            halves = np.diff(points) / 2 * (along[..., 1:] & along[..., :-1])
            lengths = np.zeros(along.shape)
            lengths[..., 1:] = halves
            lengths[..., :-1] += halves
            lengths = np.where(lengths > 0, lengths, _axis_weights(points, "trapezoid"))
            weights *= np.moveaxis(lengths, -1, axis)
        weights = weights[inside]
        return np.sqrt(
            np.full(len(weights), weights.mean()) if quadrature == "uniform" else weights
        )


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
