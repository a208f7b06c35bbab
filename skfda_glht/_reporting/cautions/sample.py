"""Cautions about the sample, whatever the hypothesis: its covariates and its dropout."""

from skfda_glht._arguments.labels import label_text
from skfda_glht._sample.layout import Layout

from .faulty_curves import screening_cautions

_DROPOUT_LEVEL = 0.01  # for the test of whether those who left differed from their group


def sample_cautions(layout: Layout, channel: int | None = None) -> list[str]:
    """Return all the cautions about the sample; with a `channel`, only the faults in that one."""
    return [
        *screening_cautions(layout.screening, layout.grid, channel),
        *_extrapolation_cautions(layout),
        *_dropout_cautions(layout),
    ]


def _extrapolation_cautions(layout: Layout) -> list[str]:
    """Name each covariate whose values in two groups do not overlap."""
    if layout.adjustment is None:
        return []
    return [
        f"The ranges of {covariate!r} do not overlap: all its values in "
        f"{label_text(lower_group)!r} are below those in {label_text(higher_group)!r}. Their "
        "adjusted difference is then an extrapolation, which rests wholly on the model's straight "
        "line."
        for covariate, lower_group, higher_group in layout.adjustment.apart
    ]


def _dropout_cautions(layout: Layout) -> list[str]:
    """Say so if the subjects with missing data were unlike the rest of their group."""
    if layout.usage is None or layout.usage.dropout is None:
        return []
    channel, difference, p_value = layout.usage.dropout
    is_significant = p_value <= _DROPOUT_LEVEL
    if not is_significant:
        return []
    channels = layout.grid.channels
    side = "above" if difference > 0 else "below"
    in_channel = f" in {channels[channel]}" if len(channels) > 1 else ""
    return [
        f"The subjects with missing data differed before they left: they were "
        f"{abs(difference):.1f} standard deviations {side} their group{in_channel}. The data are "
        "then not missing at random, so the means can be biased and the p-values too small."
    ]
