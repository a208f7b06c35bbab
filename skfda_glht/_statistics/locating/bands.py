"""Simultaneous confidence bands, from the residuals of the full fit."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from skfda_glht._arrays import Floats
from skfda_glht._statistics.resampling.calibration.weights import BlockMap
from skfda_glht._statistics.resampling.multiplicity import Joint
from skfda_glht._statistics.resampling.quiet_points import (
    discounted_maxima,
    find_discounts,
    in_parts,
)
from skfda_glht._statistics.resampling.ranks import Resamples
from skfda_glht._statistics.resampling.source import Source
from skfda_glht._tolerances import DEGENERATE_T_SQUARED

from .studentised import StudentisedRow, studentise, used_rows, with_zero_rows

# With fewer subjects the scale of Huber's fit is so uncertain that a 95% band covers under 92%.
FEWEST_FOR_A_ROBUST_BAND = 16
FEWEST_OF_ONE_GROUP_FOR_A_ROBUST_BAND = 20


@dataclass(frozen=True, eq=False)
class Band:
    """Estimates and standard errors of shape (rows, M, p), and the resampled largest t squared."""

    estimate: Floats
    standard_error: Floats
    maxima: Resamples
    widening: Floats  # (2 sides, rows, M, p): the root of any discount, and otherwise 1


class Limits(NamedTuple):
    """The ends of a band, of shape (rows, M, p)."""

    lower: Floats
    upper: Floats


def is_withheld(source: Source) -> bool:
    """Tell whether the source is of Huber's centre, with too few subjects for a band to hold."""
    if source.huber is None:
        return False
    strata = source.curves.strata[source.positions]
    is_one_group = strata.min() == strata.max()
    fewest = FEWEST_OF_ONE_GROUP_FOR_A_ROBUST_BAND if is_one_group else FEWEST_FOR_A_ROBUST_BAND
    return len(strata) < fewest


def band(source: Source, block_map: BlockMap) -> Band:
    """Resample the largest studentised error over rows, points and channels."""
    values = []
    errors = []
    maxima = []
    widening = []
    for weights in used_rows(source):
        row = studentise(source, weights)
        values.append(row.estimate.value)
        errors.append(row.standard_error)
        row_maxima, row_widening = _resample_row(source, row, block_map)
        maxima.append(row_maxima)
        widening.append(row_widening)
    return Band(
        estimate=with_zero_rows(source, values),
        standard_error=with_zero_rows(source, errors),
        maxima=source.as_resamples(np.max(maxima, axis=0)),
        widening=with_zero_rows(source, widening).swapaxes(0, 1),
    )


def _resample_row(
    source: Source, row: StudentisedRow, block_map: BlockMap
) -> tuple[Floats, Floats]:
    """Return one row's largest t squared in each pattern, and its part of `Band.widening`."""
    shape = row.standard_error.shape

    def signed_of(block: Floats) -> Iterator[Floats]:
        return in_parts(row.resampler, block.take(row.places, axis=1), row.standard_error.size)

    discounts = None
    if source.discounts_quiet_points:
        discounts = find_discounts(source, signed_of, row.standard_error**2)
    if discounts is None:
        return source.evaluate(row.maxima, block_map), np.ones((2, *shape))
    maxima = source.evaluate(partial(discounted_maxima, signed_of, discounts), block_map)
    return maxima, np.sqrt([discounts.on_side(0), discounts.on_side(1)]).reshape(2, *shape)


def joint_limits(bands: Sequence[Band], level: float) -> list[Limits]:
    """Return the limits with which all the bands hold at once.

    They are infinite where the patterns cannot give the level, or nothing can be estimated.
    """
    critical_squares = Joint([band.maxima for band in bands]).critical_values(1 - level)
    return list(map(_limits, bands, critical_squares))


def estimates(source: Source) -> tuple[Floats, Floats]:
    """Return a band's estimates and standard errors, which need no resamples."""
    values = []
    errors = []
    for weights in used_rows(source):
        estimate = source.estimate(weights)
        values.append(estimate.value)
        errors.append(estimate.standard_error())
    return with_zero_rows(source, values), with_zero_rows(source, errors)


def _limits(band: Band, critical_squares: Floats) -> Limits:
    """Return a band's limits, from the critical t squared of each side, or of both as one."""
    # An estimate that errs upwards, on the first side, calls for a limit below it.
    lower = band.estimate - _reach(band, critical_squares[0], band.widening[0])
    upper = band.estimate + _reach(band, critical_squares[-1], band.widening[1])
    is_unknown = np.isnan(band.estimate + band.standard_error)
    return Limits(np.where(is_unknown, -np.inf, lower), np.where(is_unknown, np.inf, upper))


def _reach(band: Band, critical_square: float, widening: Floats) -> Floats:
    critical = np.sqrt(critical_square) * np.maximum(widening, 1)
    is_finite = critical < np.sqrt(DEGENERATE_T_SQUARED)
    return np.where(is_finite, np.where(is_finite, critical, 0) * band.standard_error, np.inf)
