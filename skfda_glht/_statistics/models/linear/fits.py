"""The least-squares fit of a design, for each pattern of gaps.

A gap pattern says which rows are observed. Grid points with the same pattern share one fit, unless
a covariate is a curve: then each point counts as a pattern of its own. Q is an orthonormal basis of
the design's columns and P = QQ' the hat matrix, as in docs/linear-model.md.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from skfda_glht._arrays import Floats, Indices, Mask
from skfda_glht._tolerances import RANK_TOLERANCE, WHOLE_LEVERAGE

from .subject_rows import SubjectRows

ALL_CHANNELS = slice(None)


class Batch(NamedTuple):
    """Gap patterns that hold equally many points, so that they can be stacked."""

    points: Indices  # (gap patterns, points of each)
    seen: Mask | None  # (gap patterns, rows); None if there are no gaps
    channels: slice = ALL_CHANNELS  # that have this design


@dataclass(frozen=True, eq=False)
class Fits:
    """The fits of a batch of gap patterns, over which the first axis of each array runs."""

    points: Indices | None  # as in `Batch`; None for all points, without gaps
    seen: Mask | None
    channels: slice
    basis: Floats  # Q, with orthonormal or zero columns, and zero rows where unseen
    adjusted: Floats  # (I - P_jj)^(-1/2) Q_j for each subject j
    to_coefficients: Floats  # turns Q'Y into coefficients
    unknown: Floats  # projects on the coefficients that cannot be estimated
    unchecked: Floats  # projects Q'Y on what rests on one subject, who leaves no residual

    def take(self, curves: Floats) -> Floats:
        """Return curves (row, copy, point, channel) at these points, as (pattern, row, value).

        Without gaps this is a view of the curves, if they are contiguous.
        """
        if self.points is None:
            return curves.reshape(1, len(curves), -1)
        chosen = curves[:, :, self.points, self.channels].transpose(2, 0, 1, 3, 4)
        return chosen.reshape(*chosen.shape[:2], -1)

    def put(self, curves: Floats, values: Floats) -> None:
        """Undo `take`, writing into `curves`; both may have further axes where the rows were."""
        if self.points is None:
            curves[...] = values.reshape(curves.shape)
            return
        n_patterns, n_points = self.points.shape
        by_pattern = values.reshape(n_patterns, *curves.shape[:-2], n_points, -1)
        curves[..., self.points, self.channels] = np.moveaxis(by_pattern, 0, -3)


def gap_batches(observed: Mask, most_patterns: int) -> list[Batch]:
    """Sort the points of `observed` (rows, M) by gap pattern, in batches of bounded size."""
    points_by_pattern: dict[bytes, list[int]] = {}
    for point, pattern in enumerate(np.packbits(observed.T, axis=1)):
        points_by_pattern.setdefault(pattern.tobytes(), []).append(point)
    patterns_by_count: dict[int, list[list[int]]] = {}
    for points in points_by_pattern.values():
        patterns_by_count.setdefault(len(points), []).append(points)
    batches = []
    for patterns in patterns_by_count.values():
        for first in range(0, len(patterns), most_patterns):
            table = np.array(patterns[first : first + most_patterns])
            batches.append(Batch(table, observed.T[table[:, 0]]))
    return batches


def point_batches(
    observed: Mask | None, n_points: int, designs_a_point: int, most_patterns: int
) -> list[Batch]:
    """Make each point a pattern of its own, for all channels at once or for each in turn."""
    each_channel = [slice(channel, channel + 1) for channel in range(designs_a_point)]
    batches = []
    for channels in each_channel if designs_a_point > 1 else [ALL_CHANNELS]:
        for first in range(0, n_points, most_patterns):
            points = np.arange(first, min(first + most_patterns, n_points))
            seen = None if observed is None else observed.T[points]
            batches.append(Batch(points[:, np.newaxis], seen, channels))
    return batches


def fit_design(design: Floats, subject_rows: SubjectRows, batch: Batch | None) -> Fits:
    """Decompose a design (gap pattern, row, column), whose unseen rows are zero."""
    squares, axes = np.linalg.eigh(design.swapaxes(1, 2) @ design)
    is_known = squares > RANK_TOLERANCE
    inverse_lengths = is_known / np.sqrt(np.where(is_known, squares, 1))
    to_coefficients = axes * inverse_lengths[:, np.newaxis]
    basis = design @ to_coefficients
    if subject_rows.one_each:
        adjusted, unchecked = _adjust_single_rows(basis)
    else:
        adjusted, unchecked = _adjust_blocks(basis, subject_rows)
    return Fits(
        points=None if batch is None else batch.points,
        seen=None if batch is None else batch.seen,
        channels=ALL_CHANNELS if batch is None else batch.channels,
        basis=basis,
        adjusted=adjusted,
        to_coefficients=to_coefficients,
        unknown=(axes * ~is_known[:, np.newaxis]) @ axes.swapaxes(1, 2),
        unchecked=unchecked,
    )


def _adjust_single_rows(basis: Floats) -> tuple[Floats, Floats]:
    """Return `Fits.adjusted` and `Fits.unchecked`, where each P_jj is a number."""
    remainders = 1 - np.einsum("prk,prk->pr", basis, basis)[..., np.newaxis]
    is_exact = remainders < WHOLE_LEVERAGE
    factors = ~is_exact / np.sqrt(np.where(is_exact, 1, remainders))
    exact_rows = basis * is_exact if is_exact.any() else basis[:, :0]
    return basis * factors, exact_rows.swapaxes(1, 2) @ exact_rows


def _adjust_blocks(basis: Floats, subject_rows: SubjectRows) -> tuple[Floats, Floats]:
    """Return the same where each P_jj is a matrix, whose root is taken where I - P_jj is not 0.

    Q_j Q_j' and Q_j' Q_j have the same leverages, so the smaller of the two is decomposed.
    """
    n_patterns, _, n_columns = basis.shape
    adjusted = np.empty_like(basis)
    unchecked = np.zeros((n_patterns, n_columns, n_columns))
    for _, rows in subject_rows.buckets:
        blocks = basis[:, rows]
        is_wide = rows.shape[1] <= n_columns
        if not is_wide:
            blocks = blocks.swapaxes(2, 3)
        leverages, axes = _decompose_outer_squares(blocks)
        is_exact = leverages > 1 - WHOLE_LEVERAGE
        factors = ~is_exact / np.sqrt(np.where(is_exact, 1, 1 - leverages))
        along_axes = axes.swapaxes(2, 3) @ blocks
        scaled = axes @ (factors[..., np.newaxis] * along_axes)
        adjusted[:, rows] = scaled if is_wide else scaled.swapaxes(2, 3)
        if is_exact.any():
            directions = along_axes if is_wide else axes.swapaxes(2, 3)
            exact = (directions * is_exact[..., np.newaxis]).reshape(n_patterns, -1, n_columns)
            unchecked += exact.swapaxes(1, 2) @ exact
    return adjusted, unchecked


def _decompose_outer_squares(blocks: Floats) -> tuple[Floats, Floats]:
    """Return the eigenvalues and eigenvectors of each ``block @ block.T``."""
    if blocks.shape[2] == 1:
        return (blocks**2).sum(axis=3), np.ones((1, 1, 1, 1))
    return np.linalg.eigh(blocks @ blocks.swapaxes(2, 3))
