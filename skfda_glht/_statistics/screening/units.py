"""Curves, and whole cells, that are so much larger or smaller that their units must differ.

Values are one channel's, of shape (curves, points), and `cells` lists the rows of each cell. Sizes
are compared as logarithms, so a departure of log(7) is a factor of 7.
"""

import numpy as np

from skfda_glht._arrays import Floats, Indices

from .observed import observed_median, thinned

# One curve against its cell.
_LEAST_CURVE_FACTOR = 7  # that counts as other units
_FEWEST_CURVES_IN_A_CELL = 3
_FEWEST_DEGREES_OF_FREEDOM = 3
# This quantile of the absolute departures, times this factor, is about their SD if they are normal.
_SPREAD_QUANTILE = 0.45
_QUANTILE_TO_SD = 1.69
# The limit, in SDs, is the base + the allowance / degrees of freedom + log(multiplicity). The
# multiplicity is the number of comparisons over the usual one, and at least 1.
_BASE_LIMIT = 5.5
_SMALL_SAMPLE_ALLOWANCE = 30
_USUAL_COMPARISONS = 30
_WIDENING_FOR_SMALL_CURVES = 1.6
_SURELY_SMALL_FACTOR = 200  # times the root of the multiplicity, if the curves' signs are varied

# Whether the curves' signs are varied.
_MOST_SIGN_CURVES = 200
_MOST_SIGN_POINTS = 20
_FEWEST_SIGN_POINTS = 8
_MOST_SHARE_OF_ZEROS = 0.25
_LIKE_SIGNS = 0.6  # the size of the mean product of two curves' signs, from which they are alike
_LEAST_SHARE_OF_UNLIKE_PAIRS = 0.3

# One cell against the others.
_LEAST_CELL_FACTOR = 30  # that counts as other units
_LEAST_CELL_SDS = 4  # of the log sizes in the usual cell
_FEWEST_CURVES_IN_ALL = 6
# A cell is judged if it has so many curves, or else if its curves have so many points.
_ENOUGH_CURVES = 3
_ENOUGH_POINTS = 4


def curve_unit_factors(values: Floats, cells: list[Indices], n_channels: int) -> Floats:
    """Return how many times its cell's usual size each curve in other units is; NaN for the rest.

    `n_channels` is how many channels are looked at in this way, which widens the limits.
    """
    departures, degrees_of_freedom = _departures_in_size(values, cells)
    if degrees_of_freedom < _FEWEST_DEGREES_OF_FREEDOM:
        return np.full(len(values), np.nan)
    spread = _spread_of_sizes(values, departures, degrees_of_freedom)
    multiplicity = max(degrees_of_freedom * n_channels / _USUAL_COMPARISONS, 1)
    limit_in_sds = _BASE_LIMIT + _SMALL_SAMPLE_ALLOWANCE / degrees_of_freedom + np.log(multiplicity)
    limit_above = spread * limit_in_sds
    # A curve that varies about zero is often small by chance, and more so if all have one shape.
    limit_below = _WIDENING_FOR_SMALL_CURVES * limit_above
    if _have_varied_signs(values):
        limit_below = min(limit_below, np.log(_SURELY_SMALL_FACTOR * np.sqrt(multiplicity)))
    is_one_value_about_zero = values.shape[1] == 1 and (values < 0).any() and (values > 0).any()
    if is_one_value_about_zero:
        limit_below = np.inf

    least_departure = np.log(_LEAST_CURVE_FACTOR)
    is_too_large = departures > max(least_departure, limit_above)
    is_too_small = departures < -max(least_departure, limit_below)
    return np.where(is_too_large | is_too_small, np.exp(departures), np.nan)


