"""The order in which subjects take their columns of the random weights.

It is that of their distance from the null fit. Unlike the order of the rows, that depends on
neither labels nor units, and so the result for a seed does not either.
"""

import math

import numpy as np

from skfda_glht._arrays import Floats, Indices
from skfda_glht._tolerances import MATRIX_ROUNDING, SQUARE_ROUNDING

_FINGERPRINT_POINTS = 32


class SubjectOrder:
    """Adds up the subjects' distances over the hypotheses of a fit, and sorts by them."""

    def __init__(self, strata: Indices) -> None:
        self._strata = strata
        self._distances = np.zeros(len(strata))
        self._fingerprints = np.zeros(len(strata))

    def add(self, subjects: Indices, whitened: Floats) -> None:
        """Count one hypothesis's whitened null residuals, one curve for each of these subjects."""
        flat = whitened.reshape(len(whitened), -1)
        self._distances[subjects] += np.einsum("jx,jx->j", flat, flat)
        self._fingerprints[subjects] += _fingerprints(whitened)

    def sort(self, subjects: Indices) -> Indices:
        """Sort subjects by distance. Discrete data have ties, which stratum and curve break."""
        distances = self._distances[subjects]
        distance_ranks = _ranks_with_ties(distances)
        if distance_ranks.max() == len(subjects) - 1:
            return subjects[distance_ranks.argsort()]
        fingerprints = self._fingerprints[subjects]
        strata = self._strata[subjects]
        # A stratum is known by its subjects' total, since its number depends on its label.
        stratum_totals = np.bincount(strata, distances + fingerprints).astype(float)[strata]
        keys = [_ranks_with_ties(fingerprints), _ranks_with_ties(stratum_totals), distance_ranks]
        return subjects[np.lexsort(keys)]  # the last key counts first


def _fingerprints(curves: Floats) -> Floats:
    """Return a number that tells apart most curves of equal size, from a few of their points."""
    step = math.ceil(curves.shape[2] / _FINGERPRINT_POINTS)
    squares = (curves[:, :, ::step] ** 2).sum(axis=(1, 3))
    unrelated_weights = np.sqrt(2 + np.arange(squares.shape[1]))
    return squares @ unrelated_weights


def _ranks_with_ties(values: Floats) -> Indices:
    """Rank values from 0, without gaps; those that differ only by rounding share a rank."""
    order = values.argsort()
    ascending = values[order]
    rounding = MATRIX_ROUNDING * ascending[1:] + SQUARE_ROUNDING * ascending[-1]
    ranks = np.zeros(len(order), dtype=np.intp)
    ranks[order[1:]] = (np.diff(ascending) > rounding).cumsum()
    return ranks
