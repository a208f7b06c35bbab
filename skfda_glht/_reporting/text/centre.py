"""The words for what is tested: the mean, or Huber's centre."""

from typing import NamedTuple

from skfda_glht._hypotheses.outcome import Outcome
from skfda_glht._sample.layout import Layout
from skfda_glht._statistics.locating.bands import (
    FEWEST_FOR_A_ROBUST_BAND,
    FEWEST_OF_ONE_GROUP_FOR_A_ROBUST_BAND,
)
from skfda_glht._statistics.models.groups.model import GroupedCurves
from skfda_glht._statistics.models.huber.iteration import TUNING

NO_ROBUST_LIMITS = (
    f"Confidence limits for Huber's centre are withheld below {FEWEST_FOR_A_ROBUST_BAND} subjects, "
    f"or {FEWEST_OF_ONE_GROUP_FOR_A_ROBUST_BAND} of a single group, since they can be too narrow."
)


class CentreWords(NamedTuple):
    """The forms in which sentences name it."""

    name: str  # alone, as in "mean = 0"
    definite: str  # as the subject of a clause
    one: str  # after "each cell's"
    several: str  # after "the" or "two"


_MEAN = CentreWords("mean", "the mean", "mean", "means")
_HUBER = CentreWords("Huber's centre", "Huber's centre", "Huber centre", "Huber centres")


def centre_words(robust: bool) -> CentreWords:
    """Return the words for Huber's centre if the test is `robust`, and otherwise for the mean."""
    return _HUBER if robust else _MEAN


def centre_facts(layout: Layout) -> dict[str, str]:
    """Return a summary's line on Huber's centre, if that was tested."""
    if not layout.robust:
        return {}
    return {"Centre": f"Huber's, not the mean; residuals are clipped at {TUNING} scales"}


def centre_sentence(layout: Layout) -> str:
    """Say for a results paragraph that it is not about means, if so."""
    if not layout.robust:
        return ""
    if layout.clips_contrasts:
        return (
            "Tests, estimates and effect sizes are of Huber's centre, not of the mean, with any "
            "contrast of conditions taken within each subject first."
        )
    return "Tests, estimates and effect sizes are of Huber's centre, not of the mean."


def huber_sentences(layout: Layout) -> str:
    """Say for a methods paragraph how Huber's centre was fitted, if it was."""
    if not layout.robust:
        return ""
    where = " at each grid point" if layout.grid.size > 1 else ""
    sentences = [
        f"Huber's centre, an M-estimate that differs from the mean under skew, was fitted{where} "
        f"with a tuning constant of {TUNING} and a scale from the median absolute residual.",
        "The test used the clipped residuals of that fit under the hypothesis, and any check of "
        "their skew or spread used those of the full fit.",
    ]
    if layout.clips_contrasts:
        sentences.append("Each subject's conditions were contrasted or averaged before clipping.")
    return " ".join(sentences)


def joint_clipping_sentence(outcome: Outcome) -> str:
    """Say so if the hypothesis has several contrasts within subjects, which share one limit."""
    model = outcome.result.source.curves
    has_several = isinstance(model, GroupedCurves) and model.copies > 1
    if not (outcome.layout.robust and has_several):
        return ""
    return "A subject's contrasts were clipped together, by their length."
