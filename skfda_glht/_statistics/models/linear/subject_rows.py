"""Sums and products over each subject's rows."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from skfda_glht._arrays import Floats, Indices, Mask
from skfda_glht._statistics.models.strata import first_rows


class Bucket(NamedTuple):
    """Subjects with equally many rows, which one stacked matrix product can serve."""

    subjects: Indices
    rows: Indices  # (subjects, rows of each)


@dataclass(frozen=True, eq=False)
class SubjectRows:
    """Which rows belong to which subject. Arrays here have the axes (gap pattern, row, column)."""

    subject_of_row: Indices  # ascending

    @cached_property
    def counts(self) -> Indices:
        """The number of rows of each subject."""
        return np.bincount(self.subject_of_row)

    @property
    def one_each(self) -> bool:
        """Whether each subject has one row."""
        return len(self.counts) == len(self.subject_of_row)

    @cached_property
    def buckets(self) -> list[Bucket]:
        """The subjects, sorted by their number of rows."""
        starts = first_rows(self.counts)
        buckets = []
        for count in np.unique(self.counts):
            subjects = np.flatnonzero(self.counts == count)
            buckets.append(Bucket(subjects, starts[subjects, np.newaxis] + np.arange(count)))
        return buckets

    def sums(self, values: Floats, axis: int = 1) -> Floats:
        """Add up each subject's rows."""
        if self.one_each:
            return values
        return np.add.reduceat(values, first_rows(self.counts), axis=axis)

    def products(self, left: Floats, right: Floats) -> Floats:
        """Return each subject's ``left.T @ right``, as (gap pattern, subject, left, right)."""
        if self.one_each:
            return left[..., np.newaxis] * right[:, :, np.newaxis]
        products = np.empty((len(left), len(self.counts), left.shape[2], right.shape[2]))
        for subjects, rows in self.buckets:
            products[:, subjects] = _blocks(left, rows).swapaxes(2, 3) @ _blocks(right, rows)
        return products

    def narrowed(self, factor: Floats) -> Floats:
        """Return a factor with as many columns as a subject can have rows, which must be fewer.

        Each subject's ``factor @ factor.T`` is the same.
        """
        if self.one_each:
            return np.linalg.norm(factor, axis=2, keepdims=True)
        narrow = np.zeros((*factor.shape[:2], self.counts.max()))
        for _, rows in self.buckets:
            triangles = np.asarray(np.linalg.qr(_blocks(factor, rows).swapaxes(2, 3), mode="r"))
            narrow[:, rows, : rows.shape[1]] = triangles.swapaxes(2, 3)
        return narrow

    def apply_outer_square(self, factor: Floats, values: Floats) -> Floats:
        """Return each subject's ``factor @ factor.T @ values``, in the shape of the values."""
        if self.one_each:
            return np.einsum("prk,prk->pr", factor, factor)[..., np.newaxis] * values
        result = np.empty(values.shape)
        for _, rows in self.buckets:
            blocks = _blocks(factor, rows)
            result[:, rows] = blocks @ (blocks.swapaxes(2, 3) @ _blocks(values, rows))
        return result

    def less_means(
        self, values: Floats, seen: Mask | None, ratio: float, undo: bool = False
    ) -> Floats:
        """Clear the rows that were not `seen`, and take theta times each subject's mean off.

        For a subject with m rows, theta = 1 - 1 / sqrt(1 + m * ratio), where the ratio is that of
        the variance between subjects to the variance within. This is generalised least squares for
        a random level. With `undo`, the means are put back instead.
        """
        if seen is not None:
            values = values * seen[..., np.newaxis]
        if ratio == 0:
            return values
        counts = self.counts[np.newaxis] if seen is None else self.sums(seen.astype(float))
        counts = np.maximum(counts, 1)[..., np.newaxis]
        exponent = 0.5 if undo else -0.5
        theta = 1 - (1 + counts * ratio) ** exponent
        taken = (self.sums(values) * (theta / counts))[:, self.subject_of_row]
        if seen is not None:
            taken *= seen[..., np.newaxis]
        return np.subtract(values, taken, out=taken)


def _blocks(values: Floats, rows: Indices) -> Floats:
    """Return a bucket's part of the values, as (gap pattern, subject, row, column)."""
    if rows.size == values.shape[1]:  # all subjects are alike, so no copy is needed
        return values.reshape(len(values), *rows.shape, -1)
    return values[:, rows]
