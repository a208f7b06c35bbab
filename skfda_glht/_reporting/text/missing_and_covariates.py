"""Covariates and missing data in words: what was used, left out and assumed."""

from collections.abc import Hashable

from skfda_glht._arguments.labels import label_text
from skfda_glht._hypotheses.outcome import Outcome
from skfda_glht._phrases import quoted_list
from skfda_glht._reporting.cautions.faulty_curves import screening_cautions
from skfda_glht._sample.layout import Layout

_DROPOUT_LEVEL = 0.01
_MOST_NAMED = 40


def adjustment_facts(layout: Layout) -> dict[str, str]:
    """Name the covariates, with the values at which the means stand."""
    found = layout.adjustment
    if found is None:
        return {}
    parts = []
    for name, centre, within in zip(found.names, found.centres, found.within, strict=True):
        notes = [] if centre is None else [f"at {centre:.4g}"]
        notes += ["varies within subjects"] * within
        parts.append(f"{name} ({'; '.join(notes)})" if notes else name)
    return {"Adjusted for" if layout.formula is None else "Centred": ", ".join(parts)}


def usage_facts(layout: Layout) -> dict[str, str]:
    """Say what became of incomplete data, and what that assumes."""
    usage = layout.usage
    if usage is None:
        return {}
    used = []
    if usage.n_lacking:
        used.append(
            f"{usage.n_lacking:,} of {layout.design.n_subjects:,} subjects lack a condition"
        )
    if usage.n_gapped:
        used.append(
            f"{usage.n_gapped:,} of {layout.design.n_curves:,} curves have gaps "
            f"({100 * usage.gap_share:.2g}% of the values), so there is no ridge statistic"
        )
    facts = {"Missing": f"{' and '.join(used)}; every observed value is used"} if used else {}
    if usage.left_out:
        total = sum(len(names) for _, names in usage.left_out)
        parts = [f"with {why}: {quoted_list(names, _MOST_NAMED)}" for why, names in usage.left_out]
        facts["Left out"] = f"{total:,} of {usage.n_given:,} {usage.unit}s, {'; '.join(parts)}"
    facts["Assumed"] = "values are missing at random, for reasons unrelated to the curves' values"
    return facts


def sample_cautions(layout: Layout, channel: int | None = None) -> list[str]:
    """Return the cautions that concern the sample, whatever the hypothesis."""
    cautions = screening_cautions(layout.screening, layout.grid, channel)
    for name, lower, higher in () if layout.adjustment is None else layout.adjustment.apart:
        cautions.append(
            f"The ranges of {name!r} do not overlap: all its values in {_text(lower)} are below "
            f"those in {_text(higher)}. Their adjusted difference is then an extrapolation, which "
            "rests wholly on the model's straight line."
        )
    dropout = None if layout.usage is None else layout.usage.dropout
    if dropout is not None and dropout[2] <= _DROPOUT_LEVEL:
        which, size, _ = dropout
        where = f" in {layout.grid.channels[which]}" * (len(layout.grid.channels) > 1)
        cautions.append(
            f"The subjects with missing data differed before they left: they were {abs(size):.1f} "
            f"standard deviations {'above' if size > 0 else 'below'} their group{where}. The data "
            "are then not missing at random, so the means can be biased and the p-values too small."
        )
    return cautions


def leverage_cautions(outcome: Outcome) -> list[str]:
    """Name a subject on whom the test of one hypothesis mostly rests."""
    if outcome.dominant is None:
        return []
    name, share = outcome.dominant
    design = outcome.layout.design
    who = "Curve" if design.n_subjects == design.n_curves else "Subject"
    return [
        f"{who} {name!r} has extreme predictor values and holds {share:.0%} of this test's "
        "leverage, so the band can be too narrow and the test can reject too often. Transform the "
        "predictor, or report the test with and without this subject."
    ]


def _text(label: Hashable) -> str:
    return repr(label_text(label))
