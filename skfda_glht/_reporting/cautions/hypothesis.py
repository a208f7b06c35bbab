"""Cautions about one hypothesis, whatever the test: rounded weights and a dominant subject."""

import numpy as np

from skfda_glht._hypotheses.outcome import Outcome
from skfda_glht._tolerances import SUM_ROUNDING, TINY

# Weights whose sum is below this share of their sizes look as if they were meant to cancel.
_NEARLY_CANCELLED = 0.01


def hypothesis_cautions(outcome: Outcome) -> list[str]:
    """Return the cautions that follow from the hypothesis on this sample."""
    return [*_rounded_weight_cautions(outcome), *_leverage_cautions(outcome)]


def _rounded_weight_cautions(outcome: Outcome) -> list[str]:
    """Name the first row whose weights look like rounded fractions, such as 0.33 for a third."""
    weights = outcome.statement.contrast.weights
    totals = weights.sum(axis=1)
    sizes = np.maximum(np.abs(weights).sum(axis=1), TINY)
    uncancelled = np.abs(totals) / sizes
    looks_rounded = (uncancelled > SUM_ROUNDING) & (uncancelled < _NEARLY_CANCELLED)
    if not looks_rounded.any():
        return []
    row = np.flatnonzero(looks_rounded)[0]
    return [
        f"The weights of {outcome.row_names[row]} sum to {totals[row]:.2g}, not to 0, so a level "
        "that all groups share counts as an effect. If they are rounded fractions, give them "
        "exactly."
    ]


def _leverage_cautions(outcome: Outcome) -> list[str]:
    """Name a subject on whom the test mostly rests."""
    if outcome.dominant is None:
        return []
    name, share = outcome.dominant
    design = outcome.layout.design
    noun = "Curve" if design.n_subjects == design.n_curves else "Subject"
    return [
        f"{noun} {name!r} has extreme predictor values and holds {share:.0%} of this test's "
        "leverage, so the band can be too narrow and the test can reject too often. Transform the "
        "predictor, or report the test with and without this subject."
    ]
