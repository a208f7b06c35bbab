"""Sums over each subject's rows."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from skfda_glht._arrays import Floats, Indices


@dataclass(frozen=True, eq=False)
class Owners:
    """The subject of each row, ascending. Arrays here have the axes (pattern, row, column)."""

    of_row: Indices

    @cached_property
    def counts(self) -> Indices:
        """The number of rows of each subject."""
        return np.bincount(self.of_row)

    @property
    def single(self) -> bool:
        """Whether each subject has one row."""
        return len(self.counts) == len(self.of_row)

    @cached_property
    def buckets(self) -> list[tuple[Indices, Indices]]:
        """For each number of rows: the subjects that have it, and a table of their rows."""
        starts = self.counts.cumsum() - self.counts
        chosen = [np.flatnonzero(self.counts == count) for count in np.unique(self.counts)]
        return [(its, starts[its, np.newaxis] + np.arange(self.counts[its[0]])) for its in chosen]

    def sums(self, values: Floats, axis: int = 1) -> Floats:
        """Add up each subject's rows."""
        if self.single:
            return values
        return np.add.reduceat(values, self.counts.cumsum() - self.counts, axis=axis)

    def products(self, left: Floats, right: Floats) -> Floats:
        """Return each subject's left' right, with the axes (pattern, subject, left, right)."""
        if self.single:
            return left[..., np.newaxis] * right[:, :, np.newaxis]
        out = np.empty((len(left), len(self.counts), left.shape[2], right.shape[2]))
        for subjects, rows in self.buckets:
            out[:, subjects] = _blocks(left, rows).swapaxes(2, 3) @ _blocks(right, rows)
        return out

    def project(self, rows: Floats, left: Floats, right: Floats) -> Floats:
        """Return each subject's ``rows @ left.T @ right``."""
        if self.single:
            return np.einsum("prk,prk->pr", rows, left)[..., np.newaxis] * right
        out = np.empty(right.shape)
        for _, its in self.buckets:
            out[:, its] = _blocks(rows, its) @ (
                _blocks(left, its).swapaxes(2, 3) @ _blocks(right, its)
            )
        return out


def _blocks(values: Floats, rows: Indices) -> Floats:
    if rows.size == values.shape[1]:  # all subjects are alike, so no copy is needed
        return values.reshape(len(values), *rows.shape, -1)
    return values[:, rows]
