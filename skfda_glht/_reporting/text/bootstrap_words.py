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


_RATIO = "ratio of the variation due to the hypothesis to that due to error"
_SQUARED_T = "the squared t statistic, counted as {} if it goes against the alternative"


def _one_sided_feature_words(*, apart: bool) -> dict[Statistic, StatisticWords]:
    """Return the words for a one-sided test of one feature, or of several `apart`."""
    whole = _SQUARED_T.format("zero")
    largest = _SQUARED_T.format("negative")
    if apart:
        whole = f"the average over the features of {whole}"
        largest = f"the largest over the features of {largest}"
    words = StatisticWords(largest, "")
    return {INTEGRAL: StatisticWords(whole, ""), MAXIMUM: words, WINDOWS: words}


def _feature_words(*, apart: bool, by_traces: bool) -> dict[Statistic, StatisticWords]:
    """Return the words for data of one point, whose features may be tested `apart`."""
    whole = f"the {_RATIO}"
    largest = StatisticWords(whole, "", "the same ratio, as each feature is a single value")
    if by_traces:
        largest = StatisticWords(
            f"{whole}, taken of their traces", "", "the ratio of the traces of the two"
        )
    if apart:
        whole = f"the {_RATIO}, each summed over the features"
        largest = StatisticWords(
            f"the largest {_RATIO} in any one feature",
            "",
            "the largest such ratio in any one feature",
        )
    return {
        INTEGRAL: StatisticWords(whole, ""),
        MAXIMUM: largest,
        RIDGE: StatisticWords(f"the {_RATIO}, after a regularised whitening", ""),
        WINDOWS: largest,
    }


def statistic_words(outcome: Outcome) -> dict[Statistic, StatisticWords]:
    """Return the words for the statistics of a test."""
    result = outcome.result
    one_sided = result.source.alternative != 0
    if outcome.grid.size > 1:
        return _ONE_SIDED_WORDS if one_sided else STATISTIC_WORDS
    apart = outcome.layout.places.per_point > 1
    if one_sided:
        return _one_sided_feature_words(apart=apart)
    by_traces = result.source.takes_traces or not result.pointwise.usable
    return _feature_words(apart=apart, by_traces=by_traces)
