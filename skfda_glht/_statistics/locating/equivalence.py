"""Two one-sided tests at each point, which together test equivalence.

Inside this module, arrays have the axes (side, pair of a point and a channel). Side 0 tests that
the row is above its lower bound, and side 1 that it is below its upper bound.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import stdtr, stdtrit

from skfda_glht._arrays import Floats, Mask
from skfda_glht._statistics.models.problem import Shares
from skfda_glht._statistics.models.strata import first_rows
from skfda_glht._statistics.resampling.calibration.weights import BlockMap
from skfda_glht._statistics.resampling.source import Source
from skfda_glht._tolerances import COUNT_SLACK, LARGEST_T, NO_DEGREES_OF_FREEDOM, TINY, TINY_ERROR

from .studentised import StudentisedRow, studentise, used_row_numbers, with_zero_rows

_STATISTICS_AT_ONCE = 2_000_000
_STRETCH_QUANTILE = 0.75


class OneSided(NamedTuple):
    """Two one-sided tests at each point, with the limits that match them; all (rows, M, p)."""

    estimate: Floats
    lower: Floats
    upper: Floats
    p_above: Floats  # for being above the lower bound
    p_below: Floats


class _Tails(NamedTuple):
    p_values: Floats
    critical: Floats  # what t must exceed for a p-value of at most alpha


def needs_resamples(source: Source) -> bool:
    """Tell whether the tests are checked by resampling; t tests serve for symmetric errors."""
    return not source.scheme.assumes_symmetry


def count_blocks(source: Source) -> int:
    """Return the number of blocks that `one_sided_tests` evaluates, in two passes for each row."""
    return 2 * source.n_blocks * len(source.rows) if needs_resamples(source) else 0


def one_sided_tests(
    source: Source, lower: Floats, upper: Floats, alpha: float, block_map: BlockMap
) -> OneSided:
    """Test at each point that each row is above `lower`, and that it is below `upper`.

    The tests are Welch's. Under resampling a p-value is the larger of Welch's and the studentised
    bootstrap's, after `_stretch`. Where nothing can be estimated the p-values are 1. Outside the
    tested region the p-values are 0, and all else is NaN.
    """
    places = source.places
    lower, upper = places.take(lower), places.take(upper)
    by_row = []
    for number in used_row_numbers(source):
        row = studentise(source, source.rows[number])
        tests = _test_row(source, row, lower[number], upper[number], alpha, block_map)
        by_row.append(np.array(tests))
    *sizes, p_above, p_below = with_zero_rows(source, by_row).swapaxes(0, 1)
    p_values = [places.put(side, fill=0, power=0) for side in (p_above, p_below)]
    return OneSided(*map(places.put, sizes), *p_values)


def _test_row(
    source: Source,
    row: StudentisedRow,
    lower: Floats,
    upper: Floats,
    alpha: float,
    block_map: BlockMap,
) -> OneSided:
    value = row.estimate.value
    error = row.standard_error
    t = np.array([value - lower, upper - value]) / np.maximum(error, TINY_ERROR)
    t = np.nan_to_num(t, nan=-LARGEST_T).clip(-LARGEST_T, LARGEST_T).reshape(2, -1)
    df = _welch_df(row.estimate.shares)
    critical = np.array([-stdtrit(df, alpha)] * 2)
    if needs_resamples(source):
        critical = np.maximum(critical, _resampled_tails(source, row, t, alpha, block_map).critical)
        stretch = _stretch(critical, varies=error > 0)
        t = t / stretch
        critical = critical * stretch
        resampled = _resampled_tails(source, row, t, alpha, block_map)
        p_values = np.maximum(stdtr(df, -t), resampled.p_values)
    else:
        p_values = stdtr(df, -t)

    below, above = np.where(error > 0, critical.reshape(2, *value.shape), 0) * error
    is_unknown = np.isnan(value + error)
    p_above, p_below = p_values.reshape(2, *value.shape)
    return OneSided(
        estimate=value,
        lower=np.where(is_unknown, -np.inf, value - below),
        upper=np.where(is_unknown, np.inf, value + above),
        p_above=p_above,
        p_below=p_below,
    )


def _welch_df(shares: Shares) -> Floats:
    """Return Welch and Satterthwaite's degrees of freedom at each point and channel."""
    starts = first_rows(shares.sizes)
    counts: Floats = shares.sizes[:, np.newaxis].astype(float)
    if shares.loads is not None:  # unequal loads make a stratum worth fewer subjects
        counts = np.add.reduceat(shares.loads, starts) ** 2
        counts /= np.maximum(np.add.reduceat(shares.loads**2, starts), TINY)
    fractions = np.add.reduceat(shares.curves[:, 0, :, 0] ** 2, starts)
    fractions /= np.maximum(fractions.sum(axis=0), TINY)
    inverse_df = (fractions**2 / np.maximum(counts - 1, 1)).sum(axis=0)
    return 1 / np.maximum(inverse_df, NO_DEGREES_OF_FREEDOM)


