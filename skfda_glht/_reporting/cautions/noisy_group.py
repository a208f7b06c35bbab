"""Cautions that a noisy group can hide a difference between the others."""

import numpy as np
from scipy.special import fdtrc

from skfda_glht._hypotheses.outcome import Outcome
from skfda_glht._phrases import and_list
from skfda_glht._reporting.text.calibration import noisy_groups
from skfda_glht._statistics.models import row_spaces
from skfda_glht._statistics.resampling.calibration.choice import NOISY_LEVEL, NOISY_RATIO
from skfda_glht._statistics.resampling.statistics.named import RIDGE
from skfda_glht._tolerances import TINY

from .caution import Caution

_MOST_NAMED = 6


def diluted_group_cautions(outcome: Outcome) -> list[Caution]:
    """Name what does not give a noisy group less weight: the figures reported, and `ridge`."""
    noisy = noisy_groups(outcome)
    if not noisy:
        return []
    if outcome.p_value > outcome.alpha:
        return [_blind_ridge(noisy)] if outcome.statistic == RIDGE.name else []
    fact = (
        f"The variance of {and_list(noisy, _MOST_NAMED)} dominates the statistics, the effect size "
        "and the contrasts that are reported, so these can miss a difference between other groups."
    )
    advice = "PostHocGLHT shows which groups differ." if outcome.layout.weighs_cells else ""
    return [Caution(fact, advice)]


def _blind_ridge(noisy: list[str]) -> Caution:
    fact = (
        f"The variance of {and_list(noisy, _MOST_NAMED)} can hide a difference between other "
        "groups from the ridge statistic."
    )
    return Caution(fact, "statistic='adaptive' gives a noisy group less weight.")


def noisy_group_cautions(outcome: Outcome) -> list[Caution]:
    """Say so if the F tests find no difference among groups of which one is far the noisiest."""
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
