"""The summary of a family of hypotheses: the terms of a model, or comparisons."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import compress

import pandas as pd

from skfda_glht._phrases import and_list, count, list_with_last, were
from skfda_glht._reporting.cautions.caution import Caution
from skfda_glht._reporting.facts.located import Located
from skfda_glht._reporting.facts.settings import Settings
from skfda_glht._reporting.facts.widest import widest_gap
from skfda_glht._reporting.results.summary import Summary
from skfda_glht._reporting.text.centre import centre_sentence
from skfda_glht._reporting.text.covariates import adjusted_sentence
from skfda_glht._reporting.text.methods import effect_size_name, extent_text
from skfda_glht._reporting.text.numbers import quote_p
from skfda_glht._reporting.text.paragraphs import paragraph
from skfda_glht._reporting.text.sample import sample_facts, sample_sentences
from skfda_glht._reporting.text.scope import scope_sentences, unsigned_effect_sentence
from skfda_glht._reporting.text.where import gap_text, sizes_sentence, where_facts, where_sentences
from skfda_glht._reporting.text.where_tables import where_tables
from skfda_glht._sample.layout import Layout

from .family_remarks import (
    Members,
    family_alternatives,
    family_facts,
    family_method,
    family_notes,
    family_procedure,
)
from .single import methods_paragraph

_MOST_LOCATED = 12  # hypotheses whose regions a summary shows
_MOST_IN_FULL = 2  # regions of each that the results paragraph gives with their sizes
_MOST_QUOTED = 24  # hypotheses that it quotes as significant, and again as not significant


@dataclass(frozen=True)
class Analysis:
    """What kind of family it is."""

    title: str
    unit: str  # what one hypothesis is called: "term" or "comparison"
    hypotheses: str  # how they are formed and their cells weighted, for the methods paragraph
    correction: str | None = None  # its name
    adjustment: str = "The terms' p-values were not adjusted for one another."
    rescaled: bool = False  # whether the correction multiplies the p-values


def summarize_family(
    analysis: Analysis,
    layout: Layout,
    members: Members,
    columns: pd.DataFrame,
    cautions: Sequence[Caution],
    settings: Settings | None,
    locations: Sequence[Located],
) -> Summary:
    """Summarise each hypothesis by the chosen statistic.

    `columns` has a row for each member, with its p_value after any correction and its
    effect_size. `locations` has an entry for each too, or none if the test cannot say where.
    """
    outcome, findings = members[0]
    table = _hypothesis_table(analysis, members, columns)
    rejected = (table["p_value"] <= outcome.alpha).tolist()
    facts = _facts(analysis, layout, members, list(table.index[rejected]), locations)
    sentences = [
        _test_sentence(analysis, layout, members),
        _decision_sentence(members, table),
        *family_alternatives(members),
        unsigned_effect_sentence(outcome),
        *scope_sentences(layout),
        centre_sentence(outcome.layout),
        adjusted_sentence(outcome.layout),
    ]

    shown = [located for located in locations if located.intervals or located.clusters is not None]
    if len(shown) > _MOST_LOCATED:
        facts["Shown"] = f"the regions of {_MOST_LOCATED} of {len(shown):,} {analysis.unit}s"
        sentences.append(f"Locations follow for the {_MOST_LOCATED} with the smallest p-values.")
        shown = _with_smallest_p_values(shown, table["p_value"])
    for located in shown:
        sentences += where_sentences(located, _MOST_IN_FULL)
    sentences.append(sizes_sentence(shown))

    notes = []
    if locations:
        notes = family_notes(locations, rejected)
        sentences += notes
    elif any(rejected):
        sentences.append(_widest_gaps_sentences(members, rejected))

    method, _ = family_method(members)
    tested = paragraph(
        analysis.hypotheses,
        f"{'Each' if len(members) > 1 else 'The'} {analysis.unit} was tested{extent_text(outcome)} "
        f"at the {100 * outcome.alpha:g}% level by {method}.",
        *family_procedure(members),
    )
    correction = analysis.adjustment if len(members) > 1 else ""
    sample = sample_sentences(layout, [member for member, _ in members])
    return Summary(
        title=analysis.title,
        facts=facts,
        table=table,
        shown_table=_shown_table(table, members),
        sentence=paragraph(*sentences),
        cautions=cautions,
        limitations=cautions,
        details=where_tables(shown),
        alpha=outcome.alpha,
        notes=notes,
        methods=methods_paragraph(
            outcome,
            findings,
            settings,
            locations,
            sample=sample,
            tested=tested,
            correction=correction,
        ),
    )


def _facts(
    analysis: Analysis,
    layout: Layout,
    members: Members,
    rejected_names: Sequence[str],
    locations: Sequence[Located],
) -> dict[str, str]:
    """Return the lines above the table, by heading."""
    outcome, findings = members[0]
    facts = sample_facts(layout, [member for member, _ in members])
    facts["Test"], resamples = family_method(members)
    if findings.is_resampled:
        facts["Resamples"] = resamples
        facts.update(family_facts(members))
    if analysis.correction is not None:
        facts["Correction"] = f"{analysis.correction}, over {count(len(members), 'comparison')}"
    facts.update(where_facts(locations))
    facts["Effect size"] = effect_size_name(outcome)
    rejected = list_with_last(rejected_names, "; ") or "none"
    facts["Rejected"] = f"{rejected}, at alpha = {outcome.alpha:g}"
    return facts


def _hypothesis_table(analysis: Analysis, members: Members, columns: pd.DataFrame) -> pd.DataFrame:
    """Return a row for each hypothesis: its statistic, `columns` and any Monte Carlo error."""
    first_outcome, first_findings = members[0]
    rows = [findings.rows[first_outcome.statistic] for _, findings in members]
    statistics = pd.DataFrame(rows, index=columns.index).drop(columns="p_value")
    table = pd.concat([statistics, columns], axis=1)
    if not first_findings.is_resampled:
        return table

    # Holm and its like multiply a resampled p-value, and its error with it.
    resampled = table["raw_p_value" if analysis.rescaled else "p_value"]
    least_exact = min((findings for _, findings in members), key=lambda each: each.n_resamples or 0)
    table["mc_error"] = least_exact.monte_carlo_error(resampled) * table["p_value"] / resampled
    rests_on_own_p_value = analysis.rescaled or analysis.correction is None
    if rests_on_own_p_value:
        is_exact = [bool(findings.is_exact) for _, findings in members]
        table.loc[is_exact, "mc_error"] = 0.0
    return table


def _shown_table(table: pd.DataFrame, members: Members) -> pd.DataFrame:
    """Replace a combined statistic, whose value says nothing about the data, by what drove it."""
    first_outcome, first_findings = members[0]
    if first_outcome.statistic != first_findings.combined:
        return table
    drivers = [findings.drivers for _, findings in members]
    driven_by = ["all three" if len(names) == 3 else and_list(names) for names in drivers]
    return table.drop(columns="statistic").assign(driven_by=driven_by)


def _decision_sentence(members: Members, table: pd.DataFrame) -> str:
    """Say which hypotheses were rejected, each with its evidence."""
    outcome, _ = members[0]
    alpha = outcome.alpha
    quotes_by_verdict: dict[str, list[str]] = {"significant": [], "not significant": []}
    for (_, findings), (name, row) in zip(members, table.iterrows(), strict=True):
        is_rejected = row["p_value"] <= alpha
        evidence = [] if findings.is_resampled else [findings.evidence]
        evidence.append(quote_p(row["p_value"], alpha))
        evidence.append(f"partial omega squared = {row['effect_size']:.3f}")
        if is_rejected and outcome.statistic == findings.combined and findings.driven:
            evidence.append(f"driven by {and_list(findings.drivers)}")
        verdict = "significant" if is_rejected else "not significant"
        quotes_by_verdict[verdict].append(f"{name} ({', '.join(evidence)})")
    clauses = [
        f"{and_list(quotes, _MOST_QUOTED)} {were(quotes)} {verdict}"
        for verdict, quotes in quotes_by_verdict.items()
        if quotes
    ]
    return f"At the {100 * alpha:g}% level, {'; '.join(clauses)}."


def _test_sentence(analysis: Analysis, layout: Layout, members: Members) -> str:
    """Name the test, with what all the hypotheses share: subjects, resamples and correction."""
    _, findings = members[0]
    method, resamples = family_method(members)
    shared = [f"N = {layout.design.n_subjects}"]
    fewest = min(outcome.layout.design.n_subjects for outcome, _ in members)
    if fewest < layout.design.n_subjects:
        shared[0] += f" in all, and as few as {fewest} in a {layout.grid.channel_noun}"
    if findings.is_resampled:
        shared.append(resamples)
    if analysis.correction is not None:
        shared.append(f"correction for multiplicity: {analysis.correction}")
    if len(members) > 1:
        opening = f"Each of {count(len(members), analysis.unit)}"
    else:
        opening = f"The {analysis.unit}"
    return f"{opening} was tested by {method} ({'; '.join(shared)})."


def _with_smallest_p_values(locations: Sequence[Located], p_values: pd.Series) -> list[Located]:
    """Keep as many hypotheses as a summary shows, in the family's order."""
    p_value_by_name = p_values.to_dict()
    ranked = sorted(locations, key=lambda located: p_value_by_name[located.outcome.statement.name])
    kept = ranked[:_MOST_LOCATED]
    return [located for located in locations if located in kept]


def _widest_gaps_sentences(members: Members, rejected: Sequence[bool]) -> str:
    """Say where the sample departs most from the first few rejected hypotheses."""
    gaps = []
    for outcome, findings in list(compress(members, rejected))[:_MOST_LOCATED]:
        gap = gap_text(outcome, widest_gap(outcome, findings.error_variances))
        gaps.append(f"for {outcome.statement.name}, {gap}")
    return paragraph(
        "The test does not locate an effect." if members[0][0].grid.size > 1 else "",
        f"Descriptively, the largest departures in the sample were these: {'; '.join(gaps)}.",
    )
