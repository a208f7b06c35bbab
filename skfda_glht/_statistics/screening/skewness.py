"""The skewness of one channel's curves in one cell, and how far it is from a normal sample's."""

from dataclasses import dataclass

import numpy as np
from scipy import stats

from skfda_glht._arrays import Floats
from skfda_glht._tolerances import SUM_ROUNDING, TINY

from .observed import observed_mean, thinned

_FEWEST_CURVES = 8  # for D'Agostino's transformation
_MOST_POINTS = 200


@dataclass(frozen=True, eq=False)
class Asymmetry:
    """Pointwise skewness, summed up over the points."""

    mean: float
    lowest: float
    highest: float
    size: float  # the root mean square
    z: float  # of the mean: standard normal for normal curves
    p_value: float  # of the mean square, which also sees skew that changes its side
    shares: Floats  # of each curve in the third moments


def asymmetry(values: Floats, independent_share: float = 1.0) -> Asymmetry | None:
    """Describe the skewness of values of shape (curves, points), which may hold NaN.

    Only `independent_share` of the curves count as evidence, as when subjects have several trials.
    Returns None if no point has enough values that vary.
    """
    values = thinned(values.T, _MOST_POINTS).T
    counts = np.isfinite(values).sum(axis=0)
    residuals = values - observed_mean(values, axis=0)
    sds = np.sqrt(observed_mean(residuals**2, axis=0))
    varies = sds > SUM_ROUNDING * np.fmax.reduce(np.abs(values))
    is_used = varies & (counts >= _FEWEST_CURVES)
    if not is_used.any():
        return None
    standardized = np.nan_to_num(residuals[:, is_used] / sds[is_used])
    counts = counts[is_used]
    third_moments = standardized**3 / counts  # each curve's part, at each point
    skewness = third_moments.sum(axis=0)
    z_scores = _normal_scores(skewness, counts) * np.sqrt(independent_share)

    # For normal curves, the skewnesses at two points correlate as the cube of the values do.
    z_correlations = (standardized.T @ standardized / np.sqrt(np.outer(counts, counts))) ** 3
    variance_of_mean_z = max(z_correlations.mean(), 1 / len(z_scores))
    # The scaled chi-squared distribution that has the mean and the variance of the mean square.
    degrees_of_freedom = 1 / np.mean(z_correlations**2)
    chi_squared = degrees_of_freedom * np.mean(z_scores**2)
    return Asymmetry(
        mean=float(skewness.mean()),
        lowest=float(skewness.min()),
        highest=float(skewness.max()),
        size=float(np.sqrt(np.mean(skewness**2))),
        z=float(z_scores.mean() / np.sqrt(variance_of_mean_z)),
        p_value=float(stats.chi2.sf(chi_squared, degrees_of_freedom)),
        shares=third_moments @ skewness / max(skewness @ skewness, TINY),
    )


def _normal_scores(skewness: Floats, counts: np.ndarray) -> Floats:
    """Make the skewness of `counts` normal values standard normal, at each point.

    This is D'Agostino's transformation, as in `scipy.stats.skewtest` for equal counts.
    """
    n = counts.astype(float)
    standardized = skewness * np.sqrt((n + 1) * (n + 3) / (6 * (n - 2)))
    kurtosis_of_skewness = (
        3 * (n**2 + 27 * n - 70) * (n + 1) * (n + 3) / ((n - 2) * (n + 5) * (n + 7) * (n + 9))
    )
    w_squared = np.sqrt(2 * (kurtosis_of_skewness - 1)) - 1
    return np.arcsinh(standardized * np.sqrt((w_squared - 1) / 2)) / np.sqrt(np.log(w_squared) / 2)
