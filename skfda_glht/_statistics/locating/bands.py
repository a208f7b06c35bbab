"""Simultaneous confidence bands, from the residuals of the full fit."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from skfda_glht._arrays import Floats
from skfda_glht._statistics.resampling.calibration.weights import BlockMap
from skfda_glht._statistics.resampling.multiplicity import Joint
from skfda_glht._statistics.resampling.ranks import Resamples
from skfda_glht._statistics.resampling.source import Source
from skfda_glht._tolerances import DEGENERATE_T_SQUARED

from .studentised import studentise, used_rows, with_zero_rows


@dataclass(frozen=True, eq=False)
class Band:
    """Estimates and standard errors of shape (rows, M, p), and the resampled largest t squared."""

    estimate: Floats
    standard_error: Floats
    maxima: Resamples


class Limits(NamedTuple):
    """The ends of a band, of shape (rows, M, p)."""

    lower: Floats
    upper: Floats


def band(source: Source, block_map: BlockMap) -> Band:
    """Resample the largest studentised error over rows, points and channels."""
    values = []
    errors = []
    maxima = []
    for weights in used_rows(source):
        row = studentise(source, weights)
        values.append(row.estimate.value)
        errors.append(row.standard_error)
        maxima.append(source.evaluate(row.maxima, block_map))
    return Band(
        estimate=with_zero_rows(source, values),
        standard_error=with_zero_rows(source, errors),
        maxima=source.as_resamples(np.max(maxima, axis=0)),
    )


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
    lower = band.estimate - _reach(band, critical_squares[0])
    upper = band.estimate + _reach(band, critical_squares[-1])
    is_unknown = np.isnan(band.estimate + band.standard_error)
    return Limits(np.where(is_unknown, -np.inf, lower), np.where(is_unknown, np.inf, upper))


def _reach(band: Band, critical_square: float) -> Floats | float:
    if critical_square < DEGENERATE_T_SQUARED:
        return np.sqrt(critical_square) * band.standard_error
    return np.inf
