"""The caution about subjects who were unlike their group before they left."""

from skfda_glht._reporting.text.centre import centre_words
from skfda_glht._sample.layout import Layout
from skfda_glht._sample.missing.account import BEFORE_A_CONDITION, BEFORE_A_GAP, Usage

from .caution import Caution

_DROPOUT_LEVEL = 0.01  # for the test of whether those who left differed from their group


def dropout_cautions(layout: Layout) -> list[Caution]:
    """Say so if the subjects with missing data were unlike the rest of their group.

    Of channels that were tested one by one, it names the one in which that is clearest.
    """
    checked = [(usage.dropout, usage) for usage in layout.usages if usage and usage.dropout]
    if not checked:
        return []
    (channel, difference, p_value), usage = min(checked, key=lambda pair: pair[0][2])
    is_significant = p_value * len(checked) <= _DROPOUT_LEVEL
    if not is_significant:
        return []
    channels = layout.grid.channels
    side = "above" if difference > 0 else "below"
    in_channel = f" in {channels[channel]}" if len(channels) > 1 else ""
    adjusted = "" if layout.adjustment is None else ", allowing for the covariates"
    centres = centre_words(layout.robust).several
    fact = (
        f"The subjects with missing data {_where(usage, layout)} were on average "
        f"{abs(difference):.1f} standard deviations {side} the mean of those observed there in "
        f"their group{in_channel}{adjusted}. Those who remain are then not typical of their group, "
        f"which can bias the {centres} and make the p-values too small or too large."
    )
    return [Caution(fact)]


def _where(usage: Usage, layout: Layout) -> str:
    """Name the values that were compared. Only a single axis or factor has a "before"."""
    if usage.dropout_compared == BEFORE_A_GAP:
        if len(layout.grid.shape) > 1:
            return "differed from the rest: values beside their gaps"
        return "differed before they left: their last values before a gap"
    n_within = sum(factor.within for factor in layout.design.factors)
    if usage.dropout_compared == BEFORE_A_CONDITION and n_within <= 1:
        return "differed before they left: their values in the condition before a missing one"
    return "differed from the rest: values next to their missing ones"
