"""Give a linear model's contrast other weights for the strata."""

from dataclasses import replace

import numpy as np

from skfda_glht._statistics.models.weighting import Weighting, diluting_map, pooling_factors

from .contrast import ModelContrast


def reweighted_contrast(contrast: ModelContrast, weighting: Weighting) -> ModelContrast:
    """Return the contrast with these weights, which are the same at every pattern of gaps."""
    model = contrast.model
    strata_of_rows = model.strata[model.subjects]
    if weighting.dilution is not None:
        (weights,) = contrast.complete.estimate_weights
        row_map = diluting_map(weights.T, weighting.dilution[strata_of_rows])
        contrast = replace(contrast, row_map=row_map)
    if weighting.pooled_at is not None:
        (weights,) = contrast.complete.load_weights
        loads = np.bincount(strata_of_rows, (weights**2).sum(axis=1)).astype(float)
        factors = pooling_factors(loads, np.bincount(model.strata), weighting.pooled_at)
        contrast = replace(contrast, share_factors=np.sqrt(factors)[strata_of_rows])
    return contrast
