"""Whether the subjects with missing data differed from the rest while they were still observed."""

import numpy as np
from scipy.special import stdtr

from skfda_glht._arrays import Floats, Indices, Mask


def dropout_test(
    values: Floats, gaps: Mask, cells: Indices, owners: Indices, lacking: Mask
) -> tuple[int, float, float] | None:
    """Return the channel in which they differed most, by how many SDs, and the adjusted p-value.

    A subject's score is its mean standardised residual at the last point before each gap or, if it
    lacks a condition, over all its points. The scores' mean is tested against zero.
    """
    before = np.zeros_like(gaps)
    before[:, :-1] = gaps[:, 1:] & ~gaps[:, :-1]
    before[lacking] = ~gaps[lacking]
    totals = np.zeros((owners.max() + 1, values.shape[2]))
    for cell in np.unique(cells[before.any(axis=1)]):
        rows = np.flatnonzero(cells == cell)
        seen = ~gaps[rows, :, np.newaxis]
        counts = np.maximum(seen.sum(axis=0), 1)
        residuals = np.where(seen, values[rows], 0)
        level = np.abs(means := residuals.sum(axis=0) / counts)
        residuals = (residuals - means) * seen
        spread = np.sqrt((residuals**2).sum(axis=0) / np.maximum(counts - 1, 1))
        residuals /= np.where(spread > 1e-12 * level, spread, np.inf)
        np.add.at(totals, owners[rows], np.einsum("jt,jta->ja", before[rows], residuals))
    counts = np.bincount(owners, before.sum(axis=1))
    scores = totals[counts > 0] / counts[counts > 0, np.newaxis]
    if len(scores) < 3:
        return None
    t = scores.mean(axis=0) * np.sqrt(len(scores)) / np.maximum(scores.std(axis=0, ddof=1), 1e-9)
    channel = int(np.abs(t).argmax())
    p_value = min(2 * len(t) * float(stdtr(len(scores) - 1, -abs(t[channel]))), 1.0)
    return channel, float(scores[:, channel].mean()), p_value
