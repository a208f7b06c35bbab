"""Missing data in words: what was used, left out and assumed."""

from skfda_glht._phrases import and_list, count, quoted_list, were
from skfda_glht._sample.layout import Layout
from skfda_glht._sample.missing.drop_or_available import Usage

from .paragraphs import paragraph

_MOST_LEFT_OUT = 40  # subjects or curves that a summary names for each reason


def missing_data_facts(layout: Layout) -> dict[str, str]:
    """Return a summary's lines on what became of incomplete data, and what that assumes."""
    usage = layout.usage
    if usage is None:
        return {}
    design = layout.design
    incomplete = []
    if usage.n_lacking:
        incomplete.append(f"{usage.n_lacking:,} of {design.n_subjects:,} subjects lack a condition")
    if usage.n_gapped:
        incomplete.append(
            f"{usage.n_gapped:,} of {design.n_curves:,} curves have gaps "
            f"({_gap_percentage(usage)} of the values), so there is no ridge statistic"
        )
    facts = {}
    if incomplete:
        facts["Missing"] = f"{' and '.join(incomplete)}; every observed value is used"
    if usage.left_out:
        n_left_out = sum(len(names) for _, names in usage.left_out)
        reasons = "; ".join(
            f"with {reason}: {quoted_list(names, _MOST_LEFT_OUT)}"
            for reason, names in usage.left_out
        )
        facts["Left out"] = f"{n_left_out:,} of {usage.n_given:,} {usage.unit}s, {reasons}"
    facts["Assumed"] = "values are missing at random, for reasons unrelated to the curves' values"
    return facts


def missing_data_sentences(layout: Layout) -> str:
    """Say for a paper what became of incomplete data, and what that assumes."""
    usage = layout.usage
    if usage is None:
        return "No values were missing."
    return paragraph(
        _left_out_sentence(usage),
        _used_anyway_sentence(usage),
        "This assumes that data are missing for reasons unrelated to their values.",
    )


def _left_out_sentence(usage: Usage) -> str:
    if not usage.left_out:
        return ""
    left_out = [name for _, names in usage.left_out for name in names]
    reasons = and_list([f"{len(names):,} with {reason}" for reason, names in usage.left_out])
    return (
        f"Of {count(usage.n_given, usage.unit)}, {len(left_out):,} {were(left_out)} left out for "
        f"missing data ({reasons})."
    )


def _used_anyway_sentence(usage: Usage) -> str:
    incomplete = []
    if usage.n_lacking:
        incomplete.append(f"{count(usage.n_lacking, 'subject')} lacked a condition")
    if usage.n_gapped:
        incomplete.append(
            f"{count(usage.n_gapped, 'curve')} had gaps ({_gap_percentage(usage)} of all values)"
        )
    if not incomplete:
        return ""
    return f"Every observed value was used, without imputation, though {and_list(incomplete)}."


def _gap_percentage(usage: Usage) -> str:
    return f"{100 * usage.gap_share:.2g}%"
