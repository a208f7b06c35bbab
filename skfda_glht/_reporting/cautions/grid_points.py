"""Cautions about grid points that the bootstrap cannot test in the usual way."""

import numpy as np

from skfda_glht._arrays import Mask
from skfda_glht._hypotheses.outcome import Outcome
from skfda_glht._hypotheses.refusals import why_no_test
from skfda_glht._phrases import count
from skfda_glht._reporting.text.centre import centre_words
from skfda_glht._reporting.text.covariates import has_curve_covariate
from skfda_glht._reporting.text.scope import marked_places_text
from skfda_glht._sample.curves.steps import timing_step
from skfda_glht._statistics.resampling.multiplicity import Joint
from skfda_glht._statistics.resampling.statistics.maximum import PointwiseTest
from skfda_glht._statistics.resampling.statistics.named import ADAPTIVE

from .calibration import SIGNS_CAN_WEIGH_IT
from .caution import Caution


def point_cautions(outcome: Outcome) -> list[Caution]:
    """Name the points that are left out, or that hold a difference which cannot be weighed."""
    points: PointwiseTest = outcome.result.pointwise
    cautions = []
    if not points.usable:
        cautions.append(_no_inverse_caution(outcome))
    if points.left_out is not None and points.left_out.any():
        cautions.append(_left_out_caution(outcome, points.left_out))
    if outcome.untested_channels is not None:
        cautions.append(_untested_channels_caution(outcome, outcome.untested_channels))
    is_blank = points.constant & ~points.unexplained & ~_ends_of_timing(outcome)
    if is_blank.any():
        where = marked_places_text(outcome, is_blank, counted=True)
        fact = f"Nothing varies {where} {_beyond_the_model(outcome)}, so nothing is tested there."
        cautions.append(Caution(fact))
    if points.unexplained.any():
        cautions.append(_unexplained_caution(outcome))
    return cautions + _discount_cautions(outcome)


def _left_out_caution(outcome: Outcome, left_out: Mask) -> Caution:
    layout = outcome.layout
    where = marked_places_text(outcome, left_out, counted=True)
    if not has_curve_covariate(layout):
        return Caution(f"Too few subjects have values {where}; all values there were left out.")
    reason = why_no_test(has_gaps=any(usage and usage.n_gapped for usage in layout.usages))
    return Caution(f"The hypothesis cannot be tested {where}, where {reason}.")


def _untested_channels_caution(outcome: Outcome, untested: Mask) -> Caution:
    where = marked_places_text(outcome, untested, counted=True)
    return Caution(
        f"The hypothesis cannot be tested {where}, where {why_no_test(has_gaps=False)}. Only the "
        "other channels count there, and what cannot be estimated has infinite limits."
    )


def _ends_of_timing(outcome: Outcome) -> Mask:
    """Mark the tested places that hold only an end of a timing channel, which is 0 by design."""
    grid = outcome.grid
    places = outcome.layout.places
    is_end = np.zeros((grid.size, len(grid.channels)), dtype=bool)
    for channel, history in enumerate(grid.histories):
        is_end[[0, -1], channel] = timing_step(history) is not None
    if not places.by_channel:
        is_end = np.asarray(is_end.all(axis=1, keepdims=True))
    return is_end.ravel() if places.region is None else is_end[places.region]


def _no_inverse_caution(outcome: Outcome) -> Caution:
    degrees = count(outcome.result.pointwise.error_df, "degree")
    channels = count(len(outcome.grid.channels), outcome.grid.channel_noun)
    error, statistic, maximum = "error at each grid point", "pointwise statistic", "its maximum "
    if outcome.grid.size == 1:
        error, statistic, maximum = "error", "maximum statistic", ""
    fact = (
        f"The {error} has {degrees} of freedom, too few for {channels}, so the {statistic} is a "
        "ratio of traces, which needs no inverse"
    )
    if outcome.statistic == ADAPTIVE.name:
        fact += f", and {maximum}is left out of adaptive"
    return Caution(f"{fact}.")


def _unexplained_caution(outcome: Outcome) -> Caution:
    where = marked_places_text(outcome, outcome.result.pointwise.unexplained, counted=False)
    what = "the curves do"
    if len(outcome.grid.channels) > 1 and not outcome.layout.places.by_channel:
        noun = outcome.grid.channel_noun
        what = f"a {noun}, or a combination of {noun}s, does"
    centres = centre_words(outcome.layout.robust).several
    return Caution(
        f"The {centres} differ from the hypothesis {where}, where {what} not vary "
        f"{_beyond_the_model(outcome)}. The pointwise test cannot weigh this difference.",
        "Check the preprocessing.",
    )


def _discount_cautions(outcome: Outcome) -> list[Caution]:
    """Name the quiet points that only their higher threshold keeps from being significant."""
    points: PointwiseTest = outcome.result.pointwise
    if points.discounts is None:
        return []
    (by_side,) = Joint([outcome.result.resampled_maxima]).thresholds(outcome.alpha)
    thresholds = points.for_tested(by_side)
    is_hidden = (points.tested > thresholds / points.discounts) & (points.tested <= thresholds)
    if not is_hidden.any():
        return []
    where = marked_places_text(outcome, is_hidden, counted=True)
    others = "points" if outcome.grid.size > 1 else "features"
    fact = (
        f"A difference may be missed {where}. The statistic there passes the threshold of the "
        f"other {others}, but the curves vary so little that resampling gives it a higher one."
    )
    return [Caution(fact, SIGNS_CAN_WEIGH_IT)]


def _beyond_the_model(outcome: Outcome) -> str:
    """Say what was taken out of the curves before their variation was measured."""
    layout = outcome.layout
    if not layout.weighs_cells:
        return "after adjustment for the predictors"
    if layout.adjustment is not None:
        return "after adjustment for the covariates"
    if any(factor.within for factor in layout.design.factors):
        return "between the subjects' values of the contrast"
    if layout.design.n_curves > layout.design.n_subjects:
        return "between the averages of a group's subjects"
    return "within the groups of the hypothesis" if len(layout.names) > 1 else "between the curves"