def _stretch(critical: Floats, varies: Mask) -> Floats:
    """Return the factors that raise critical values to their channel's upper quartile over t.

    A sample that lacks the long tail at a point errs there, and also looks least skewed there.
    The other points show how long the tail is.
    """
    by_channel = critical.reshape(2, *varies.shape)
    is_usable = varies & (by_channel > 0) & np.isfinite(by_channel)
    factors = np.ones(by_channel.shape)
    for side, channel in np.argwhere(is_usable.any(axis=1)):
        points = is_usable[side, :, channel]
        values = by_channel[side, points, channel]
        factors[side, points, channel] = np.quantile(values, _STRETCH_QUANTILE) / values
    return factors.clip(min=1).reshape(critical.shape)


def _resampled_tails(
    source: Source, row: StudentisedRow, t: Floats, alpha: float, block_map: BlockMap
) -> _Tails:
    """Find how often a resample errs upwards by t[0], and downwards by t[1].

    The kernel gives t squared with the sign of t, so the work is done on that scale. Only the few
    most extreme resamples of each point are held.
    """
    weights = source.weights
    columns = source.subjects[row.columns]
    bounds = t * np.abs(t)
    n_places = t.shape[1]
    step = max(_STATISTICS_AT_ONCE // n_places, 1)
    n_extreme = int(alpha * weights.count + COUNT_SLACK)

    def on_block(number: int) -> Floats:
        """Return two rows of counts, and below them the block's extremes."""
        block = weights.block(number, columns)
        if number == 0:
            block = block[1:]  # the observed sample is counted apart
        counts = np.zeros(t.shape)
        extremes: Floats = np.empty((0, n_places))
        for first in range(0, len(block), step):
            signed = row.resampler.signed(block[first : first + step])
            counts[0] += (signed >= bounds[0]).sum(axis=0)
            counts[1] += (-signed >= bounds[1]).sum(axis=0)
            extremes = _both_ends(np.vstack([extremes, signed]), n_extreme)
        return np.vstack([counts, extremes])

    counts: Floats = np.ones(t.shape)
    held = []
    for result in block_map(on_block, range(weights.n_blocks)):
        counts += result[:2]
        held.append(result[2:])
        if sum(map(len, held)) > 4 * n_extreme:
            held = [_both_ends(np.vstack(held), n_extreme)]

    squares: Floats = np.full(t.shape, np.inf)
    if n_extreme:
        ascending = np.sort(np.vstack(held), axis=0)
        squares = np.array([ascending[-n_extreme], -ascending[n_extreme - 1]])
    return _Tails(counts / weights.count, np.sign(squares) * np.sqrt(np.abs(squares)))


def _both_ends(values: Floats, count: int) -> Floats:
    """Keep the `count` lowest and highest values of each column, which may be sorted in place."""
    if len(values) <= 2 * count:
        return values
    values.sort(axis=0)
    return np.vstack([values[:count], values[len(values) - count :]])
