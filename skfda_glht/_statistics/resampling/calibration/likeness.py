"""Whether the strata's errors have one spread and one shape ("Like groups" in methods.md).

The measures are about each stratum's median, so that neither an outlier nor the lack of one makes
a small stratum look unlike the others.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import chdtrc
from scipy.stats import rankdata

from skfda_glht._arrays import Floats, Indices, Mask
from skfda_glht._statistics.models.along_grid import sphering
from skfda_glht._statistics.models.problem import SubjectResiduals
from skfda_glht._statistics.models.strata import first_rows, slices, stratum_numbers
from skfda_glht._tolerances import TIED_DISTANCES_DECIMALS, TINY, TINY_ERROR

from .third_moments import quadratic_tail

_STEPS_TO_THE_MEDIAN = 8
_NEAR_THE_MEDIAN = 0.05  # of the mean distance at a point; nearer values get no more weight
_TRIMMED = 0.25  # of a stratum's subjects, at either end
_LEAST_SPREAD = 0.1  # of the largest; most curves of a stratum can be its median
_CLIPPED_AT = 3  # times the mean distance at a point
_PULL_ON_THE_MEDIAN = 1.3  # of one value, in mean distances: 1.6 if normal, and 1.1 if lognormal
_TIED_SHARE = 0.4
_MOST_SUBJECTS = 400  # in the tests of lean and shape, whose work grows with their cube


@dataclass(frozen=True, eq=False)
class Likeness:
    """How the strata's errors compare."""

    spreads: Floats  # of each stratum, over the largest
    farthest: float  # the largest distance of a subject, in spreads of its stratum
    p_value_of_spread: float
    p_value_of_lean: float  # that together they lean to neither side
    p_value_of_shape: float  # that they lean alike; it is conservative
    sharp_p_value_of_shape: float  # the same, but it can be too small for discrete curves


def compare_strata(residuals: SubjectResiduals, sizes: Indices) -> Likeness:
    """Compare two or more strata. The channels of the `residuals` must be whitened."""
    curves, seen = residuals
    if seen is None:
        seen = np.ones((len(curves), curves.shape[2]), dtype=np.bool_)
    curves = curves @ sphering(curves)
    # The axes become (subject, copy and channel, point), as NumPy is slow on a short last axis.
    vectors = np.ascontiguousarray(curves.swapaxes(2, 3)).reshape(len(seen), -1, seen.shape[1])
    departures = np.concatenate([_less_median(vectors[rows], seen[rows]) for rows in slices(sizes)])
    # A median lies closer to the few curves that it comes from than to new ones.
    departures *= (sizes / np.maximum(sizes - 1, 1)).repeat(sizes).reshape(-1, 1, 1)

    squares = np.einsum("jat,jat->j", departures, departures)
    distances = np.sqrt(squares / np.maximum(seen.sum(axis=1), 1))
    spreads = np.array([_trimmed_mean(distances[rows]) for rows in slices(sizes)])
    largest_spread = max(spreads.max(), TINY_ERROR)
    spreads = np.maximum(spreads / largest_spread, _LEAST_SPREAD)
    standardized = departures / spreads.repeat(sizes).reshape(-1, 1, 1)
    most = max(_MOST_SUBJECTS // len(sizes), 2)
    chosen = [
        _evenly_chosen(rows.start + distances[rows].argsort(), most) for rows in slices(sizes)
    ]
    clipped, directions, is_tied = _clip(standardized[np.concatenate(chosen)])
    counts = np.array([len(rows) for rows in chosen])
    # The directions add up to zero. Taking them out leaves what a value adds to the mean beyond
    # what it adds to the median, and so gives the sums about their true variance.
    pulls = _PULL_ON_THE_MEDIAN * directions
    beyond_median = clipped - pulls
    return Likeness(
        spreads=spreads,
        farthest=float((distances / spreads.repeat(sizes)).max() / largest_spread),
        p_value_of_spread=_kruskal_wallis(distances, sizes),
        p_value_of_lean=quadratic_tail(beyond_median @ beyond_median.T),
        p_value_of_shape=_test_of_shape(clipped, counts),
        sharp_p_value_of_shape=_test_of_shape(clipped - pulls * ~is_tied, counts),
    )


def _lengths(vectors: Floats) -> Floats:
    return np.sqrt(np.einsum("jat,jat->jt", vectors, vectors))


def _less_median(vectors: Floats, seen: np.ndarray) -> Floats:
    """Subtract the residuals' spatial median at each point, found by Weiszfeld's steps."""
    nearest = _NEAR_THE_MEDIAN * _lengths(vectors).mean(axis=0) + TINY
    departures = vectors
    for _ in range(_STEPS_TO_THE_MEDIAN):
        weights = seen * nearest / np.maximum(_lengths(departures), nearest)
        weights /= np.maximum(weights.sum(axis=0), TINY)
        departures = vectors - np.einsum("jt,jat->at", weights, vectors)
    return departures * seen[:, np.newaxis]


def _trimmed_mean(values: Floats) -> float:
    cut = int(_TRIMMED * len(values))
    return float(np.sort(values)[cut : len(values) - cut].mean())


def _kruskal_wallis(values: Floats, sizes: Indices) -> float:
    """Return the p-value of the rank test; values that differ by rounding alone are ties."""
    ranks = rankdata((values / max(values.max(), TINY)).round(TIED_DISTANCES_DECIMALS))
    ranks -= ranks.mean()
    between = (np.add.reduceat(ranks, first_rows(sizes)) ** 2 / sizes).sum()
    return float(chdtrc(len(sizes) - 1, between / max(ranks.var(ddof=1), TINY)))


def _clip(departures: Floats) -> tuple[Floats, Floats, Mask]:
    """Return departures in mean distances and clipped, and their directions; one row a subject.

    The mask marks the columns whose median is a value that many share, and so does not vary.
    """
    lengths = _lengths(departures)[:, np.newaxis]
    scales = lengths.mean(axis=0) + TINY
    clipped = departures / np.maximum(lengths / _CLIPPED_AT, scales)
    directions = departures / np.maximum(lengths, _NEAR_THE_MEDIAN * scales)
    is_tied = (lengths < _NEAR_THE_MEDIAN * scales).mean(axis=0) >= _TIED_SHARE
    n_subjects = len(departures)
    return (
        clipped.reshape(n_subjects, -1),
        directions.reshape(n_subjects, -1),
        np.tile(is_tied.ravel(), departures.shape[1]),
    )


def _test_of_shape(clipped: Floats, sizes: Indices) -> float:
    """Test whether the strata's clipped means lie alike about their medians."""
    centred = clipped - clipped.mean(axis=0)
    strata = stratum_numbers(sizes)
    between = (strata[:, np.newaxis] == strata) / sizes[strata] - 1 / len(strata)
    return quadratic_tail(between * (centred @ centred.T))


def _evenly_chosen(rows: Indices, most: int) -> Indices:
    step = math.ceil(len(rows) / most)
    return rows[step // 2 :: step]
