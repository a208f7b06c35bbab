"""The caution about subjects who were unlike their group before they left."""

from skfda_glht._sample.layout import Layout

_DROPOUT_LEVEL = 0.01  # for the test of whether those who left differed from their group


def dropout_cautions(layout: Layout) -> list[str]:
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
