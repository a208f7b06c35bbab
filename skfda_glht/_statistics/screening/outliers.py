"""Curves of one channel that stand apart: in size, in distance, or across the end of a circle.

Values have the shape (curves, points) and may hold NaN. Each rule compares a curve with the median
of its own cell, so that unequal variances raise no alarm and several faults do not hide each other.
"""

import numpy as np
from scipy import stats

from skfda_glht._arrays import Floats, Indices, Mask


def cell_rows(labels: Indices) -> list[Indices]:
    """Return the rows of each cell that has any."""
    order = labels.argsort(kind="stable")
    return np.split(order, np.flatnonzero(np.diff(labels[order])) + 1)


def observed_mean(values: Floats, axis: int) -> Floats:
    """Return the mean of what is not NaN, and NaN without a warning where nothing is."""
    counts = (~np.isnan(values)).sum(axis=axis)
    return np.nansum(values, axis=axis) / np.where(counts, counts, np.nan)


def observed_median(values: Floats) -> Floats:
    """Return the same for the median along the first axis."""
    ordered, counts = np.sort(values, axis=0), (~np.isnan(values)).sum(axis=0, keepdims=True)
    low, high = (np.take_along_axis(ordered, i // 2, 0)[0] for i in (counts - 1, counts))
    return (low + high) / 2


def log_sizes(values: Floats) -> Floats:
    """Return the log of each curve's median size where it is not zero, which ignores spikes."""
    return np.log(observed_median(np.where(values == 0, np.nan, np.abs(values)).T))


def unit_factors(values: Floats, cells: list[Indices], n_channels: int) -> Floats:
    """Return how many times the usual size each curve in other units is; NaN for the rest."""
    logs, factors = log_sizes(values), np.full(len(values), np.nan)
    departures, free, overall = factors.copy(), 0, observed_median(logs)
    for rows in cells:
        its = np.sort(logs[rows][np.isfinite(logs[rows])])
        if len(its) >= 3:
            # If half a cell is in other units, the midpoint would belong to neither half.
            middle = its[[(len(its) - 1) // 2, len(its) // 2]]
            departures[rows] = logs[rows] - middle[np.abs(middle - overall).argmin()]
            free += len(its) - 1
    if free < 3:
        return factors
    # Each cell's middle curve is no departure, and would make the spread of small cells too small.
    spread = 1.69 * np.quantile(np.sort(np.abs(departures[np.isfinite(departures)]))[-free:], 0.45)
    # A curve that rests at zero, or takes few values, has no steady size.
    spread = max(spread, np.mean(values == 0), _coarseness(values))
    many = max(free * n_channels / 30, 1)
    above = spread * (5.5 + 30 / free + np.log(many))
    # A curve that varies about zero is often small by chance, and more so if all have one shape.
    below = 1.6 * above
    if _varied_about_zero(values):
        below = min(below, np.log(200 * np.sqrt(many)))
    apart = (departures > max(np.log(7), above)) | (departures < -max(np.log(7), below))
    return np.where(apart, np.exp(departures), np.nan)


def _varied_about_zero(values: Floats) -> bool:
    """Tell whether many curves change their sign, and not all in the same places."""
    signs = np.nan_to_num(np.sign(values[:: len(values) // 200 + 1, :: values.shape[1] // 20 + 1]))
    if signs.shape[1] < 8 or np.mean(signs == 0) > 0.25:
        return False
    return bool(np.mean(np.abs(signs @ signs.T) < 0.6 * signs.shape[1]) > 0.3)


def _coarseness(values: Floats) -> float:
    """Return the smallest step between values, as a share of their usual size."""
    sizes = np.abs(values[np.isfinite(values)])
    steps = np.diff(np.unique(sizes))
    return float(steps.min() / np.median(sizes[sizes > 0])) / 2 if len(steps) else 0.0


def squared_distances(values: Floats, cells: list[Indices]) -> Floats:
    """Return each curve's mean squared distance from its cell's median."""
    distances = np.full(len(values), np.nan)
    for rows in cells:
        residuals = values[rows] - observed_median(values[rows])
        distances[rows] = observed_mean(residuals**2, axis=1)
    return distances


def dominant(
    squares: Floats, cells: list[Indices], n_channels: int, widening: float, share: float = 0.5
) -> Mask:
    """Mark the few curves that hold over this share of their cell's squares, far beyond chance.

    Each must pass the Bonferroni limit of a single normal value against the rest of its cell. A
    mean over many points varies less than that, so the limit serves any covariance. It is widened
    by the factor `widening`.
    """
    marked = np.zeros(len(squares), dtype=bool)
    tail = 1e-4 / (len(squares) * n_channels)
    for rows in cells:
        rows = rows[np.isfinite(squares[rows])]
        if len(rows) < 4:
            continue
        rows = rows[squares[rows].argsort()[::-1]]
        ordered, taken = squares[rows], np.arange(1, len(rows) // 3 + 1)
        rest = ordered[::-1].cumsum()[::-1][taken]
        limit = stats.t.isf(tail, len(rows) - taken - 1) ** 2 * rest / (len(rows) - taken)
        passed = ordered[taken - 1] > widening * limit
        passed &= (rest > 1e-24 * ordered[0]) & (rest <= (1 - share) * ordered.sum())
        if passed.any():
            marked[rows[: taken[passed][-1]]] = True
    return marked


def mostly_tied(values: Floats) -> bool:
    """Tell whether one value is so common at most points that any other looks far out."""
    common = (np.fmin.reduce(values), observed_median(values), np.fmax.reduce(values))
    tied = np.max([(values == value).sum(axis=0) for value in common], axis=0) - 1
    return bool(np.mean(tied > 0.2 * np.isfinite(values).sum(axis=0)) > 0.7)


def _near_one_turn(values: Floats, period: float) -> Floats:
    """Blank a few curves that reach past two turns, which is another fault."""
    beyond = (np.abs(values) > 2 * period).any(axis=1, keepdims=True)
    return np.where(beyond, np.nan, values) if 0 < beyond.mean() < 0.25 else values


def _on_circle(values: Floats, period: float) -> bool:
    """Tell whether the values reach both ends of one turn, from zero or about zero."""
    low, high = np.fmin.reduce(values, axis=None), np.fmax.reduce(values, axis=None)
    slack = 1e-3 * period
    inside = (low >= -slack and high <= period + slack) or max(-low, high) <= period / 2 + slack
    return bool(inside and high - low > period * 11 / 12)


def across_the_cut(values: Floats, period: float) -> Mask:
    """Mark the curves that are near the others on a circle, but at the far end of the scale."""
    marked, values = np.zeros(len(values), dtype=bool), _near_one_turn(values, period)
    if len(values) < 6 or not _on_circle(values, period):
        return marked
    ordered = np.sort(values, axis=0)
    gaps = np.nan_to_num(np.diff(ordered, axis=0))
    width = np.fmax.reduce(values) - ordered[0]
    for point in np.flatnonzero((gaps.max(axis=0) > period / 2) & (width > period * 11 / 12)):
        edge = ordered[gaps[:, point].argmax(), point]
        fewer = min(values[:, point] <= edge, values[:, point] > edge, key=np.count_nonzero)
        marked |= fewer
    # One curve alone could be the tail of a skewed variable.
    return marked & (marked.sum() > 1)


def wrapping(values: Floats, shape: tuple[int, ...], period: float) -> Mask:
    """Mark the whole curves that jump by nearly a turn, or lie a turn away from the others."""
    values = _near_one_turn(values, period)
    jumps = np.zeros(len(values), dtype=bool)
    if not _on_circle(values, period):
        return jumps
    fields = values.reshape(len(values), *shape)
    steps = np.hstack(
        [np.abs(np.diff(fields, axis=a + 1)).reshape(len(values), -1) for a in range(len(shape))]
    )
    whole = steps > 0.8 * period
    # A rough curve would take steps of every size, not just small ones and whole turns.
    if whole.sum() > 3 * ((steps > period / 4) & ~whole).sum():
        jumps |= whole.any(axis=1)
    if not jumps.any():  # a spread of 2 pi is too common in other data to mean anything by itself
        return across_the_cut(values, period) if period == 360 else jumps
    return jumps | (observed_median(np.abs(values - observed_median(values)).T) > period / 2)


def standardized(values: Floats, cells: list[Indices]) -> Floats:
    """Return the distances from each cell's median, in robust standard deviations of that cell.

    The cells share the way in which the spread changes from point to point.
    """
    residuals = np.full(values.shape, np.nan)
    for rows in cells:
        if len(rows) >= 4:
            offsets = np.abs(values[rows] - observed_median(values[rows]))
            residuals[rows] = offsets / _positive(observed_median(observed_mean(offsets, axis=1)))
    spread = observed_median(np.where(residuals > 0, residuals, np.nan))
    # The median of few values can be small by chance.
    floor = observed_median(spread) * min(1, np.sqrt(20 / len(values)))
    return residuals / _positive(1.48 * np.fmax(spread, floor))


def _positive(values: Floats) -> Floats:
    return np.where(values > 0, values, np.nan)