def cell_unit_factors(values: Floats, cells: list[Indices]) -> Floats:
    """Find cells whose curves are all far larger, or all far smaller, than most others.

    Returns, for each of their curves, how many times the usual size the cell is; NaN for the rest.
    """
    factors = np.full(len(values), np.nan)
    log_sizes = _log_sizes(values)
    cell_sizes = np.array([observed_median(log_sizes[rows]) for rows in cells])
    cell_size_of_curve = np.full(len(values), np.nan)
    for rows, cell_size in zip(cells, cell_sizes, strict=True):
        cell_size_of_curve[rows] = cell_size
    ordered = np.sort(cell_size_of_curve[np.isfinite(cell_size_of_curve)])
    if len(ordered) < _FEWEST_CURVES_IN_ALL:
        return factors

    usual_size = ordered[(len(ordered) - 1) // 2]  # that of the cell with the middle curve
    usual_spread = np.nanstd(log_sizes[cell_size_of_curve == usual_size])
    limit = max(np.log(_LEAST_CELL_FACTOR), _LEAST_CELL_SDS * usual_spread)
    for rows, cell_size in zip(cells, cell_sizes, strict=True):
        departure = cell_size - usual_size
        has_enough_values = len(rows) >= _ENOUGH_CURVES or values.shape[1] >= _ENOUGH_POINTS
        if abs(departure) > limit and has_enough_values:
            factors[rows] = np.where(np.isfinite(log_sizes[rows]), np.exp(departure), np.nan)
    return factors


def _log_sizes(values: Floats) -> Floats:
    """Return the log of each curve's median size where it is not zero, which ignores spikes."""
    sizes = np.where(values == 0, np.nan, np.abs(values))
    return np.log(observed_median(sizes.T))


def _departures_in_size(values: Floats, cells: list[Indices]) -> tuple[Floats, int]:
    """Return each curve's log size less that of its cell's middle curve, and how many are free.

    The departures are NaN in cells that are too small. Each other cell loses one degree of freedom.
    """
    log_sizes = _log_sizes(values)
    overall_median = observed_median(log_sizes)
    departures = np.full(len(values), np.nan)
    degrees_of_freedom = 0
    for rows in cells:
        in_cell = log_sizes[rows]
        ordered = np.sort(in_cell[np.isfinite(in_cell)])
        n_curves = len(ordered)
        if n_curves < _FEWEST_CURVES_IN_A_CELL:
            continue
        # If half a cell is in other units, the midpoint would belong to neither half. So of the two
        # middle curves, take the one that is more like the whole sample.
        middles = ordered[[(n_curves - 1) // 2, n_curves // 2]]
        middle = middles[np.abs(middles - overall_median).argmin()]
        departures[rows] = in_cell - middle
        degrees_of_freedom += n_curves - 1
    return departures, degrees_of_freedom


def _spread_of_sizes(values: Floats, departures: Floats, degrees_of_freedom: int) -> float:
    """Return a robust SD of the departures in log size."""
    distances = np.sort(np.abs(departures[np.isfinite(departures)]))
    # Each cell's middle curve is no departure, and would make the spread of small cells too small.
    distances = distances[-degrees_of_freedom:]
    spread = _QUANTILE_TO_SD * np.quantile(distances, _SPREAD_QUANTILE)
    # A curve that rests at zero, or takes few values, has no steady size.
    share_of_zeros = np.mean(values == 0)
    return float(max(spread, share_of_zeros, _coarseness(values)))


def _coarseness(values: Floats) -> float:
    """Return half the smallest step between the values' sizes, as a share of their usual size."""
    sizes = np.abs(values[np.isfinite(values)])
    steps = np.diff(np.unique(sizes))
    if not len(steps):
        return 0.0
    return float(steps.min() / np.median(sizes[sizes > 0])) / 2


def _have_varied_signs(values: Floats) -> bool:
    """Tell whether many curves change their sign, and not all in the same places."""
    some_curves = thinned(values, _MOST_SIGN_CURVES)
    some_values = thinned(some_curves.T, _MOST_SIGN_POINTS).T
    signs = np.nan_to_num(np.sign(some_values))
    n_points = signs.shape[1]
    if n_points < _FEWEST_SIGN_POINTS or np.mean(signs == 0) > _MOST_SHARE_OF_ZEROS:
        return False
    is_unlike_pair = np.abs(signs @ signs.T) < _LIKE_SIGNS * n_points
    return bool(np.mean(is_unlike_pair) > _LEAST_SHARE_OF_UNLIKE_PAIRS)
