"""Whether the subjects with missing data differed from the rest while they were still observed.

As in a log-rank test, each one who leaves is compared with those who were present at that time.
"""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr, ndtri
from scipy.stats import rankdata

from skfda_glht._arrays import Floats, Indices, Mask
from skfda_glht._tolerances import RANK_TOLERANCE, SUM_ROUNDING

_FEWEST_LEAVERS = 3
_NUMBERS_IN_A_BATCH = 1_000_000  # in the normal equations of a stretch of points


class Peers(NamedTuple):
    """Series of values that would be alike if those who leave did so at random."""

    values: Floats  # (series, times, p), with NaN in all channels or in none
    leaves: Mask  # (series, times): the observed values that stand next to missing ones
    owners: Indices  # the subject of each series


class Dropout(NamedTuple):
    """The channel in which those who left differed most clearly."""

    channel: int
    difference: float  # from the mean of all who were present, in their SDs
    p_value: float  # two-sided, and adjusted for the channels


def dropout_test(sets: Iterable[Peers]) -> Dropout | None:
    """Test whether the values at which subjects leave are ordinary ones; None if too few leave.

    Ranks keep the test valid for skewed values. A subject counts once, by the mean over all the
    times that it leaves, whose scores are taken to be perfectly correlated.
    """
    found = [_departures(peers) for peers in sets if peers.leaves.any()]
    if not found:
        return None
    owners = np.concatenate([owners for owners, _ in found])
    _, leavers, n_times = np.unique(owners, return_inverse=True, return_counts=True)
    if len(n_times) < _FEWEST_LEAVERS:
        return None
    measures = np.concatenate([measures for _, measures in found])
    totals = np.zeros((len(n_times), *measures.shape[1:]))
    np.add.at(totals, leavers, measures)
    differences, scores, sds = totals.swapaxes(0, 1) / n_times[:, np.newaxis]

    sd_of_sum = np.sqrt((sds**2).sum(axis=0))
    z = scores.sum(axis=0) / np.where(sd_of_sum > 0, sd_of_sum, np.inf)
    mean_differences = differences.mean(axis=0)
    z[z * mean_differences <= 0] = 0  # where ranks and means disagree, there is no side to report
    channel = int(np.abs(z).argmax())
    p_value = min(2 * len(z) * float(ndtr(-abs(z[channel]))), 1.0)
    return Dropout(channel, float(mean_differences[channel]), p_value)


def standardized(values: Floats) -> Floats:
    """Return values less their mean over the first axis, in SDs; 0 where nothing varies."""
    residuals, means = _centred(values)
    counts = (~np.isnan(values)).sum(axis=0)
    sds = np.sqrt(np.nansum(residuals**2, axis=0) / np.maximum(counts - 1, 1))
    varies = sds > SUM_ROUNDING * np.abs(means)
    return residuals / np.where(varies, sds, np.inf)


def remove_slopes(values: Floats, cells: Sequence[Indices], covariates: Floats) -> None:
    """Take from curves with gaps, in place, what the covariates explain within cells.

    `cells` gives the rows of each cell, and `covariates` has one row a curve.
    """
    covariates = standardized(covariates)
    step = max(_NUMBERS_IN_A_BATCH // covariates.shape[1] ** 2, 1)
    for start in range(0, values.shape[1], step):
        stretch = values[:, start : start + step]
        stretch -= np.tensordot(covariates, _slopes(stretch, cells, covariates), axes=(1, 1))


def _slopes(values: Floats, cells: Sequence[Indices], covariates: Floats) -> Floats:
    """Return the slopes (points, columns, p) of the curves that are observed at each point."""
    _, n_points, n_channels = values.shape
    n_columns = covariates.shape[1]
    squares = np.zeros((n_points, n_columns, n_columns))
    products = np.zeros((n_points, n_columns, n_channels))
    for rows in cells:
        own = covariates[rows]
        seen = 1.0 - np.isnan(values[rows, :, 0])
        sums = seen.T @ own
        means = sums / np.maximum(seen.sum(axis=0), 1)[:, np.newaxis]
        for column in range(n_columns):
            squares[:, column] += seen.T @ (own * own[:, [column]]) - sums * means[:, [column]]
        residuals = np.nan_to_num(_centred(values[rows])[0], copy=False)
        products += np.tensordot(own, residuals, axes=(0, 0)).swapaxes(0, 1)
    # A covariate that the cells determine leaves only rounding, which the ridge outweighs.
    ridge = RANK_TOLERANCE * len(values) * np.eye(n_columns)
    return np.linalg.solve(squares + ridge, products)


def _departures(peers: Peers) -> tuple[Indices, Floats]:
    """Return the subject of each departure that leaves somebody behind, and three measures of it.

    They are (departures, 3, p): the value in SDs, the normal score of its rank, and the SD that
    this score adds to the sum if those who leave are a random choice of those who are present.
    """
    n_present = (~np.isnan(peers.values[:, :, 0])).sum(axis=0)
    n_leaving = peers.leaves.sum(axis=0)
    times = np.flatnonzero((n_leaving > 0) & (n_leaving < n_present))
    series, places = np.nonzero(peers.leaves[:, times])
    n_present, n_leaving = n_present[times], n_leaving[times]

    measures = np.empty((len(series), 3, peers.values.shape[2]))
    for channel in range(peers.values.shape[2] if len(times) else 0):
        values = standardized(peers.values[:, times, channel])
        is_absent = np.isnan(values)
        ranks = rankdata(np.where(is_absent, np.inf, values), axis=0)
        scores, _ = _centred(ndtri(np.where(is_absent, np.nan, (ranks - 0.5) / n_present)))
        variances = np.nanmean(scores**2, axis=0) * (n_present - n_leaving) / (n_present - 1)
        measures[:, 0, channel] = values[series, places]
        measures[:, 1, channel] = scores[series, places]
        measures[:, 2, channel] = np.sqrt(variances[places])
    return peers.owners[series], measures


def _centred(values: Floats) -> tuple[Floats, Floats]:
    """Return values less their mean over the first axis, and that mean; NaN is skipped."""
    means = np.nansum(values, axis=0) / np.maximum((~np.isnan(values)).sum(axis=0), 1)
    return values - means, means
