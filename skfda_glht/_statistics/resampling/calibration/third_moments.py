"""The third moments that the skew guard tests ("Skewed errors" in methods.md)."""

import math
from collections.abc import Callable, Iterable, Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.special import chdtrc

from skfda_glht._arrays import Floats, Indices, Mask
from skfda_glht._statistics.models import workspace
from skfda_glht._statistics.models.problem import Problem, Shares
from skfda_glht._statistics.models.strata import first_rows, slices
from skfda_glht._tolerances import CONSTANT_POINT, NO_THIRD_MOMENT, SUM_ROUNDING, TINY

_MOST_POINTS = 128
_FEWEST_POINTS = 8
_MOST_NUMBERS = 2048  # in a subject's thinned curve
_ARRAYS_A_PIECE = 4  # that exist at once
_MOST_BLOCKS = 256  # of subjects that get a sign
_LEAST_SKEWNESS = 0.001  # of a quadratic form, which bounds its chi-squared's degrees of freedom
_MOST_COUNTED_SIGNS = 100  # beyond these, the chance of one pattern is as good as zero


class Piece(NamedTuple):
    """The shares in full at a run of the chosen points, scaled as in `ThirdMoments`."""

    curves: Floats
    points: slice  # among the chosen ones


class ThirdMoments:
    """The shares at some points, whitened by E and scaled so that their squares add up to 1.

    Terms of the cumulant come a run of points at a time, since abridged shares are large in full.
    """

    def __init__(self, problem: Problem, shares: Shares) -> None:
        self._whitener = problem.whitener
        self._points = thinned_points(shares)
        self._abridgement = shares.abridgement
        curves = self._whiten(shares.curves[:, :, self._points])
        totals = np.einsum("jcta,jcta->t", curves, curves)
        varies = _passes_rounding(totals, problem, shares)
        self._scales = (varies / np.sqrt(np.where(varies, totals, 1)))[:, np.newaxis]
        curves *= self._scales

        self._curves = curves
        self.n_varying = int(varies.sum())
        # (subjects, rows): each subject's weight in each row of the contrast
        self.row_weights: Floats = (shares.mixing / shares.sizes).T.repeat(shares.sizes, axis=0)
        self._sizes = shares.sizes
        self._starts = first_rows(shares.sizes)
        self._hermite = 1 + 2 / shares.dimension  # the 3 of z^3 - 3z, for vectors
        self._loads = shares.loads
        if shares.loads is not None and shares.loads.shape[1] > 1:
            self._loads = shares.loads[:, self._points]

    def pieces(self) -> Iterator[Piece]:
        """Yield the shares in full; all at once, unless they are abridged."""
        if self._abridgement is None:
            yield Piece(self._curves, slice(None))
            return
        n_subjects, _, n_points, n_channels = self._curves.shape
        first, step = self._points.start, self._points.step
        numbers_a_point = _ARRAYS_A_PIECE * n_subjects * self._abridgement.copies * n_channels
        for run in workspace.pieces(n_points, numbers_a_point):
            on_grid = slice(first + step * run.start, first + step * run.stop, step)
            yield Piece(self._whiten(self._abridgement.in_full(on_grid)) * self._scales[run], run)

    def scores(self, piece: Piece) -> Floats:
        """Return each subject's term of the cumulant: z^3 - 3 z var(z), or its like for vectors."""
        squares = _squares_at_points(piece.curves)
        squares -= self._hermite * self._expected(squares, piece.points)
        return piece.curves * _like_curves(squares)

    def robust_scores(self, piece: Piece) -> Floats:
        """Return the same about a mean in which curves of more than average size count less."""
        squares = self._total_squares
        relative_squares = squares / np.maximum(self._stratum_means(squares), TINY)
        weights = 1 / np.maximum(relative_squares, 1)
        weights = (weights / self._stratum_means(weights)).reshape(-1, 1, 1, 1)
        centred = piece.curves - self._stratum_means(weights * piece.curves)
        return self.scores(Piece(centred, piece.points))

    def jackknifed_scores(self, piece: Piece) -> Floats:
        """Return terms with the same sum, in which an outlier gets the whole of its effect."""
        squares = _squares_at_points(piece.curves)
        squares -= self._hermite / 3 * self._expected(squares, piece.points)
        extra = piece.curves * _like_curves(squares)
        extra -= self._stratum_means(extra)
        factors = (self._hermite / self._sizes).repeat(self._sizes)
        return self.scores(piece) + extra * factors.reshape(-1, 1, 1, 1)

    def inverse_effective_count(self) -> float:
        """Return one over the number of equally weighted subjects that the error is worth."""
        variances = self._expected(_squares_at_points(self._curves), slice(None)).sum(axis=1)
        return float(variances @ variances / variances.sum() ** 2)

    def p_value_of_mean(self, scores_of: Callable[[Piece], Floats]) -> float:
        """Return the chance that random signs give the scores' mean over the grid such a sum."""
        n_points = self._curves.shape[2]
        total = sum(scores_of(piece).sum(axis=2) for piece in self.pieces())
        return self._p_value([np.divide(total, n_points)])

    def p_value_of_square(self, scores_of: Callable[[Piece], Floats]) -> float:
        """Return the same for the sum's mean square over the grid."""
        return self._p_value(map(scores_of, self.pieces()))

    def _p_value(self, runs_of_scores: Iterable[Floats]) -> float:
        """Return the chance that random signs give the scores as large a squared sum."""
        row_weights = self.row_weights
        flat = (scores.reshape(len(scores), -1) for scores in runs_of_scores)
        most_in_a_stratum = max(_MOST_BLOCKS // len(self._sizes), 2)
        if self._sizes.max() > most_in_a_stratum:
            counts = np.minimum(self._sizes, most_in_a_stratum)
            row_weights = row_weights[self._starts].repeat(counts, axis=0)
            flat = (self._in_blocks(scores, counts) for scores in flat)
        gram = sum(scores @ scores.T for scores in flat)
        return quadratic_tail(gram * (row_weights @ row_weights.T))

    def _in_blocks(self, scores: Floats, counts: Indices) -> Floats:
        """Deal each stratum's subjects into blocks by size, which no order of rows affects."""
        blocks = []
        for rows, count in zip(slices(self._sizes), counts, strict=True):
            by_size = rows.start + self._total_squares[rows].argsort()
            totals = scores[by_size[:count]]
            for first in range(count, len(by_size), count):
                dealt = by_size[first : first + count]
                totals[: len(dealt)] += scores[dealt]
            blocks.append(totals)
        return np.concatenate(blocks)

    @cached_property
    def _total_squares(self) -> Floats:
        return np.einsum("jcta,jcta->j", self._curves, self._curves)

    def _whiten(self, curves: Floats) -> Floats:
        return curves * self._whitener if len(self._whitener) == 1 else curves @ self._whitener.T

    def _stratum_means(self, values: Floats) -> Floats:
        """Give each subject the mean of its stratum."""
        sums = np.add.reduceat(values, self._starts)
        return (sums.T / self._sizes).T.repeat(self._sizes, axis=0)

    def _expected(self, squares: Floats, points: slice) -> Floats:
        """Return each share's expected square at each of these points."""
        means = self._stratum_means(squares)
        if self._loads is None:
            return means
        loads = self._loads if self._loads.shape[1] == 1 else self._loads[:, points]
        return means * loads / np.maximum(self._stratum_means(loads), TINY)


def thinned_points(shares: Shares) -> slice:
    """Choose evenly spaced points, and the fewer the more copies and channels there are."""
    n_points, n_channels = shares.curves.shape[2:]
    affordable = max(_MOST_NUMBERS // (shares.copies * n_channels), _FEWEST_POINTS)
    step = math.ceil(n_points / min(affordable, _MOST_POINTS))
    while math.gcd(step, shares.channels_in_turn) > 1:  # which would skip channels
        step += 1
    return slice(step // 2, None, step)


def varying_points(problem: Problem, shares: Shares) -> Mask:
    """Mark those of the thinned points at which the shares are more than rounding."""
    curves = shares.curves[:, :, thinned_points(shares)] @ problem.whitener.T
    return _passes_rounding(_squares_at_points(curves).sum(axis=0), problem, shares)


def _passes_rounding(totals: Floats, problem: Problem, shares: Shares) -> Mask:
    noise = shares.noise[thinned_points(shares)] @ (problem.whitener**2).sum(axis=0)
    return totals > 4 * noise + CONSTANT_POINT * totals.max()


def _squares_at_points(curves: Floats) -> Floats:
    return np.einsum("jcta,jcta->jt", curves, curves)


def _like_curves(by_subject_and_point: Floats) -> Floats:
    return by_subject_and_point[:, np.newaxis, :, np.newaxis]


def quadratic_tail(gram: Floats) -> float:
    """Return P(s'Gs >= 1'G1) for random signs s, by the chi-squared with the same three moments.

    The matrix is overwritten. Its diagonal adds the same for all signs, and is left out.
    """
    scale = gram.trace()
    np.fill_diagonal(gram, 0)
    variance = 2 * np.vdot(gram, gram)
    if not variance > SUM_ROUNDING * scale**2 + NO_THIRD_MOMENT:
        return 1.0
    gram /= math.sqrt(variance)
    skewness = max(8 * np.vdot(gram @ gram.T, gram), _LEAST_SKEWNESS)
    df = 8 / skewness**2
    tail = chdtrc(df, max(df + gram.sum() * math.sqrt(2 * df), 0))
    one_pattern = 2.0 ** (1 - min(len(gram), _MOST_COUNTED_SIGNS))
    return max(float(tail), one_pattern)
