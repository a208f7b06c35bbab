"""The summary of a family of hypotheses: the terms of a model, or comparisons."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from itertools import compress

import pandas as pd

from skfda_glht._hypotheses.outcome import Outcome
from skfda_glht._phrases import and_list, count, list_with_last, were
from skfda_glht._reporting.cautions.conflicts import CLUSTER_CLAIM, conflict_notes
from skfda_glht._reporting.cautions.hypothesis import hypothesis_cautions
from skfda_glht._reporting.cautions.limitations import without_advice
from skfda_glht._reporting.cautions.sample import sample_cautions
from skfda_glht._reporting.facts.located import Located
from skfda_glht._reporting.facts.settings import Settings
from skfda_glht._reporting.results.summary import Summary
from skfda_glht._reporting.text.methods import extent_text
from skfda_glht._reporting.text.numbers import quote_p
from skfda_glht._reporting.text.paragraphs import paragraph
from skfda_glht._reporting.text.sample import sample_facts
from skfda_glht._reporting.text.where import (
    sizes_sentence,
    where_facts,
    where_sentences,
    widest_gap,
)
from skfda_glht._reporting.text.where_tables import where_tables

from .findings import Findings
from .single import methods_paragraph

# The hypotheses of a family. They share the sample, the kind of test, its statistic and alpha.
Members = Sequence[tuple[Outcome, Findings]]

_MOST_LOCATED = 12  # hypotheses whose regions a summary shows
_MOST_IN_FULL = 2  # regions of each that the results paragraph gives with their sizes
_MOST_QUOTED = 24  # hypotheses that it quotes as significant, and again as not significant
_MOST_ADDRESSED = 6  # hypotheses that are named before a caution or note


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
    members: Members,
    columns: pd.DataFrame,
    cautions: Sequence[str],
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
    facts = _facts(analysis, members, list(table.index[rejected]), locations)
    sentences = [_decision_sentences(analysis, members, table)]

    shown = [located for located in locations if located.intervals or located.clusters is not None]
    if len(shown) > _MOST_LOCATED:
        facts["Where"] += f"; shown for {_MOST_LOCATED} of {len(shown):,} {analysis.unit}s"
        sentences.append(f"Locations follow for the {_MOST_LOCATED} with the smallest p-values.")
        shown = _with_smallest_p_values(shown, table["p_value"])
    for located in shown:
        sentences += where_sentences(located, _MOST_IN_FULL)
    sentences.append(sizes_sentence(shown))

    notes = []
    if locations:
        notes = _family_notes(locations, rejected)
        sentences += map(without_advice, notes)
    elif any(rejected):
        sentences.append(_widest_gaps_sentences(members, rejected))

    tested = (
        f"{analysis.hypotheses} Each {analysis.unit} was tested {extent_text(outcome)}, at the "
        f"{100 * outcome.alpha:g}% level, by {findings.method}."
    )
    return Summary(
        title=analysis.title,
        facts=facts,
        table=table,
        sentence=paragraph(*sentences),
        cautions=cautions,
        details=where_tables(shown),
        alpha=outcome.alpha,
        notes=notes,
        methods=methods_paragraph(
            outcome, findings, settings, locations, tested=tested, correction=analysis.adjustment
        ),
        drivers=_drivers(members),
    )


def family_cautions(members: Members, about_family: Sequence[str]) -> list[str]:
    """Return the cautions about the sample, then `about_family`, then those of the hypotheses."""
    first_outcome, _ = members[0]
    by_hypothesis = [
        (outcome, [*hypothesis_cautions(outcome), *findings.cautions])
        for outcome, findings in members
    ]
    about_hypotheses = _merge_remarks(by_hypothesis, _address_caution)
    return [*sample_cautions(first_outcome.layout), *about_family, *about_hypotheses]


def _facts(
    analysis: Analysis,
    members: Members,
    rejected_names: Sequence[str],
    locations: Sequence[Located],
) -> dict[str, str]:
    """Return the lines above the table, by heading."""
    outcome, findings = members[0]
    facts = sample_facts(outcome.layout)
    facts["Test"] = findings.method
    if findings.is_resampled:
        facts["Resamples"] = findings.evidence
        facts.update(findings.shared_facts)
    if analysis.correction is not None:
        facts["Correction"] = f"{analysis.correction}, over {count(len(members), 'comparison')}"
    facts.update(where_facts(locations))
    facts["Effect size"] = "omega squared"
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
    table["mc_error"] = first_findings.monte_carlo_error(resampled) * table["p_value"] / resampled
    rests_on_own_p_value = analysis.rescaled or analysis.correction is None
    if rests_on_own_p_value:
        is_exact = [bool(findings.is_exact) for _, findings in members]
        table.loc[is_exact, "mc_error"] = 0.0
    return table


def _drivers(members: Members) -> list[str] | None:
    """Return what drove each hypothesis's `adaptive`; None for a test that has no such thing."""
    _, first_findings = members[0]
    if not first_findings.drivers:
        return None
    return [findings.drivers or "" for _, findings in members]


