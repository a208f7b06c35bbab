"""Resample the confidence bands of a fitted bootstrap."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from skfda_glht._arguments.caller import warn
from skfda_glht._arguments.parameters import check_probability
from skfda_glht._arrays import Floats
from skfda_glht._estimators.single import ResamplingTest
from skfda_glht._estimators.workers import block_workers
from skfda_glht._reporting.cautions.calibration import unreachable_level
from skfda_glht._reporting.results.band import ConfidenceBand, make_band
from skfda_glht._reporting.text.centre import NO_ROBUST_LIMITS
from skfda_glht._sample.curves.grid import Grid
from skfda_glht._statistics.locating.bands import (
    Limits,
    band,
    is_withheld,
    joint_limits,
    lacks_limits,
)
from skfda_glht._statistics.resampling.source import Source


class RowBands(NamedTuple):
    """The bands of one hypothesis's rows. Each array has the shape (rows, M, p)."""

    estimate: Floats
    standard_error: Floats
    limits: Limits


def resample_bands(
    test: ResamplingTest, families: Sequence[Sequence[Source]], level: float
) -> list[RowBands]:
    """Return the bands of each source in turn, which hold at once within each family."""
    if not families:
        return []
    n_blocks = sum(source.n_blocks * len(source.rows) for family in families for source in family)
    with block_workers(test.n_jobs, n_blocks, test.progress) as block_map:
        by_family = [[band(source, block_map) for source in family] for family in families]
    results = []
    for family, bands in zip(families, by_family, strict=True):
        all_limits = joint_limits(bands, level)
        for source, resampled, limits in zip(family, bands, all_limits, strict=True):
            if is_withheld(source):
                infinite = np.full(resampled.estimate.shape, np.inf)
                limits = Limits(-infinite, infinite)
            results.append(RowBands(resampled.estimate, resampled.standard_error, limits))
    return results


def confidence_band(
    test: ResamplingTest,
    families: Sequence[Sequence[Source]],
    grid: Grid,
    names: Sequence[str],
    level: float,
) -> ConfidenceBand:
    """Return the same as one public object, with a name for each row of each source."""
    check_probability("level", level)
    bands = resample_bands(test, families, level)
    estimate = np.concatenate([rows.estimate for rows in bands])
    lower = np.concatenate([rows.limits.lower for rows in bands])
    upper = np.concatenate([rows.limits.upper for rows in bands])
    if lacks_limits(lower, upper, families[0][0].alternative)[~np.isnan(estimate)].any():
        warn_of_infinite_limits(families, level)
    return make_band(grid, names, estimate, lower, upper, float(level))


def warn_of_infinite_limits(families: Sequence[Sequence[Source]], level: float) -> None:
    """Give the reason why some limits of these families are infinite."""
    if any(is_withheld(source) for family in families for source in family):
        warn(f"{NO_ROBUST_LIMITS} They are left infinite. Add subjects, or use robust=False.")
    else:
        warn(unreachable_level(max(families, key=len), level))
