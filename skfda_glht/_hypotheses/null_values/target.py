"""The shape that a null value must fit, and the reader of plain numbers that have no labels."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from skfda_glht._arguments.numbers import as_numbers
from skfda_glht._arrays import Floats, Indices
from skfda_glht._sample.curves.grid import Grid


@dataclass(frozen=True, eq=False)
class Target:
    """What the values must fit, and the argument that they came as.

    Every reader in this folder returns an array of three axes: rows of the contrast, points of
    the ascending grid, and channels. An axis of length 1 serves for all along it.
    """

    n_rows: int
    grid: Grid
    point_order: Indices | None  # sorts the points of X; None if they came in ascending order
    name: str  # of the argument, for messages
    row_names: Sequence[str] = ()

    @property
    def n_channels(self) -> int:
        """The number of channels of the curves."""
        return len(self.grid.channel_names)

    @property
    def shape(self) -> tuple[int, int, int]:
        """Rows, grid points and channels."""
        return self.n_rows, self.grid.size, self.n_channels

    def for_one_row(self) -> "Target":
        """Return the target of the values of any single row."""
        return replace(self, n_rows=1, row_names=())

    def for_channel(self, channel: int) -> "Target":
        """Return the target of the values of this channel alone."""
        channel_name = self.grid.channel_names[channel]
        return replace(self, grid=replace(self.grid, channel_names=(channel_name,)))

    def check_fit(self, values: np.ndarray, given_shape: tuple[int, ...]) -> None:
        """Refuse values that do not broadcast to the target; the message quotes `given_shape`."""
        fits = values.ndim == 3 and all(
            length in (1, needed) for length, needed in zip(values.shape, self.shape, strict=True)
        )
        if not fits:
            raise ValueError(
                f"{self.name} has shape {given_shape}, which does not broadcast to {self.shape}: "
                "rows, grid points, channels. For one number a row, use the shape (rows, 1, 1)."
            )

    def in_grid_order(self, values: Floats) -> Floats:
        """Sort values whose points stand in the order in which those of X were given."""
        if self.point_order is None or values.shape[1] <= 1:
            return values
        return values[:, self.point_order]


def from_array(given: Any, target: Target) -> Floats:
    """Give plain numbers three axes, and take their points to be in the order of X.

    As in broadcasting, missing axes are the first ones. But a single channel needs no axis of
    its own, and the points of a surface may have an axis for each of its dimensions.
    """
    grid = target.grid
    n_domain_axes = len(grid.shape)
    values = as_numbers(given, target.name)
    given_shape = values.shape

    ends_in_points = grid.size > 1 and values.shape[-n_domain_axes:] == grid.shape
    if target.n_channels == 1 and ends_in_points:
        values = values[..., np.newaxis]
    first_domain_axis = -n_domain_axes - 1
    if n_domain_axes > 1 and values.shape[first_domain_axis:-1] == grid.shape:
        values = values.reshape(*values.shape[:first_domain_axis], grid.size, -1)
    missing_axes = (1,) * (3 - values.ndim)
    values = values.reshape(missing_axes + values.shape)

    target.check_fit(values, given_shape)
    return target.in_grid_order(values)
