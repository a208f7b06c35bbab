"""Simultaneous confidence bands, from the residuals of the full fit."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from skfda_glht._arrays import Floats, Mask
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
    """Estimates and standard errors of shape (rows, M, p), and the resampled largest t squared.

    Outside the tested region nothing is estimated.
    """

    estimate: Floats
    standard_error: Floats
    maxima: Resamples
    widening: Floats  # (2 sides, rows, M, p): the root of any discount, and otherwise 1
    alternative: int  # as in `Source`; the limit on that side is infinite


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
    largest = np.max(maxima, axis=0)
    if source.alternative:  # a lower limit fails where the estimate errs upwards
        largest = largest[0 if source.alternative > 0 else 1]
    put = source.places.put
    by_side = with_zero_rows(source, widening).swapaxes(0, 1)
    return Band(
        estimate=put(with_zero_rows(source, values)),
        standard_error=put(with_zero_rows(source, errors)),
        maxima=source.as_resamples(largest),
        widening=np.array([put(side, fill=1, power=0) for side in by_side]),
        alternative=source.alternative,
    )


def _resample_row(
    source: Source, row: StudentisedRow, block_map: BlockMap
) -> tuple[Floats, Floats]:
    """Return one row's largest t squared in each pattern, and its part of `Band.widening`."""
    shape = row.standard_error.shape

    def signed_of(block: Floats) -> Iterator[Floats]:
        return in_parts(row.resampler, block.take(row.columns, axis=1), row.standard_error.size)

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
    put = source.places.put
    return put(with_zero_rows(source, values)), put(with_zero_rows(source, errors))


def _limits(band: Band, critical_squares: Floats) -> Limits:
    """Return a band's limits, from the critical t squared of each side, or of both as one."""
    # An estimate that errs upwards, on the first side, calls for a limit below it.
    lower = band.estimate - _reach(band, critical_squares[0], band.widening[0])
    upper = band.estimate + _reach(band, critical_squares[-1], band.widening[1])
    is_unknown = np.isnan(band.estimate + band.standard_error)
    return Limits(
        lower=np.where(is_unknown | (band.alternative < 0), -np.inf, lower),
        upper=np.where(is_unknown | (band.alternative > 0), np.inf, upper),
    )


def lacks_limits(lower: Floats | float, upper: Floats | float, alternative: int) -> Mask:
    """Mark where a limit is infinite, other than on the side that a one-sided band leaves open."""
    return (np.isinf(lower) & (alternative >= 0)) | (np.isinf(upper) & (alternative <= 0))


def _reach(band: Band, critical_square: float, widening: Floats) -> Floats:
    critical = np.sqrt(critical_square) * np.maximum(widening, 1)
    is_finite = critical < np.sqrt(DEGENERATE_T_SQUARED)
    return np.where(is_finite, np.where(is_finite, critical, 0) * band.standard_error, np.inf)
