"""What a test has to say about one hypothesis, and the summary made from it."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import pandas as pd

from skfda_glht._hypotheses.outcome import Outcome
from skfda_glht._reporting.cautions.conflicts import conflict_notes
from skfda_glht._reporting.cautions.limitations import without_advice
from skfda_glht._reporting.facts.directions import level_text
from skfda_glht._reporting.facts.effects import widest_gap
from skfda_glht._reporting.facts.settings import Settings
from skfda_glht._reporting.results.summary import Summary
from skfda_glht._reporting.text import methods
from skfda_glht._reporting.text.missing_and_covariates import leverage_cautions, sample_cautions
from skfda_glht._reporting.text.numbers import quote_p
from skfda_glht._reporting.text.sample import contrast_cautions, hypothesis_text, sample_facts
from skfda_glht._reporting.text.where import (
    Located,
    detail_tables,
    sizes_sentence,
    where_facts,
    where_sentences,
)

_MOST_IN_FULL = 5  # regions of a paragraph


@dataclass(frozen=True, eq=False)
class Findings:
    """The parts of a summary that depend on the kind of test."""

    title: str
    method: str  # the chosen test, as a sentence names it
    evidence: str  # its statistic, as a sentence quotes it
    rows: Mapping[str, Mapping[str, float]]  # by statistic, then by column
    cautions: list[str]
    procedure: str  # how the p-value comes about, for the methods paragraph
    credit: str = ""  # follows the package's name there
    facts: Mapping[str, str] = field(default_factory=dict)
    n_resamples: float | None = None  # behind the p-values; infinite if all were enumerated
    not_resampled: tuple[str, ...] = ()  # statistics beside them that need no resamples
    is_exact: bool = False  # whether these p-values come from all the patterns of their own
    shared_facts: Mapping[str, str] = field(default_factory=dict)  # that hold for a whole family
    drivers: str | None = None  # the parts of `adaptive` with the smallest p-value
    driven: str = ""  # the same as a sentence

    def monte_carlo_error(self, p_values: pd.Series) -> pd.Series:
        """Return the standard errors that resampling leaves in p-values."""
        return (p_values * (1 - p_values) / self.n_resamples) ** 0.5


def summarize(
    outcome: Outcome, findings: Findings, settings: Settings | None, located: Located | None = None
) -> Summary:
    """Summarise the test of one hypothesis."""
    layout, statistic = outcome.layout, outcome.statistic
    alpha, effect_size = outcome.alpha, outcome.result.effect_size
    hypothesis = tested_text(outcome, in_prose=True)
    p_value = findings.rows[statistic]["p_value"]
    rejected, found = p_value <= alpha, [] if located is None else [located]
    verdict = "rejected" if rejected else "not rejected"
    facts = {
        "Hypothesis": tested_text(outcome),
        **sample_facts(layout),
        **findings.shared_facts,
        **findings.facts,
        **(where_facts(found) if found else {}),
        "Effect size": f"omega squared = {effect_size:.3f}",
        "Decision": f"{verdict} at alpha = {alpha:g}, by {statistic}",
    }
    if findings.drivers is not None:
        facts["Adaptive"] = f"driven by {findings.drivers}"
    sentences = [
        f"The hypothesis {hypothesis} was {verdict} at the {100 * alpha:g}% level by "
        f"{findings.method} ({findings.evidence}, {quote_p(p_value, alpha)}, omega squared = "
        f"{effect_size:.3f}, N = {outcome.n_subjects}).",
        findings.driven * (rejected and statistic == "adaptive"),
    ]
    notes = []
    if located is not None:
        notes = conflict_notes(located, rejected)
        sentences += [*where_sentences(located, _MOST_IN_FULL), sizes_sentence(found)]
        if not (rejected or located.intervals):
            sentences.insert(
                2, f"No {located.unit} was significant after adjustment over the grid."
            )
    elif rejected:
        sentences.append(
            "The test does not locate the effect. Descriptively, where the sample departed most "
            f"from the hypothesis, {widest_gap(outcome)}."
        )
    table = pd.DataFrame.from_dict(dict(findings.rows), orient="index")
    if findings.n_resamples is not None:
        table["mc_error"] = findings.monte_carlo_error(table["p_value"])
        table.loc[list(findings.not_resampled), "mc_error"] = 0.0
        table["mc_error"] *= not findings.is_exact
    tested = methods.single_sentences(outcome, hypothesis, findings.method)
    return Summary(
        findings.title,
        facts,
        table,
        methods.paragraph(*sentences, *map(without_advice, notes)),
        single_cautions(outcome, findings),
        detail_tables(found),
        alpha=alpha,
        notes=notes,
        methods=methods_paragraph(outcome, tested, findings, "", found, settings),
    )


def tested_text(outcome: Outcome, in_prose: bool = False) -> str:
    """State the hypothesis, with its channel if it has one. Prose has no "0 = 1" for two groups."""
    layout, channel, names = outcome.layout, outcome.statement.channel, []
    if in_prose and len(layout.design.factors) == 1 and layout.weighs_cells:
        names = [level_text(layout.design, 0, code) for code in layout.design.cells[:, 0]]
    text = hypothesis_text(outcome.statement, layout, names)
    return text if channel is None else f"{text}, in {layout.grid.channels[channel]}"


def methods_paragraph(
    outcome: Outcome,
    tested: str,
    findings: Findings,
    correction: str,
    found: list[Located],
    settings: Settings | None,
) -> str:
    """Put the methods paragraph together, from the sentences that differ between analyses."""
    seed = ""
    if findings.n_resamples is not None and not hasattr(outcome.result, "weights"):
        given = None if settings is None else settings.seed
        seed = "No seed was recorded." if given is None else f"The seed was {given}."
    return methods.paragraph(
        methods.data_sentences(outcome.layout),
        tested,
        findings.procedure,
        seed,
        methods.quadrature_sentence(settings),
        correction,
        methods.location_sentences(found),
        "The effect size is omega squared, the share of the variation that is due to the effect.",
        methods.software_sentence(settings, findings.credit),
    )


def single_cautions(outcome: Outcome, findings: Findings) -> list[str]:
    """Return all the cautions of a test of one hypothesis."""
    shared = sample_cautions(outcome.layout, outcome.statement.channel)
    return [*shared, *own_cautions(outcome, findings)]


def own_cautions(outcome: Outcome, findings: Findings) -> list[str]:
    """Return the cautions that concern one hypothesis."""
    rounded = contrast_cautions(outcome.statement, outcome.layout)
    return [*rounded, *leverage_cautions(outcome), *findings.cautions]
