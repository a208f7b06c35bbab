"""Cautions about the sample, whatever the hypothesis: its covariates and its dropout."""

from skfda_glht._arguments.labels import label_text
from skfda_glht._sample.layout import Layout

from .dropout import dropout_cautions
from .faulty_curves import screening_cautions


def sample_cautions(layout: Layout, channel: int | None = None) -> list[str]:
    """Return all the cautions about the sample; with a `channel`, only the faults in that one."""
    return [
        *screening_cautions(layout.screening, layout.grid, channel),
        *_extrapolation_cautions(layout),
        *dropout_cautions(layout),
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
