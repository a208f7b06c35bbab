"""Cautions about the part of the sample that some hypotheses use."""

from collections.abc import Sequence

from skfda_glht._arguments.labels import label_text
from skfda_glht._hypotheses.outcome import Outcome
from skfda_glht._reporting.facts.used import compared_levels, used_curves
from skfda_glht._sample.layout import Layout

from .caution import Caution
from .dropout import dropout_cautions
from .faulty_curves import screening_cautions


def sample_cautions(layout: Layout, outcomes: Sequence[Outcome]) -> list[Caution]:
    """Return the cautions about the curves, covariates and dropout behind these hypotheses."""
    channels = {outcome.statement.channel for outcome in outcomes}
    only_channel = channels.pop() if len(channels) == 1 else None
    return [
        *screening_cautions(
            layout.screening, layout.grid, only_channel, used_curves(outcomes), robust=layout.robust
        ),
        *_extrapolation_cautions(outcomes),
        *dropout_cautions(layout),
    ]


def _extrapolation_cautions(outcomes: Sequence[Outcome]) -> list[Caution]:
    """Name each covariate whose values do not overlap in two groups that are compared."""
    adjustment = outcomes[0].layout.adjustment
    if adjustment is None:
        return []
    compared = compared_levels(outcomes)
    caution_of_covariate: dict[str, Caution] = {}
    for covariate, lower, higher in adjustment.apart:
        if any(lower in levels and higher in levels for levels in compared):
            where = "" if adjustment.curve(covariate) is None else " in most of what is tested"
            fact = (
                f"The ranges of {covariate!r} do not overlap{where}: all its values in "
                f"{label_text(lower)!r} are below those in {label_text(higher)!r}. Their adjusted "
                "difference is then an extrapolation, which rests wholly on the form of the model."
            )
            caution_of_covariate.setdefault(covariate, Caution(fact))
    return list(caution_of_covariate.values())
