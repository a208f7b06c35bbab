"""Detect skew in the error of a contrast, where it would mislead the signs.

"Skewed errors" in methods.md gives the formulas and the reasons for the constants.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import chdtrc

from skfda_glht._arrays import Floats, Indices
from skfda_glht._statistics.models.problem import Problem, Shares
from skfda_glht._storage.records import record

_MEAN_LEVEL = 0.02  # of the test of the mean skew; few subjects get more, see `_mean_level`
_SQUARE_LEVEL = 0.008  # of the test of its mean square
_CHECK_LEVEL = 0.07  # of either without the pull of outliers, for one channel
_HARMLESS = (0.06, 0.2)  # root mean square and maximum over t of the standardised cumulant
_MOST_POINTS = 128
_MOST_NUMBERS = 2048  # in a subject's thinned curve
_MOST_BLOCKS = 256  # of subjects that get a sign


@record("skew")
@dataclass(frozen=True, eq=False)
class Skew:
    """The evidence that the contrast's error is skewed."""

    size: float  # the standardised third cumulant, as a root mean square over t
    direction: Floats  # (rows, copies, p): its mean over t, in the units of the data
    # For its mean and its mean square: a p-value over its level, and the same without outliers.
    tests: tuple[tuple[float, float], ...] = ()

    def matters(self, n_hypotheses: int = 1, leeway: float = 1) -> bool:
        """Tell whether signs should not be trusted, among so many hypotheses."""
        return any(first * n_hypotheses <= 1 and check <= leeway for first, check in self.tests)

    def is_hinted(self, n_hypotheses: int = 1) -> bool:
        """Tell whether the curves look skewed, though outliers leave some doubt."""
        return self.matters(n_hypotheses, leeway=2)


def any_matters(found: Sequence[Skew]) -> bool:
    """Tell whether skew matters anywhere in a family."""
    return any(skew.matters(len(found)) for skew in found)


def detect_skew(problem: Problem, shares: Shares) -> Skew:
    """Estimate the third cumulant of the contrast's error, and test it against random signs."""
    moments = _Moments(problem, shares)
    scores = moments.scores(moments.curves)
    cumulant = np.tensordot(moments.rows.T, scores, axes=1) * shares.dimension
    sizes = np.sqrt(np.einsum("qcta,qcta->t", cumulant, cumulant) * len(cumulant))
    size = math.sqrt(sizes @ sizes / max(moments.n_varying, 1))
    direction = np.linalg.solve(problem.whitener, cumulant.mean(axis=2)[..., np.newaxis])[..., 0]

    if size <= _HARMLESS[0] and sizes.max() <= _HARMLESS[1]:
        return Skew(size, direction)

    # An outlier shifts the mean, and with it every other residual, which passes for skew.
    mean, square, tests = moments.test(scores.mean(axis=2)), moments.test(scores), []
    check_level = _CHECK_LEVEL / shares.dimension
    if mean <= (level := _mean_level(moments)):
        check = moments.test(moments.scores(moments.about_robust_centre()).mean(axis=2))
        tests.append((mean / level, check / max(check_level, 0.02)))
    if square <= _SQUARE_LEVEL:
        check = moments.test(moments.jackknifed(scores))
        tests.append((square / _SQUARE_LEVEL, check / max(check_level, 0.01)))
    return Skew(size, direction, tuple(tests))


def _mean_level(moments: "_Moments") -> float:
    """Return more for few subjects, whose skew is hard to see, and whose check is the stricter."""
    shares = moments.expected(np.einsum("jcta,jcta->jt", moments.curves, moments.curves)).sum(1)
    inverse_count = shares @ shares / shares.sum() ** 2
    return min(_MEAN_LEVEL + 7 * float(inverse_count) ** 2, _CHECK_LEVEL)


