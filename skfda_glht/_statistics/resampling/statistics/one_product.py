"""For more curves than points: one product with the signs serves all three statistics.

The ridge's whitening along t is then a triangular factor of K, applied to the few signed sums.
"""

import numpy as np
from scipy.linalg import cholesky
from scipy.linalg.lapack import dtrtri

from skfda_glht._arrays import Floats
from skfda_glht._kernels.resampling import WIDTH, Moment, integrals, multiply_rows, traces
from skfda_glht._statistics.models.flips import Terms, in_spans, lower_triangles
from skfda_glht._statistics.models.pointwise import by_copy, mix, second_moment
from skfda_glht._statistics.models.problem import NullFit, Problem, Shares
from skfda_glht._statistics.resampling.calibration.weights import Statistic

from .integrals import as_rows, from_rows, ridge_share, sphering, summed_squares
from .maximum import Tracer, spans_of

_FEWEST_POINTS = 200  # below which the eigenvectors of K cost next to nothing


def is_worth_sharing(fit: NullFit, n_strata: int) -> bool:
    """Tell whether whitening each resample's sums is cheaper than a second product."""
    n_points = fit.flips.curves.shape[2]
    tall = n_points >= _FEWEST_POINTS and n_strata * n_points <= 3 * len(fit.scales)
    return tall and fit.flips.same_at_all_points


def prepare_shared(
    problem: Problem, shares: Shares, fit: NullFit, tracer: Tracer | None
) -> tuple[float, Statistic]:
    """Return the observed `ridge`, and the function from weights to `integral`, `ridge`, `maximum`.

    The last comes from `tracer` if there is one, as there must be where some point is singular.
    """
    curves = problem.integrable(fit.flips.curves)
    fixed = fit.flips.fixed(curves)
    pointwise_second = second_moment(fixed)
    factor = _ridge_factor(fixed / fit.scales.reshape(-1, 1, 1, 1), ridge_share(fit))
    terms = fit.flips.terms(curves)
    del curves, fixed

    # B and E are whitened as they stand, which keeps the digits of a huge effect.
    hypothesis, error = (
        summed_squares(_whiten(problem.integrable(part), factor))
        for part in (by_copy(problem.departure, problem.copies), shares.curves)
    )
    ridge = max(float(np.trace(np.linalg.solve(error, hypothesis))), 0.0)
    padded = np.eye(terms.lanes.shape[1] * WIDTH)
    padded[: len(factor), : len(factor)] = factor
    unflipped = _whiten_sums(terms.whole(np.ones((1, len(fit.scales)))), padded)
    squares = np.einsum("grscal,grscbl->gab", unflipped, unflipped)
    error += squares[: terms.subtracted].sum(axis=0) - squares[terms.subtracted :].sum(axis=0)
    plain, whitened = (_twice(x) for x in (pointwise_second.sum(axis=0), error))
    second = spans_of(pointwise_second)

    def statistics(block: Floats) -> Floats:
        sums = terms.whole(block)
        if tracer is None:
            maxima = traces(terms.given(sums), Moment.GIVEN, second, None, False)[:, 0]
        else:
            (maxima,) = tracer.maxima(block)
        integral = _integral(terms, sums, plain)
        return np.array([integral, _integral(terms, _whiten_sums(sums, padded), whitened), maxima])

    return ridge, statistics


def _ridge_factor(curves: Floats, share: float) -> Floats:
    """Return the lower triangular W with W'W = inv(I + K / (share * tr K))."""
    rows = as_rows(curves if curves.shape[3] == 1 else mix(curves, sphering(curves)))
    second = rows.T @ rows
    second /= share * second.trace()
    second[np.diag_indices_from(second)] += 1
    upper = cholesky(second.T, overwrite_a=True, check_finite=False)
    return dtrtri(upper, overwrite_c=True)[0].T


def _whiten(curves: Floats, factor: Floats) -> Floats:
    """Whiten along t; the curves may be overwritten."""
    rows = np.ascontiguousarray(as_rows(curves))
    multiply_rows(rows, factor)
    return from_rows(rows, curves)


def _whiten_sums(sums: Floats, padded: Floats) -> Floats:
    """Do the same on the kernels' axes (group, resample, span, copy, channel, lane)."""
    rows = np.ascontiguousarray(np.moveaxis(sums, 2, 4))
    multiply_rows(rows.reshape(-1, len(padded)), padded)
    return np.ascontiguousarray(np.moveaxis(rows, 4, 2))


def _twice(second: Floats) -> Floats:
    return np.tile(lower_triangles(second), (1, 2, 1))


def _integral(terms: Terms, sums: Floats, second: Floats) -> Floats:
    sums = sums.reshape(*sums.shape[:2], -1, 1, *sums.shape[4:])  # copies count as more points
    return integrals(terms.given(sums), in_spans(np.ones(sums.shape[2] * WIDTH), 0), second)[0]
