"""Sentences of a paper's methods paragraph: the test, the locations and the software."""

from collections.abc import Sequence

import numpy as np

from skfda_glht._hypotheses.outcome import Outcome
from skfda_glht._phrases import and_list
from skfda_glht._reporting.facts.located import Located
from skfda_glht._reporting.facts.settings import Settings
from skfda_glht._sample.curves.grid import Hole
from skfda_glht._sample.layout import Layout
from skfda_glht._statistics.resampling.statistics.named import WINDOWS

from .centre import NO_ROBUST_LIMITS, centre_words
from .covariates import has_curve_covariate
from .numbers import format_confidence
from .paragraphs import paragraph
from .where import adjusted_over, has_several_places, interval_noun

ZHU = (
    "T. Zhu, Modified Tests of Linear Hypotheses Under Heteroscedasticity for Multivariate "
    "Functional Data with Finite Sample Sizes"
)
_VERSION_WITHOUT_SETTINGS = "0.1.0"  # that wrote pickles of format 1
_MARIS = "Maris and Oostenveld 2007, Journal of Neuroscience Methods 164, 177-190"
_QUADRATURES = {"trapezoid": "the trapezoid rule", "uniform": "equal weights for all points"}


def effect_size_sentence(outcome: Outcome) -> str:
    """Say what the effect size measures."""
    corrected = ""
    if outcome.effect_size_is_corrected:
        corrected = f", corrected for the number of {outcome.grid.channel_noun}s"
    definition = (
        f"The effect size is partial omega squared{corrected}: the effect's variation as a share "
        "of that plus the error's, leaving all other effects aside."
    )
    if not outcome.layout.robust:
        return definition
    return paragraph(
        definition,
        "It and any confidence limits are those of pseudo-values: Huber's fit plus its clipped "
        "residuals, divided by the share of unclipped ones.",
    )


def effect_size_name(outcome: Outcome) -> str:
    """Name the effect size in a summary's line, with what it is of unless that is the curves."""
    if outcome.layout.robust:
        return "partial omega squared of Huber's pseudo-values"
    return "partial omega squared"


def hypothesis_sentences(outcome: Outcome, hypothesis: str, method: str) -> str:
    """Say that one hypothesis was tested by this method, and how the cells were weighted."""
    tested = (
        f"The hypothesis {hypothesis} was tested{extent_text(outcome)} at the "
        f"{100 * outcome.alpha:g}% level by {method}."
    )
    pools_cells = np.count_nonzero(outcome.statement.contrast.weights, axis=1).max() > 2
    if pools_cells:
        centre = centre_words(outcome.layout.robust).one
        return paragraph(
            tested,
            f"Each cell's {centre} had the weight that the hypothesis gives it, whatever the "
            "cell's size.",
        )
    return tested


def regression_sentences(layout: Layout) -> str:
    """Say how a formula was fitted, and how its factors were coded."""
    design = layout.design
    where = " at each grid point" if layout.grid.size > 1 else ""
    clustered = " and clustered by subject" if design.n_curves > design.n_subjects else ""
    fitted = (
        f"A linear model with the formula {layout.formula} was fitted{where}, with errors "
        f"estimated by a sandwich that is robust to unequal variances{clustered}."
    )
    if len(design.classes) == 1:
        return fitted
    return paragraph(
        fitted,
        "Factors were coded to sum to zero, so a term is adjusted for all others and gives their "
        "levels equal weights (Type III).",
    )


def extent_text(outcome: Outcome) -> str:
    """Say what a hypothesis ranges over, as in " at all grid points,", if over anything."""
    extents = []
    if outcome.grid.size > 1:
        has_region = outcome.layout.places.region is not None
        extents.append("at all points of the region" if has_region else "at all grid points")
    if len(outcome.grid.channels) > 1:
        region = outcome.layout.places.region
        has_all = region is None or region[outcome.layout.tested_points].all()
        if outcome.grid.size == 1:
            extents.append("in all features" if has_all else "in the chosen features")
        else:
            extents.append("in all channels" if has_all else "in their channels")
    together = "at once" if outcome.layout.places.per_point > 1 else "jointly"
    return f" {and_list(extents)} {together}," if extents else ""


def seed_sentence(settings: Settings | None) -> str:
    """Give the seed of the resamples, or say that it is not known."""
    if settings is None or settings.seed is None:
        return "No seed was recorded."
    return f"The seed was {settings.seed}."


def quadrature_sentence(outcome: Outcome, settings: Settings | None) -> str:
    """Name the weights of the grid points, if there are several and their weights are known."""
    if settings is None or outcome.grid.size == 1:
        return ""
    rule = _QUADRATURES[settings.quadrature]
    layout = outcome.layout
    spans_a_hole = any(_is_inside(hole, layout) for hole in layout.grid.holes)
    if spans_a_hole and settings.quadrature == "trapezoid":
        rule += ", which gives the length of a hole in the grid to the points on either side"
    extent = "grid" if layout.places.region is None else "region"
    return f"Integrals over the {extent} used {rule}."


