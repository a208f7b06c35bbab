"""The third moments that the skew guard tests ("Skewed errors" in methods.md)."""

import math

import numpy as np
from scipy.special import chdtrc

from skfda_glht._arrays import Floats
from skfda_glht._statistics.models.problem import Problem, Shares
from skfda_glht._statistics.models.strata import first_rows, slices
from skfda_glht._tolerances import CONSTANT_POINT, NO_THIRD_MOMENT, SUM_ROUNDING, TINY

_MOST_POINTS = 128
_FEWEST_POINTS = 8
_MOST_NUMBERS = 2048  # in a subject's thinned curve
_MOST_BLOCKS = 256  # of subjects that get a sign
_LEAST_SKEWNESS = 0.001  # of a quadratic form, which bounds its chi-squared's degrees of freedom
_MOST_COUNTED_SIGNS = 100  # beyond these, the chance of one pattern is as good as zero


class ThirdMoments:
    """The shares at some points, whitened by E and scaled so that their squares add up to 1."""

    def __init__(self, problem: Problem, shares: Shares) -> None:
        points = _thinned_points(shares.curves)
        curves = shares.curves[:, :, points]
        if problem.n_channels == 1:
            curves = curves * problem.whitener
        else:
            curves = curves @ problem.whitener.T
        totals = np.einsum("jcta,jcta->t", curves, curves)
        noise = shares.noise[points] @ (problem.whitener**2).sum(axis=0)
        varies = totals > 4 * noise + CONSTANT_POINT * totals.max()
        curves *= (varies / np.sqrt(np.where(varies, totals, 1)))[:, np.newaxis]

        self.curves = curves
        self.n_varying = int(varies.sum())
        # (subjects, rows): each subject's weight in each row of the contrast
        self.row_weights: Floats = (shares.mixing / shares.sizes).T.repeat(shares.sizes, axis=0)
        self._sizes = shares.sizes
        self._starts = first_rows(shares.sizes)
        self._hermite = 1 + 2 / shares.dimension  # the 3 of z^3 - 3z, for vectors
        self._loads = shares.loads
        if shares.loads is not None and shares.loads.shape[1] > 1:
            self._loads = shares.loads[:, points]

    def scores(self, curves: Floats) -> Floats:
        """Return each subject's term of the cumulant: z^3 - 3 z var(z), or its like for vectors."""
        squares = _squares_at_points(curves)
        squares -= self._hermite * self._expected(squares)
        return curves * _like_curves(squares)

    def inverse_effective_count(self) -> float:
        """Return one over the number of equally weighted subjects that the error is worth."""
        variances = self._expected(_squares_at_points(self.curves)).sum(axis=1)
        return float(variances @ variances / variances.sum() ** 2)

    def about_robust_centre(self) -> Floats:
        """Centre each stratum by a mean in which curves of more than average size count less."""
        squares = np.einsum("jcta,jcta->j", self.curves, self.curves)
        relative_squares = squares / np.maximum(self._stratum_means(squares), TINY)
        weights = 1 / np.maximum(relative_squares, 1)
        weights = (weights / self._stratum_means(weights)).reshape(-1, 1, 1, 1)
        return self.curves - self._stratum_means(weights * self.curves)

    def jackknifed(self, scores: Floats) -> Floats:
        """Return terms with the same sum, in which an outlier gets the whole of its effect."""
        squares = _squares_at_points(self.curves)
        extra = self.curves * _like_curves(squares - self._hermite / 3 * self._expected(squares))
        extra -= self._stratum_means(extra)
        factors = (self._hermite / self._sizes).repeat(self._sizes)
        return scores + extra * factors.reshape(-1, 1, 1, 1)

    def p_value(self, scores: Floats) -> float:
        """Return the chance that random signs give the scores as large a squared sum."""
        scores = scores.reshape(len(scores), -1)
        row_weights = self.row_weights
        most_in_a_stratum = max(_MOST_BLOCKS // len(self._sizes), 2)
        if self._sizes.max() > most_in_a_stratum:
            scores, row_weights = self._in_blocks(scores, most_in_a_stratum)
        return _quadratic_tail((scores @ scores.T) * (row_weights @ row_weights.T))

    def _in_blocks(self, scores: Floats, most_in_a_stratum: int) -> tuple[Floats, Floats]:
        """Deal each stratum's subjects into blocks by size, which no order of rows affects."""
        squares = np.einsum("jcta,jcta->j", self.curves, self.curves)
        counts = np.minimum(self._sizes, most_in_a_stratum)
        blocks = []
        for rows, count in zip(slices(self._sizes), counts, strict=True):
            by_size = rows.start + squares[rows].argsort()
            blocks += [scores[by_size[i::count]].sum(axis=0) for i in range(count)]
        return np.array(blocks), self.row_weights[self._starts].repeat(counts, axis=0)

    def _stratum_means(self, values: Floats) -> Floats:
        """Give each subject the mean of its stratum."""
        sums = np.add.reduceat(values, self._starts)
        return (sums.T / self._sizes).T.repeat(self._sizes, axis=0)

    def _expected(self, squares: Floats) -> Floats:
        """Return each share's expected square at each point."""
        means = self._stratum_means(squares)
        if self._loads is None:
            return means
        return means * self._loads / np.maximum(self._stratum_means(self._loads), TINY)


def _thinned_points(curves: Floats) -> slice:
    """Choose evenly spaced points, and the fewer the more copies and channels there are."""
    _, copies, n_points, n_channels = curves.shape
    affordable = max(_MOST_NUMBERS // (copies * n_channels), _FEWEST_POINTS)
    step = math.ceil(n_points / min(affordable, _MOST_POINTS))
    return slice(step // 2, None, step)


def _squares_at_points(curves: Floats) -> Floats:
    return np.einsum("jcta,jcta->jt", curves, curves)


def _like_curves(by_subject_and_point: Floats) -> Floats:
    return by_subject_and_point[:, np.newaxis, :, np.newaxis]


def _quadratic_tail(gram: Floats) -> float:
    """Return P(s'Gs >= 1'G1) for random signs s, by the chi-squared with the same three moments.

    The matrix is overwritten. Its diagonal adds the same for all signs, and is left out.
    """
    scale = gram.trace()
    np.fill_diagonal(gram, 0)
    variance = 2 * np.vdot(gram, gram)
    if not variance > SUM_ROUNDING * scale**2 + NO_THIRD_MOMENT:
        return 1.0
    gram /= math.sqrt(variance)
    skewness = max(8 * np.vdot(gram @ gram, gram), _LEAST_SKEWNESS)
    df = 8 / skewness**2
    tail = chdtrc(df, max(df + gram.sum() * math.sqrt(2 * df), 0))
    one_pattern = 2.0 ** (1 - min(len(gram), _MOST_COUNTED_SIGNS))
    return max(float(tail), one_pattern)
