"""Give simulated curves the form of the user's own, so that a test reads both alike."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from skfda import FDataGrid
from skfda.representation import FData

from skfda_glht._arrays import Floats, Indices
from skfda_glht._sample.curves.grid import Grid
from skfda_glht._sample.curves.reader import read_curves
from skfda_glht._tables.tidying.other_libraries import as_pandas

_ARRAY_LIKE = (np.ndarray, list, tuple)


@dataclass(frozen=True, eq=False)
class Form:
    """The kind of container and the order of the points.

    The order matters because an array given as `null_value` follows that of the curves.
    """

    grid: Grid
    point_order: Indices | None  # sorts the user's points; None if they came in ascending order
    is_plain: bool  # an array or a table, rather than an FDataGrid
    is_flat: bool = False  # an array without an axis of channels
    columns: pd.Index | None = None  # the headers, if the curves came as a table
    column_places: Indices | None = None  # for each column, its place among the sorted values

    @classmethod
    def of(cls, X: Any, grid: Grid, point_order: Indices | None) -> "Form":
        """Note the form of curves that were read onto this grid.

        Anything but an array or a table of numbers is given the form of an FDataGrid.
        """
        X = as_pandas(X)
        n_channels = len(grid.channel_names)
        if isinstance(X, FData):
            return cls(grid, point_order, is_plain=False)
        if _is_table_of_numbers(X) and X.shape[1] == grid.size * n_channels:
            places = _places_of_columns(X.columns)
            return cls(grid, point_order, is_plain=True, columns=X.columns, column_places=places)
        if isinstance(X, _ARRAY_LIKE) and isinstance(X[0], _ARRAY_LIKE):
            return cls(grid, point_order, is_plain=True, is_flat=np.ndim(X[0]) == 1)
        return cls(grid, point_order, is_plain=False, is_flat=n_channels == 1)

    def opposite(self) -> "Form":
        """Return an FDataGrid's form for an array's, and the reverse."""
        return replace(self, is_plain=not self.is_plain)

    def wrap(self, values: Floats) -> Any:
        """Put values of shape (curves, points of the ascending grid, channels) into this form."""
        n_curves = len(values)
        if self.is_plain and self.column_places is not None:
            cells = values.reshape(n_curves, -1)[:, self.column_places]
            return pd.DataFrame(cells, columns=self.columns)
        if self.point_order is not None:
            values = values[:, self.point_order.argsort()]
        if self.is_plain:
            return values[:, :, 0] if self.is_flat else values
        return FDataGrid(
            values.reshape(n_curves, *self.grid.shape, -1),
            grid_points=self._axes_as_given(),
            domain_range=[(axis[0], axis[-1]) for axis in self.grid.points],
            argument_names=self.grid.axis_names,
            coordinate_names=self.grid.channel_names,
        )

    def _axes_as_given(self) -> list[Floats]:
        """Return a copy of the points along each axis, in the user's order."""
        if self.point_order is None:
            return [axis.copy() for axis in self.grid.points]
        places_on_axes = np.unravel_index(self.point_order.argsort(), self.grid.shape)
        return [
            axis[pd.unique(places)]
            for axis, places in zip(self.grid.points, places_on_axes, strict=True)
        ]


def _is_table_of_numbers(X: Any) -> bool:
    return isinstance(X, pd.DataFrame) and all(dtype.kind in "biuf" for dtype in X.dtypes)


def _places_of_columns(columns: pd.Index) -> Indices:
    """Return the place that the reader of curves gives each column among a curve's values."""
    # Reading the columns' own numbers shows where the reader puts each column.
    column_numbers = np.arange(len(columns)) + 0.5
    probe = pd.DataFrame(np.tile(column_numbers, (2, 1)), columns=columns)
    numbers_as_read = read_curves(probe).values[0].ravel()
    return numbers_as_read.argsort()
