"""Cautions about what the resamples cannot give: too few patterns, skew and tiny groups."""

import math
from collections.abc import Sequence

import numpy as np

from skfda_glht._arguments.limits import MAX_RESAMPLES
from skfda_glht._hypotheses.outcome import Outcome
from skfda_glht._reporting.facts.transformation import helpful_transformation
from skfda_glht._reporting.text.bootstrap_words import SCHEME_WORDS
from skfda_glht._reporting.text.numbers import format_confidence, format_p
from skfda_glht._statistics.resampling.result import Bootstrap
from skfda_glht._statistics.resampling.source import Source
from skfda_glht._statistics.resampling.statistics.named import MAXIMUM, Statistic
from skfda_glht._tolerances import DEGENERATE_T_SQUARED

from .caution import Caution

SIGNS_CAN_WEIGH_IT = "calibration='signs' can weigh it, but can take skew for an effect."

_SAFE_GROUP = 5  # subjects from which the error rate holds, even in the noisiest group
_FEW_TO_SHOW_SKEW = 15  # subjects below which skew often goes unseen
_AMPLE_IN_THE_TAIL = 4  # patterns beyond alpha for each hypothesis, which should give a band
_ADVISED_IN_THE_TAIL = 20


def calibration_cautions(outcome: Outcome, smallest: float) -> list[Caution]:
    """Say where the calibration falls short; no p-value can be below `smallest`."""
    result: Bootstrap = outcome.result
    alpha = outcome.alpha
    if smallest > alpha:
        fact = (
            f"No p-value can fall below {format_p(smallest, alpha)}, so this test cannot reject at "
            f"alpha = {alpha:g}."
        )
        return [Caution(fact, f"That takes {_remedy([result.source], alpha)}.")]
    if not result.scheme.assumes_symmetry:
        return _tie_cautions(outcome) + [
            invalid_under_skew(statistic)
            for statistic, value in result.observed.items()
            if not math.isnan(value) and not statistic.is_valid_under(result.scheme)
        ]
    lacks_pooling = result.pooling_matters and result.source.pooled_at is None
    has_own_skew = result.skew is not None and result.skew.matters(result.family_size)
    if _is_skewed(result) or (lacks_pooling and has_own_skew):
        fact = (
            f"The errors are skewed, and {result.scheme.name} can take skew for an effect, so the "
            "test can reject several times too often."
        )
        return [Caution(fact, "Use calibration='auto'.", doubts_rejection=True)]
    if lacks_pooling:
        fact = (
            f"The residuals show skew or outliers. If that is skew, {result.scheme.name} can take "
            "it for an effect, so the test can reject several times too often."
        )
        return [Caution(fact, "Use calibration='auto'.", doubts_rejection=True)]
    if SCHEME_WORDS[result.scheme].assumption is not None:
        return []
    return _unseen_shape_cautions(outcome)


def _tie_cautions(outcome: Outcome) -> list[Caution]:
    """Say so if too many resamples have a singular error, and what that blinds finds nothing."""
    result: Bootstrap = outcome.result
    maxima = np.atleast_2d(result.maxima).max(axis=0)
    without_spread = np.mean(maxima[1:] > DEGENERATE_T_SQUARED)  # the first is the sample's
    p_value, blinded = outcome.p_value, "The test"
    if len(result.pointwise.statistic) > 1:  # the other places keep the integrals finite
        p_value, blinded = result.p_value(MAXIMUM), "The maximum statistic"
    if p_value <= outcome.alpha or without_spread <= outcome.alpha / 2:
        return []
    is_joint = len(outcome.grid.channels) > 1 and not outcome.layout.places.by_channel
    where = f" in some combination of the {outcome.grid.channel_noun}s" if is_joint else ""
    fact = (
        "There are so few subjects, or so many equal values, that resamples often have no "
        f"spread{where}. {blinded} can then miss even a large difference."
    )
    return [Caution(fact, SIGNS_CAN_WEIGH_IT)]


def _is_skewed(result: Bootstrap) -> bool:
    """Tell whether skew matters in this hypothesis, and not only in another of its family."""
    is_hinted = result.skew is not None and result.skew.is_hinted()
    return result.skew_matters and (result.family_size == 1 or is_hinted)


def invalid_under_skew(statistic: Statistic) -> Caution:
    """Warn against a statistic that needs symmetric errors, whatever the scheme."""
    return Caution(
        f"The p-value of {statistic.name} is not valid for skewed errors, even under resampling: "
        "it can be far too small.",
        f"Quote adaptive, which leaves {statistic.name} out, or integral or maximum.",
        doubts_rejection=True,
        statistic=statistic.name,
    )


