"""Simultaneous confidence bands and one-sided tests, from the residuals of the full fit."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.special import stdtr, stdtrit

from skfda_glht._arrays import Floats, Indices, Mask
from skfda_glht._statistics.models import pointwise
from skfda_glht._statistics.models.problem import Estimate, Shares
from skfda_glht._statistics.resampling.calibration.weights import BlockMap
from skfda_glht._statistics.resampling.multiplicity import Joint
from skfda_glht._statistics.resampling.ranks import Resamples
from skfda_glht._statistics.resampling.source import Source
from skfda_glht._statistics.resampling.statistics.maximum import Tracer, make_tracer

_DEGENERATE = 1e9  # a squared t that only a resample without any spread can give
_HELD = 2_000_000  # pointwise statistics that exist at once


@dataclass(frozen=True, eq=False)
class Band:
    """Estimates and standard errors of shape (rows, M, p), and the resampled largest t squared."""

    estimate: Floats
    standard_error: Floats
    maxima: Resamples


class OneSided(NamedTuple):
    """Two one-sided tests at each point, with the limits that match them; all (rows, M, p)."""

    estimate: Floats
    lower: Floats
    upper: Floats
    p_above: Floats  # for being above the lower bound
    p_below: Floats


@dataclass(frozen=True, eq=False)
class _Row:
    """One row's estimate and standard error, and its resampled t squared."""

    estimate: Estimate
    error: Floats
    tracer: Tracer
    places: Indices


def band(source: Source, block_map: BlockMap) -> Band:
    """Resample the largest studentised error over rows, points and channels."""
    values, errors, maxima = [], [], []
    for weights in source.rows:
        if not weights.any():
            continue
        row = _prepare(source, weights)
        values.append(row.estimate.value)
        errors.append(row.error)
        maxima.append(
            source.weights.apply(
                lambda block, row=row: row.tracer.maxima(block.take(row.places, axis=1)),  # type: ignore[misc]
                source.subjects,
                block_map,
            )
        )
    resamples = source.weights.resamples(np.max(maxima, axis=0), source.subjects)
    return Band(_all_rows(source, values), _all_rows(source, errors), resamples)


def limits(bands: Sequence[Band], level: float) -> list[tuple[Floats, Floats]]:
    """Return the lower and upper limits with which all the bands hold at once.

    They are infinite where the patterns cannot give the level, or nothing can be estimated.
    """
    found = []
    critical = Joint([band.maxima for band in bands]).critical_values(1 - level)
    for band, squares in zip(bands, critical, strict=True):
        # An estimate that errs upwards, on the first side, calls for a limit below it.
        below, above = (
            np.sqrt(square) * band.standard_error if square < _DEGENERATE else np.inf
            for square in squares[[0, -1]]
        )
        unknown = np.isnan(band.estimate + band.standard_error)
        found.append(
            (
                np.where(unknown, -np.inf, band.estimate - below),
                np.where(unknown, np.inf, band.estimate + above),
            )
        )
    return found


def estimates(source: Source) -> tuple[Floats, Floats]:
    """Return a band's estimates and standard errors, which need no resamples."""
    found = [source.estimate(weights)[0] for weights in source.rows if weights.any()]
    values, errors = [its.value for its in found], [_standard_error(its) for its in found]
    return _all_rows(source, values), _all_rows(source, errors)


def one_sided_tests(
    source: Source, lower: Floats, upper: Floats, alpha: float, block_map: BlockMap
) -> OneSided:
    """Test at each point that each row is above `lower`, and that it is below `upper`.

    The tests are Welch's. Under resampling a p-value is the larger of Welch's and the studentised
    bootstrap's, after `_stretch`. Where nothing can be estimated the p-values are 1.
    """
    found = []
    for weights, low, high in zip(source.rows, lower, upper, strict=True):
        if not weights.any():
            continue
        row = _prepare(source, weights)
        value, df = row.estimate.value, _welch_df(row.estimate.shares)
        t = np.array([value - low, high - value]) / np.maximum(row.error, 1e-150)
        t = np.nan_to_num(t, nan=-1e100).clip(-1e100, 1e100).reshape(2, -1)
        p_values, critical = stdtr(df, -t), np.array([-stdtrit(df, alpha)] * 2)
        if source.resamples:
            critical = np.maximum(critical, _resampled_tails(source, row, t, alpha, block_map)[1])
            stretch = _stretch(critical, row.error > 0)
            t, critical = t / stretch, critical * stretch
            tails = _resampled_tails(source, row, t, alpha, block_map)[0]
            p_values = np.maximum(stdtr(df, -t), tails)
        below, above = np.where(row.error > 0, critical.reshape(2, *value.shape), 0) * row.error
        unknown = np.isnan(value + row.error)
        ends = np.where(unknown, -np.inf, value - below), np.where(unknown, np.inf, value + above)
        found.append(np.array([value, *ends, *p_values.reshape(2, *value.shape)]))
    return OneSided(*_all_rows(source, found).swapaxes(0, 1))


