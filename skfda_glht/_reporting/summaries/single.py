"""The summary of a test of one hypothesis, and the parts that a family's summary shares."""

from collections.abc import Sequence

import pandas as pd

from skfda_glht._hypotheses.outcome import Outcome
from skfda_glht._phrases import and_list
from skfda_glht._reporting.cautions.caution import Caution, Claims
from skfda_glht._reporting.cautions.conflicts import conflict_notes
from skfda_glht._reporting.cautions.hypothesis import hypothesis_cautions
from skfda_glht._reporting.cautions.sample import sample_cautions
from skfda_glht._reporting.facts.located import Located
from skfda_glht._reporting.facts.settings import Settings
from skfda_glht._reporting.facts.widest import widest_gap
from skfda_glht._reporting.results.summary import Summary
from skfda_glht._reporting.text import methods
from skfda_glht._reporting.text.centre import centre_sentence
from skfda_glht._reporting.text.covariates import adjusted_sentence
from skfda_glht._reporting.text.hypothesis import tested_text
from skfda_glht._reporting.text.numbers import quote_p
from skfda_glht._reporting.text.paragraphs import paragraph
from skfda_glht._reporting.text.sample import sample_facts, sample_sentences
from skfda_glht._reporting.text.scope import (
    scope_sentences,
    tested_extent,
    unsigned_effect_sentence,
)
from skfda_glht._reporting.text.where import (
    gap_text,
    has_several_places,
    interval_noun,
    sizes_sentence,
    where_facts,
    where_sentences,
)
from skfda_glht._reporting.text.where_tables import where_tables

from .findings import Findings

_MOST_IN_FULL = 5  # regions that the results paragraph gives with their sizes


def summarize(
    outcome: Outcome, findings: Findings, settings: Settings | None, located: Located | None = None
) -> Summary:
    """Summarise the test of one hypothesis; `located` is None for a test that cannot say where."""
    locations = []
    notes = []
    if located is not None:
        locations = [located]
        notes = conflict_notes(located, rejected=_is_rejected(outcome))
    hypothesis = tested_text(outcome, in_prose=True)
    report = paragraph(
        _decision_sentences(outcome, findings, hypothesis),
        findings.alternative,
        unsigned_effect_sentence(outcome),
        *scope_sentences(outcome.layout),
        centre_sentence(outcome.layout),
        adjusted_sentence(outcome.layout),
        _location_sentences(outcome, findings, located),
        *notes,
    )
    tested = paragraph(
        methods.hypothesis_sentences(outcome, hypothesis, findings.method), *findings.procedure
    )
    has_regions = located is not None and located.has_regions
    cautions = single_cautions(outcome, findings, has_regions=has_regions)
    in_paragraphs = Claims({outcome.statistic: _is_rejected(outcome)}, has_regions)
    table = _statistics_table(findings)
    sample = sample_sentences(outcome.layout, [outcome])
    return Summary(
        title=findings.title,
        facts=_facts(outcome, findings, locations),
        table=table,
        shown_table=_without_combined_value(table, findings),
        sentence=report,
        cautions=cautions,
        limitations=in_paragraphs.select(cautions),
        details=where_tables(locations),
        alpha=outcome.alpha,
        notes=notes,
        methods=methods_paragraph(
            outcome, findings, settings, locations, sample=sample, tested=tested
        ),
    )


def single_cautions(
    outcome: Outcome, findings: Findings, *, has_regions: bool = False
) -> list[Caution]:
    """Return the cautions that bear on the table of all the statistics, and on any regions."""
    is_significant = {name: row["p_value"] <= outcome.alpha for name, row in findings.rows.items()}
    return Claims(is_significant, has_regions).select(possible_cautions(outcome, findings))


def possible_cautions(outcome: Outcome, findings: Findings) -> list[Caution]:
    """Return the cautions that the sample calls for, whatever the p-values are."""
    about_sample = sample_cautions(outcome.layout, [outcome])
    return [*about_sample, *hypothesis_cautions(outcome), *findings.cautions]


