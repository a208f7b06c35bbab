"""Which values set the scale of Huber's fit, and how far each row's spread is from it."""

import numpy as np
from scipy.linalg import orth
from scipy.special import ndtri

from skfda_glht._arrays import Floats, Indices, Mask
from skfda_glht._tolerances import LEAST_SQUARE_IN_A_LOG, MATRIX_ROUNDING, TINY

from .iteration import TUNING, fit_huber, lengths_of
from .rows import Rows, spanning_axes

_CHANCE_VARIATION = 2  # times its expected value, which is taken off the spreads' variation
_ROWS_FOR_EACH_COLUMN = 2  # below which no trend of the spread is fitted
_HARMFUL_ROUNDING = 0.1  # of the curves' usual distance from their median
_FAR = 1000  # times that distance


def varying_values(rows: Rows) -> Mask:
    """Mark the observed values (rows, M, p), but for any that most of a cell shares.

    Such ties, as the zeros of sparse counts, would bring the median residual down to zero.
    """
    varies = np.empty((len(rows.curves), *rows.rounding.shape), dtype=bool)
    for cell in np.unique(rows.cells):
        members = rows.cells == cell
        seen = rows.seen_values[members]
        values = np.where(seen[:, np.newaxis], rows.curves[members], np.inf)
        n_seen = seen.sum(axis=0)

        # A value that more than half share is the median, in every copy.
        middle = (n_seen // 2)[np.newaxis, np.newaxis]
        medians = np.take_along_axis(np.sort(values, axis=0), middle, axis=0)
        medians = np.where(n_seen > 0, medians, 0)
        is_median = lengths_of(values - medians) <= rows.rounding
        is_majority = is_median.sum(axis=0) > np.maximum(n_seen / 2, 1)
        varies[members] = seen & ~(is_median & is_majority)
    return varies


def has_swamping_value(rows: Rows) -> bool:
    """Tell whether a value is so far out that its rounding hides how the other curves vary."""
    has_values = rows.seen.any(axis=0)
    seen = rows.seen_values.compress(has_values, axis=1)
    values = rows.curves.compress(has_values, axis=2)
    distances = lengths_of(values - _medians(values, seen[:, np.newaxis]))
    usual = _medians(distances, seen).max(axis=0)  # of each channel, where it varies most
    largest = np.where(seen, distances, 0).max(axis=0)
    rounding = np.maximum(rows.rounding[has_values], MATRIX_ROUNDING * largest)
    swamps = (largest > _FAR * usual) & (rounding > _HARMFUL_ROUNDING * usual)
    return bool((swamps & (usual > 0)).any())


def _medians(values: Floats, seen: Mask) -> Floats:
    """Return the median of the rows that are seen, of which there must be some."""
    ascending = np.sort(np.where(seen, values, np.inf), axis=0)
    n_seen = seen.sum(axis=0)
    lower, upper = np.take_along_axis(ascending, np.array([(n_seen - 1) // 2, n_seen // 2]), axis=0)
    return (lower + upper) / 2


def row_spreads(rows: Rows, lengths: Floats, counted: Mask) -> Floats:
    """Return each row's relative spread, as (rows, p): its stratum's, times any trend within it.

    `lengths` (rows, M, p) are those of the residuals in units of each point's scale.
    """
    n_rows, _, n_channels = lengths.shape
    logs = np.empty((n_rows, n_channels))
    for channel in range(n_channels):
        totals = (lengths[:, :, channel] * counted[:, :, channel]).sum(axis=1)
        counts = counted[:, :, channel].sum(axis=1)
        logs[:, channel] = _of_strata(rows, totals, counts)
        if rows.predictors is not None:
            logs[:, channel] += _trend(rows, totals, counts)
    return np.exp(logs)


def _of_strata(rows: Rows, totals: Floats, counts: Indices) -> Floats:
    """Return the logarithm of the spread of each row's stratum, from the sizes of its subjects."""
    starts = np.flatnonzero(np.diff(rows.subjects, prepend=-1))
    totals = np.add.reduceat(totals, starts)
    counts = np.add.reduceat(counts, starts)
    is_known = counts > 0
    present, numbers = np.unique(rows.strata[starts][is_known], return_inverse=True)
    logs = np.zeros(rows.strata.max() + 1)
    if len(present) > 1:
        logs[present] = _shrunken_medians(_logs(totals[is_known] / counts[is_known]), numbers)
    return logs[rows.strata]


def _trend(rows: Rows, totals: Floats, counts: Indices) -> Floats:
    """Return the part of each row's log size that follows the predictors within the strata.

    Without it, a spread that grows along a slope has its noisy end clipped more than the rest,
    and the test of that slope rejects too often.
    """
    assert rows.predictors is not None
    is_known = counts > 0
    trend = np.zeros(len(counts))
    if not is_known.any():
        return trend
    strata = rows.strata[is_known]
    levels = orth((strata[:, np.newaxis] == np.unique(strata)).astype(float))
    predictors = rows.predictors[is_known]
    slopes = spanning_axes(predictors - levels @ (levels.T @ predictors))
    basis = np.hstack([levels, slopes])
    if not slopes.size or len(basis) < _ROWS_FOR_EACH_COLUMN * basis.shape[1]:
        return trend

    logs = _logs(totals[is_known] / counts[is_known])
    start = logs - basis @ (basis.T @ logs)
    ones = np.ones((len(logs), 1))
    residuals, (limit,) = fit_huber(start.reshape(-1, 1, 1), basis, ones, ones, ones > 0)
    coefficients = slopes.T @ (logs - residuals.ravel())
    shrinkage = _shrinkage(found=float(np.mean(coefficients**2)), expected=(limit / TUNING) ** 2)
    trend[is_known] = shrinkage * (slopes @ coefficients)
    return trend


def _logs(sizes: Floats) -> Floats:
    return np.log(np.maximum(sizes**2, LEAST_SQUARE_IN_A_LOG)) / 2


def _shrinkage(found: float, expected: float) -> float:
    """Return the part of a variation that is kept, given what chance alone would cause."""
    return max(1 - _CHANCE_VARIATION * expected / max(found, TINY), 0)


def _shrunken_medians(logs: Floats, strata: Indices) -> Floats:
    """Return the strata's medians about their average, shrunk as far as chance explains them.

    Skewed groups of one distribution have one centre only if they are clipped alike.
    """
    sizes = np.bincount(strata)
    medians = np.array([np.median(logs[strata == stratum]) for stratum in range(len(sizes))])
    departures = medians - np.average(medians, weights=sizes)
    between = sizes @ departures**2 / (len(sizes) - 1)
    deviation = np.median(np.abs(logs - medians[strata])) / ndtri(0.75)
    expected = np.pi / 2 * deviation**2  # the variance of a median, times its sample's size
    return departures * _shrinkage(between, expected)
