"""The field from which clusters and TFCE start, and the ranking of what they measure."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from skfda_glht._arrays import Floats, Indices
from skfda_glht._statistics.models.problem import Problem
from skfda_glht._statistics.resampling.calibration.plan import prepare
from skfda_glht._statistics.resampling.calibration.weights import BlockMap
from skfda_glht._statistics.resampling.field import Field, make_field
from skfda_glht._statistics.resampling.ranks import Resamples
from skfda_glht._statistics.resampling.source import Source
from skfda_glht._statistics.resampling.statistics.maximum import prepare_maximum


@dataclass(frozen=True, eq=False)
class Scores:
    """Values that are judged against the largest such value of each resample."""

    values: Floats
    sides: Indices  # of each value: the side of `largest` that it is ranked on
    largest: Resamples


@dataclass(frozen=True, eq=False)
class SignedField:
    """A field in which, for one row and channel, rises and falls are on different sides.

    In a one-sided test, side 0 is that of the alternative.
    """

    problem: Problem
    source: Source
    field: Field

    def rank(
        self, signed: Floats, measure: Callable[[Floats], Floats], block_map: BlockMap
    ) -> Scores:
        """Resample the `measure` whose values in the sample are `signed`, negative on side 1.

        It turns a part of `Field.signed` into each side's largest value, as (2, resamples).
        """

        def on_block(block: Floats) -> Floats:
            return np.hstack([measure(part) for part in self.field.signed(block)])

        largest = self.source.evaluate(on_block, block_map)
        largest[:, 0] = signed.max(initial=0), -signed.min(initial=0)
        one_side = np.zeros(len(signed), dtype=np.intp)
        if self.source.alternative:
            return Scores(signed.clip(min=0), one_side, self.source.as_resamples(largest[0]))
        if self.problem.is_scalar and self.source.scheme.keeps_tails_apart:
            sides = (signed < 0).astype(np.intp)
            return Scores(np.abs(signed), sides, self.source.as_resamples(largest))
        return Scores(np.abs(signed), one_side, self.source.as_resamples(largest.max(axis=0)))


def signed_field(source: Source, null_value: Floats | None) -> SignedField:
    """Pose the hypothesis again, and prepare its resamples."""
    prepared = prepare(source.problem(null_value), source.places)
    problem = prepared.problem
    direction = None
    if problem.is_scalar:
        direction = np.full((1, 1, 1), (source.alternative or 1) * problem.orientation)
    maximum = prepare_maximum(prepared, direction, by_traces=source.takes_traces)
    return SignedField(problem, source, make_field(maximum, source))
