"""Residual curves, laid out so that the kernels can recompute a statistic for any signs.

Curves here have the axes (subject, copy, point, channel), and are sorted by group. Each is scaled
by the square root of its weight in E, so that E is a plain sum of squares about the group means.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from .._arrays import Floats, Indices, Mask
from .._kernels.resampling import WIDTH, integrals, maxima
from .pointwise import second_moment
from .problem import slices

_NEGLIGIBLE = 1e-14  # share of K's largest eigenvalue below which a direction is only rounding


@dataclass(frozen=True, eq=False)
class Groups:
    """The groups' sizes, and the rows that turn the means of scaled curves into departures."""

    sizes: Indices
    mixing: Floats

    @property
    def starts(self) -> Indices:
        """Where each group begins, and where the last ends."""
        return np.concatenate([[0], self.sizes.cumsum()]).astype(np.intp)

    @property
    def kernel_mixing(self) -> Floats:
        """The same rows for the kernels, which hold sqrt(n_i) times each mean."""
        return np.ascontiguousarray(self.mixing / np.sqrt(self.sizes))

    def lay_out(self, curves: Floats) -> Floats:
        """Return the kernels' axes (subject, span, copy, channel, lane)."""
        lanes = _in_spans(curves.transpose(2, 0, 1, 3), fill=0, position=1)
        lanes /= np.sqrt(self.sizes).repeat(self.sizes).reshape(-1, 1, 1, 1, 1)
        return lanes

    def means(self, curves: Floats) -> Floats:
        """Return the mean curve of each group."""
        return np.array([curves[rows].mean(axis=0) for rows in slices(self.sizes)])


def _in_spans(values: Floats, fill: float | Floats, position: int = 0) -> Floats:
    """Cut the first axis into spans, put at `position`, and lanes, put last; pad with `fill`."""
    whole, rest = divmod(len(values), WIDTH)
    shape = list(values.shape[1:])
    shape.insert(position, max(whole + bool(rest), 1))
    out = np.empty((*shape, WIDTH))
    target = np.moveaxis(out, (position, -1), (0, 1))
    target[:whole] = values[: whole * WIDTH].reshape(whole, WIDTH, *values.shape[1:])
    if whole < len(target):
        target[whole, :rest] = values[whole * WIDTH :]
        target[whole, rest:] = fill
    return out


def lower_triangles(matrices: np.ndarray) -> np.ndarray:
    """List the lower triangle of each matrix by rows."""
    return matrices[..., np.tri(matrices.shape[-1], dtype=bool)]


def maximum_statistic(groups: Groups, curves: Floats, dropped: Mask) -> Callable[[Floats], Floats]:
    """Return the function from signs to the maximum over t of tr(inv(E(t)) B(t)).

    The curves are zero at the `dropped` pairs of a point and a channel.
    """
    identity = np.eye(curves.shape[-1])
    filled = lower_triangles(second_moment(curves) + dropped[:, :, np.newaxis] * identity)
    arguments = (
        groups.starts,
        groups.lay_out(curves),
        _in_spans(filled, fill=lower_triangles(identity)),
        groups.kernel_mixing,
    )
    return lambda signs: maxima(signs, *arguments)


def sphering(curves: Floats) -> Floats:
    """Return a matrix that whitens the channels by their second moment, which signs leave alone."""
    flat = curves.reshape(-1, curves.shape[-1])
    scales, axes = np.linalg.eigh(flat.T @ flat)
    return axes / np.sqrt(np.maximum(scales, 1e-13 * scales[-1]))


def principal_scores(curves: Floats) -> tuple[Floats, Floats]:
    """Rotate the point axis to the eigenvectors of K; return the scores and the eigenvalues.

    K is the second moment over t, summed over subjects, copies and channels. Directions in which
    no curve lies are left out, so a long grid shrinks to the number of curves times channels.
    """
    n, copies, n_points, p = curves.shape
    rows = curves.swapaxes(2, 3).reshape(-1, n_points)
    tall = len(rows) >= n_points
    eigenvalues, vectors = np.linalg.eigh(rows.T @ rows if tall else rows @ rows.T)
    kept = eigenvalues > _NEGLIGIBLE * eigenvalues[-1]
    eigenvalues, vectors = eigenvalues[kept], vectors[:, kept]
    scores = rows @ vectors if tall else vectors * np.sqrt(eigenvalues)
    return scores.reshape(n, copies, p, -1).swapaxes(2, 3), eigenvalues


def integral_statistics(
    groups: Groups, scores: Floats, weights: Floats
) -> Callable[[Floats], Floats]:
    """Return the function from signs to tr(inv(E) B), summed plainly and with `weights`."""
    n, copies, _, p = scores.shape
    scores, weights = scores.reshape(n, 1, -1, p), np.tile(weights, copies)
    second = np.array([summed_squares(scores, 1.0), summed_squares(scores, weights)])
    arguments = (
        groups.starts,
        groups.lay_out(scores),
        _in_spans(weights, fill=0),
        np.ascontiguousarray(lower_triangles(second)),
        groups.kernel_mixing,
    )
    return lambda signs: integrals(signs, *arguments)


def summed_squares(curves: Floats, weights: float | Floats) -> Floats:
    """Return the sum of outer squares over all curves and points, with a weight for each point."""
    p = curves.shape[-1]
    return (curves * np.reshape(weights, (-1, 1))).reshape(-1, p).T @ curves.reshape(-1, p)
