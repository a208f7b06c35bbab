"""Sentences of a paper's methods paragraph: the test, the locations and the software."""

from collections.abc import Sequence

from skfda_glht._hypotheses.outcome import Outcome
from skfda_glht._phrases import and_list
from skfda_glht._reporting.facts.located import Located
from skfda_glht._reporting.facts.settings import Settings, installed_version

from .numbers import format_confidence
from .paragraphs import paragraph
from .where import adjusted_over, interval_noun

ZHU = (
    "T. Zhu, Modified Tests of Linear Hypotheses Under Heteroscedasticity for Multivariate "
    "Functional Data with Finite Sample Sizes"
)
_MARIS = "Maris and Oostenveld 2007, Journal of Neuroscience Methods 164, 177-190"
_QUADRATURES = {"trapezoid": "the trapezoid rule", "uniform": "equal weights for all points"}


def hypothesis_sentences(outcome: Outcome, hypothesis: str, method: str) -> str:
    """Say that one hypothesis was tested by this method, and how the cells were weighted."""
    tested = (
        f"The hypothesis {hypothesis}, {extent_text(outcome)}, was tested at the "
        f"{100 * outcome.alpha:g}% level by {method}."
    )
    layout = outcome.layout
    if len(layout.names) > 1 and layout.formula is None:
        return paragraph(
            tested,
            "Each cell's mean had the weight that the hypothesis gives it, whatever the cell's "
            "size.",
        )
    return tested


def extent_text(outcome: Outcome) -> str:
    """Say what a hypothesis ranges over."""
    if len(outcome.grid.channels) > 1:
        return "at all grid points and in all channels jointly"
    return "at all grid points"


def seed_sentence(settings: Settings | None) -> str:
    """Give the seed of the resamples, or say that it is not known."""
    if settings is None or settings.seed is None:
        return "No seed was recorded."
    return f"The seed was {settings.seed}."


def quadrature_sentence(settings: Settings | None) -> str:
    """Name the weights of the grid points, if they are known."""
    if settings is None:
        return ""
    return f"Integrals over the grid used {_QUADRATURES[settings.quadrature]}."


def location_sentences(locations: Sequence[Located]) -> str:
    """Say how the intervals, limits and clusters of these hypotheses were obtained."""
    if not locations:
        return ""
    first = locations[0]
    sentences = [
        f"Significant {interval_noun(first)}s are connected sets of points whose statistic passed "
        "the resampled maximum's critical value, which holds the family-wise error rate over "
        f"{adjusted_over(first)}."
    ]
    if any(located.has_regions for located in locations):
        sentences.append(_limits_sentence(locations))
    if any(located.clusters is not None for located in locations):
        sentences.append(_clusters_sentence(first))
    return paragraph(*sentences)


def _limits_sentence(locations: Sequence[Located]) -> str:
    first = locations[0]
    covered = ["grid points"]
    if len(first.outcome.grid.channels) > 1:
        covered.append("channels")
    if first.joint:
        covered.append("comparisons")
    elif any(len(located.outcome.row_names) > 1 for located in locations):
        covered.append("contrasts of a hypothesis")
    return (
        "Confidence limits come from the resampled largest studentised error, and hold at the "
        f"{format_confidence(first.confidence_level)} level for all {and_list(covered)} at once."
    )


def _clusters_sentence(located: Located) -> str:
    if located.on_request:
        opening = "Clusters"
    else:
        opening = f"Where a rejection had no {interval_noun(located)}, clusters"
    return (
        f"{opening} were formed from neighbouring points with an unadjusted p below "
        f"{located.threshold:g}, and each one's mass, the sum of the pointwise statistic, was "
        f"compared with the largest mass of each resample ({_MARIS})."
    )


def software_sentence(settings: Settings | None, credit: str = "") -> str:
    """Name the package and its version, followed by `credit`, which says what to cite."""
    version = installed_version() if settings is None else settings.version
    return f"The analysis used the Python package skfda-glht {version}{credit}."
