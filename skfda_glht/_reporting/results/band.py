"""The object that `confidence_band()` returns."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from skfda import FDataGrid

from skfda_glht._arguments.labels import place_of
from skfda_glht._arrays import Floats
from skfda_glht._reporting.facts.regions import axis_suffixes
from skfda_glht._sample.curves.grid import Grid
from skfda_glht._storage.stored import Stored, published


@published()
@dataclass(frozen=True, eq=False)
class ConfidenceBand(Stored):
    """A band around each row of a contrast, simultaneous over rows, grid points and channels.

    Attributes
    ----------
    estimate, lower, upper : FDataGrid
        The contrast of the mean curves and its limits, with one named sample a row.
    level : float
        The chance that the band holds all the true curves at once.

    Examples
    --------
    >>> import skfda_glht as glht
    >>> X, y = glht.datasets.load_coffee(return_X_y=True)
    >>> band = glht.BootstrapGLHT(n_resamples=999, random_state=0).fit(X, y).confidence_band()
    >>> band.lower.sample_names
    ('Arabica - Robusta',)
    >>> band.to_frame().columns.tolist()
    ['contrast', 'channel', 'position', 'estimate', 'lower', 'upper']
    """

    estimate: FDataGrid
    lower: FDataGrid
    upper: FDataGrid
    level: float

    def __repr__(self) -> str:
        return f"ConfidenceBand(level={self.level:g}, rows={list(self.estimate.sample_names)})"

    @property
    def _grid(self) -> Grid:
        curves = self.estimate
        return Grid(curves.grid_points, curves.argument_names, curves.coordinate_names)

    def select(self, rows: str | Sequence[str]) -> "ConfidenceBand":
        """Return some rows of the band, with their limits unchanged.

        Parameters
        ----------
        rows : str or sequence of str
            Names of rows.

        Returns
        -------
        ConfidenceBand
            Those rows, in the order given.
        """
        names = list(self.estimate.sample_names)
        wanted = [rows] if isinstance(rows, str) else rows
        places = [place_of(row, names, "rows") for row in wanted]
        return ConfidenceBand(
            estimate=self.estimate[places],
            lower=self.lower[places],
            upper=self.upper[places],
            level=self.level,
        )

    def to_frame(self) -> pd.DataFrame:
        """Return the band as a long table.

        Returns
        -------
        pandas.DataFrame
            One row for each contrast row, channel and grid point.
        """
        grid = self._grid
        position_columns = ["position" + suffix for suffix in axis_suffixes(grid)]
        index = pd.MultiIndex.from_product(
            [self.estimate.sample_names, grid.channels, *grid.points],
            names=["contrast", "channel", *position_columns],
        )
        columns = {
            "estimate": as_long_column(self.estimate.data_matrix),
            "lower": as_long_column(self.lower.data_matrix),
            "upper": as_long_column(self.upper.data_matrix),
        }
        return pd.DataFrame(columns, index=index).reset_index()


def as_long_column(values: Floats) -> Floats:
    """Flatten values of shape (rows, points, p) in a band's table's order: row, channel, point."""
    return np.moveaxis(values, -1, 1).ravel()


def make_band(
    grid: Grid, names: Sequence[str], estimate: Floats, lower: Floats, upper: Floats, level: float
) -> ConfidenceBand:
    """Return the band of these estimates and limits, each (rows, M, p), with a name a row."""
    return ConfidenceBand(
        estimate=grid.to_fdata(estimate, names),
        lower=grid.to_fdata(lower, names),
        upper=grid.to_fdata(upper, names),
        level=level,
    )
