"""For more curves than points: one product with the signs serves all three statistics.

The ridge's whitening along the grid is then a triangular factor of K, which is applied to the few
signed sums of each resample instead of to the many curves.
"""

import numpy as np
from scipy.linalg import cholesky
from scipy.linalg.lapack import dtrtri

from skfda_glht._arrays import Floats
from skfda_glht._kernels.resampling import WIDTH, Moment, integrals, multiply_rows, traces
from skfda_glht._statistics.models.along_grid import as_rows, from_rows, sphering, summed_squares
from skfda_glht._statistics.models.kernel_layout import (
    SumTerms,
    in_spans,
    lower_triangles,
    matrices_in_spans,
)
from skfda_glht._statistics.models.pointwise import by_copy, mix, second_moment
from skfda_glht._statistics.resampling.calibration.plan import Prepared
from skfda_glht._statistics.resampling.calibration.schemes import Scheme

from .evaluator import Evaluator
from .integrals import observed_integrals, ridge_fraction
from .maximum import Maximum
from .named import MAXIMUM

_FEWEST_POINTS = 200  # below which the eigenvectors of K cost next to nothing
_MOST_VALUES_A_SUBJECT = 3  # in the sums of one resample


def one_product_pays(prepared: Prepared) -> bool:
    """Tell whether whitening each resample's sums is cheaper than a second product."""
    _, shares, fit = prepared
    n_points = fit.flips.curves.shape[2]
    sums_are_small = len(shares.sizes) * n_points <= _MOST_VALUES_A_SUBJECT * fit.n_subjects
    return n_points >= _FEWEST_POINTS and sums_are_small and not fit.flips.differs_by_point


def prepare_one_product(maximum: Maximum, scheme: Scheme) -> list[Evaluator]:
    """Prepare all three statistics, for a scheme that keeps the second moment.

    Where E(t) is singular at some point, `maximum` needs its own whitening and its own product.
    """
    separate = [] if maximum.is_regular else [maximum.evaluator(scheme)]
    problem, shares, fit = maximum.prepared
    curves = problem.integrable(fit.flips.curves)
    null_shares = fit.flips.as_shares(curves)
    second_moments = second_moment(null_shares)
    factor = _ridge_factor(null_shares / fit.scales.reshape(-1, 1, 1, 1), ridge_fraction(fit))
    terms = fit.flips.terms(curves)
    del curves, null_shares

    # B and E are whitened as they stand, which keeps the digits of a huge effect.
    departure = by_copy(problem.departure, problem.copies)
    hypothesis = summed_squares(_whiten_curves(problem.integrable(departure), factor))
    error = summed_squares(_whiten_curves(problem.integrable(shares.curves), factor))
    ridge = max(float(np.trace(np.linalg.solve(error, hypothesis))), 0.0)
    observed = observed_integrals(problem, ridge)
    if not separate:
        observed[MAXIMUM] = maximum.observed.maxima()

    # The whitened second moment is that E, with the unflipped sums' squares put back.
    padded_factor = np.eye(terms.curves.shape[1] * WIDTH)
    padded_factor[: len(factor), : len(factor)] = factor
    unflipped = _whiten_sums(terms.add_up(np.ones((1, fit.n_subjects))), padded_factor)
    squares = np.einsum("grscal,grscbl->gab", unflipped, unflipped)
    put_back = squares[: terms.n_subtracted].sum(axis=0) - squares[terms.n_subtracted :].sum(axis=0)
    whitened_moment = error + put_back
    plain_moment = second_moments.sum(axis=0)
    moments_in_spans = matrices_in_spans(second_moments)

    def on_part(part: Floats) -> Floats:
        sums = terms.add_up(part)
        maxima = []
        if not separate:  # first, as the whitening may overwrite the sums
            maxima.append(
                traces(terms.wrap(sums), Moment.GIVEN, moments_in_spans, None, False)[:, 0]
            )
        plain = _integral(terms, sums, plain_moment)
        whitened = _integral(terms, _whiten_sums(sums, padded_factor), whitened_moment)
        return np.array([plain, whitened, *maxima])

    def on_block(block: Floats) -> Floats:
        return np.hstack([on_part(part) for part in terms.parts_to_add_up(block)])

    return [Evaluator(observed, on_block), *separate]


def _ridge_factor(curves: Floats, fraction: float) -> Floats:
    """Return the lower triangular W with W'W = inv(I + K / (fraction * tr K))."""
    if curves.shape[3] > 1:
        curves = mix(curves, sphering(curves))
    rows = as_rows(curves)
    ridged = rows.T @ rows
    ridged /= fraction * ridged.trace()
    ridged[np.diag_indices_from(ridged)] += 1
    upper = cholesky(ridged.T, overwrite_a=True, check_finite=False)
    inverse, _ = dtrtri(upper, overwrite_c=True)
    return inverse.T


def _whiten_curves(curves: Floats, factor: Floats) -> Floats:
    """Whiten along the grid; the curves may be overwritten."""
    rows = np.ascontiguousarray(as_rows(curves))
    multiply_rows(rows, factor)
    return from_rows(rows, like=curves)


def _whiten_sums(sums: Floats, padded_factor: Floats) -> Floats:
    """Do the same on the kernels' axes (sum, resample, span, copy, channel, lane)."""
    rows = np.ascontiguousarray(np.moveaxis(sums, 2, 4))
    multiply_rows(rows.reshape(-1, len(padded_factor)), padded_factor)
    return np.ascontiguousarray(np.moveaxis(rows, 4, 2))


def _integral(terms: SumTerms, sums: Floats, second_moment: Floats) -> Floats:
    """Return each resample's tr(inv(E) B), from its sums and the integrated second moment."""
    sums = sums.reshape(*sums.shape[:2], -1, 1, *sums.shape[4:])  # copies count as more points
    # The kernel also makes a weighted integral, which is not needed here.
    even_weights = in_spans(np.ones(sums.shape[2] * WIDTH), fill=0)
    both_moments = np.tile(lower_triangles(second_moment), (1, 2, 1))
    plain, _ = integrals(terms.wrap(sums), even_weights, both_moments)
    return plain
