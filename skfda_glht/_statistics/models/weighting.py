"""Other weights for the strata in B and E than the paper's ("Weights of the groups" in methods.md).

The bootstrap is valid for any weights, so it may take those that serve the sample best.
"""

from dataclasses import dataclass

import numpy as np

from skfda_glht._arrays import Floats, Indices
from skfda_glht._storage.records import record
from skfda_glht._tolerances import NO_LOAD


@record("weighting")
@dataclass(frozen=True, eq=False)
class Weighting:
    """Each array has an entry for every stratum of the model. None keeps the paper's weights."""

    # Relative variances. E then pools the strata's residuals, each scaled by its own.
    pooled_at: Floats | None = None
    # How many subjects of a stratum count as one in B, so that a noisy one hides no others.
    dilution: Floats | None = None


def pooling_factors(loads: Floats, sizes: Indices, variances: Floats) -> Floats:
    """Return what multiplies each stratum's part of E, so that all residuals count alike.

    `loads` are the strata's totals. E keeps its mean if they have these relative `variances`.
    """
    has_load = loads > NO_LOAD
    df = np.maximum(sizes - 1, 1) * has_load
    parts = np.where(has_load, loads * variances, 1)
    return np.where(has_load, (loads @ variances) * (df / df.sum()) / parts, 1)


def diluting_map(weights: Floats, dilution: Floats) -> Floats:
    """Return the matrix that makes rows orthonormal for errors whose variances are `dilution`.

    `weights` (q, any) are those of the rows on errors of unit variance.
    """
    variances, axes = np.linalg.eigh((weights * dilution) @ weights.T)
    return (axes / np.sqrt(variances)) @ axes.T
