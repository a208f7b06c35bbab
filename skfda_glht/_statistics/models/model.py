"""What the two kinds of model have in common.

`GroupedCurves` fits one mean to each complete group, and is fast. `LinearModel` fits any design,
with gaps and several rows a subject. Where both apply they agree, and so check each other.
"""

from typing import Protocol, Self

from skfda_glht._arrays import Floats, Indices

from .problem import Estimate, Problem


class Model(Protocol):
    """Curves with the design that is fitted to them.

    A hypothesis is given by `rows` of weights and by `cells`. For grouped curves the cells are the
    groups in the hypothesis, and a row weighs their means, with the axes (group, copy). For a
    linear model a row weighs the coefficients, and the cells are those that must have enough
    subjects at a grid point for it to be tested.
    """

    @property
    def strata(self) -> Indices:
        """The stratum of each subject, ascending."""

    @property
    def root_weights(self) -> Floats:
        """The square roots of the quadrature weights, for each copy in turn."""

    @property
    def has_gaps(self) -> bool:
        """Whether some curve lacks some grid point."""

    @property
    def is_complete_groups(self) -> bool:
        """Whether each subject has one whole curve, and only the groups' means are fitted."""

    def pose(self, cells: Indices, rows: Floats, null_value: Floats | None) -> Problem:
        """Set up the hypothesis that the rows equal `null_value`, of shape (rows, M, p).

        The rows may be redundant. A null value of None stands for zero.
        """

    def estimate(self, cells: Indices, row: Floats, pooled_at: Floats | None = None) -> Estimate:
        """Estimate one row, whose weights are not all zero; `pooled_at` is that of `Weighting`."""

    def detached(self) -> Self:
        """Return the model in memory of its own, since the caller may change their array."""