def _all_rows(source: Source, found: Sequence[Floats]) -> Floats:
    """Put back the rows that are all zero."""
    out = np.zeros((len(source.rows), *found[0].shape))
    out[source.rows.reshape(len(out), -1).any(axis=1)] = found
    return out


def _standard_error(estimate: Estimate) -> Floats:
    return np.sqrt(pointwise.second_moment(estimate.shares.curves)).reshape(estimate.value.shape)


def _prepare(source: Source, weights: Floats) -> _Row:
    estimate, places = source.estimate(weights)
    shares, shape = estimate.shares, estimate.value.shape
    error = _standard_error(estimate)
    floor = np.sqrt(shares.noise).reshape(shape) + 1e-12 * error.mean(axis=0)
    dropped = (error <= floor).reshape(-1, 1)
    flips = shares.resampled(shares.curves) if source.resamples else estimate.flips
    curves = flips.curves / np.where(dropped, np.inf, error.reshape(-1, 1))
    upwards = np.ones((1, 1, len(dropped), 1)) if source.resamples else None
    tracer = make_tracer(flips, curves, dropped, source.resamples, upwards)
    return _Row(estimate, error, tracer, places)


def _welch_df(shares: Shares) -> Floats:
    """Return Welch and Satterthwaite's degrees of freedom at each point and channel."""
    starts = shares.sizes.cumsum() - shares.sizes
    variances = np.add.reduceat(shares.curves[:, 0, :, 0] ** 2, starts)
    counts: Floats = shares.sizes[:, np.newaxis].astype(float)
    if shares.loads is not None:
        counts = np.add.reduceat(shares.loads, starts) ** 2
        counts /= np.maximum(np.add.reduceat(shares.loads**2, starts), 1e-300)
    variances /= np.maximum(variances.sum(axis=0), 1e-300)
    return 1 / np.maximum((variances**2 / np.maximum(counts - 1, 1)).sum(axis=0), 1e-9)


def _stretch(critical: Floats, varies: Mask) -> Floats:
    """Return the factors that raise critical values to their channel's upper quartile over t.

    A sample that lacks the long tail at a point errs there, and also looks least skewed there.
    The other points show how long the tail is.
    """
    sides = critical.reshape(2, *varies.shape)
    usable = varies & (sides > 0) & np.isfinite(sides)
    factors = np.ones(sides.shape)
    for side, channel in np.argwhere(usable.any(axis=1)):
        own = sides[side, usable[side, :, channel], channel]
        factors[side, usable[side, :, channel], channel] = np.quantile(own, 0.75) / own
    return factors.clip(min=1).reshape(critical.shape)


def _resampled_tails(
    source: Source, row: _Row, t: Floats, alpha: float, block_map: BlockMap
) -> tuple[Floats, Floats]:
    """Return the share of resamples that err upwards by t[0], and downwards by t[1].

    With them come the values that t must exceed for a share of at most alpha.
    """
    weights, bounds, step = source.weights, t * np.abs(t), max(_HELD // t.shape[1], 1)
    rank = int(alpha * weights.count + 1e-9)

    def extremes(squares: Floats) -> Floats:
        """Keep the `rank` lowest and highest at each point."""
        if len(squares) <= 2 * rank:
            return squares
        squares.sort(axis=0)
        return np.vstack([squares[:rank], squares[len(squares) - rank :]])

    def evaluate(number: int) -> Floats:
        block = weights.block(number, source.subjects[row.places])[number == 0 :]
        total = np.zeros(t.shape)
        kept: Floats = np.empty((0, t.shape[1]))
        for first in range(0, len(block), step):
            signed = row.tracer.curves(block[first : first + step])
            total += [(signed >= bounds[0]).sum(axis=0), (-signed >= bounds[1]).sum(axis=0)]
            kept = extremes(np.vstack([kept, signed]))
        return np.vstack([total, kept])

    counts: Floats = np.ones(t.shape)
    held = []
    for found in block_map(evaluate, range(weights.n_blocks)):
        counts += found[:2]
        held.append(found[2:])
        if sum(map(len, held)) > 4 * rank:
            held = [extremes(np.vstack(held))]
    squares: Floats = np.full(t.shape, np.inf)
    if rank:
        ascending = np.sort(np.vstack(held), axis=0)
        squares = np.array([ascending[-rank], -ascending[rank - 1]])
    return counts / weights.count, np.sign(squares) * np.sqrt(np.abs(squares))
