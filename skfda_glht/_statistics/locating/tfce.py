"""Threshold-free cluster enhancement, observed and resampled ("TFCE" in where.md)."""

import numpy as np

from skfda_glht._arrays import Floats
from skfda_glht._statistics.models import workspace
from skfda_glht._statistics.resampling.calibration.weights import BlockMap
from skfda_glht._statistics.resampling.source import Source
from skfda_glht._statistics.threads import checkpoint

from .domain import Domain
from .signed import Scores, signed_field

_ARRAYS_AT_ONCE = 4  # as large as the values that are enhanced


def enhanced_scores(
    source: Source, null_value: Floats | None, domain: Domain, block_map: BlockMap
) -> Scores:
    """Score each place. The height is the root of the pointwise statistic: for one row, t."""
    signed = signed_field(source, null_value)

    def scores_of(values: Floats) -> Floats:
        values = signed.field.discounted(values)
        return domain.enhance(np.copysign(np.sqrt(np.abs(values)), values))

    def largest_scores(values: Floats) -> Floats:
        checkpoint()
        scores = scores_of(values)
        return np.array([scores.max(axis=1, initial=0), -scores.min(axis=1, initial=0)])

    def measure(values: Floats) -> Floats:
        parts = workspace.pieces(len(values), _ARRAYS_AT_ONCE * domain.n_places)
        return np.hstack([largest_scores(values[part]) for part in parts])

    (observed,) = scores_of(signed.field.observed_signed[np.newaxis])
    return signed.rank(observed, measure, block_map)