class _Moments:
    """The shares at some points, whitened by E and scaled so that their squares add up to 1."""

    def __init__(self, problem: Problem, shares: Shares) -> None:
        _, copies, n_points, p = shares.curves.shape
        step = -(-n_points // min(_MOST_POINTS, max(_MOST_NUMBERS // (copies * p), 8)))
        points = slice(step // 2, None, step)
        curves = shares.curves[:, :, points]
        curves = curves * problem.whitener if p == 1 else curves @ problem.whitener.T
        total = np.einsum("jcta,jcta->t", curves, curves)
        noise = shares.noise[points] @ (problem.whitener**2).sum(axis=0)
        varying = total > 4 * noise + 1e-20 * total.max()
        curves *= (varying / np.sqrt(np.where(varying, total, 1)))[:, np.newaxis]

        self.curves, self.n_varying, self.sizes = curves, int(varying.sum()), shares.sizes
        self.starts = shares.sizes.cumsum() - shares.sizes
        self.rows: Floats = (shares.mixing / shares.sizes).T.repeat(shares.sizes, axis=0)
        self.hermite = 1 + 2 / shares.dimension
        self.loads = shares.loads
        if self.loads is not None and self.loads.shape[1] > 1:
            self.loads = self.loads[:, points]

    def stratum_means(self, values: Floats) -> Floats:
        """Give each subject the mean of its stratum."""
        sums = np.add.reduceat(values, self.starts)
        return (sums.T / self.sizes).T.repeat(self.sizes, axis=0)

    def expected(self, squares: Floats) -> Floats:
        """Return each share's expected square at each point."""
        means = self.stratum_means(squares)
        if self.loads is None:
            return means
        return means * self.loads / np.maximum(self.stratum_means(self.loads), 1e-300)

    def scores(self, curves: Floats) -> Floats:
        """Return each subject's term of the cumulant: z^3 - 3 z var(z), or its like for vectors."""
        squares = np.einsum("jcta,jcta->jt", curves, curves)
        squares -= self.hermite * self.expected(squares)
        return curves * squares[:, np.newaxis, :, np.newaxis]

    def about_robust_centre(self) -> Floats:
        """Centre each stratum by a mean in which curves of more than average size count less."""
        squares = np.einsum("jcta,jcta->j", self.curves, self.curves)
        weights = 1 / np.maximum(squares / np.maximum(self.stratum_means(squares), 1e-300), 1)
        weights = (weights / self.stratum_means(weights)).reshape(-1, 1, 1, 1)
        return self.curves - self.stratum_means(weights * self.curves)

    def jackknifed(self, scores: Floats) -> Floats:
        """Return terms with the same sum, in which an outlier gets the whole of its effect."""
        squares = np.einsum("jcta,jcta->jt", self.curves, self.curves)[:, np.newaxis, :, np.newaxis]
        variances = self.expected(squares[:, 0, :, 0])[:, np.newaxis, :, np.newaxis]
        extra = self.curves * (squares - self.hermite / 3 * variances)
        extra -= self.stratum_means(extra)
        return scores + extra * (self.hermite / self.sizes).repeat(self.sizes).reshape(-1, 1, 1, 1)

    def test(self, scores: Floats) -> float:
        """Return the chance that random signs give the scores as large a squared sum."""
        scores, rows = scores.reshape(len(scores), -1), self.rows
        most = max(_MOST_BLOCKS // len(self.sizes), 2)
        if self.sizes.max() > most:
            scores, rows = self._in_blocks(scores, most)
        return _quadratic_tail((scores @ scores.T) * (rows @ rows.T))

    def _in_blocks(self, scores: Floats, most: int) -> tuple[Floats, Floats]:
        """Deal each stratum's subjects into blocks by size, which no order of rows affects."""
        sizes = np.einsum("jcta,jcta->j", self.curves, self.curves)
        counts: Indices = np.minimum(self.sizes, most)
        blocks = []
        for start, size, count in zip(self.starts, self.sizes, counts, strict=True):
            order = start + sizes[start : start + size].argsort()
            blocks += [scores[order[i::count]].sum(axis=0) for i in range(count)]
        return np.array(blocks), self.rows[self.starts].repeat(counts, axis=0)


def _quadratic_tail(gram: Floats) -> float:
    """Return P(s'Gs >= 1'G1) for random signs s, by the chi-squared with its three moments."""
    scale = gram.trace()
    np.fill_diagonal(gram, 0)
    variance = 2 * np.vdot(gram, gram)
    if not variance > 1e-12 * scale**2 + 1e-40:
        return 1.0
    gram /= math.sqrt(variance)
    df = 8 / max(8 * np.vdot(gram @ gram, gram), 1e-3) ** 2
    tail = chdtrc(df, max(df + gram.sum() * math.sqrt(2 * df), 0))
    return max(float(tail), 2.0 ** (1 - min(len(gram), 100)))