def _decision_sentences(analysis: Analysis, members: Members, table: pd.DataFrame) -> str:
    """Say which hypotheses were rejected, each with its evidence."""
    outcome, _ = members[0]
    alpha = outcome.alpha
    quotes_by_verdict: dict[str, list[str]] = {"significant": [], "not significant": []}
    for (_, findings), (name, row) in zip(members, table.iterrows(), strict=True):
        is_rejected = row["p_value"] <= alpha
        evidence = [] if findings.is_resampled else [findings.evidence]
        evidence.append(quote_p(row["p_value"], alpha))
        evidence.append(f"omega squared = {row['effect_size']:.3f}")
        if is_rejected and outcome.statistic == "adaptive":
            evidence.append(f"driven by {findings.drivers}")
        verdict = "significant" if is_rejected else "not significant"
        quotes_by_verdict[verdict].append(f"{name} ({', '.join(evidence)})")
    clauses = [
        f"{and_list(quotes, _MOST_QUOTED)} {were(quotes)} {verdict}"
        for verdict, quotes in quotes_by_verdict.items()
        if quotes
    ]
    return paragraph(
        _test_sentence(analysis, members), f"At the {100 * alpha:g}% level, {'; '.join(clauses)}."
    )


def _test_sentence(analysis: Analysis, members: Members) -> str:
    """Name the test, with what all the hypotheses share: subjects, resamples and correction."""
    outcome, findings = members[0]
    shared = [f"N = {outcome.layout.design.n_subjects}"]
    if findings.is_resampled:
        shared.append(findings.evidence)
    if analysis.correction is not None:
        shared.append(f"correction for multiplicity: {analysis.correction}")
    if len(members) > 1:
        opening = f"Each of {count(len(members), analysis.unit)}"
    else:
        opening = f"The {analysis.unit}"
    return f"{opening} was tested by {findings.method} ({'; '.join(shared)})."


def _with_smallest_p_values(locations: Sequence[Located], p_values: pd.Series) -> list[Located]:
    """Keep as many hypotheses as a summary shows, in the family's order."""
    p_value_by_name = p_values.to_dict()
    ranked = sorted(locations, key=lambda located: p_value_by_name[located.outcome.statement.name])
    kept = ranked[:_MOST_LOCATED]
    return [located for located in locations if located in kept]


def _widest_gaps_sentences(members: Members, rejected: Sequence[bool]) -> str:
    """Say where the sample departs most from the first few rejected hypotheses."""
    gaps = [
        f"for {outcome.statement.name}, {widest_gap(outcome, findings.error_variances)}"
        for outcome, findings in list(compress(members, rejected))[:_MOST_LOCATED]
    ]
    return (
        "The test does not locate an effect. Descriptively, the largest departures in the "
        f"sample were these: {'; '.join(gaps)}."
    )


def _family_notes(locations: Sequence[Located], rejected: Sequence[bool]) -> list[str]:
    """Return the notes on all the hypotheses, each note once."""
    by_hypothesis = [
        (located.outcome, conflict_notes(located, rejected=is_rejected))
        for located, is_rejected in zip(locations, rejected, strict=True)
    ]
    return _merge_remarks(by_hypothesis, _address_note)


def _merge_remarks(
    by_hypothesis: Sequence[tuple[Outcome, Iterable[str]]],
    address: Callable[[list[str], str], str],
) -> list[str]:
    """List each caution or note once. Unless it holds for all, `address` adds whom it concerns."""
    names_by_remark: dict[str, list[str]] = {}
    for outcome, remarks in by_hypothesis:
        for remark in remarks:
            names_by_remark.setdefault(remark, []).append(str(outcome.statement.name))
    merged = []
    for remark, names in names_by_remark.items():
        holds_for_all = len(names) == len(by_hypothesis) or remark == CLUSTER_CLAIM
        merged.append(remark if holds_for_all else address(names, remark))
    return merged


def _address_caution(names: list[str], caution: str) -> str:
    return f"For {list_with_last(names, '; ', most=_MOST_ADDRESSED)}: {caution}"


def _address_note(names: list[str], note: str) -> str:
    return f"For {and_list(names, _MOST_ADDRESSED)}, {note[0].lower()}{note[1:]}"
