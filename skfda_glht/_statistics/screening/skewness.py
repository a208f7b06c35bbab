"""The skewness of one channel's curves in one cell, and how far it is from a normal sample's."""

from dataclasses import dataclass

import numpy as np
from scipy import stats

from skfda_glht._arrays import Floats

from .outliers import observed_mean

LEAST_CURVES = 8  # for D'Agostino's transformation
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


def asymmetry(values: Floats, independent: float = 1.0) -> Asymmetry | None:
    """Describe values of shape (curves, points), of which this share counts as independent.

    Returns None if no point has enough values that vary.
    """
    values = values[:, :: values.shape[1] // _MOST_POINTS + 1]
    counts = np.isfinite(values).sum(axis=0)
    residuals = values - observed_mean(values, axis=0)
    spread = np.sqrt(observed_mean(residuals**2, axis=0))
    used = (counts >= LEAST_CURVES) & (spread > 1e-12 * np.fmax.reduce(np.abs(values)))
    if not used.any():
        return None
    scaled, counts = np.nan_to_num(residuals[:, used] / spread[used]), counts[used]
    cubes = scaled**3 / counts
    skewness = cubes.sum(axis=0)
    z = _normal_scores(skewness, counts) * np.sqrt(independent)
    # For normal curves, the skewnesses at two points correlate as the cube of the values do.
    linked = (scaled.T @ scaled / np.sqrt(np.outer(counts, counts))) ** 3
    free = 1 / np.mean(linked**2)
    return Asymmetry(
        float(skewness.mean()),
        float(skewness.min()),
        float(skewness.max()),
        float(np.sqrt(np.mean(skewness**2))),
        float(z.mean() / np.sqrt(max(linked.mean(), 1 / len(z)))),
        float(stats.chi2.sf(free * np.mean(z**2), free)),
        cubes @ skewness / max(skewness @ skewness, 1e-300),
    )


def _normal_scores(skewness: Floats, counts: np.ndarray) -> Floats:
    """Apply D'Agostino's transformation, as `scipy.stats.skewtest` does for equal counts."""
    n = counts.astype(float)
    y = skewness * np.sqrt((n + 1) * (n + 3) / (6 * (n - 2)))
    kurtosis = (
        3 * (n**2 + 27 * n - 70) * (n + 1) * (n + 3) / ((n - 2) * (n + 5) * (n + 7) * (n + 9))
    )
    w = np.sqrt(2 * (kurtosis - 1)) - 1
    return np.arcsinh(y * np.sqrt((w - 1) / 2)) / np.sqrt(np.log(w) / 2)
