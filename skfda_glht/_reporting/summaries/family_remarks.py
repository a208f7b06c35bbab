"""The cautions, notes and procedures of a family, each given once with whom it concerns."""

from collections.abc import Hashable, Iterable, Iterator, Sequence
from dataclasses import replace
from typing import TypeVar

from skfda_glht._hypotheses.outcome import Outcome
from skfda_glht._phrases import and_list, list_with_last
from skfda_glht._reporting.cautions.caution import Caution, Claims
from skfda_glht._reporting.cautions.conflicts import GENERAL_CLAIMS, conflict_notes
from skfda_glht._reporting.cautions.hypothesis import hypothesis_cautions
from skfda_glht._reporting.cautions.sample import sample_cautions
from skfda_glht._reporting.facts.located import Located
from skfda_glht._sample.layout import Layout

from .findings import Findings

# The hypotheses of a family. They share the sample, the kind of test, its statistic and alpha.
Members = Sequence[tuple[Outcome, Findings]]

_Remark = TypeVar("_Remark", bound=Hashable)
_MOST_ADDRESSED = 6  # hypotheses that are named before a remark


def family_cautions(
    layout: Layout, members: Members, claims: Sequence[Claims], about_family: Sequence[Caution]
) -> list[Caution]:
    """Return the cautions about the sample, then `about_family`, then those of the hypotheses.

    `claims` has what the summary states about each member.
    """
    outcomes = [outcome for outcome, _ in members]
    by_hypothesis = [
        its_claims.select([*hypothesis_cautions(outcome), *findings.cautions])
        for (outcome, findings), its_claims in zip(members, claims, strict=True)
    ]
    cautions = [*sample_cautions(layout, outcomes), *about_family]
    for caution, names in _merged(outcomes, by_hypothesis):
        cautions.append(replace(caution, fact=_addressed(names, caution.fact)))
    return cautions


def family_notes(locations: Sequence[Located], rejected: Sequence[bool]) -> list[str]:
    """Return the notes on all the hypotheses."""
    by_hypothesis = [
        conflict_notes(located, rejected=is_rejected)
        for located, is_rejected in zip(locations, rejected, strict=True)
    ]
    notes = []
    for note, names in _merged([located.outcome for located in locations], by_hypothesis):
        if names and note not in GENERAL_CLAIMS:
            notes.append(f"For {and_list(names, _MOST_ADDRESSED)}, {note[0].lower()}{note[1:]}")
        else:
            notes.append(note)
    return notes


def family_procedure(members: Members) -> list[str]:
    """Say how the p-values came about, which can differ where some hypotheses lack a statistic."""
    outcomes = [outcome for outcome, _ in members]
    sentences = []
    for alternatives in zip(*(findings.procedure for _, findings in members), strict=True):
        for sentence, names in _merged(outcomes, [[each] for each in alternatives]):
            if sentence:
                sentences.append(_addressed(names, sentence))
    return sentences


def family_alternatives(members: Members) -> list[str]:
    """Say in which direction the hypotheses were tested, if they were one-sided."""
    outcomes = [outcome for outcome, _ in members]
    merged = _merged(outcomes, [[findings.alternative] for _, findings in members])
    return [_addressed(names, sentence) for sentence, names in merged if sentence]


def family_method(members: Members) -> tuple[str, str]:
    """Return the test's name and, if it is resampled, its resamples, in words that fit all."""
    _, first = members[0]
    if all(findings.method == first.method for _, findings in members):
        return first.method, first.evidence
    return first.general_method, first.general_evidence


def family_facts(members: Members) -> dict[str, str]:
    """Return the members' shared lines, with their names wherever they differ."""
    outcomes = [outcome for outcome, _ in members]
    all_facts = [findings.shared_facts for _, findings in members]
    facts = {}
    for heading in dict.fromkeys(heading for each in all_facts for heading in each):
        texts = [[each[heading]] if heading in each else [] for each in all_facts]
        lines = [_addressed(names, text) for text, names in _merged(outcomes, texts)]
        facts[heading] = ". ".join(lines)
    return facts


def _merged(
    outcomes: Sequence[Outcome], by_hypothesis: Sequence[Iterable[_Remark]]
) -> Iterator[tuple[_Remark, list[str]]]:
    """Yield each remark once, with the hypotheses that it concerns; none stands for all."""
    names_by_remark: dict[_Remark, list[str]] = {}
    for outcome, remarks in zip(outcomes, by_hypothesis, strict=True):
        for remark in remarks:
            names_by_remark.setdefault(remark, []).append(str(outcome.statement.name))
    for remark, names in names_by_remark.items():
        yield remark, [] if len(names) == len(outcomes) else names


def _addressed(names: Sequence[str], sentence: str) -> str:
    if not names:
        return sentence
    return f"For {list_with_last(names, '; ', most=_MOST_ADDRESSED)}: {sentence}"
