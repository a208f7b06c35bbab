"""What each of the bootstrap's schemes and statistics is called in a sentence."""

from dataclasses import dataclass, replace

from skfda_glht._hypotheses.outcome import Outcome
from skfda_glht._statistics.resampling.calibration.schemes import (
    RESAMPLING,
    ROTATIONS,
    SIGNS,
    Scheme,
)
from skfda_glht._statistics.resampling.statistics.named import (
    INTEGRAL,
    MAXIMUM,
    RIDGE,
    WINDOWS,
    Statistic,
)


@dataclass(frozen=True)
class SchemeWords:
    """The words for one way to draw resamples."""

    name: str  # in a summary's line on the calibration
    test: str
    resample: str  # one of them
    procedure: str
    # An assumption that takes the place of symmetry, so that the checks of shape do not apply.
    assumption: str | None = None


@dataclass(frozen=True)
class StatisticWords:
    """The words for one statistic."""

    definition: str
    responds_to: str  # empty for features, whose differences have no width or shape
    short_definition: str | None = None  # in a list that has `integral` before it


SCHEME_WORDS: dict[Scheme, SchemeWords] = {
    SIGNS: SchemeWords(
        name="signs",
        test="sign-flipping bootstrap",
        resample="random sign pattern",
        procedure="each subject's residuals under the hypothesis were multiplied by a sign",
    ),
    RESAMPLING: SchemeWords(
        name="resampling within groups",
        test="studentised bootstrap",
        resample="resample",
        procedure="subjects' centred curves were resampled within their groups",
    ),
    ROTATIONS: SchemeWords(
        name="rotations",
        test="rotation bootstrap",
        resample="random rotation",
        procedure="each group's residuals under the hypothesis were rotated, which assumes normal "
        "errors",
        assumption="normal errors",
    ),
}

STATISTIC_WORDS: dict[Statistic, StatisticWords] = {
    INTEGRAL: StatisticWords(
        definition="the ratio of integrated hypothesis and error variation",
        responds_to="broad differences",
    ),
    MAXIMUM: StatisticWords(
        definition="the largest ratio of the variation due to the hypothesis to that due to error "
        "at any grid point",
        responds_to="local differences",
        short_definition="the largest such ratio at any grid point",
    ),
    RIDGE: StatisticWords(
        definition="the integrated ratio after a regularised whitening along the grid",
        responds_to="differences of shape",
    ),
    WINDOWS: StatisticWords(
        definition="the largest ratio of the variation due to the hypothesis to that due to error "
        "for the curves' averages over any window",
        responds_to="differences of any width",
    ),
}

_ONE_SIDED_WORDS: dict[Statistic, StatisticWords] = {
    INTEGRAL: replace(
        STATISTIC_WORDS[INTEGRAL],
        definition="the average over the grid of the squared t statistic, counted as zero where "
        "it points against the alternative",
    ),
    MAXIMUM: replace(
        STATISTIC_WORDS[MAXIMUM],
        definition="the largest t statistic in the direction of the alternative, squared",
        short_definition=None,
    ),
    WINDOWS: replace(
        STATISTIC_WORDS[WINDOWS],
        definition="the largest t statistic in the direction of the alternative, squared, for the "
        "curves' averages over any window",
    ),
}


def _feature_words(*, one_sided: bool, apart: bool) -> dict[Statistic, StatisticWords]:
    """Return the words for data of one point, whose features may be tested `apart`."""
    ratio = "ratio of the variation due to the hypothesis to that due to error"
    if one_sided:
        ratio = "squared t statistic, counted as zero if it goes against the alternative"
    whole = f"the {ratio}"
    largest = StatisticWords(whole, "")
    if apart:
        whole = f"the {ratio}, over all features together"
        largest = StatisticWords(f"the {ratio}, for the feature in which it is largest", "")
    return {
        INTEGRAL: StatisticWords(whole, ""),
        MAXIMUM: largest,
        RIDGE: StatisticWords(f"the {ratio}, after a regularised whitening", ""),
        WINDOWS: largest,
    }


def statistic_words(outcome: Outcome) -> dict[Statistic, StatisticWords]:
    """Return the words for the statistics of a test."""
    one_sided = outcome.result.source.alternative != 0
    if outcome.grid.size == 1:
        return _feature_words(one_sided=one_sided, apart=outcome.layout.places.per_point > 1)
    return _ONE_SIDED_WORDS if one_sided else STATISTIC_WORDS
