"""The bootstrap's choice of calibration and of weights, with the reasons, in words."""

import numpy as np

from skfda_glht._arguments.labels import label_text
from skfda_glht._hypotheses.outcome import Outcome
from skfda_glht._phrases import and_list, count, were
from skfda_glht._reporting.facts.transformation import helpful_transformation
from skfda_glht._statistics.resampling.result import Bootstrap

from .bootstrap_words import SCHEME_WORDS

_MOST_GROUPS = 6  # that are named


def calibration_facts(outcome: Outcome) -> dict[str, str]:
    """Return a summary's lines on the calibration, and on any groups with less weight."""
    facts = {"Calibration": _calibration_fact(outcome)}
    if noisy := noisy_groups(outcome):
        facts["Less weight"] = (
            f"{and_list(noisy, _MOST_GROUPS)}, for a larger variance, except in ridge"
        )
    return facts


def calibration_sentences(outcome: Outcome) -> list[str]:
    """Say the same for a paper. Each sentence has its place, and is empty if it does not apply."""
    return [
        _reason_sentence(outcome),
        _dilution_sentence(outcome),
        _quiet_points_sentence(outcome),
        _traces_sentence(outcome),
    ]


def _calibration_fact(outcome: Outcome) -> str:
    """Name the calibration, with the reason for it."""
    result: Bootstrap = outcome.result
    words = SCHEME_WORDS[result.scheme]
    if words.assumption is not None:
        return f"{words.name}, as asked; they assume {words.assumption}"
    if result.skew is None:  # a pickle from before skew was looked for
        return words.name
    if result.scheme_was_asked or result.skew_matters == result.scheme.assumes_symmetry:
        return f"{words.name}, as asked"
    if result.source.pooled_at is not None:
        return f"{words.name} with a pooled variance, as the groups have skew or outliers"
    if result.skew_is_shared and result.spreads_differ:
        return f"{words.name}; skew or outliers were found, but call for no other calibration"
    if result.skew_is_shared:
        return f"{words.name}; skew or outliers cancel between groups of like size and spread"
    if not result.skew_matters:
        return f"{words.name}, as no skew that matters was found"
    reason = f"{words.name}, as the errors are skewed"
    transformation = helpful_transformation(outcome)
    if transformation is None:
        return reason
    return f"{reason}; if their upper tail is the long one, {transformation} may give more power"


def _reason_sentence(outcome: Outcome) -> str:
    """Say why the calibration was chosen, or what it assumes."""
    result: Bootstrap = outcome.result
    if SCHEME_WORDS[result.scheme].assumption is not None:  # which its procedure states
        return ""
    if not result.scheme.assumes_symmetry:
        reason = "This calibration was used because the errors were found to be skewed."
        return reason if result.skew_matters and not result.scheme_was_asked else ""
    if result.source.pooled_at is not None:
        variance = "variance at each point" if outcome.grid.size > 1 else "variance"
        return (
            f"As the residuals showed skew or outliers, the {variance} was pooled over "
            "the groups for the p-values; the signs allow for their covariances all the same."
        )
    needs_no_pooling = result.skew_is_shared and not result.pooling_matters
    if needs_no_pooling and result.spreads_differ:
        return (
            "This calibration assumes symmetric errors; a check of the residuals found skew or "
            "outliers, but none that called for another."
        )
    if needs_no_pooling:
        return (
            "The residuals showed skew or outliers, which cancel between groups of like size and "
            "spread."
        )
    sentence = "This calibration assumes symmetric errors"
    if result.skew is not None and not (result.skew_matters or result.skew_is_shared):
        sentence += "; a check of the residuals found no skew that would matter"
    return sentence + "."


def _dilution_sentence(outcome: Outcome) -> str:
    noisy = noisy_groups(outcome)
    if not noisy:
        return ""
    return (
        "For having over twice the variance of the quietest group, "
        f"{and_list(noisy, _MOST_GROUPS)} {were(noisy)} given less weight in the p-values of "
        "every statistic but ridge."
    )


def noisy_groups(outcome: Outcome) -> list[str]:
    """Name the groups that were diluted; the strata of a formula have no names."""
    weighting = outcome.result.source.weighting
    if weighting is None or weighting.dilution is None:
        return []
    strata = np.flatnonzero(weighting.dilution > 1).tolist()
    if not outcome.layout.weighs_cells:
        return ["each noisy group"]
    groups = [_group_of(stratum, outcome) for stratum in strata]
    return [label_text(outcome.layout.design.group_label(group)) for group in groups]


def _group_of(stratum: int, outcome: Outcome) -> int:
    """Return a stratum's row in the design's table, which has one a cell if visits are missing."""
    model = outcome.result.source.curves
    if model.is_complete_groups:
        return stratum
    first_row = (model.strata[model.subjects] == stratum).argmax()
    cell = model.cells[first_row, 0]
    return int((outcome.layout.design.table == cell).any(axis=1).argmax())


def _quiet_points_sentence(outcome: Outcome) -> str:
    result: Bootstrap = outcome.result
    if result.pointwise.discounts is None or result.pointwise.discounts.max() == 1:
        return ""
    if outcome.grid.size == 1:
        return "Features that varied little had a higher threshold of their own."
    return "Grid points at which the curves varied little had a higher threshold of their own."


def _traces_sentence(outcome: Outcome) -> str:
    """Mention the ratio of traces, unless a caution does."""
    if not outcome.result.source.takes_traces:
        return ""
    channels = count(len(outcome.grid.channels), outcome.grid.channel_noun)
    ratio = "ratio at each grid point" if outcome.grid.size > 1 else "ratio in maximum"
    return (
        f"With {channels} for so few subjects, the {ratio} was one of traces, which needs no "
        "inverse."
    )
