"""The summary of a family of hypotheses."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

import pandas as pd

from skfda_glht._hypotheses.outcome import Outcome
from skfda_glht._phrases import and_list, count, list_with_last, were
from skfda_glht._reporting.cautions.conflicts import conflict_notes
from skfda_glht._reporting.cautions.limitations import without_advice
from skfda_glht._reporting.facts.effects import widest_gap
from skfda_glht._reporting.facts.settings import Settings
from skfda_glht._reporting.results.summary import Summary
from skfda_glht._reporting.text.methods import extent, paragraph
from skfda_glht._reporting.text.missing_and_covariates import sample_cautions
from skfda_glht._reporting.text.numbers import quote_p
from skfda_glht._reporting.text.sample import sample_facts
from skfda_glht._reporting.text.where import (
    CLUSTER_CLAIM,
    Located,
    detail_tables,
    sizes_sentence,
    where_facts,
    where_sentences,
)

from .single import Findings, methods_paragraph, own_cautions

Members = Sequence[tuple[Outcome, Findings]]
_MOST_LOCATED = 12  # hypotheses whose regions a summary shows
_MOST_IN_FULL = 2  # regions of each in a paragraph
_MOST_QUOTED = 24


@dataclass(frozen=True)
class Analysis:
    """What kind of family it is."""

    title: str
    unit: str  # "term" or "comparison"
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
    found: list[Located],
) -> Summary:
    """Summarise each hypothesis by the chosen statistic; `columns` has p_value and effect_size."""
    (outcome, first), correction = members[0], analysis.correction
    alpha = outcome.alpha
    table = _table(analysis, members, columns)
    rejected = (table["p_value"] <= alpha).tolist()
    facts = {**sample_facts(outcome.layout), "Test": first.method}
    if first.n_resamples is not None:
        facts |= {"Resamples": first.evidence, **first.shared_facts}
    if correction is not None:
        facts["Correction"] = f"{correction}, over {count(len(table), 'comparison')}"
    facts |= where_facts(found) if found else {}
    facts["Effect size"] = "omega squared"
    facts["Rejected"] = (
        f"{list_with_last(list(table.index[rejected]), '; ') or 'none'}, at alpha = {alpha:g}"
    )

    sentences, notes = [_decisions(analysis, members, table)], []
    shown = [its for its in found if its.intervals or its.clusters is not None]
    if len(shown) > _MOST_LOCATED:
        facts["Where"] += f"; shown for {_MOST_LOCATED} of {len(shown):,} {analysis.unit}s"
        p_values = table["p_value"].to_dict()
        kept = sorted(shown, key=lambda its: p_values[its.outcome.statement.name])[:_MOST_LOCATED]
        sentences.append(f"Locations follow for the {_MOST_LOCATED} with the smallest p-values.")
        shown = [its for its in shown if its in kept]
    if found:
        pairs = zip(found, rejected, strict=True)
        notes = _merge([(its.outcome, conflict_notes(its, yes)) for its, yes in pairs], _run_in)
        sentences += [text for its in shown for text in where_sentences(its, _MOST_IN_FULL)]
        sentences += [sizes_sentence(shown), *map(without_advice, notes)]
    elif any(rejected):
        chosen = [member for (member, _), yes in zip(members, rejected, strict=True) if yes]
        gaps = [f"for {its.statement.name}, {widest_gap(its)}" for its in chosen[:_MOST_LOCATED]]
        sentences.append(
            "The test does not locate an effect. Descriptively, the largest departures in the "
            f"sample were these: {'; '.join(gaps)}."
        )
    tested = (
        f"{analysis.hypotheses} Each {analysis.unit} was tested {extent(outcome)}, at the "
        f"{100 * alpha:g}% level, by {first.method}."
    )
    return Summary(
        analysis.title,
        facts,
        table,
        paragraph(*sentences),
        cautions,
        detail_tables(shown),
        alpha=alpha,
        notes=notes,
        methods=methods_paragraph(outcome, tested, first, analysis.adjustment, found, settings),
        drivers=[its.drivers or "" for _, its in members] if first.drivers else None,
    )


def family_cautions(members: Members, own: Sequence[str]) -> list[str]:
    """Return the sample's cautions, the family's `own`, and those of its hypotheses."""
    merged = _merge([(outcome, own_cautions(outcome, findings)) for outcome, findings in members])
    return [*sample_cautions(members[0][0].layout), *own, *merged]


def _table(analysis: Analysis, members: Members, columns: pd.DataFrame) -> pd.DataFrame:
    statistic, first = members[0][0].statistic, members[0][1]
    own = pd.DataFrame([findings.rows[statistic] for _, findings in members], index=columns.index)
    table = pd.concat([own.drop(columns=["p_value", "mc_error"], errors="ignore"), columns], axis=1)
    if first.n_resamples is not None:
        # Holm and its like multiply a resampled p-value, and its error with it.
        resampled = table["raw_p_value" if analysis.rescaled else "p_value"]
        table["mc_error"] = first.monte_carlo_error(resampled) * table["p_value"] / resampled
        if analysis.rescaled or analysis.correction is None:
            table["mc_error"] *= [not findings.is_exact for _, findings in members]
    return table


def _decisions(analysis: Analysis, members: Members, table: pd.DataFrame) -> str:
    """Say which hypotheses were rejected, each with its evidence."""
    outcome, first = members[0]
    quotes: dict[bool, list[str]] = {True: [], False: []}
    alpha = outcome.alpha
    for (_, findings), (name, row) in zip(members, table.iterrows(), strict=True):
        rejected = bool(row["p_value"] <= alpha)
        parts = [findings.evidence] if findings.n_resamples is None else []
        parts += [quote_p(row["p_value"], alpha), f"omega squared = {row['effect_size']:.3f}"]
        if rejected and outcome.statistic == "adaptive":
            parts.append(f"driven by {findings.drivers}")
        quotes[rejected].append(f"{name} ({', '.join(parts)})")
    setting = [f"N = {outcome.layout.design.n_subjects}"]
    setting += [first.evidence] * (first.n_resamples is not None)
    if analysis.correction is not None:
        setting.append(f"correction for multiplicity: {analysis.correction}")
    verdicts = [
        f"{and_list(its, _MOST_QUOTED)} {were(its)} {'not ' * (not rejected)}significant"
        for rejected, its in quotes.items()
        if its
    ]
    several = len(table) > 1
    return (
        f"{'Each of' if several else 'The'} {count(len(table), analysis.unit).removeprefix('1 ')} "
        f"was tested by {first.method} ({'; '.join(setting)}). At the {100 * alpha:g}% level, "
        f"{'; '.join(verdicts)}."
    )


def _headed(names: list[str], text: str) -> str:
    return f"For {list_with_last(names, '; ', most=6)}: {text}"


def _run_in(names: list[str], text: str) -> str:
    return f"For {and_list(names, 6)}, {text[0].lower()}{text[1:]}"


def _merge(
    texts: Sequence[tuple[Outcome, Iterable[str]]],
    address: Callable[[list[str], str], str] = _headed,
) -> list[str]:
    """List each text once, with the hypotheses that it concerns."""
    concerned: dict[str, list[str]] = {}
    for outcome, its in texts:
        for text in its:
            concerned.setdefault(text, []).append(str(outcome.statement.name))
    return [
        text if len(names) == len(texts) or text == CLUSTER_CLAIM else address(names, text)
        for text, names in concerned.items()
    ]
