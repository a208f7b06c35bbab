"""Terms of the sums that hold each row once, however many columns the design has."""

from dataclasses import dataclass

import numpy as np

from skfda_glht._arrays import Floats
from skfda_glht._kernels.resampling import Sums
from skfda_glht._statistics.models import workspace
from skfda_glht._statistics.models.kernel_layout import SumTerms

_NUMBERS_IN_EXPANDED_WEIGHTS = 250_000  # that exist at once
_FEWEST_ROWS_IN_A_PRODUCT = 256


@dataclass(frozen=True, eq=False)
class RowTerms(SumTerms):
    """The rows stay as they are, and the weights are multiplied out instead.

    `columns` then holds each row's column of the weights.
    """

    factors: Floats  # (sums, rows): each row's weight in each sum, before any sign

    def parts_to_add_up(self, weights: Floats) -> list[Floats]:
        """Cut a block into parts whose sums, and weights multiplied out, can be held at once."""
        numbers_each = len(self.factors) * max(self.curves[0].size, _FEWEST_ROWS_IN_A_PRODUCT)
        parts = workspace.pieces(len(weights), numbers_each, n_allowed=2 * self.curves.size)
        return [weights[part] for part in parts]

    def parts_for_kernel(self, weights: Floats) -> list[Floats]:
        """Return the same parts, since the sums are added up beforehand."""
        return self.parts_to_add_up(weights)

    def for_kernel(self, weights: Floats) -> Sums:
        """Return the sums of a block of resamples."""
        return self.wrap(self.add_up(weights))

    def add_up(self, weights: Floats) -> Floats:
        """Return the sums themselves, with the axes (sum, resample) before those of a curve."""
        flat = self.curves.reshape(len(self.curves), -1)
        n_results = len(self.factors) * len(weights)
        sums = np.zeros((n_results, flat.shape[1]))
        step = max(_NUMBERS_IN_EXPANDED_WEIGHTS // n_results, _FEWEST_ROWS_IN_A_PRODUCT)
        for first in range(0, len(flat), step):
            rows = slice(first, first + step)
            expanded = self.factors[:, np.newaxis, rows] * weights.take(self.columns[rows], axis=1)
            sums += expanded.reshape(n_results, -1) @ flat[rows]
        return sums.reshape(len(self.factors), len(weights), *self.curves.shape[1:])


@dataclass(frozen=True, eq=False)
class GappedRowTerms(RowTerms):
    """The same with gaps, where the rows' weights differ from point to point.

    The `factors` are the design's columns, which do not. They weigh two sets of curves, the
    residuals r and Gr, for which `curves` has an axis after that of the rows. Each point's own
    matrix then turns those sums into the wanted ones.
    """

    recipes: Floats  # (point, wanted sum, set of curves and design's column)

    def add_up(self, weights: Floats) -> Floats:
        """Return the sums themselves, with the axes (sum, resample) before those of a curve."""
        by_column = super().add_up(weights)
        _, n_resamples, _, n_spans, copies, n_channels, width = by_column.shape
        n_points, n_sums, n_given = self.recipes.shape
        # The axes become (point, set of curves and column, the rest), for one product a point.
        by_point = by_column.transpose(3, 6, 2, 0, 1, 4, 5).reshape(n_spans * width, n_given, -1)
        del by_column
        by_point[:n_points] = self.recipes @ by_point[:n_points]  # there are as many sums as given
        sums = by_point.reshape(n_spans, width, n_sums, n_resamples, copies, n_channels)
        return np.ascontiguousarray(sums.transpose(2, 3, 0, 4, 5, 1))
