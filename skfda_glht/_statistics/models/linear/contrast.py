"""A contrast of the coefficients at each pattern of gaps, and the weights that it gives the rows.

The letters are those of docs/linear-model.md: L turns the curves into the q orthonormal rows of the
contrast, Q is the basis of the design's d columns, and G is E as a quadratic form in the residuals.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from skfda_glht._arrays import Floats, Indices, Mask
from skfda_glht._kernels.row_space import orthonormalize
from skfda_glht._statistics.models import workspace
from skfda_glht._tolerances import RANK_TOLERANCE, VALUE_ROUNDING, WHOLE_LEVERAGE

from .fits import Fits

if TYPE_CHECKING:
    from .model import LinearModel

_FEWEST_AT_A_POINT = 3  # subjects of each cell
_NUMBERS_WORTH_KEEPING = 20_000  # so few that each hypothesis of a large family may hold them


class MovingWeights(NamedTuple):
    """Each row's weights in the sums that signs move, as (gap pattern, row, sum).

    With signs on the residuals, E is a fixed sum of squares less b'w + w'b, and the departure is
    the first q of b. Coefficients on which no share depends get no weight.
    """

    coefficients: Floats  # b
    partners: Floats  # w


class ErrorForm(NamedTuple):
    """How G acts on the design's columns."""

    on_basis: Floats  # GQ
    on_coefficients: Floats  # Q'GQ
    moving_axes: Floats  # the contrast's axes, and then the other coefficients that E depends on


class _Cell(NamedTuple):
    rows: Mask
    fewest: int  # subjects that a grid point needs of it


@dataclass(frozen=True, eq=False)
class ContrastFits:
    """The contrast at the gap patterns of `fits`. All is zero where it cannot be tested."""

    fits: Fits
    axes: Floats  # (gap patterns, d, q), orthonormal: L is axes' Q'
    scaling: Floats  # (gap patterns, q, q): turns the rows of the contrast into those of L
    row_map: Floats | None = None  # these two are those of `ModelContrast`
    share_factors: Floats | None = None
    kept: list[MovingWeights] = field(default_factory=list)  # see `ModelContrast.moving_weights`

    @cached_property
    def estimate_weights(self) -> Floats:
        """L', with the axes (gap pattern, row, q)."""
        return self.fits.basis @ self.axes

    @cached_property
    def share_weights(self) -> Floats:
        """What turns a subject's residuals into its share, with the same axes."""
        return self._reweighted(self.fits.adjusted @ self.axes)

    @property
    def load_weights(self) -> Floats:
        """The same if the residuals were the errors themselves."""
        return self._reweighted(self.estimate_weights)

    def _reweighted(self, weights: Floats) -> Floats:
        if self.row_map is not None:
            weights = weights @ self.row_map.T
        if self.share_factors is not None:
            weights = weights * self.share_factors[:, np.newaxis]
        return weights

    @property
    def free_projector(self) -> Floats:
        """The projector on the coefficients that the hypothesis leaves free."""
        return np.eye(self.axes.shape[1]) - self.axes @ self.axes.swapaxes(1, 2)