def _is_inside(hole: Hole, layout: Layout) -> bool:
    """Tell whether points on both sides of a hole are tested."""
    tested = np.moveaxis(layout.tested_points.reshape(layout.grid.shape), hole.axis, 0)
    return bool((tested[hole.before] & tested[hole.before + 1]).any())


def location_sentences(locations: Sequence[Located]) -> str:
    """Say how the intervals, limits and clusters of these hypotheses were obtained."""
    if not locations:
        return ""
    first = locations[0]
    has_grid = first.outcome.grid.size > 1
    sentences = []
    if has_grid and (first.by_windows or first.outcome.statistic == WINDOWS.name):
        sentences.append(_averaging_sentences(locations))
    if has_grid and first.by_windows:
        sentences.append(_windows_sentences(first))
    elif has_grid:
        sentences.append(
            f"Significant {interval_noun(first)}s are connected sets of points whose statistic "
            "passed the resampled maximum's critical value, which holds the family-wise error rate "
            f"over {adjusted_over(first)}; each has the p-value of its peak."
        )
    elif has_several_places(first):
        sentences.append(
            "A feature was significant if its statistic passed the resampled maximum's critical "
            f"value, which holds the family-wise error rate over {adjusted_over(first)}."
        )
    if any(located.has_regions and located.has_limits for located in locations):
        sentences.append(_limits_sentence(locations))
    if any(located.has_regions and not located.has_limits for located in locations):
        sentences.append(NO_ROBUST_LIMITS)
    if has_several_places(first) and any(located.clusters is not None for located in locations):
        sentences.append(_clusters_sentence(first))
    return paragraph(*sentences)


def _averaging_sentences(locations: Sequence[Located]) -> str:
    """Say which windows there are, and what is averaged over them."""
    averaged = "clipped residuals" if locations[0].outcome.layout.robust else "curves"
    windows = (
        f"The {averaged} were averaged over windows of 1, 2, 4 and so on neighbouring points, "
        "starting every quarter of a width, and over each unbroken stretch as a whole."
    )
    if has_curve_covariate(locations[0].outcome.layout):
        return paragraph(
            windows,
            "Each curve's residuals under the hypothesis, and its covariates as standardised at "
            "each point, were averaged over the points that it had, and the model was fitted to "
            "those averages.",
        )
    if not any(located.outcome.result.source.curves.has_gaps for located in locations):
        return windows
    return paragraph(
        windows,
        "Where there were gaps, each curve's residuals under the hypothesis were averaged over the "
        "points that it had.",
    )


def _windows_sentences(located: Located) -> str:
    return (
        "A window was significant if its statistic passed the critical value of the resampled "
        "maximum over all windows, which holds the family-wise error rate over "
        f"{adjusted_over(located)}. Of significant windows that overlapped, the narrowest was "
        "reported, and single points that touched were joined."
    )


def _limits_sentence(locations: Sequence[Located]) -> str:
    first = locations[0]
    points = "grid points" if first.outcome.layout.places.region is None else "tested points"
    covered = [points] if first.outcome.grid.size > 1 else []
    if len(first.outcome.grid.channels) > 1:
        covered.append(f"{first.outcome.grid.channel_noun}s")
    if first.joint and len(locations) > 1:
        covered.append("comparisons")
    elif any(len(located.outcome.row_names) > 1 for located in locations):
        covered.append("contrasts of a hypothesis")
    at_once = f" for all {and_list(covered)} at once" if covered else ""
    limits = "One-sided confidence" if first.outcome.result.source.alternative else "Confidence"
    return (
        f"{limits} limits come from the resampled largest studentised error, and hold at the "
        f"{format_confidence(first.confidence_level)} level{at_once}."
    )


def _clusters_sentence(located: Located) -> str:
    if located.on_request:
        opening = "Clusters"
    else:
        opening = f"Where a rejection had no {interval_noun(located)}, clusters"
    neighbours = "points" if located.outcome.grid.size > 1 else "features"
    if located.outcome.grid.size > 1 and located.outcome.layout.places.adjacency is not None:
        neighbours = "points and channels"
    p = "one-sided p" if located.outcome.result.source.alternative else "p"
    return (
        f"{opening} were formed from neighbouring {neighbours} with an unadjusted {p} below "
        f"{located.threshold:g}, and each one's mass, the sum of the pointwise statistic, was "
        f"compared with the largest mass of each resample ({_MARIS})."
    )


def software_sentence(settings: Settings | None, credit: str = "") -> str:
    """Name the package and its version, followed by `credit`, which says what to cite."""
    version = _VERSION_WITHOUT_SETTINGS if settings is None else settings.version
    return f"The analysis used the Python package skfda-glht {version}{credit}."
