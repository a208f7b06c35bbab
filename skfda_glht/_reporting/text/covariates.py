"""Covariates and numeric predictors in words: which got a slope, and which how many levels."""

from skfda_glht._phrases import and_list, count, plural, were
from skfda_glht._sample.design.adjustment import CurveUse
from skfda_glht._sample.layout import Layout

from .centre import centre_words
from .paragraphs import paragraph

_MOST_COVARIATES = 30  # that a sentence names


def covariate_facts(layout: Layout) -> dict[str, str]:
    """Return a summary's line on the covariates, with the values at which the means stand."""
    adjustment = layout.adjustment
    if adjustment is None:
        return {}
    if layout.formula is None:
        return {"Adjusted for": "; ".join(_slopes_and_offsets(layout, in_summary=True))}
    described = _described(layout, in_summary=True)
    listed = ", ".join(described)
    return {"Slopes": f"{listed}; centred" if adjustment.is_centred else f"{listed}; not centred"}


def covariate_sentence(layout: Layout) -> str:
    """Say for a methods paragraph what the means were adjusted for, if anything."""
    adjustment = layout.adjustment
    if adjustment is None:
        return ""
    if layout.formula is not None:
        return paragraph(_predictor_sentences(layout), _curve_sentences(layout))
    parts = " and ".join(_slopes_and_offsets(layout, in_summary=False))
    common = ", the same in all groups" if len(layout.design.table) > 1 else ""
    where = " at each grid point" if layout.grid.size > 1 else ""
    centres = centre_words(layout.robust).several
    return paragraph(
        f"The {centres} were adjusted by a linear model{where}, with {parts}{common}.",
        _curve_sentences(layout),
    )


def has_curve_covariate(layout: Layout) -> bool:
    """Tell whether some covariate or predictor is a curve."""
    return layout.adjustment is not None and bool(layout.adjustment.curves)


def covariate_adds_gaps(layout: Layout) -> bool:
    """Tell whether values of X were set aside because a covariate's curve lacked them."""
    adjustment = layout.adjustment
    return adjustment is not None and any(curve.adds_gaps for curve in adjustment.curves)


def _curve_sentences(layout: Layout) -> str:
    """Say which value of each curve entered the model, and what became of its gaps."""
    assert layout.adjustment is not None
    is_centred = layout.adjustment.is_centred
    sentences = []
    for curve in layout.adjustment.curves:
        value = f"the value of {curve.name}"
        if layout.grid.size > 1:
            value += " at that point"
        if curve.per_channel:
            value += f" in the same {layout.grid.channel_noun}"
        if is_centred:
            value += ", less its average there" if layout.grid.size > 1 else ", less its average"
        model = "The model at each grid point" if layout.grid.size > 1 else "The model"
        sentences.append(f"{model} took {value}.")
        if curve.adds_gaps:
            response = "response at that point" if layout.grid.size > 1 else "response"
            sentences.append(
                f"Where {curve.name} lacked a value, the {response} counted as missing."
            )
    return paragraph(*sentences)


def _curve_remarks(curve: CurveUse, layout: Layout, *, in_summary: bool) -> list[str]:
    kind = "a curve" if layout.grid.size > 1 else "a value"
    remarks = [f"{kind} for each {layout.grid.channel_noun}" if curve.per_channel else kind]
    if curve.adds_gaps and in_summary:
        remarks.append("its gaps count as those of X")
    return remarks


def adjusted_sentence(layout: Layout) -> str:
    """Say for a results paragraph that its means are not the raw ones, if so."""
    if layout.formula is not None or layout.adjustment is None:
        return ""
    centres = centre_words(layout.robust).several
    return f"The {centres} were adjusted for {and_list(layout.adjustment.names, _MOST_COVARIATES)}."


def _predictor_sentences(layout: Layout) -> str:
    adjustment = layout.adjustment
    assert adjustment is not None
    if not adjustment.is_centred:
        return "The model had no constant, and took its numeric predictors as they were given."
    listed = and_list(_described(layout, in_summary=False), _MOST_COVARIATES)
    centred = f"Numeric predictors were centred at their averages: {listed}."
    if not adjustment.calls:
        return centred
    calls = and_list(adjustment.calls, _MOST_COVARIATES)
    return paragraph(
        centred, f"Before that, {calls} {were(adjustment.calls)} computed from the raw values."
    )


def _slopes_and_offsets(layout: Layout, *, in_summary: bool) -> list[str]:
    """Return "a slope for age (at 45)" and "offsets for sex (2 levels)", as far as they apply."""
    adjustment = layout.adjustment
    assert adjustment is not None
    described = _described(layout, in_summary=in_summary)
    slopes: list[str] = []
    factors: list[str] = []
    for name, text, centre in zip(adjustment.names, described, adjustment.centres, strict=True):
        has_slope = centre is not None or adjustment.curve(name) is not None
        (slopes if has_slope else factors).append(text)
    parts = []
    if slopes:
        noun = plural("slope", len(slopes))
        article = "a " if len(slopes) == 1 else ""
        parts.append(f"{article}{noun} for {and_list(slopes, _MOST_COVARIATES)}")
    if factors:
        parts.append(f"offsets for {and_list(factors, _MOST_COVARIATES)}")
    return parts


def _described(layout: Layout, *, in_summary: bool) -> list[str]:
    """Return each variable's name, with its centre or its number of levels."""
    adjustment = layout.adjustment
    assert adjustment is not None
    all_n_levels = adjustment.n_levels or (None,) * len(adjustment.names)
    texts = []
    for name, centre, n_levels, is_within in zip(
        adjustment.names, adjustment.centres, all_n_levels, adjustment.within, strict=True
    ):
        curve = adjustment.curve(name)
        remarks = [] if curve is None else _curve_remarks(curve, layout, in_summary=in_summary)
        if centre is not None and adjustment.is_centred:
            remarks.append(f"at {centre:.4g}")
        if n_levels is not None:
            remarks.append(count(n_levels, "level"))
        if is_within and in_summary:
            remarks.append("varies within subjects")
        texts.append(f"{name} ({'; '.join(remarks)})" if remarks else name)
    return texts
