"""The statistics of a one-sided test ("One-sided tests" in where.md)."""

import numpy as np

from skfda_glht._arrays import Floats
from skfda_glht._statistics.resampling.field import Field

from .evaluator import Evaluator
from .maximum import PointwiseTest
from .named import INTEGRAL, MAXIMUM, RIDGE, Statistic


def prepare_one_sided(field: Field, root_weights: Floats) -> Evaluator:
    """Prepare `integral` and `maximum`. A shape has no direction, so there is no `ridge`."""
    weights = _mean_weights(field.observed, root_weights)

    def on_part(signed: Floats) -> Floats:
        integrals = field.discounted(signed).clip(min=0) @ weights
        return np.array([integrals, field.one_sided_maxima(signed), np.zeros(len(signed))])

    def on_block(block: Floats) -> Floats:
        return np.hstack([on_part(signed) for signed in field.signed(block)])

    return Evaluator(observe_one_sided(field.observed, root_weights), on_block)


def observe_one_sided(test: PointwiseTest, root_weights: Floats) -> dict[Statistic, Floats]:
    """Return the statistics of the sample itself."""
    integral = test.ranked.clip(min=0) @ _mean_weights(test, root_weights)
    return {INTEGRAL: np.array([integral]), MAXIMUM: test.maxima(), RIDGE: np.array([np.nan])}


def _mean_weights(test: PointwiseTest, root_weights: Floats) -> Floats:
    weights = root_weights**2 * test.is_tested
    return weights / weights.sum()
