"""The bootstrap's part of a summary."""

import math

from skfda_glht._hypotheses.outcome import Outcome
from skfda_glht._phrases import and_list, count, plural
from skfda_glht._reporting.cautions.calibration import calibration_cautions
from skfda_glht._reporting.cautions.grid_points import point_cautions
from skfda_glht._reporting.cautions.noisy_group import diluted_group_cautions
from skfda_glht._reporting.text.bootstrap_words import (
    SCHEME_WORDS,
    StatisticWords,
    statistic_words,
)
from skfda_glht._reporting.text.calibration import calibration_facts, calibration_sentences
from skfda_glht._reporting.text.centre import centre_facts, huber_sentences, joint_clipping_sentence
from skfda_glht._reporting.text.covariates import has_curve_covariate
from skfda_glht._reporting.text.methods import ZHU
from skfda_glht._reporting.text.numbers import format_p, quote_p
from skfda_glht._reporting.text.paragraphs import paragraph
from skfda_glht._reporting.text.scope import alternative_facts, alternative_sentence
from skfda_glht._statistics.resampling.result import Bootstrap
from skfda_glht._statistics.resampling.statistics.named import (
    ADAPTIVE,
    RIDGE,
    STATISTICS,
    Statistic,
)

from .findings import Findings


def describe_bootstrap(outcome: Outcome) -> Findings:
    """Describe the tests of one hypothesis."""
    result: Bootstrap = outcome.result
    weights = result.weights
    words = SCHEME_WORDS[result.scheme]
    rows = {
        name: {"statistic": value, "p_value": p}
        for name, value, p in zip(result.names, result.statistics, result.p_values, strict=True)
        if not math.isnan(p)
    }
    if weights.enumerated:
        patterns = f"all {count(weights.count, 'sign pattern')}, enumerated"
    else:
        patterns = count(weights.n_resamples, words.resample)
    smallest = result.smallest_p_value(STATISTICS[outcome.statistic])
    smallest_text = format_p(smallest, outcome.alpha)
    drivers = _drivers(result)
    cautions = calibration_cautions(outcome, smallest)
    cautions += point_cautions(outcome)
    cautions += diluted_group_cautions(outcome)
    robust = "robust " if outcome.layout.robust else ""
    test = f"{robust}{words.test}"
    return Findings(
        title=f"{test.capitalize()} for functional data",
        method=f"the {outcome.statistic} {test} test",
        evidence=patterns,
        rows=rows,
        cautions=cautions,
        procedure=_procedure(outcome, patterns),
        credit=f"; its statistics build on the variation matrices of {ZHU}",
        facts={"Resamples": f"{patterns}; the smallest p-value possible is {smallest_text}"},
        n_resamples=math.inf if weights.enumerated else weights.n_resamples,
        is_exact=result.is_exact,
        procedure_covers_seed=True,
        shared_facts=alternative_facts(outcome)
        | centre_facts(outcome.layout)
        | calibration_facts(outcome),
        alternative=alternative_sentence(outcome),
        general_method=f"the {outcome.statistic} {robust}bootstrap test",
        general_evidence=f"up to {count(weights.n_resamples, 'resample')}",
        combined=ADAPTIVE.name,
        drivers=[statistic.name for statistic in drivers],
        driven=_driven_sentence(outcome, drivers),
    )


def _drivers(result: Bootstrap) -> list[Statistic]:
    """Return the parts of `adaptive` that have the smallest p-value."""
    p_values = {statistic: result.p_value(statistic) for statistic in result.adaptive_parts}
    smallest = min(p_values.values())
    return [statistic for statistic, p in p_values.items() if p == smallest]


def _driven_sentence(outcome: Outcome, drivers: list[Statistic]) -> str:
    """Name the parts that drove `adaptive`, unless all did so equally."""
    if len(drivers) == len(outcome.result.adaptive_parts):
        return ""
    names = and_list([statistic.name for statistic in drivers])
    quoted = quote_p(outcome.result.p_value(drivers[0]), outcome.alpha)
    if len(drivers) > 1:
        return f"Its {names} statistics drove this result equally (each {quoted})."
    differences = statistic_words(outcome)[drivers[0]].responds_to
    if not differences:
        return f"This was driven by its {names} statistic ({quoted})."
    return f"This was driven by its {names} statistic, which responds to {differences} ({quoted})."


def _procedure(outcome: Outcome, patterns: str) -> list[str]:
    """Say for the methods paragraph how the p-value comes about."""
    result: Bootstrap = outcome.result
    statistic = STATISTICS[outcome.statistic]
    words = statistic_words(outcome)
    if statistic == ADAPTIVE:
        parts = [_defined(part, words[part]) for part in result.adaptive_parts]
        noun = plural("statistic", len(parts))
        what = f"combines, by the Cauchy rule, the p-values of the {noun} {and_list(parts)}"
    else:
        what = f"uses {words[statistic].definition}"
    seed = "" if result.weights.enumerated else f" (seed {result.weights.seed})"
    return [
        f"The test {what}, and does not assume equal covariances.",
        alternative_sentence(outcome),
        _even_channels_sentences(outcome),
        _ridge_of_adjusted_sentence(outcome),
        huber_sentences(outcome.layout),
        joint_clipping_sentence(outcome),
        f"P-values came from {patterns}{seed}: {SCHEME_WORDS[result.scheme].procedure}.",
        *calibration_sentences(outcome),
    ]


def _even_channels_sentences(outcome: Outcome) -> str:
    if outcome.layout.places.per_point == 1:
        return ""
    if outcome.grid.size == 1:
        return (
            "Where features were taken together, and in the effect size, each was scaled by the "
            "size of its residuals under the hypothesis."
        )
    return paragraph(
        "In any ratio of integrals, and in the effect size, each channel was scaled by the size of "
        "its residuals under the hypothesis.",
        "The whitening ran across the channels too." if _uses_ridge(outcome) else "",
    )


def _ridge_of_adjusted_sentence(outcome: Outcome) -> str:
    if not (has_curve_covariate(outcome.layout) and _uses_ridge(outcome)):
        return ""
    opening = "As ridge mixes the points, the slopes of covariates that are curves"
    if outcome.grid.size == 1:
        opening = "For ridge, the slopes of covariates that are features"
    return (
        f"{opening} were first taken out under the hypothesis; a test of those slopes themselves "
        "has no ridge."
    )


def _uses_ridge(outcome: Outcome) -> bool:
    statistic = STATISTICS[outcome.statistic]
    return RIDGE in (outcome.result.adaptive_parts if statistic == ADAPTIVE else [statistic])


def _defined(statistic: Statistic, words: StatisticWords) -> str:
    return f"{statistic.name} ({words.short_definition or words.definition})"
