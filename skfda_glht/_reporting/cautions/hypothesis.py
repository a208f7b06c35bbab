"""Cautions about one hypothesis, whatever the test: its weights, terms and leverage."""

import numpy as np

from skfda_glht._hypotheses.outcome import Outcome
from skfda_glht._phrases import and_list
from skfda_glht._reporting.facts.directions import null_value
from skfda_glht._reporting.text.centre import centre_words
from skfda_glht._sample.curves.steps import angle_period
from skfda_glht._tolerances import SUM_ROUNDING, TINY

from .caution import Caution

# Weights whose sum is below this share of their sizes look as if they were meant to cancel.
_NEARLY_CANCELLED = 0.01


def hypothesis_cautions(outcome: Outcome) -> list[Caution]:
    """Return the cautions that follow from the hypothesis on this sample."""
    return [
        *_rounded_weight_cautions(outcome),
        *_other_turn_cautions(outcome),
        *_shared_column_cautions(outcome),
        *_leverage_cautions(outcome),
    ]


def _rounded_weight_cautions(outcome: Outcome) -> list[Caution]:
    """Name the first row whose weights look like rounded fractions, such as 0.33 for a third."""
    weights = outcome.statement.contrast.weights
    totals = weights.sum(axis=1)
    sizes = np.maximum(np.abs(weights).sum(axis=1), TINY)
    uncancelled = np.abs(totals) / sizes
    looks_rounded = (uncancelled > SUM_ROUNDING) & (uncancelled < _NEARLY_CANCELLED)
    if not looks_rounded.any():
        return []
    row = np.flatnonzero(looks_rounded)[0]
    fact = (
        f"The weights of {outcome.row_names[row]} sum to {totals[row]:.2g}, not to 0, so a level "
        "that all groups share counts as an effect."
    )
    return [Caution(fact, "If they are rounded fractions, give them exactly.")]


def _other_turn_cautions(outcome: Outcome) -> list[Caution]:
    """Name the first channel of angles whose level is tested against a value in another turn."""
    layout = outcome.layout
    if not layout.weighs_cells:
        return []
    weights = outcome.statement.contrast.weights
    totals = np.abs(weights.sum(axis=1))
    # An average or a sum of means keeps their turn, and a difference cancels it.
    has_one_sign = (weights >= 0).all(axis=1) | (weights <= 0).all(axis=1)
    is_level = has_one_sign | (np.abs(totals - 1) < SUM_ROUNDING)
    for place, history in enumerate(outcome.grid.histories):
        period = angle_period(history)
        if period is None:
            continue
        channel = place if outcome.statement.channel is None else outcome.statement.channel
        levels = weights @ layout.means[:, :, channel]
        distances = np.abs(levels - null_value(outcome)[:, :, place])
        is_far = distances > totals[:, np.newaxis] * period / 2
        if is_far[is_level & (totals > 0)][:, layout.tested_points_of(channel)].any():
            of_channel = f" of {outcome.grid.channels[place]}" * (len(layout.grid.channels) > 1)
            fact = (
                f"The unwrapped angles{of_channel} lie more than half a turn from the null value, "
                "so the p-value and the sizes count whole turns as a difference."
            )
            advice = "Add whole turns to null_value, to bring it near UnwrapAngles' circular_mean_."
            return [Caution(fact, advice)]
    return []


def _shared_column_cautions(outcome: Outcome) -> list[Caution]:
    """Say that a plain slope is no trend where a call, such as I(age**2), uses its column too."""
    for name, coefficient in zip(outcome.row_names, outcome.coefficients, strict=False):
        if coefficient.also_in:
            centre = centre_words(outcome.layout.robust).definite
            fact = (
                f"The model also holds {name} in {and_list(coefficient.also_in)}, so the term "
                f"{name} is only a part of its effect, and does not show which way {centre} goes."
            )
            quoted = name if name.isidentifier() else f"`{name}`"
            advice = f"To test a curved effect as a whole, use one term, such as poly({quoted}, 2)."
            return [Caution(fact, advice)]
    return []


def _leverage_cautions(outcome: Outcome) -> list[Caution]:
    """Name a subject on whom the test mostly rests."""
    if outcome.dominant is None:
        return []
    name, share = outcome.dominant
    design = outcome.layout.design
    noun = "Curve" if design.n_subjects == design.n_curves else "Subject"
    fact = (
        f"{noun} {name!r} has extreme predictor values and holds {share:.0%} of this test's "
        "leverage, so the result rests largely on it, and the band can be too narrow."
    )
    advice = "Report the test with and without this subject."
    return [Caution(fact, advice)]
