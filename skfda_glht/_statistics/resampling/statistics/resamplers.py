"""Recompute the pointwise statistic for blocks of weights, by the kernel that suits the scheme."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Protocol

import numpy as np

from skfda_glht._arrays import Floats, Mask
from skfda_glht._kernels.resampling import Moment, traces
from skfda_glht._statistics.models import pointwise
from skfda_glht._statistics.models.flips import Flips
from skfda_glht._statistics.models.kernel_layout import SumTerms, in_spans, matrices_in_spans
from skfda_glht._statistics.resampling.calibration.schemes import Scheme
from skfda_glht._tolerances import SUM_ROUNDING


class PointwiseResampler(Protocol):
    """Recomputes the pointwise statistic for blocks of weights (resamples, subjects)."""

    def maxima(self, weights: Floats) -> Floats:
        """Return the maximum over the grid, as (sides, resamples)."""

    def signed(self, weights: Floats) -> Floats:
        """Return the statistic as (resamples, M), negated on side 1."""


@dataclass(frozen=True, eq=False)
class _PieceByPiece:
    """A resampler whose terms are too large to hold, and are made anew for each block."""

    pieces: list[slice]
    prepare: Callable[[slice], PointwiseResampler]

    def maxima(self, weights: Floats) -> Floats:
        return np.max([self.prepare(points).maxima(weights) for points in self.pieces], axis=0)

    def signed(self, weights: Floats) -> Floats:
        return np.hstack([self.prepare(points).signed(weights) for points in self.pieces])


@dataclass(frozen=True, eq=False)
class _AllAtOnce:
    """A resampler that holds the terms of all its points."""

    terms: SumTerms
    moment: Moment  # how the kernel gets each point's second moment
    second_moment: Floats | None
    direction: Floats | None
    n_points: int

    def maxima(self, weights: Floats) -> Floats:
        n_sides = 1 if self.direction is None else 2
        return self._traces(weights, at_every_point=False).T[:n_sides]

    def signed(self, weights: Floats) -> Floats:
        return self._traces(weights, at_every_point=True)[:, : self.n_points]

    def _traces(self, weights: Floats, at_every_point: bool) -> Floats:
        settings = self.moment, self.second_moment, self.direction, at_every_point
        parts = self.terms.parts_for_kernel(weights)
        of_parts = [traces(self.terms.for_kernel(part), *settings) for part in parts]
        return of_parts[0] if len(of_parts) == 1 else np.vstack(of_parts)


def make_resampler(
    flips: Flips, curves: Floats, dropped: Mask, scheme: Scheme, direction: Floats | None
) -> PointwiseResampler:
    """Prepare for `curves`: those of `flips`, whitened by E(t) and zero at `dropped` channels.

    A `direction` has the axes (row, copy, point, channel), in the same coordinates.
    """
    whitened = replace(flips, curves=curves)
    pieces = whitened.pieces()
    if not pieces:
        return _all_at_once(whitened, dropped, scheme, direction)

    def prepare(points: slice) -> PointwiseResampler:
        own_direction = None if direction is None else direction[:, :, points]
        return _all_at_once(whitened.on_piece(points), dropped[points], scheme, own_direction)

    return _PieceByPiece(pieces, prepare)


def _all_at_once(
    flips: Flips, dropped: Mask, scheme: Scheme, direction: Floats | None
) -> _AllAtOnce:
    curves = flips.curves
    n_points, n_channels = curves.shape[2:]
    if direction is None and scheme.keeps_second_moment:
        whitened = flips.whiten_for_many_channels(curves)
        if whitened is not None:
            return _AllAtOnce(flips.terms(whitened), Moment.IDENTITY, None, None, n_points)
    if direction is not None:
        direction = in_spans(np.moveaxis(direction, 2, 0).reshape(n_points, -1), fill=0)

    second_moment = dropped[:, :, np.newaxis] * np.eye(n_channels)  # keeps E(t) invertible
    if scheme.keeps_second_moment:
        moment = Moment.GIVEN
        second_moment += pointwise.second_moment(flips.as_shares(curves))
    else:
        moment = Moment.WEIGHTED
        second_moment += SUM_ROUNDING * np.eye(n_channels)  # a resample can hold equal values only
    laid_out = matrices_in_spans(second_moment)
    return _AllAtOnce(flips.terms(curves), moment, laid_out, direction, n_points)
