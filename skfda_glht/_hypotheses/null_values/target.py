"""What a null value or a margin may be beyond observed curves: a constant, or a known function."""

from dataclasses import dataclass, replace

import numpy as np
from skfda import FDataBasis
from skfda.representation import FData

from skfda_glht._arguments.caller import warn
from skfda_glht._arrays import Floats
from skfda_glht._sample.curves.headers import states_positions
from skfda_glht._sample.curves.labelled import Labelled, are_numbers
from skfda_glht._sample.curves.matching import axis_order, find_points, take_points
from skfda_glht._sample.curves.reader import read_fdata, sample_names, sort_points
from skfda_glht._sample.curves.target import Target
from skfda_glht._tolerances import SAME_POSITION, WITHIN_DOMAIN


@dataclass(frozen=True, eq=False)
class RowsTarget(Target):
    """One function for each row of a contrast, with the axes (rows, points, channels).

    An axis of length 1 serves for all along it, and other grids are interpolated.
    """

    n_rows: int = 1

    def for_one_row(self) -> "RowsTarget":
        """Return the target of the values of any single row."""
        return replace(self, n_rows=1, row_names=())

    def for_channel(self, channel: int) -> "RowsTarget":
        """Return the target of the values of this channel alone."""
        grid = replace(self.grid, channel_names=(self.grid.channel_names[channel],))
        return replace(self, template=replace(self.template, grid=grid))

    def expects_sample(self) -> bool:
        """Tell that the values are no measurements."""
        return False

    def shape_array(self, values: np.ndarray) -> Floats:
        """Give plain numbers three axes.

        As in broadcasting, missing axes are the first ones. But a single channel needs no axis of
        its own, and the points of a surface may have an axis for each of its dimensions.
        """
        grid = self.grid
        n_domain_axes = len(grid.shape)
        given_shape = values.shape
        ends_in_points = grid.size > 1 and values.shape[-n_domain_axes:] == grid.shape
        if self.template.n_channels == 1 and ends_in_points:
            values = values[..., np.newaxis]
        first_domain_axis = -n_domain_axes - 1
        if n_domain_axes > 1 and values.shape[first_domain_axis:-1] == grid.shape:
            values = values.reshape(*values.shape[:first_domain_axis], grid.size, -1)
        values = values.reshape((1,) * (3 - values.ndim) + values.shape)
        self._check_broadcasts(values.shape, given_shape)
        return values

    def check_shape(self, values: Floats) -> None:
        """Refuse other numbers of points or channels; the rows may yet be chosen by name."""
        self._check_broadcasts((1, *values.shape[1:]), values.shape)

    def check_rows(self, values: Floats) -> None:
        """Refuse values that do not broadcast to the rows, points and channels."""
        self._check_broadcasts(values.shape, values.shape)

    def read_function(self, function: FData) -> Labelled:
        """Evaluate FData at the points of `X`, unless it is given there."""
        if isinstance(function, FDataBasis):
            values = self._evaluate(function)
        else:
            values = self._interpolate(read_fdata(function, self.name), function.interpolation)
        return Labelled(
            values=values.reshape(len(values), *self.grid.shape, -1),
            axes=self.grid.points,
            axis_names=self.grid.axis_names,
            channel_names=tuple(function.coordinate_names),
            names=sample_names(function) if len(values) > 1 else None,
        )

    def from_other_grid(self, given: Labelled) -> Floats:
        """Let one value serve for all points, and interpolate between positions that are numbers.

        Dates count from their first, and text may have a unit, so only the same labels are safe.
        """
        values = given.values
        if values[0, ..., 0].size == 1:
            return values.reshape(len(values), 1, -1)
        labels = given.point_labels
        has_numbers = all(are_numbers(axis) and states_positions(axis) for axis in labels)
        if not has_numbers or len(given.axes) != len(self.grid.shape):
            return super().from_other_grid(given)
        found = map(find_points, given.axes, self.grid.points)
        places = [places for places in found if places is not None]
        if len(places) == len(given.axes):
            return take_points(values, places)
        if values.shape[1:-1] == (self.grid.size,):
            self._check_same_range(given.axes[0])
        return self._interpolate(given)

    def from_more_channels(self, values: Floats) -> Floats:
        """Pass over the channels that `X` does not have."""
        return values

    def doubt(self, mismatch: str, reading: str) -> None:
        """Warn of labels that differ from those of `X`, and say how they are read."""
        warn(f"{mismatch}. {reading}; to match by name, give both the same names.")

    def _check_broadcasts(self, shape: tuple[int, ...], given_shape: tuple[int, ...]) -> None:
        needed = (self.n_rows, self.grid.size, self.template.n_channels)
        if len(shape) != 3 or any(n not in (1, m) for n, m in zip(shape, needed, strict=True)):
            raise ValueError(
                f"{self.name} has shape {given_shape}, which does not broadcast to {needed}: "
                "rows, grid points, channels. For one number a row, use the shape (rows, 1, 1)."
            )

    def _check_same_range(self, positions: Floats) -> None:
        """Refuse one value a point over another range, as when percent stand for fractions."""
        points = self.grid.points[0]
        ends = [positions.min(), positions.max()]
        if not np.allclose(ends, points[[0, -1]], rtol=0, atol=SAME_POSITION * np.ptp(points)):
            raise ValueError(
                f"{self.name} has a value for each point, but its labels run from {ends[0]:g} to "
                f"{ends[1]:g} and the grid of X from {points[0]:g} to {points[-1]:g}. Pass "
                f"{self.name}.to_numpy() to match them in order, or an FDataGrid to interpolate."
            )

    def _interpolate(self, given: Labelled, interpolation: object = None) -> Floats:
        """Return values at the points of `X`; `interpolation` is scikit-fda's, or its default."""
        curves = sort_points(given, self.name)
        same_axes = axis_order([given.axis_names], self.template) == list(range(len(given.axes)))
        if same_axes and all(map(np.array_equal, curves.grid.points, self.grid.points)):
            return curves.values
        function = curves.grid.to_fdata(curves.values)
        return self._evaluate(function.copy(interpolation=interpolation))

    def _evaluate(self, function: FData) -> Floats:
        """Return a function's values on the grid, which must lie inside its domain."""
        grid = self.grid
        if function.dim_domain != len(grid.points):
            raise ValueError(
                f"{self.name} has a domain of {function.dim_domain} dimensions, but X has "
                f"{len(grid.points)}. Give both the same domain."
            )
        argument_of_axis = axis_order([function.argument_names], self.template)
        points_of_arguments = []
        for argument, (low, high) in enumerate(function.domain_range):
            points = grid.points[argument_of_axis.index(argument)]
            slack = WITHIN_DOMAIN * (high - low)
            if points[0] < low - slack or points[-1] > high + slack:
                raise ValueError(
                    f"{self.name} is defined from {low:g} to {high:g}, but the grid of X runs from "
                    f"{points[0]:g} to {points[-1]:g}. Define it over the whole grid."
                )
            points_of_arguments.append(points.clip(low, high))

        values = function(points_of_arguments, grid=True)  # (rows, an axis an argument, channels)
        values = values.transpose(0, *(1 + argument for argument in argument_of_axis), -1)
        return values.reshape(function.n_samples, grid.size, -1)
