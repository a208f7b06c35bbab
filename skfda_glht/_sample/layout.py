"""What a fitted estimator keeps of its sample."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from skfda_glht._arrays import Floats, Indices, Mask
from skfda_glht._statistics.locating.domain import Domain
from skfda_glht._statistics.models.places import EVERYWHERE, Places
from skfda_glht._storage.records import record
from skfda_glht._tables.preparation import Preparation

from .curves.grid import Grid
from .design.adjustment import Adjustment
from .design.factors import Design
from .design.meaning import Coefficient
from .missing.account import Usage
from .screening.probe import Screening


@record("layout")
@dataclass(frozen=True, eq=False)
class Layout:
    """The grid, the design and the cells' means, and what a summary must say about the sample."""

    grid: Grid
    design: Design
    means: Floats  # (cells, M, p), adjusted for any covariates; NaN where a cell has no data
    variances: Floats | None = None  # of the curves about them
    screening: Screening | None = None
    usage: Usage | None = None  # if anything was missing
    adjustment: Adjustment | None = None  # if there are covariates or numeric predictors
    coefficients: tuple[str, ...] | None = None  # of a regression, whose contrasts weigh these
    rows: Floats | None = None  # each of those as weights on its model's own
    formula: str | None = None
    coefficient_facts: tuple[Coefficient, ...] = ()
    preparation: Preparation | None = None  # what a reader of tables did to the curves
    # Where channels are tested alone:
    channel_usages: tuple[Usage | None, ...] = ()  # in place of `usage`, if all of them are
    any_channel_has_gaps: bool = False  # tested or not, in the curves of `design`
    robust: bool = False  # whether `means` are Huber's centres, and `variances` of pseudo-values
    clips_contrasts: bool = False  # within subjects, and not the curves of each condition
    places: Places = EVERYWHERE  # that are tested

    @cached_property
    def domain(self) -> Domain:
        """The tested places, as a model numbers them, with all their neighbours."""
        if self.places.adjacency is None:
            return self.domain_in_channels
        return self._domain_with(self.places.adjacency)

    @cached_property
    def domain_in_channels(self) -> Domain:
        """The same with the neighbours along the grid only."""
        return self._domain_with(np.empty((2, 0), dtype=np.intp))

    def _domain_with(self, adjacency: Indices) -> Domain:
        places = self.places
        domain = self.grid.domain.closed() if places.periodic else self.grid.domain
        if places.by_channel:
            domain = domain.crossed(Domain.from_pairs(places.per_point, *adjacency))
        return domain if places.region is None else domain.restricted(places.region.ravel())

    @property
    def pointwise_shape(self) -> tuple[int, ...]:
        """The shape of a result with one value a place."""
        if self.places.by_channel:
            return (*self.grid.shape, self.places.per_point)
        return self.grid.shape

    @property
    def tested_points(self) -> Mask:
        """The grid points at which anything is tested."""
        region = self.places.region
        return (
            np.ones(self.grid.size, dtype=bool)
            if region is None
            else np.asarray(region.any(axis=1))
        )

    def tested_points_of(self, channel: int) -> Mask:
        """Return the grid points at which one channel is tested."""
        region = self.places.region
        if region is None or not self.places.by_channel:
            return self.tested_points
        return region[:, channel]

    def on_grid(self, values: np.ndarray, fill: Any) -> Any:
        """Return a new array of that shape from values at the tested places, `fill` elsewhere."""
        return self.places.spread(values, fill).reshape(self.pointwise_shape).copy()

    @property
    def usages(self) -> tuple[Usage | None, ...]:
        """The account of each channel if they are all tested alone, and otherwise the only one."""
        return self.channel_usages or (self.usage,)

    @property
    def weighs_cells(self) -> bool:
        """Whether a contrast weighs the cells' means; in a regression it weighs coefficients."""
        return self.coefficients is None

    @property
    def names(self) -> list[str]:
        """The names of what a contrast weighs."""
        return self.design.names if self.coefficients is None else list(self.coefficients)

    @property
    def index(self) -> pd.Index:
        """The same as a pandas index."""
        return self.design.index if self.coefficients is None else pd.Index(self.coefficients)
