"""Curves that lie far from the rest of their cell, as a whole or at some point.

Values are one channel's, of shape (curves, points), and may hold NaN. `cells` lists the rows of
each cell. `n_channels` is how many channels are looked at in this way, which widens the limits.
"""

import numpy as np
from scipy import stats

from skfda_glht._arrays import Floats, Indices, Mask
from skfda_glht._tolerances import SQUARE_ROUNDING, TINY

from .observed import observed_mean, observed_median

DOMINANT_SHARE = 0.5  # of a cell's squares, which its far curves must hold between them

_FEWEST_CURVES = 4  # in a cell, for any of them to stand apart
_FALSE_ALARM_LEVEL = 0.0001  # shared among all curves and channels
_CURVES_PER_DOMINANT_ONE = 3  # at most one in so many is marked

# A point is tied if over this share of its values repeat one value; so must this share of points.
_TIED_SHARE_OF_VALUES = 0.2
_TIED_SHARE_OF_POINTS = 0.7

_MEDIAN_DISTANCE_TO_SD = 1.48  # for normal values
_FEW_CURVES = 20  # up to which no point's spread is taken to be below that of the median point

# In a large cell, a peak is outlying past so many SDs of the log peaks, and past the least peak.
_LARGE_CELL = 30
_LOG_PEAK_SDS = 3
_LEAST_PEAK = 7  # in robust SDs of the values
_ONE_SD_QUANTILE = 0.84  # of a normal distribution


def squared_distances(values: Floats, cells: list[Indices]) -> Floats:
    """Return each curve's mean squared distance from its cell's median."""
    distances = np.full(len(values), np.nan)
    for rows in cells:
        residuals = values[rows] - observed_median(values[rows])
        distances[rows] = observed_mean(residuals**2, axis=1)
    return distances


def error_shares(values: Floats, cells: list[Indices]) -> Floats:
    """Return each curve's share of its cell's squared residuals about the mean."""
    shares = np.zeros(len(values))
    for rows in cells:
        residuals = values[rows] - observed_mean(values[rows], axis=0)
        squares = np.nansum(residuals**2, axis=1)
        shares[rows] = squares / max(squares.sum(), TINY)
    return shares


def dominant(
    squares: Floats,
    cells: list[Indices],
    n_channels: int,
    *,
    widening: float = 1,
    least_share: float = DOMINANT_SHARE,
) -> Mask:
    """Mark the few curves that hold `least_share` of their cell's squares, far beyond chance.

    `squares` has one number a curve. Each must pass the Bonferroni limit of a single normal value
    against the rest of its cell. A mean over many points varies less than that, so the limit serves
    any covariance. It is widened by the factor `widening`.
    """
    is_dominant = np.zeros(len(squares), dtype=bool)
    tail_probability = _FALSE_ALARM_LEVEL / (len(squares) * n_channels)
    for all_rows in cells:
        rows = all_rows[np.isfinite(squares[all_rows])]
        if len(rows) < _FEWEST_CURVES:
            continue
        rows = rows[squares[rows].argsort()[::-1]]
        descending = squares[rows]

        # Try the largest one, the largest two, and so on, each time against all the rest.
        n_taken = np.arange(1, len(rows) // _CURVES_PER_DOMINANT_ONE + 1)
        n_rest = len(rows) - n_taken
        sums_to_the_end = descending[::-1].cumsum()[::-1]
        sum_of_rest = sums_to_the_end[n_taken]
        limit = stats.t.isf(tail_probability, n_rest - 1) ** 2 * sum_of_rest / n_rest
        smallest_taken = descending[n_taken - 1]

        is_beyond_chance = smallest_taken > widening * limit
        rest_varies = sum_of_rest > SQUARE_ROUNDING * descending[0]
        holds_the_share = sum_of_rest <= (1 - least_share) * descending.sum()
        passes = is_beyond_chance & rest_varies & holds_the_share
        if passes.any():
            n_dominant = n_taken[passes][-1]
            is_dominant[rows[:n_dominant]] = True
    return is_dominant


def mostly_tied(values: Floats) -> bool:
    """Tell whether one value is so common at most points that any other looks far out."""
    candidates = (np.fmin.reduce(values), observed_median(values), np.fmax.reduce(values))
    counts = [(values == candidate).sum(axis=0) for candidate in candidates]
    n_repeats = np.max(counts, axis=0) - 1
    n_observed = np.isfinite(values).sum(axis=0)
    is_tied_point = n_repeats > _TIED_SHARE_OF_VALUES * n_observed
    return bool(np.mean(is_tied_point) > _TIED_SHARE_OF_POINTS)


def outlying_somewhere(
    values: Floats, cells: list[Indices], n_channels: int
) -> tuple[Mask, Indices]:
    """Mark the curves far out at some point, even if their cell is too large for them to dominate.

    Also returns the point at which each curve is farthest out.
    """
    distances = _standardized_distances(values, cells)
    peaks = np.fmax.reduce(distances, axis=1)
    is_outlying = dominant(peaks**2, cells, n_channels, least_share=0)
    # In a large cell, the tail of the peaks themselves shows what is ordinary.
    for rows in cells:
        cell_peaks = peaks[rows]
        log_peaks = np.log(cell_peaks[cell_peaks > 0])
        if len(log_peaks) >= _LARGE_CELL:
            median, one_sd_above = np.quantile(log_peaks, [0.5, _ONE_SD_QUANTILE])
            limit = np.exp(median + _LOG_PEAK_SDS * (one_sd_above - median))
            is_outlying[rows] |= cell_peaks > max(limit, _LEAST_PEAK)
    return is_outlying, np.nan_to_num(distances).argmax(axis=1)


def _standardized_distances(values: Floats, cells: list[Indices]) -> Floats:
    """Return the distances from each cell's median, in robust standard deviations of that cell.

    The cells share the way in which the spread changes from point to point.
    """
    relative = np.full(values.shape, np.nan)
    for rows in cells:
        if len(rows) >= _FEWEST_CURVES:
            distances = np.abs(values[rows] - observed_median(values[rows]))
            cell_spread = observed_median(observed_mean(distances, axis=1))
            relative[rows] = distances / _positive_or_nan(cell_spread)
    point_spread = observed_median(_positive_or_nan(relative))
    # The median of few values can be small by chance.
    least_spread = observed_median(point_spread) * min(1, np.sqrt(_FEW_CURVES / len(values)))
    point_sd = _MEDIAN_DISTANCE_TO_SD * np.fmax(point_spread, least_spread)
    return relative / _positive_or_nan(point_sd)


def _positive_or_nan(values: Floats) -> Floats:
    return np.where(values > 0, values, np.nan)
