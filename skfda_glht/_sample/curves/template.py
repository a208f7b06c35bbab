"""What is kept of the layout of `X`, so that other curves can be matched with it."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from skfda_glht._arrays import Floats, Indices
from skfda_glht._storage.records import record
from skfda_glht._tolerances import SUM_ROUNDING

from .grid import Grid
from .labelled import Labelled, even_points, is_default_index


@record("template")
@dataclass(frozen=True, eq=False)
class Template:
    """The grid of `X`, and how `X` was laid out and labelled."""

    grid: Grid
    point_order: Indices | None  # where each point stood before sorting, if any moved
    columns: tuple[str, ...] | None = None  # the labels along its points as text, in their order
    dimensions: tuple[str, ...] = ()  # of an xarray: the curves, the points, the channels
    is_function: bool = False  # it was FData, whose positions count even if they are the default

    @property
    def n_channels(self) -> int:
        """The number of channels."""
        return len(self.grid.channel_names)

    def has_positions(self, axis: int) -> bool:
        """Tell whether an axis has positions of its own, rather than the even ones of an array."""
        if self.is_function or self.grid.axis_names[axis] is not None:
            return True
        points = self.grid.points[axis]
        return not np.allclose(points, even_points(len(points)), rtol=SUM_ROUNDING)

    def order_along(self, axis: int) -> Indices:
        """Return where each ascending point of one axis stood in `X`."""
        shape = self.grid.shape
        if self.point_order is None:
            return np.arange(shape[axis])
        return pd.unique(np.unravel_index(self.point_order, shape)[axis])

    def in_grid_order(self, values: Floats) -> Floats:
        """Sort values of shape (n, M, p) whose points stand in the order of those of `X`."""
        if self.point_order is None or values.shape[1] != self.grid.size:
            return values
        return values[:, self.point_order]


def template_of(given: Labelled, grid: Grid, point_order: Indices | None) -> Template:
    """Return the layout of labelled values that were sorted onto `grid`."""
    columns = None
    if len(given.point_labels) == 1 and not is_default_index(given.point_labels[0]):
        columns = label_texts(given.point_labels[0])
    dimensions = tuple(map(str, given.dimensions))
    return Template(grid, point_order, columns, dimensions, is_function=not given.point_labels)


def label_texts(labels: pd.Index) -> tuple[str, ...]:
    """Return labels in the form in which a template keeps them."""
    return tuple(map(str, labels.tolist()))
