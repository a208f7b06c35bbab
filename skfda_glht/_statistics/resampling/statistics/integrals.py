"""`integral` and `ridge`, observed and resampled ("The bootstrap" in methods.md)."""

from dataclasses import replace

import numpy as np

from skfda_glht._arrays import Floats
from skfda_glht._kernels.resampling import WIDTH, integrals, wide_integrals
from skfda_glht._statistics.models.flips import Flips, GroupFlips, in_spans, lower_triangles
from skfda_glht._statistics.models.pointwise import mix
from skfda_glht._statistics.models.problem import NullFit, Problem, Shares
from skfda_glht._statistics.resampling.calibration.weights import Statistic

_NEGLIGIBLE = 1e-14  # share of K's largest eigenvalue below which a direction is only rounding
_WIDE = 24  # channels from which BLAS forms B and E faster than the lanes do
_HELD = 4_000_000  # numbers in the sums that exist at once


def prepare_integrals(
    problem: Problem, shares: Shares, fit: NullFit, resample: bool
) -> tuple[float, Statistic]:
    """Return the observed `ridge`, and the function from weights to `integral` and `ridge`.

    With gaps the curves cannot be whitened along t, and `ridge` is NaN.
    """
    flips = fit.flips
    curves = problem.integrable(flips.curves)
    if flips.same_at_all_points:
        spherer, scores, eigenvalues = _ridge_scores(flips, curves, fit.scales)
        weights = 1 / (1 + eigenvalues / (ridge_share(fit) * eigenvalues.sum()))
        departure, centred = flips.observe(scores)
        removed = (summed_squares(part, 1 - weights) for part in (departure, centred))
        ridge = observed_ridge(problem, spherer, *removed)
    else:
        scores, weights, ridge = curves, np.ones(curves.shape[2]), np.nan
        centred = problem.integrable(shares.curves)
    if resample:
        flips = shares.resampled(centred)
        scores = flips.curves
    return ridge, _statistic(flips, scores, weights, resample)


def ridge_share(fit: NullFit) -> float:
    """Return the ridge as a share of tr K.

    A small ridge makes few curves nearly orthonormal. What is then left to tell the sign patterns
    apart is the imprint of the null fit, not the data. Without a fit there is no such imprint.
    """
    return max(0.01, 15 / len(fit.scales) ** 2 if fit.fitted else 0)


def observed_ridge(problem: Problem, spherer: Floats, less_b: Floats, less_e: Floats) -> float:
    """Take what the ridge removes from the known B and E, which keeps a huge effect's digits."""
    whitener = spherer.T @ problem.whitener
    hypothesis = whitener @ problem.hypothesis_variation @ whitener.T - less_b
    return max(float(np.trace(np.linalg.solve(spherer.T @ spherer - less_e, hypothesis))), 0.0)


def sphering(curves: Floats) -> Floats:
    """Return a matrix that whitens the channels by their second moment, which signs leave alone."""
    flat = curves.reshape(-1, curves.shape[-1])
    scales, axes = np.linalg.eigh(flat.T @ flat)
    return axes / np.sqrt(np.maximum(scales, 1e-13 * scales[-1]))


def principal_scores(curves: Floats) -> tuple[Floats, Floats]:
    """Rotate the point axis to the eigenvectors of K; return the scores and the eigenvalues.

    K is the second moment over t, summed over subjects, copies and channels. Directions in which
    no curve lies are left out, so a long grid shrinks to the number of curves times channels.
    """
    rows = as_rows(curves)
    tall = len(rows) >= rows.shape[1]
    eigenvalues, vectors = np.linalg.eigh(rows.T @ rows if tall else rows @ rows.T)
    kept = eigenvalues > _NEGLIGIBLE * eigenvalues[-1]
    eigenvalues, vectors = eigenvalues[kept], vectors[:, kept]
    scores = rows @ vectors if tall else vectors * np.sqrt(eigenvalues)
    return from_rows(scores, curves), eigenvalues


def as_rows(curves: Floats) -> Floats:
    """Return one row over t for each subject, copy and channel."""
    return curves.swapaxes(2, 3).reshape(-1, curves.shape[2])


def from_rows(rows: Floats, like: Floats) -> Floats:
    """Undo `as_rows`; the number of points may have changed."""
    return rows.reshape(*like.shape[:2], like.shape[3], -1).swapaxes(2, 3)


def summed_squares(curves: Floats, weights: Floats | None = None) -> Floats:
    """Return the sum of outer squares over all curves and points, with a weight for each point."""
    if weights is not None:
        curves = np.multiply(curves, np.sqrt(weights)[:, np.newaxis], order="C")
    flat = curves.reshape(-1, curves.shape[-1])
    return flat.T @ flat


def _ridge_scores(flips: Flips, curves: Floats, scales: Floats) -> tuple[Floats, Floats, Floats]:
    """Sphere the channels and rotate t to the eigenvectors of K; `curves` are overwritten."""
    scales = scales.reshape(-1, 1, 1, 1)
    if isinstance(flips, GroupFlips):
        curves /= scales
        spherer = sphering(curves)
        scores, eigenvalues = principal_scores(mix(curves, spherer))
        return spherer, np.multiply(scores, scales, order="C"), eigenvalues
    # A subject's rows can reach beyond the span of K, so all their directions are kept.
    spherer = sphering(flips.fixed(curves) / scales)
    curves = mix(curves, spherer)
    if len(curves) * curves.shape[3] < curves.shape[2]:
        curves = np.ascontiguousarray(principal_scores(curves)[0])
    rows = as_rows(flips.fixed(curves) / scales)
    eigenvalues, vectors = np.linalg.eigh(rows.T @ rows)
    scores = np.ascontiguousarray(from_rows(as_rows(curves) @ vectors, curves))
    return spherer, scores, np.maximum(eigenvalues, 0)


def _statistic(flips: Flips, scores: Floats, weights: Floats, resample: bool) -> Statistic:
    """Return the function from weights to tr(inv(E) B), summed plainly and with `weights`."""
    n, copies, _, p = scores.shape
    scores, weights = scores.reshape(n, 1, -1, p), np.tile(weights, copies)
    fixed = flips.fixed(scores)
    if resample:
        each = fixed[:, 0].swapaxes(1, 2)
        squares = np.stack([each @ fixed[:, 0], each * weights @ fixed[:, 0]], axis=1)
    else:
        squares = np.array([[summed_squares(fixed), summed_squares(fixed, weights)]])
    squares = np.ascontiguousarray(lower_triangles(squares))
    del fixed

    def second(block: Floats) -> Floats:
        return np.tensordot(block, squares, axes=1) if resample else squares

    terms = flips.terms(scores)
    if p < _WIDE or terms.subtracted < len(terms.scales):
        spans = in_spans(weights, fill=0)
        return lambda block: integrals(terms(block), spans, second(block))

    terms = replace(terms, lanes=scores[:, 0])
    _, values, rotation = np.linalg.svd(terms.mixing)
    lengths = np.pad(values**2, (0, len(rotation) - len(values)))
    step = WIDTH * max(_HELD // (WIDTH * len(rotation) * scores[0].size), 1)

    def wide(block: Floats) -> Floats:
        return wide_integrals(terms.whole(block), rotation, lengths, weights, second(block))

    return lambda block: np.hstack([wide(block[i : i + step]) for i in range(0, len(block), step)])