def methods_paragraph(
    outcome: Outcome,
    findings: Findings,
    settings: Settings | None,
    locations: Sequence[Located],
    *,
    sample: str,
    tested: str,
    correction: str = "",
) -> str:
    """Put a methods paragraph together.

    The sentences `sample` describe the data, `tested` the hypotheses, and `correction` how the
    p-values of a family were adjusted. For a family, `outcome` and `findings` are those of its
    first member.
    """
    needs_seed = findings.is_resampled and not findings.procedure_covers_seed
    return paragraph(
        sample,
        tested,
        methods.seed_sentence(settings) if needs_seed else "",
        methods.quadrature_sentence(outcome, settings),
        correction,
        methods.location_sentences(locations),
        methods.effect_size_sentence(outcome),
        unsigned_effect_sentence(outcome),
        methods.software_sentence(settings, findings.credit),
    )


def _is_rejected(outcome: Outcome) -> bool:
    return outcome.p_value <= outcome.alpha


def _verdict(outcome: Outcome) -> str:
    return "rejected" if _is_rejected(outcome) else "not rejected"


def _facts(outcome: Outcome, findings: Findings, locations: Sequence[Located]) -> dict[str, str]:
    """Return the lines above the table, by heading."""
    facts = {
        "Hypothesis": tested_text(outcome),
        **sample_facts(outcome.layout, [outcome]),
        **findings.shared_facts,
        **findings.facts,
        **where_facts(locations),
        "Effect size": f"{methods.effect_size_name(outcome)} = {outcome.result.effect_size:.3f}",
        "Decision": f"{_verdict(outcome)} at alpha = {outcome.alpha:g}, by {outcome.statistic}",
    }
    if findings.drivers:
        facts["Adaptive"] = f"driven by {and_list(findings.drivers)}"
    return facts


def _statistics_table(findings: Findings) -> pd.DataFrame:
    """Return a row for each statistic, with the Monte Carlo error of resampled p-values."""
    table = pd.DataFrame.from_dict(dict(findings.rows), orient="index")
    if not findings.is_resampled:
        return table
    if findings.is_exact:
        table["mc_error"] = 0.0
    else:
        table["mc_error"] = findings.monte_carlo_error(table["p_value"])
        table.loc[list(findings.not_resampled), "mc_error"] = 0.0
    return table


def _without_combined_value(table: pd.DataFrame, findings: Findings) -> pd.DataFrame:
    """Blank the statistic whose value says nothing about the data."""
    if findings.combined is None:
        return table
    shown = table.astype({"statistic": object})
    shown.loc[findings.combined, "statistic"] = ""
    return shown


def _decision_sentences(outcome: Outcome, findings: Findings, hypothesis: str) -> str:
    """Give the decision with its evidence, and what drove a rejection by `adaptive`."""
    decision = (
        f"The hypothesis {hypothesis} was {_verdict(outcome)} at the {100 * outcome.alpha:g}% "
        f"level by {findings.method} ({findings.evidence}, "
        f"{quote_p(outcome.p_value, outcome.alpha)}, partial omega squared = "
        f"{outcome.result.effect_size:.3f}, N = {outcome.n_subjects})."
    )
    if _is_rejected(outcome) and outcome.statistic == findings.combined:
        return paragraph(decision, findings.driven)
    return decision


def _location_sentences(outcome: Outcome, findings: Findings, located: Located | None) -> str:
    """Say where the hypothesis fails or, for a test that cannot, where the sample departs most."""
    if located is None:
        if not _is_rejected(outcome):
            return ""
        gap = gap_text(outcome, widest_gap(outcome, findings.error_variances))
        return paragraph(
            "The test does not locate the effect." if outcome.grid.size > 1 else "",
            f"Descriptively, where the sample departed most from the hypothesis, {gap}.",
        )
    sentences = []
    if has_several_places(located) and not _is_rejected(outcome) and not located.intervals:
        noun = interval_noun(located)
        extent = tested_extent(outcome.layout)
        sentences.append(f"No {noun} was significant after adjustment over {extent}.")
    sentences += where_sentences(located, _MOST_IN_FULL)
    return paragraph(*sentences, sizes_sentence([located]))
