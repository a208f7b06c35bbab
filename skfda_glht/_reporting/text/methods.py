"""The methods paragraph of a paper."""

from collections.abc import Sequence

from skfda_glht._hypotheses.outcome import Outcome
from skfda_glht._phrases import and_list, count, were
from skfda_glht._reporting.facts.settings import Settings, installed_version
from skfda_glht._sample.design.cells import factor_names
from skfda_glht._sample.layout import Layout

from .sample import curves_text
from .where import Located

ZHU = (
    "T. Zhu, Modified Tests of Linear Hypotheses Under Heteroscedasticity for Multivariate "
    "Functional Data with Finite Sample Sizes"
)
_MARIS = "Maris and Oostenveld 2007, Journal of Neuroscience Methods 164, 177-190"
_QUADRATURES = {"trapezoid": "the trapezoid rule", "uniform": "equal weights for all points"}


def paragraph(*parts: str) -> str:
    """Join the sentences that are not empty."""
    return " ".join(filter(None, parts))


def data_sentences(layout: Layout) -> str:
    """Describe the curves, the design, the covariates and the missing data."""
    design, kind = layout.design, "curve" if len(layout.grid.shape) == 1 else "surface"
    source = f" from {count(design.n_subjects, 'subject')}" * (design.n_subjects != design.n_curves)
    sentences = [
        f"The data were {count(design.n_curves, kind)}{source}, with {curves_text(layout.grid)}."
    ]
    within = [n for n, f in zip(factor_names(design), design.factors, strict=True) if f.within]
    if len(design.classes) > 1:
        sizes = [f"{name} (n = {n})" for name, n in zip(design.names, design.sizes, strict=True)]
        names = " by ".join(str(f.name) for f in design.factors if f.name is not None)
        cells = "cells" if within or len(design.factors) > 1 else "groups"
        sentences.append(f"The {cells}{f' of {names}' * bool(names)} were {and_list(sizes, 24)}.")
    if within:
        sentences.append(
            f"The factor{'s' * (len(within) > 1)} {and_list(within)} {were(within)} "
            "measured within subjects, and sphericity was not assumed."
        )
    if not source:
        sentences.append(f"Each {kind} was taken as an independent subject.")
    elif design.trials[1] > 1:
        sentences.append("A subject's repeated trials under the same conditions were averaged.")
    return paragraph(*sentences, _covariates(layout), _missing(layout))


def _covariates(layout: Layout) -> str:
    found = layout.adjustment
    if found is None:
        return ""
    pairs = zip(found.names, found.centres, strict=True)
    named = and_list([n if at is None else f"{n} (at {at:.4g})" for n, at in pairs], 30)
    if layout.formula is not None:
        return f"Numeric predictors were centred at their averages: {named}."
    return (
        f"The means were adjusted for {named} by a linear model at each grid point, with the "
        "same coefficients in all groups."
    )


def _missing(layout: Layout) -> str:
    usage = layout.usage
    if usage is None:
        return "No values were missing."
    sentences, used = [], []
    if usage.left_out:
        total = [name for _, names in usage.left_out for name in names]
        reasons = and_list([f"{len(names):,} with {why}" for why, names in usage.left_out])
        sentences.append(
            f"Of {count(usage.n_given, usage.unit)}, {len(total):,} {were(total)} left out for "
            f"missing data ({reasons})."
        )
    if usage.n_lacking:
        used.append(f"{count(usage.n_lacking, 'subject')} lacked a condition")
    if usage.n_gapped:
        share = f"{100 * usage.gap_share:.2g}%"
        used.append(f"{count(usage.n_gapped, 'curve')} had gaps ({share} of all values)")
    if used:
        sentences.append(
            f"Every observed value was used, without imputation, though {' and '.join(used)}."
        )
    return paragraph(
        *sentences, "This assumes that data are missing for reasons unrelated to their values."
    )


def single_sentences(outcome: Outcome, hypothesis: str, method: str) -> str:
    """Say what was tested, and how the cells were weighted."""
    weighting = (
        "Each cell's mean had the weight that the hypothesis gives it, whatever the cell's size."
    )
    return paragraph(
        f"The hypothesis {hypothesis}, {extent(outcome)}, was tested at the "
        f"{100 * outcome.alpha:g}% level by {method}.",
        weighting * (len(outcome.layout.names) > 1 and outcome.layout.formula is None),
    )


def extent(outcome: Outcome) -> str:
    """Say what a hypothesis ranges over."""
    return "at all grid points" + " and in all channels jointly" * (len(outcome.grid.channels) > 1)


def quadrature_sentence(settings: Settings | None) -> str:
    """Name the weights of the grid points."""
    if settings is None:
        return ""
    return f"Integrals over the grid used {_QUADRATURES[settings.quadrature]}."


def location_sentences(found: Sequence[Located]) -> str:
    """Say how intervals, limits and clusters were obtained."""
    if not found:
        return ""
    first = found[0]
    rows = any(len(its.outcome.row_names) > 1 for its in found)
    over = ["grid points", *["channels"] * (len(first.outcome.grid.channels) > 1)]
    over += ["comparisons"] if first.joint else ["contrasts of a hypothesis"] * rows
    sentences = [
        f"Significant {first.unit}s are connected sets of points whose statistic passed the "
        f"resampled maximum's critical value, which holds the family-wise error rate over "
        f"{first.scope}."
    ]
    if any(its.intervals or its.clusters for its in found):
        sentences.append(
            f"Confidence limits come from the resampled largest studentised error, and hold at "
            f"the {first.level} level for all {and_list(over)} at once."
        )
    if any(its.clusters is not None for its in found):
        when = "C" if first.on_request else f"Where a rejection had no {first.unit}, c"
        sentences.append(
            f"{when}lusters were formed from neighbouring points with an unadjusted p below "
            f"{first.threshold:g}, and each one's mass, the sum of the pointwise statistic, was "
            f"compared with the largest mass of each resample ({_MARIS})."
        )
    return paragraph(*sentences)


def software_sentence(settings: Settings | None, credit: str) -> str:
    """Name the version, and what to cite."""
    version = installed_version() if settings is None else settings.version
    return f"The analysis used the Python package skfda-glht {version}{credit}."
