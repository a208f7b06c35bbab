"""Turn a model into two others, whose means stand for Huber's centres.

Tests take the *scores*: the fit under the hypothesis, plus its clipped residuals. Estimates take
the *pseudo-values*: the full fit, plus its clipped residuals enlarged to give its sandwich error.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from skfda_glht._arrays import Floats, Indices, Mask
from skfda_glht._statistics.models.model import Model
from skfda_glht._statistics.models.problem import Problem
from skfda_glht._storage.records import record
from skfda_glht._tolerances import WHOLE_LEVERAGE

from .iteration import fit_huber, lengths_of
from .rows import LeastSquares, Piece, Rows, rows_of
from .scales import row_spreads, varying_values

_WEIGHT_OF_THE_AVERAGE = 0.5  # in rows; it keeps a stratum's unclipped share at a point above 0


@record("huber fit")
@dataclass(frozen=True, eq=False)
class HuberFit:
    """Huber's fit of a whole model."""

    pseudo_values: Model  # whose least-squares fit is Huber's
    spreads: Floats  # (rows, p): what multiplies the scale in each row of the model

    def pose_scores(
        self, model: Model, cells: Indices, rows: Floats, null_value: Floats | None
    ) -> Problem:
        """Pose a hypothesis on the scores of the `model` that was fitted; see `Model.pose`."""
        data = rows_of(model)
        start = data.null_fit(cells, rows, null_value)
        sets_scale = varying_values(data) & start.involved.reshape(-1, 1, 1)
        fit = _refit(start, self.spreads, 1 / self.spreads**2, sets_scale)
        scores = data.curves - fit.residuals + fit.clipped
        return data.model_of(scores).pose(cells, rows, null_value)


class _Refit(NamedTuple):
    """Huber's residuals, and their lengths over the limits at which they are clipped."""

    residuals: Floats  # (row, copy, point, channel)
    relative_lengths: Floats  # (row, point, channel)

    @property
    def clipped(self) -> Floats:
        return self.residuals / np.maximum(self.relative_lengths, 1)[:, np.newaxis]


def fit_centres(model: Model) -> HuberFit:
    """Fit with one scale for all rows, and again with their own spreads if those differ."""
    data = rows_of(model)
    start = data.full_fit()
    sets_scale = varying_values(data)
    ones = np.ones((len(data.curves), data.curves.shape[3]))
    fit = _refit(start, ones, ones, sets_scale)

    remainders = _remainders(start.pieces, sets_scale.shape)
    has_residual = remainders > WHOLE_LEVERAGE
    lengths = fit.relative_lengths / np.sqrt(np.where(has_residual, remainders, 1))
    spreads = row_spreads(data, lengths, sets_scale & has_residual)
    if (spreads != 1).any():
        fit = _refit(start, spreads, ones, sets_scale)

    errors = fit.clipped / _unclipped_shares(data, fit, remainders)[:, np.newaxis]
    for points, basis, channels in start.pieces:  # least squares then returns Huber's fit exactly
        coefficients = np.tensordot(basis.T, errors[:, :, points, channels], axes=1)
        errors[:, :, points, channels] -= np.tensordot(basis, coefficients, axes=1)
    return HuberFit(data.model_of(data.curves - fit.residuals + errors), spreads)


def _refit(start: LeastSquares, spreads: Floats, precisions: Floats, sets_scale: Mask) -> _Refit:
    """Go from least squares to Huber's fit; `spreads` and `precisions` are (rows, p)."""
    n_rows, copies = start.residuals.shape[:2]
    residuals = np.empty(start.residuals.shape)
    relative_lengths = np.empty(sets_scale.shape)
    for points, basis, channels in start.pieces:
        values = start.residuals[:, :, points, channels]
        n_points = values.shape[2]
        spreads_at_places = np.tile(spreads[:, channels], n_points)
        refitted, limits = fit_huber(
            values.reshape(n_rows, copies, -1),
            basis,
            spreads_at_places,
            np.tile(precisions[:, channels], n_points),
            sets_scale[:, points, channels].reshape(n_rows, -1),
        )
        residuals[:, :, points, channels] = refitted.reshape(values.shape)
        lengths = lengths_of(refitted) / (limits * spreads_at_places)
        relative_lengths[:, points, channels] = lengths.reshape(n_rows, n_points, -1)
    return _Refit(residuals, relative_lengths)


def _remainders(pieces: list[Piece], shape: tuple[int, ...]) -> Floats:
    """Return 1 less each row's leverage, as (rows, M, p)."""
    remainders = np.empty(shape)
    for points, basis, channels in pieces:
        remainders[:, points, channels] = 1 - (basis**2).sum(axis=1).reshape(-1, 1, 1)
    return remainders


def _unclipped_shares(data: Rows, fit: _Refit, remainders: Floats) -> Floats:
    """Return the mean slope of the clipping in each row's stratum, as (rows, M, p).

    It is a share of the degrees of freedom, since those of the fit come from unclipped rows.
    A share from one point is too noisy to narrow a band, so it counts only where it is below the
    stratum's average over the grid.
    """
    copies = fit.residuals.shape[1]
    # A clipped residual can still turn, in all directions but its own.
    turning = (copies - 1) / copies / np.maximum(fit.relative_lengths, 1)
    lost_slopes = (1 - turning) * ((fit.relative_lengths > 1) & data.seen_values)
    remainders = remainders * data.seen_values
    shares = np.empty(lost_slopes.shape)
    for stratum in np.unique(data.strata):
        members = data.strata == stratum
        counts = remainders[members].sum(axis=0)
        totals = np.maximum(counts - lost_slopes[members].sum(axis=0), 0)
        average = np.maximum(totals.sum(axis=0), 1) / np.maximum(counts.sum(axis=0), 1)
        local = (totals + _WEIGHT_OF_THE_AVERAGE * average) / (counts + _WEIGHT_OF_THE_AVERAGE)
        shares[members] = np.minimum(local, average)
    return shares
