"""What a fitted bootstrap keeps, to make bands, clusters and other results on request."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from skfda_glht._arrays import Floats, Indices
from skfda_glht._statistics.models.huber.fit import HuberFit
from skfda_glht._statistics.models.model import Model
from skfda_glht._statistics.models.places import EVERYWHERE, Places
from skfda_glht._statistics.models.problem import Estimate, Problem
from skfda_glht._statistics.models.weighting import Weighting
from skfda_glht._storage.records import record

from .calibration.schemes import Scheme
from .calibration.weights import BlockFunction, BlockMap, Weights, numbered_by_appearance
from .ranks import Resamples


@record("source")
@dataclass(frozen=True, eq=False)
class Source:
    """The data, one hypothesis as `Model.pose` takes it, and the weights of the resamples."""

    curves: Model
    groups: Indices  # the hypothesis's cells
    rows: Floats
    weights: Weights
    subjects: Indices  # the column of `weights` of each subject that the hypothesis involves
    positions: Indices | None = None  # and its place among all the subjects; None in format 1
    # The defaults are how a result that was stored without these fields was tested.
    weighting: Weighting | None = None
    takes_traces: bool = False  # at each point, even if E(t) has an inverse
    may_discount: bool = False  # quiet points, under a scheme that calls for it
    huber: HuberFit | None = None  # of `curves`, if Huber's centre is tested
    places: Places = EVERYWHERE  # what the points of `curves` stand for
    # 1 if the only alternative is that the row exceeds its null value, -1 if that it is below.
    alternative: int = 0

    @property
    def discounts_quiet_points(self) -> bool:
        """Whether points where little varies get a threshold of their own."""
        return self.may_discount and self.scheme.weights_are_counts

    @property
    def scheme(self) -> Scheme:
        """How the resamples are drawn."""
        return self.weights.scheme

    @property
    def n_blocks(self) -> int:
        """The number of blocks of patterns that the hypothesis is evaluated on."""
        return self.weights.for_subjects(self.subjects).weights.n_blocks

    @property
    def n_patterns(self) -> float:
        """The number of patterns that exist for the hypothesis's subjects; it may be infinite."""
        return self.weights.n_patterns(len(self.subjects))

    @property
    def is_enumerated(self) -> bool:
        """Whether the hypothesis is evaluated on all of those."""
        return self.weights.for_subjects(self.subjects).weights.enumerated

    def with_scheme(self, scheme: Scheme) -> Self:
        """Return the same with another scheme's patterns, for its own subjects alone."""
        order = self.subjects.argsort()
        strata = self.curves.strata[self._positions]
        weights = replace(
            self.weights,
            n_subjects=len(order),
            calibration=scheme.name,
            strata=numbered_by_appearance(strata[order]),
        )
        return replace(self, weights=weights, subjects=order.argsort())

    def problem(self, null_value: Floats | None) -> Problem:
        """Pose the hypothesis again, for a null value on the whole grid and in the data's units."""
        if null_value is not None:
            null_value = self.places.take(null_value)
        if self.huber is None:
            return self.reweighted(self.curves.pose(self.groups, self.rows, null_value))
        scores = self.huber.pose_scores(self.curves, self.groups, self.rows, null_value)
        return self.reweighted(scores)

    def reweighted(self, problem: Problem) -> Problem:
        """Give the hypothesis, as the model poses it, the weights with which it is tested."""
        return problem if self.weighting is None else problem.reweighted(self.weighting)

    @property
    def pooled_at(self) -> Floats | None:
        """The strata's relative variances, if E pools their residuals."""
        return None if self.weighting is None else self.weighting.pooled_at

    @property
    def is_diluted(self) -> bool:
        """Whether a noisy stratum has less weight in B."""
        return self.weighting is not None and self.weighting.dilution is not None

    @property
    def estimated(self) -> Model:
        """The model whose least-squares fit gives the estimates."""
        return self.curves if self.huber is None else self.huber.pseudo_values

    def estimate(self, row: Floats) -> Estimate:
        """Estimate one of the rows, whose weights are not all zero."""
        return self.estimated.estimate(self.groups, row, self.pooled_at)

    def columns_of(self, estimate: Estimate) -> Indices:
        """Return where the subjects of a row's estimate stand among `subjects`."""
        columns = np.searchsorted(self._positions, estimate.shares.subjects)
        return columns.clip(max=len(self.subjects) - 1)

    def evaluate(self, function: BlockFunction, block_map: BlockMap) -> Floats:
        """Apply a function to each block of the hypothesis's patterns, and join the results."""
        weights, columns = self.weights.for_subjects(self.subjects)

        def on_block(number: int) -> Floats:
            return function(weights.block(number, columns))

        return np.concatenate(list(block_map(on_block, range(weights.n_blocks))), axis=-1)

    def as_resamples(self, values: Floats) -> Resamples:
        """Tie values that `evaluate` gave to the patterns that the hypotheses of a fit share."""
        own_of_shared = self.weights.own_pattern_numbers(self.subjects)
        return Resamples(np.atleast_2d(values), 1 / self.n_patterns, own_of_shared)

    @cached_property
    def _positions(self) -> Indices:
        if self.positions is None:
            return self.problem(None).shares().subjects
        return self.positions
