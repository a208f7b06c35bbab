"""The columns of a design that a covariate's curve multiplies, and that so differ by point."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from scipy.linalg import eigh
from scipy.sparse import csr_array

from skfda_glht._arrays import Floats, Indices, Mask
from skfda_glht._statistics.models.pointwise import average
from skfda_glht._storage.records import record
from skfda_glht._tolerances import SUM_ROUNDING


@record("curve columns")
@dataclass(frozen=True, eq=False)
class CurveColumns:
    """At each point, a column is its multiplier times the covariates that it uses.

    The covariates have c channels: one that serves all those of the curves, or one for each.
    """

    multipliers: Floats  # (rows, columns)
    uses: Mask  # (covariates, columns)
    scores: Floats  # (covariates, rows, M, c), from `standardise`
    units: Floats  # (covariates, M, c): what a score of 1 stands for

    @property
    def n_channels(self) -> int:
        """The number of designs at one point, c."""
        return self.scores.shape[3]

    def design_at(self, points: Indices, channels: slice) -> Floats:
        """Return the designs (point, row, column) of one of the c channels."""
        scores = self.scores[:, :, points, channels][..., 0]
        return self._design(scores.swapaxes(1, 2))

    def typical_design(self) -> Floats:
        """Return one design that stands for them all: that of each covariate's `main_scores`."""
        scores = np.array([main_scores(each) for each in self.scores])
        return self._design(scores[:, np.newaxis])[0]

    def _design(self, scores: Floats) -> Floats:
        """Multiply the columns by scores with the axes (covariate, point, row)."""
        design = np.tile(self.multipliers, (scores.shape[1], 1, 1))
        for own_scores, columns in zip(scores, self.uses, strict=True):
            design[:, :, columns] *= own_scores[:, :, np.newaxis]
        return design

    def units_of(self, rows: Floats) -> Floats:
        """Return what turns rows of coefficients in the covariates' units into those of scores.

        All the columns that a row weighs must use the same covariates, as those of a term do.
        The result has the shape (rows, M, c).
        """
        columns = np.abs(rows).argmax(axis=1)
        return np.array([self.units[self.uses[:, column]].prod(axis=0) for column in columns])

    def at_points(self, points: slice) -> Self:
        """Return the columns at these points only."""
        return replace(self, scores=self.scores[:, :, points], units=self.units[:, points])

    def channels_as_points(self) -> Self:
        """Return the columns for curves of one channel, whose points run through the channels."""
        n_covariates, n_rows = self.scores.shape[:2]
        scores = self.scores.reshape(n_covariates, n_rows, -1, 1)
        return replace(self, scores=scores, units=self.units.reshape(n_covariates, -1, 1))

    def averaged(self, seen_weights: Floats, coverage: Floats, windows: csr_array) -> Self:
        """Return the columns of each row's mean scores over the points of a window that it has.

        `seen_weights` (rows, M) is 0 in gaps, and `coverage` (rows, windows) is its average.
        """
        totals = average(self.scores * seen_weights[:, :, np.newaxis], windows)
        scores = totals / coverage[:, :, np.newaxis]
        return replace(self, scores=scores, units=np.ones_like(scores[:, 0]))


def standardise(curves: Floats, owners: Indices, *, centre: bool) -> tuple[Floats, Floats]:
    """Return the scores of curves (n, M, c) with a root mean square of 1, and their units (M, c).

    Each subject counts once in an average; `owners` has the subject of each curve. A score is 0 in
    a gap, and where only rounding is left.
    """
    is_seen = ~np.isnan(curves)
    weights = is_seen / np.bincount(owners)[owners].reshape(-1, 1, 1)
    totals = weights.sum(axis=0)
    weights /= np.where(totals > 0, totals, 1)

    scores = np.where(is_seen, curves, 0)
    sizes = np.abs(scores).max(axis=0)
    for _ in range(2 if centre else 0):  # the second time takes out the rounding of the first
        scores -= is_seen * (weights * scores).sum(axis=0)
    relative = scores / np.where(sizes > 0, sizes, 1)  # so that no square overflows
    spreads = sizes * np.sqrt((weights * relative**2).sum(axis=0))
    varies = spreads > SUM_ROUNDING * sizes
    scores /= np.where(varies, spreads, np.inf)
    return scores, np.where(varies, spreads, 1)


def main_scores(scores: Floats) -> Floats:
    """Return one number a curve: its score on the first principal component, with a spread of 1."""
    flat = scores.reshape(len(scores), -1)
    is_wide = flat.shape[1] > len(flat)
    products = flat @ flat.T if is_wide else flat.T @ flat
    last = len(products) - 1
    _, axis = eigh(products, subset_by_index=[last, last])
    direction = flat.T @ axis[:, 0] if is_wide else axis[:, 0]
    main = np.einsum("jx,x->j", flat, direction)  # equal curves get exactly equal numbers
    return main / np.sqrt(np.mean(main**2)) if main.any() else main
