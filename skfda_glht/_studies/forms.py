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


@dataclass(frozen=True, eq=False)
class Form:
    """The kind of container and the order of the points.

    The order matters because an array given as `null_value` follows that of the curves.
    """

    grid: Grid
    point_order: Indices | None
    plain: bool  # an array or a table, rather than an FDataGrid
    flat: bool = False  # an array without an axis of channels
    columns: pd.Index | None = None
    places: Indices | None = None  # for each column, its place among the sorted values

    @classmethod
    def of(cls, X: Any, grid: Grid, point_order: Indices | None) -> "Form":
        """Note the form of curves that were read onto this grid."""
        X, p = as_pandas(X), len(grid.channel_names)
        if isinstance(X, FData):
            return cls(grid, point_order, plain=False)
        table = isinstance(X, pd.DataFrame) and all(dtype.kind in "biuf" for dtype in X.dtypes)
        if table and X.shape[1] == grid.size * p:
            # Reading the columns' own numbers shows where the reader puts each column.
            numbers = pd.DataFrame(np.tile(np.arange(X.shape[1]) + 0.5, (2, 1)), columns=X.columns)
            places = read_curves(numbers).values[0].ravel().argsort()
            return cls(grid, point_order, plain=True, columns=X.columns, places=places)
        plain = isinstance(X, np.ndarray | list | tuple) and isinstance(
            X[0], np.ndarray | list | tuple
        )
        return cls(grid, point_order, plain, flat=np.ndim(X[0]) == 1 if plain else p == 1)

    def other(self) -> "Form":
        """Return an FDataGrid's form for an array's, and the reverse."""
        return replace(self, plain=not self.plain)

    def wrap(self, values: Floats) -> Any:
        """Put values of shape (n, M, p), on the ascending grid, into this form."""
        if self.plain and self.places is not None:
            return pd.DataFrame(
                values.reshape(len(values), -1)[:, self.places], columns=self.columns
            )
        axes = list(self.grid.points)
        if self.point_order is not None:
            given = self.point_order.argsort()
            values = values[:, given]
            for i, places in enumerate(np.unravel_index(given, self.grid.shape)):
                axes[i] = axes[i][pd.unique(places)]
        if self.plain:
            return values[:, :, 0] if self.flat else values
        return FDataGrid(
            values.reshape(len(values), *self.grid.shape, -1),
            grid_points=[axis.copy() for axis in axes],
            domain_range=[(axis[0], axis[-1]) for axis in self.grid.points],
            argument_names=self.grid.axis_names,
            coordinate_names=self.grid.channel_names,
        )