@dataclass(frozen=True, eq=False)
class ModelContrast:
    """Orthonormal rows on the coefficients of a model's own design."""

    model: "LinearModel"
    matrix: Floats
    cells: Indices  # that must be observed at a point
    # For a `Weighting`: what mixes the q rows in B and E, and what multiplies each row's share.
    row_map: Floats | None = None
    share_factors: Floats | None = None

    @cached_property
    def complete(self) -> ContrastFits:
        """The contrast if every row were observed."""
        return self._at(self.model.complete)

    def batches(self) -> Iterator[ContrastFits]:
        """Yield the contrast at batches of points that together cover them all."""
        if not self.model.differs_by_point:
            return iter([self.complete])
        return iter(self._kept_batches or map(self._at, self.model.fits()))

    def at_points(self, points: slice) -> "ModelContrast":
        """Return the contrast for curves at these points only; with one fit, any points serve."""
        if not self.model.differs_by_point:
            return self
        return replace(self, model=self.model.at_points(points))

    @cached_property
    def abridges_shares(self) -> bool:
        """Whether the shares in full would be large, and have more copies than they need."""
        model = self.model
        if model.designs_a_point > 1:  # the channels' copies would no longer correspond
            return False
        n_numbers = len(model.strata) * len(self.matrix) * model.values[0].size
        has_spare_copies = len(self.matrix) > model.subject_rows.counts.max()
        return bool(has_spare_copies) and not workspace.fits(n_numbers, 2 * model.values.size)

    @cached_property
    def _kept_batches(self) -> list[ContrastFits] | None:
        n_designs = self.model.values.shape[1] * self.model.designs_a_point
        if n_designs * self.model.design.size > _NUMBERS_WORTH_KEEPING:
            return None
        return [self._at(fits) for fits in self.model.fits()]

    @property
    def subject_weights(self) -> Floats:
        """Each subject's weights in L along its own mean, (subjects, q), if there were no gaps."""
        subject_rows = self.model.subject_rows
        (totals,) = subject_rows.sums(self.complete.estimate_weights)
        return totals / np.sqrt(subject_rows.counts)[:, np.newaxis]

    @cached_property
    def n_moving(self) -> int:
        """The number of coefficients that B and E depend on, if every row were observed."""
        return self.moving_weights(self.complete).coefficients.shape[2]

    def moving_weights(self, batch: ContrastFits) -> MovingWeights:
        """Return the weights of the sums that signs move; small ones are computed only once."""
        if batch.kept:
            return batch.kept[0]
        basis = batch.fits.basis
        on_basis, on_coefficients, axes = self.error_form(batch)
        partners = on_basis @ axes - basis @ (on_coefficients @ axes / 2)
        weights = MovingWeights(basis @ axes, partners)
        if basis.size <= _NUMBERS_WORTH_KEEPING:
            batch.kept.append(weights)
        return weights

    def error_form(self, batch: ContrastFits) -> ErrorForm:
        """Apply G to the design, and find the coefficients that it depends on."""
        basis = batch.fits.basis
        on_basis = self.model.subject_rows.apply_outer_square(batch.share_weights, basis)
        on_coefficients = basis.swapaxes(1, 2) @ on_basis

        free = batch.free_projector
        eigenvalues, vectors = np.linalg.eigh(free @ on_coefficients @ free)
        total = np.trace(on_coefficients, axis1=1, axis2=2)[:, np.newaxis]
        is_needed = eigenvalues > RANK_TOLERANCE**2 + VALUE_ROUNDING * eigenvalues[:, -1:]
        is_needed &= eigenvalues > VALUE_ROUNDING * total
        # The eigenvalues ascend, so the first q are the zeros of the contrast's own axes.
        free_axes = (vectors * is_needed[:, np.newaxis])[:, :, len(self.matrix) :]
        if batch.fits.points is None:  # with one gap pattern, the zero axes can be dropped
            n_unneeded = free_axes.shape[2] - int(is_needed.sum())
            free_axes = free_axes[:, :, n_unneeded:]
        return ErrorForm(on_basis, on_coefficients, np.concatenate([batch.axes, free_axes], axis=2))

    def _at(self, fits: Fits) -> ContrastFits:
        """Make the contrast's rows orthonormal under each gap pattern's own design."""
        on_basis = self.matrix @ fits.to_coefficients
        variances, vectors = np.linalg.eigh(on_basis @ on_basis.swapaxes(1, 2))
        is_estimable = ((self.matrix @ fits.unknown) ** 2).sum(axis=(1, 2)) < RANK_TOLERANCE
        usable = is_estimable[:, np.newaxis]
        inverse_roots = usable / np.sqrt(np.where(usable, variances, 1))
        scaling = (vectors * inverse_roots[:, np.newaxis]) @ vectors.swapaxes(1, 2)
        axes = (scaling @ on_basis).swapaxes(1, 2)

        leaves_residuals = (fits.unchecked @ axes * axes).sum(axis=(1, 2)) < WHOLE_LEVERAGE
        is_testable = is_estimable & leaves_residuals
        if fits.seen is not None:
            is_testable &= self._has_enough_subjects(fits.seen)
        keep = is_testable.reshape(-1, 1, 1)
        return ContrastFits(fits, axes * keep, scaling * keep, self.row_map, self.share_factors)

    def _has_enough_subjects(self, seen: Mask) -> Mask:
        """Mark the gap patterns under which each cell keeps the subjects that a test needs."""
        has_enough = np.ones(len(seen), dtype=bool)
        for cell in self._cells:
            is_present = self.model.subject_rows.sums(seen * cell.rows.astype(float)) > 0
            has_enough &= is_present.sum(axis=1) >= cell.fewest
        return has_enough

    @cached_property
    def _cells(self) -> list[_Cell]:
        cells = []
        for cell in self.cells:
            rows = (self.model.cells == cell).any(axis=1)
            n_subjects = len(np.unique(self.model.subjects[rows]))
            cells.append(_Cell(rows, min(n_subjects, _FEWEST_AT_A_POINT)))
        return cells


def make_contrast(
    model: "LinearModel", cells: Indices, rows: Floats
) -> tuple[ModelContrast, Floats]:
    """Return the contrast that rows on the coefficients as given span; they may be redundant.

    With it comes the matrix that turns those rows into the contrast's orthonormal ones.
    """
    basis, to_basis = orthonormalize(rows)  # finds redundant rows before any units come in
    columns, triangle = np.linalg.qr((basis @ model.coding).T)
    return ModelContrast(model, columns.T, cells), np.linalg.solve(triangle.T, to_basis)
