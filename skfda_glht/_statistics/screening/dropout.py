"""Whether the subjects with missing data differed from the rest while they were still observed."""

import numpy as np
from scipy.special import stdtr

from skfda_glht._arrays import Floats, Indices, Mask
from skfda_glht._tolerances import LEAST_SD_OF_SCORES, SUM_ROUNDING

_FEWEST_LEAVERS = 3


def dropout_test(
    values: Floats, gaps: Mask, cells: Indices, owners: Indices, lacking: Mask
) -> tuple[int, float, float] | None:
    """Return the channel in which leavers differed most, by how many SDs, and the adjusted p-value.

    `values` has the shape (n, M, p) and `gaps` the shape (n, M). `cells` and `owners` give the cell
    and the subject of each curve, and `lacking` marks the curves of subjects who lack a condition.

    A leaver's score is its mean standardised residual at the last point before each gap or, if it
    lacks a condition, over all its points. The scores' mean is tested against zero. Returns None if
    there are too few leavers.
    """
    scores = _scores_of_leavers(values, gaps, cells, owners, lacking)
    n_leavers, n_channels = scores.shape
    if n_leavers < _FEWEST_LEAVERS:
        return None
    sds = np.maximum(scores.std(axis=0, ddof=1), LEAST_SD_OF_SCORES)
    t_statistics = scores.mean(axis=0) * np.sqrt(n_leavers) / sds
    channel = int(np.abs(t_statistics).argmax())
    one_tail = float(stdtr(n_leavers - 1, -abs(t_statistics[channel])))
    p_value = min(2 * n_channels * one_tail, 1.0)  # two-sided, and Bonferroni over the channels
    return channel, float(scores[:, channel].mean()), p_value


def _scores_of_leavers(
    values: Floats, gaps: Mask, cells: Indices, owners: Indices, lacking: Mask
) -> Floats:
    """Return the scores, of shape (leavers, p), of the subjects who have any point that counts."""
    is_scored = np.zeros_like(gaps)
    is_scored[:, :-1] = gaps[:, 1:] & ~gaps[:, :-1]
    is_scored[lacking] = ~gaps[lacking]

    totals = np.zeros((owners.max() + 1, values.shape[2]))
    for cell in np.unique(cells[is_scored.any(axis=1)]):
        rows = np.flatnonzero(cells == cell)
        residuals = _standardized_residuals(values, gaps, rows)
        np.add.at(totals, owners[rows], np.einsum("jt,jta->ja", is_scored[rows], residuals))
    n_scored = np.bincount(owners, weights=is_scored.sum(axis=1))
    is_leaver = n_scored > 0
    return totals[is_leaver] / n_scored[is_leaver, np.newaxis]


def _standardized_residuals(values: Floats, gaps: Mask, rows: Indices) -> Floats:
    """Return these rows' residuals about their mean, in SDs; 0 in gaps and where nothing varies."""
    is_observed = ~gaps[rows, :, np.newaxis]
    counts = np.maximum(is_observed.sum(axis=0), 1)
    residuals = np.where(is_observed, values[rows], 0)
    means = residuals.sum(axis=0) / counts
    residuals = (residuals - means) * is_observed
    sds = np.sqrt((residuals**2).sum(axis=0) / np.maximum(counts - 1, 1))
    varies = sds > SUM_ROUNDING * np.abs(means)
    residuals /= np.where(varies, sds, np.inf)
    return residuals
