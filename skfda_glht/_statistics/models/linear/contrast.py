"""A contrast of the coefficients at each pattern of gaps, and the weights that it gives rows."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from skfda_glht._arrays import Floats, Indices

from .model import RANK_TOLERANCE, Fits, LinearModel

FEWEST_AT_A_POINT = 3
_SMALL = 20_000  # numbers that each hypothesis of a large family may hold


@dataclass(frozen=True, eq=False)
class Rows:
    """The contrast at the patterns of `fits`. All is zero where it cannot be tested."""

    fits: Fits
    axes: Floats  # (patterns, d, q), orthonormal: the matrix L is axes' Q'
    scaling: Floats  # (patterns, q, q): turns the rows of the contrast into those of L
    moving: list[Floats] = field(default_factory=list)  # kept by `ModelContrast.moving`

    @cached_property
    def estimating(self) -> Floats:
        """L', with the axes (pattern, row, q)."""
        return self.fits.basis @ self.axes

    @cached_property
    def sharing(self) -> Floats:
        """What turns a subject's residuals into its share v_j, with the same axes."""
        return self.fits.adjusted @ self.axes

    @property
    def others(self) -> Floats:
        """The projector on the coefficients that the hypothesis leaves free."""
        return np.eye(self.axes.shape[1]) - self.axes @ self.axes.swapaxes(1, 2)


@dataclass(frozen=True, eq=False)
class ModelContrast:
    """Orthonormal rows on the coefficients of a model's own design."""

    model: LinearModel
    matrix: Floats
    cells: Indices  # that must be observed at a point

    @cached_property
    def complete(self) -> Rows:
        """The contrast if every row were observed."""
        return self._at(self.model.complete)

    def rows(self) -> Iterator[Rows]:
        """Yield the contrast at batches of points that cover them all."""
        if self.model.observed is None:
            return iter([self.complete])
        return iter(self._kept or map(self._at, self.model.fits()))

    @cached_property
    def _kept(self) -> list[Rows] | None:
        """The same, if it is so small that each hypothesis of a family can hold it."""
        model = self.model
        small = model.values.shape[1] * model.design.size <= _SMALL
        return list(map(self._at, model.fits())) if small else None

    @property
    def between(self) -> Floats:
        """Each subject's weights in L along its own mean, (subjects, q), if there were no gaps."""
        owners = self.model.owners
        return owners.sums(self.complete.estimating)[0] / np.sqrt(owners.counts)[:, np.newaxis]

    @cached_property
    def n_moving(self) -> int:
        """The number of coefficients that B and E depend on, if every row were observed."""
        return self.moving(self.complete)[0].shape[2]

    def moving(self, rows: Rows) -> tuple[Floats, Floats]:
        """Return each row's weights in the coefficients b and in their partners w.

        With signs on the residuals, E is a fixed sum of squares less b'w + w'b, and the departure
        is the first q of b. Coefficients on which the shares do not depend get no weight.
        """
        if rows.fits.basis.size > _SMALL:
            return self._moving(rows)
        if not rows.moving:
            rows.moving.extend(self._moving(rows))
        return rows.moving[0], rows.moving[1]

    def _moving(self, rows: Rows) -> tuple[Floats, Floats]:
        basis = rows.fits.basis
        crossed, square, axes = self.moving_axes(rows)
        return basis @ axes, crossed @ axes - basis @ (square @ axes / 2)

    def moving_axes(self, rows: Rows) -> tuple[Floats, Floats, Floats]:
        """Return G Q for the form G of E in the residuals, then Q' G Q, and the axes of b."""
        basis = rows.fits.basis
        crossed = self.model.owners.project(rows.sharing, rows.sharing, basis)
        square = basis.swapaxes(1, 2) @ crossed
        values, vectors = np.linalg.eigh(rows.others @ square @ rows.others)
        needed = values > RANK_TOLERANCE**2 + 1e-14 * values[:, -1:]
        needed &= values > 1e-14 * np.trace(square, axis1=1, axis2=2)[:, np.newaxis]
        free = (vectors * needed[:, np.newaxis])[:, :, len(self.matrix) :]
        if rows.fits.points is None:
            free = free[:, :, free.shape[2] - int(needed.sum()) :]
        return crossed, square, np.concatenate([rows.axes, free], axis=2)

    def _at(self, fits: Fits) -> Rows:
        mapped = self.matrix @ fits.root
        values, vectors = np.linalg.eigh(mapped @ mapped.swapaxes(1, 2))
        valid = ((self.matrix @ fits.unknown) ** 2).sum(axis=(1, 2)) < RANK_TOLERANCE
        roots = valid[:, np.newaxis] / np.sqrt(np.where(valid[:, np.newaxis], values, 1))
        scaling = (vectors * roots[:, np.newaxis]) @ vectors.swapaxes(1, 2)
        axes = (scaling @ mapped).swapaxes(1, 2)
        valid &= (fits.unchecked @ axes * axes).sum(axis=(1, 2)) < 1e-8
        if fits.seen is not None:
            for wanted, rows in self._members:
                present = self.model.owners.sums(fits.seen * rows.astype(float)) > 0
                valid &= present.sum(axis=1) >= wanted
        keep = valid.reshape(-1, 1, 1)
        return Rows(fits, axes * keep, scaling * keep)

    @cached_property
    def _members(self) -> list[tuple[int, np.ndarray]]:
        """For each cell: the subjects that a point needs of it, and its rows."""
        members = [(self.model.cells == cell).any(axis=1) for cell in self.cells]
        sizes = (len(np.unique(self.model.subjects[rows])) for rows in members)
        return [(min(n, FEWEST_AT_A_POINT), rows) for n, rows in zip(sizes, members, strict=True)]
