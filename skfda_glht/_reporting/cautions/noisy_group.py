"""The caution that a noisy group can hide a difference between the others from the F tests."""

import numpy as np
from scipy.special import fdtrc

from skfda_glht._hypotheses.outcome import Outcome
from skfda_glht._statistics.models import row_spaces
from skfda_glht._statistics.resampling.calibration.choice import NOISY_LEVEL, NOISY_RATIO
from skfda_glht._tolerances import TINY

from .caution import Caution


def noisy_group_cautions(outcome: Outcome) -> list[Caution]:
    """Say so if three groups or more were not found to differ, and one is far the noisiest."""
    layout = outcome.layout
    design = layout.design
    is_between_groups = layout.weighs_cells and design.table.shape[1] == 1
    if outcome.p_value <= outcome.alpha or layout.variances is None or not is_between_groups:
        return []
    weights = outcome.statement.contrast.weights
    cells = np.flatnonzero(weights.any(axis=0))
    if len(cells) < 3 or row_spaces.rank(weights[:, :, np.newaxis]) < 2:
        return []

    channel = outcome.statement.channel
    by_channel = layout.variances[cells].mean(axis=1)
    if channel is not None:
        by_channel = by_channel[:, [channel]]
    variances = (by_channel / np.maximum(by_channel.mean(axis=0), TINY)).mean(axis=1)
    noisy, quiet = cells[variances.argmax()], cells[variances.argmin()]
    ratio = variances.max() / max(variances.min(), TINY)
    p_value = fdtrc(design.sizes[noisy] - 1, design.sizes[quiet] - 1, ratio)
    if ratio <= NOISY_RATIO or p_value * len(cells) * (len(cells) - 1) > NOISY_LEVEL:
        return []
    fact = (
        f"The variance of {design.names[noisy]} is over {NOISY_RATIO} times that of "
        f"{design.names[quiet]}. In the F tests, a noisy group can hide a difference between the "
        "others."
    )
    return [Caution(fact, f"Use {outcome.statement.bootstrap_line}, or PostHocGLHT.")]
