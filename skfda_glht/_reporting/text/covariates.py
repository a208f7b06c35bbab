"""Covariates and numeric predictors in words."""

from skfda_glht._phrases import and_list
from skfda_glht._sample.layout import Layout

_MOST_COVARIATES = 30  # that a sentence names


def covariate_facts(layout: Layout) -> dict[str, str]:
    """Return a summary's line on the covariates, with the values at which the means stand."""
    adjustment = layout.adjustment
    if adjustment is None:
        return {}
    covariates = []
    for name, centre, is_within in zip(
        adjustment.names, adjustment.centres, adjustment.within, strict=True
    ):
        remarks = []
        if centre is not None:
            remarks.append(f"at {centre:.4g}")
        if is_within:
            remarks.append("varies within subjects")
        covariates.append(f"{name} ({'; '.join(remarks)})" if remarks else name)
    heading = "Adjusted for" if layout.formula is None else "Centred"
    return {heading: ", ".join(covariates)}


def covariate_sentence(layout: Layout) -> str:
    """Say for a paper what the means were adjusted for, if anything."""
    adjustment = layout.adjustment
    if adjustment is None:
        return ""
    covariates = [
        name if centre is None else f"{name} (at {centre:.4g})"
        for name, centre in zip(adjustment.names, adjustment.centres, strict=True)
    ]
    listed = and_list(covariates, _MOST_COVARIATES)
    if layout.formula is not None:
        return f"Numeric predictors were centred at their averages: {listed}."
    return (
        f"The means were adjusted for {listed} by a linear model at each grid point, with the "
        "same coefficients in all groups."
    )
