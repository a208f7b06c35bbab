"""What a fitted estimator keeps of its sample."""

from dataclasses import dataclass

import pandas as pd

from skfda_glht._arrays import Floats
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