def _unseen_shape_cautions(outcome: Outcome) -> list[Caution]:
    """Give the weightiest reason to doubt that the errors are as symmetric as they look."""
    result: Bootstrap = outcome.result
    smallest_group = _smallest_group(outcome)
    advice = ""
    if smallest_group is not None and smallest_group < _SAFE_GROUP:
        fact = (
            f"A group has only {smallest_group} subjects. If it is also the noisiest, the test can "
            f"reject too often; its error rate holds from groups of {_SAFE_GROUP}."
        )
    elif result.skew_is_untreated:
        fact = (
            "The errors have a skew that does not cancel, but some group is too small to be "
            "resampled, so the test can reject two or three times as often as it should."
        )
        advice = "Check that the result stands when this hypothesis is tested alone."
    elif result.skew_is_shared:
        return []
    elif result.skew is not None and result.skew.is_hinted(result.family_size):
        fact = (
            "The errors look lopsided, though a few outlying curves could explain it. If that is "
            "skew, the test can reject about twice as often as it should."
        )
        advice = "Check that the result stands with calibration='resampling'."
    elif 0 < result.dominant_size < _FEW_TO_SHOW_SKEW:
        is_everybody = result.dominant_size == outcome.n_subjects
        opening = "The test rests on" if is_everybody else "Most of the error comes from"
        fact = (
            f"{opening} {result.dominant_size} subjects, too few to show skew. If their errors "
            "have any, the test can reject two or three times as often as it should."
        )
        transformation = helpful_transformation(outcome)
        if transformation is not None:
            advice = (
                f"If such data tend to have a long upper tail, test their {transformation} too."
            )
    else:
        return []
    return [Caution(fact, advice, doubts_rejection=True)]


def _smallest_group(outcome: Outcome) -> int | None:
    """Count the subjects of the smallest group that the hypothesis compares, if it compares any.

    A regression resamples within the cells of all its factors, which it need not fit.
    """
    if outcome.layout.weighs_cells:
        return outcome.result.smallest_group
    sizes = [coefficient.fewest for coefficient in outcome.coefficients]
    return min((size for size in sizes if size is not None), default=None)


def few_pattern_cautions(comparisons: Sequence[Outcome]) -> list[Caution]:
    """Say so if there are too few patterns to adjust for so many comparisons."""
    alpha = comparisons[0].alpha
    smallest_adjusted = sum(1 / outcome.result.n_distinct for outcome in comparisons)
    if len(comparisons) == 1 or smallest_adjusted <= alpha / 2:
        return []
    source = comparisons[0].result.source
    weights = source.weights
    if not weights.enumerated and smallest_adjusted <= 2 * len(comparisons) / weights.count:
        advice = "Raise n_resamples."
    elif source.curves.is_complete_groups:
        advice = (
            "Compare fewer, add subjects or, if the errors can be taken as normal, use "
            "test=BootstrapGLHT(calibration='rotations')."
        )
    else:
        advice = "Compare fewer, or add subjects."
    fact = (
        f"With {len(comparisons):,} comparisons, so few patterns can keep adjusted p-values as "
        f"high as {format_p(min(smallest_adjusted, 1), alpha)} for any effect."
    )
    return [Caution(fact, advice)]


def unreachable_level(family: Sequence[Source], level: float) -> str:
    """Explain why a band that holds for all of a family is infinite."""
    alpha = 1 - level
    opening = f"The {format_confidence(level)} band is infinite"
    has_ample_patterns = alpha * family[0].weights.count >= _AMPLE_IN_THE_TAIL * len(family)
    if has_ample_patterns and not family[0].scheme.keeps_second_moment:
        return (
            f"{opening}: at some point so few curves differ from the rest that resamples often "
            "have no spread there. Leave out the points where nearly all curves are equal, lower "
            "the level, or add subjects."
        )
    jointly = f" for {len(family):,} hypotheses at once" if len(family) > 1 else ""
    return (
        f"{opening}, as there are too few patterns to give that level{jointly}. It takes a lower "
        f"level, or {_remedy(family, alpha)}."
    )


def _remedy(family: Sequence[Source], alpha: float) -> str:
    """Say what would let a p-value reach alpha, jointly over the family."""
    first = family[0]
    enough_exist = sum(1 / source.n_patterns for source in family) <= alpha / 2
    enough_are_unused = not first.is_enumerated and first.n_patterns * alpha >= len(family)
    if enough_exist or enough_are_unused:
        advised = math.ceil(_ADVISED_IN_THE_TAIL * len(family) / alpha)
        if len(family) / alpha >= MAX_RESAMPLES:
            return f"more than the {MAX_RESAMPLES:,} resamples that are the limit"
        return f"a larger n_resamples, such as {min(advised, MAX_RESAMPLES):,}"
    if first.curves.is_complete_groups:
        return "more subjects, or calibration='rotations', which assumes normal errors"
    return "more subjects"
