"""What the bootstrap takes from the pseudo-values, when it tests Huber's centre."""

from dataclasses import replace

from skfda_glht._statistics.models.places import Places
from skfda_glht._statistics.models.problem import Problem

from .calibration.plan import Prepared, prepare
from .result import Bootstrap
from .statistics.maximum import prepare_maximum


def prepare_for_plan(original: Problem, of_pseudo_values: Problem, places: Places) -> Prepared:
    """Return the residuals by which the calibration is chosen and the subjects are ordered.

    The scores would not do for the choice: an effect clips them on one side, which passes for
    skew. The order is that of the original residuals, since clipped ones tie.
    """
    prepared = prepare(of_pseudo_values, places)
    return prepared._replace(fit=replace(prepared.fit, flips=prepare(original).fit.flips))


def with_effect_sizes(result: Bootstrap, of_pseudo_values: Problem) -> Bootstrap:
    """Replace the effect sizes of the scores, in which the effect itself is clipped."""
    prepared = prepare(of_pseudo_values, result.source.places)
    at_points = prepare_maximum(prepared, direction=None).with_effect_size()
    pointwise = replace(result.pointwise, effect_size=at_points.effect_size)
    effect_size = prepared.problem.effect_size_on_request()
    return replace(result, effect_size=effect_size, pointwise=pointwise)
