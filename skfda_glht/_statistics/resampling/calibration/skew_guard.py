"""Decide whether the error of a contrast is so skewed that it would mislead the signs.

"Skewed errors" in methods.md gives the formulas and the reasons for the constants.
"""

import math
from dataclasses import dataclass

import numpy as np

from skfda_glht._arrays import Floats
from skfda_glht._statistics.models.problem import Problem, Shares
from skfda_glht._statistics.models.strata import first_rows
from skfda_glht._storage.records import record
from skfda_glht._tolerances import SQUARE_ROUNDING

from .third_moments import ThirdMoments, thinned_points

# Less skew is harmless, however significant: the standardised cumulant over the grid.
_HARMLESS_ROOT_MEAN_SQUARE = 0.06
_HARMLESS_MAXIMUM = 0.2
# The levels of the two tests: of the skew's mean over the grid, and of its mean square.
_MEAN_LEVEL = 0.02
_MEAN_LEVEL_FOR_FEW_SUBJECTS = 7  # added, over the square of their effective number
_SQUARE_LEVEL = 0.008
# The level at which either is checked without the pull of outliers, over the shares' dimension.
_CHECK_LEVEL = 0.07
_LEAST_MEAN_CHECK_LEVEL = 0.02
_LEAST_SQUARE_CHECK_LEVEL = 0.01
_NEAR_MISS = 2  # times the level of a check, within which skew is still worth a caution


@record("skew")
@dataclass(frozen=True, eq=False)
class Skew:
    """The evidence that the contrast's error is skewed."""

    size: float  # the standardised third cumulant, as a root mean square over the grid
    direction: Floats  # (rows, copies, p): its mean over the grid, in the units of the data
    # For each test that was significant: its p-value over its level, and the same for its check.
    tests: tuple[tuple[float, float], ...] = ()

    def matters(self, n_hypotheses: int = 1) -> bool:
        """Tell whether signs should not be trusted, among so many hypotheses."""
        return any(check <= 1 for check in self._checks(n_hypotheses))

    def is_hinted(self, n_hypotheses: int = 1) -> bool:
        """Tell whether the curves look skewed, though outliers may leave some doubt."""
        return any(check <= _NEAR_MISS for check in self._checks(n_hypotheses))

    def is_suspected(self, n_hypotheses: int = 1) -> bool:
        """Tell whether the curves look skewed, or have outliers that pass for skew."""
        return bool(self._checks(n_hypotheses))

    def _checks(self, n_hypotheses: int) -> list[float]:
        """Return the checks of the tests that stay significant after Bonferroni's adjustment."""
        return [check for test, check in self.tests if test * n_hypotheses <= 1]


def detect_skew(problem: Problem, shares: Shares, enlargement: float = 1) -> Skew:
    """Estimate the third cumulant of the contrast's error, and test it against random signs.

    `enlargement` multiplies the cumulant, if the shares stand for those of fewer subjects.
    """
    moments = ThirdMoments(problem, shares)
    runs = [
        np.tensordot(moments.row_weights.T, moments.scores(p), axes=1) for p in moments.pieces()
    ]
    cumulant = np.concatenate(runs, axis=2) * shares.dimension * enlargement
    sizes = np.sqrt(np.einsum("qcta,qcta->t", cumulant, cumulant) * len(cumulant))
    size = math.sqrt(sizes @ sizes / max(moments.n_varying, 1))
    mean_cumulant = cumulant.mean(axis=2)[..., np.newaxis]
    direction = np.linalg.solve(problem.whitener, mean_cumulant)[..., 0]
    if size <= _HARMLESS_ROOT_MEAN_SQUARE and sizes.max() <= _HARMLESS_MAXIMUM:
        return Skew(size, direction)
    return Skew(size, direction, _significant_tests(moments, shares.dimension))


def detect_common_skew(problem: Problem, shares: Shares) -> Skew:
    """Look for skew in the residuals of all the strata together, each scaled to one variance.

    A small stratum's skew is what misleads signs, but it shows best in the large ones.
    """
    points = thinned_points(shares)
    curves, seen = problem.subject_residuals(shares, points)
    sizes = shares.sizes
    whitened = curves @ problem.whitener.T
    squares = np.add.reduceat(np.einsum("jcta,jcta->j", whitened, whitened), first_rows(sizes))
    scales = np.sqrt(np.maximum(squares / sizes, SQUARE_ROUNDING * squares.max()))
    scales = scales / scales.max()
    together = Shares(
        curves=curves / scales.repeat(sizes).reshape(-1, 1, 1, 1),
        sizes=sizes,
        mixing=sizes[np.newaxis].astype(float),
        subjects=shares.subjects,
        noise=shares.noise[points] * len(curves),
        dimension=curves.shape[1] * curves.shape[3],
        loads=None if seen is None else seen.astype(float),
    )
    return detect_skew(problem, together, enlargement=math.sqrt(len(curves) / sizes.min()))


def _significant_tests(moments: ThirdMoments, dimension: float) -> tuple[tuple[float, float], ...]:
    """Return `Skew.tests`.

    An outlier shifts the mean, and with it every other residual, which passes for skew. So each
    significant test is checked in a form that one outlier cannot drive.
    """
    tests = []
    check_level = _CHECK_LEVEL / dimension

    p_value = moments.p_value_of_mean(moments.scores)
    level = _mean_level(moments)
    if p_value <= level:
        check = moments.p_value_of_mean(moments.robust_scores)
        tests.append((p_value / level, check / max(check_level, _LEAST_MEAN_CHECK_LEVEL)))

    p_value = moments.p_value_of_square(moments.scores)
    if p_value <= _SQUARE_LEVEL:
        check = moments.p_value_of_square(moments.jackknifed_scores)
        tests.append((p_value / _SQUARE_LEVEL, check / max(check_level, _LEAST_SQUARE_CHECK_LEVEL)))
    return tuple(tests)


def _mean_level(moments: ThirdMoments) -> float:
    """Return more for few subjects, whose skew is hard to see, and whose check is the stricter."""
    extra = _MEAN_LEVEL_FOR_FEW_SUBJECTS * moments.inverse_effective_count() ** 2
    return min(_MEAN_LEVEL + extra, _CHECK_LEVEL)
