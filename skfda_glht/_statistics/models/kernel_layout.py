"""Lay arrays out for the resampling kernels.

A kernel works on `WIDTH` neighbouring grid points at once. Such a run of points is a span, and a
place within it is a lane.
"""

from dataclasses import dataclass

import numpy as np

from skfda_glht._arrays import Floats, Indices
from skfda_glht._kernels.resampling import WIDTH, Sums
from skfda_glht._statistics.threads import checkpoint

from . import workspace


@dataclass(frozen=True, eq=False)
class SumTerms:
    """The terms of the few weighted sums of curves from which a resample's B and E follow.

    Sum g adds up the `curves` from row ``starts[g]`` to row ``starts[g + 1]``, each times its
    subject's weight and ``scales[g]``. Those weights stand from column ``columns[g]`` on.

    B is the outer square of ``mixing @ sums``. E is the curves' second moment, less the outer
    squares of the first `n_subtracted` sums, plus those of the rest.
    """

    curves: Floats  # (row, span, copy, channel, lane)
    starts: Indices
    mixing: Floats
    n_subtracted: int
    columns: Indices
    scales: Floats

    @property
    def n_sums(self) -> int:
        """The number of sums in one resample."""
        return len(self.scales)

    def parts_to_add_up(self, weights: Floats) -> list[Floats]:
        """Cut a block of resamples into parts whose sums can be held at once."""
        numbers_each = self.n_sums * self.curves[0].size
        parts = workspace.pieces(len(weights), numbers_each, n_allowed=2 * self.curves.size)
        return [weights[part] for part in parts]

    def parts_for_kernel(self, weights: Floats) -> list[Floats]:
        """Cut a block into the parts that `for_kernel` can take: here, the whole of it."""
        return [weights]

    def for_kernel(self, weights: Floats) -> Sums:
        """Return the sums of a block of resamples, which a kernel forms a few points at a time."""
        return Sums(
            self.curves,
            self.starts,
            self.mixing,
            self.n_subtracted,
            checkpoint,
            weights,
            self.columns,
            self.scales,
        )

    def add_up(self, weights: Floats) -> Floats:
        """Return the sums themselves, with the axes (sum, resample) before those of a curve."""
        checkpoint()
        flat = self.curves.reshape(len(self.curves), -1)
        sums = np.empty((self.n_sums, len(weights), flat.shape[1]))
        for g in range(self.n_sums):
            terms = flat[self.starts[g] : self.starts[g + 1]]
            term_weights = weights[:, self.columns[g] : self.columns[g] + len(terms)]
            np.matmul(term_weights * self.scales[g], terms, out=sums[g])
        return sums.reshape(self.n_sums, len(weights), *self.curves.shape[1:])

    def wrap(self, sums: Floats) -> Sums:
        """Hand sums to a kernel that have been added up already, as by `add_up`."""
        n_sums, n_resamples = sums.shape[:2]
        starts = n_resamples * np.arange(n_sums + 1, dtype=np.intp)
        rows = sums.reshape(-1, *sums.shape[2:])
        return Sums(rows, starts, self.mixing, self.n_subtracted, checkpoint)


def curves_in_spans(curves: Floats) -> Floats:
    """Turn the axes (row, copy, point, channel) into (row, span, copy, channel, lane)."""
    points_first = curves.transpose(2, 0, 1, 3)
    return in_spans(points_first, fill=0, span_axis=1)


def matrices_in_spans(matrices: Floats) -> Floats:
    """Turn symmetric matrices (M, p, p) into lower triangles with the axes (span, entry, lane).

    The lanes beyond the grid get the identity, which can be inverted.
    """
    identity = lower_triangles(np.eye(matrices.shape[-1]))
    return in_spans(lower_triangles(matrices), fill=identity)


def in_spans(values: Floats, fill: float | Floats, span_axis: int = 0) -> Floats:
    """Cut the first axis into spans, put at `span_axis`, and lanes, put last.

    The last span is padded with `fill`.
    """
    n_full, n_left = divmod(len(values), WIDTH)
    n_spans = max(n_full + (n_left > 0), 1)
    shape = list(values.shape[1:])
    shape.insert(span_axis, n_spans)
    laid_out = np.empty((*shape, WIDTH))
    by_span = np.moveaxis(laid_out, (span_axis, -1), (0, 1))
    by_span[:n_full] = values[: n_full * WIDTH].reshape(n_full, WIDTH, *values.shape[1:])
    if n_full < n_spans:
        by_span[n_full, :n_left] = values[n_full * WIDTH :]
        by_span[n_full, n_left:] = fill
    return laid_out


def lower_triangles(matrices: np.ndarray) -> np.ndarray:
    """List the lower triangle of each matrix by rows."""
    return matrices[..., np.tri(matrices.shape[-1], dtype=bool)]
