"""Curves and their design matrix, and the least-squares fit for each pattern of gaps."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array

from skfda_glht._arrays import Floats, Indices, Mask
from skfda_glht._storage.records import record

from .subject_rows import Owners

RANK_TOLERANCE = 1e-10  # for squares, on a scale on which the complete design has 1
_HELD = 1_000_000  # numbers in one array of a batch of patterns
_LARGEST_RATIO = 1e6  # of tau^2 to sigma^2, which keeps the subjects' means in the data
_WHOLE = 1e-8  # a leverage this near 1 leaves no residual
_LEAST_RESOLUTION = 1e-13  # a projection rounds more than a mean does


@dataclass(frozen=True, eq=False)
class Fits:
    """The design at some points. The first axis of each array runs over patterns of gaps."""

    points: Indices | None  # (patterns, points of each); None for all points, without gaps
    seen: Mask | None  # (patterns, rows)
    basis: Floats  # Q, with orthonormal or zero columns, and zero rows where unseen
    adjusted: Floats  # (I - P_jj)^(-1/2) Q_j for each subject
    root: Floats  # turns Q'Y into coefficients
    unknown: Floats  # projects on the coefficients that cannot be estimated
    unchecked: Floats  # projects Q'Y on what rests on one subject, who leaves no residual

    def take(self, curves: Floats) -> Floats:
        """Return curves (row, copy, point, channel) at these points, as (pattern, row, value)."""
        if self.points is None:
            return curves.reshape(1, len(curves), -1)
        chosen = curves[:, :, self.points].transpose(2, 0, 1, 3, 4)
        return chosen.reshape(*chosen.shape[:2], -1)

    def put(self, out: Floats, values: Floats) -> None:
        """Undo `take`; both arrays may have further axes where the rows were."""
        if self.points is None:
            out[...] = values.reshape(out.shape)
            return
        shape = (len(values), *out.shape[:-2], self.points.shape[1], out.shape[-1])
        axes = (*range(1, out.ndim - 1), 0, -2, -1)
        out[..., self.points, :] = values.reshape(shape).transpose(axes)


@record("linear model")
@dataclass(frozen=True, eq=False)
class LinearModel:
    """Rows of curves, sorted by subject, with the subjects sorted by stratum.

    A share theta of each subject's mean has been taken from `values`, and is taken from `design`
    for each pattern. The design's columns are orthonormal once it is, if there are no gaps.
    """

    values: Floats  # (rows, M, p), and 0 in gaps
    observed: Mask | None  # (rows, M); None if there are no gaps
    design: Floats
    coding: Floats  # the coefficients of the columns as given are coding @ those of `design`
    subjects: Indices  # of each row
    strata: Indices  # of each subject
    cells: Indices  # (rows, any): each row's cells, which a point needs enough subjects of
    ratio: float  # tau^2 / sigma^2
    root_weights: Floats
    noise: Floats  # (M, p): the variance that rounding alone could give one row
    steady: bool = False  # in some channel, only rounding is left of the errors within subjects

    @cached_property
    def owners(self) -> Owners:
        """The rows of each subject."""
        return Owners(self.subjects)

    @cached_property
    def complete(self) -> Fits:
        """The fit if every row were observed."""
        return self._fit(None, None)

    @cached_property
    def _batches(self) -> list[tuple[Indices, Mask]]:
        """Batches of patterns that hold equally many points."""
        assert self.observed is not None
        patterns: dict[bytes, list[int]] = {}
        for point, packed in enumerate(np.packbits(self.observed.T, axis=1)):
            patterns.setdefault(packed.tobytes(), []).append(point)
        by_count: dict[int, list[list[int]]] = {}
        for points in patterns.values():
            by_count.setdefault(len(points), []).append(points)
        step = max(_HELD // max(self.design.size, self.design.shape[1] ** 2), 1)
        tables = [
            np.array(lists[i : i + step])
            for lists in by_count.values()
            for i in range(0, len(lists), step)
        ]
        return [(table, self.observed.T[table[:, 0]]) for table in tables]

    @cached_property
    def _kept(self) -> list[Fits] | None:
        small = sum(len(points) for points, _ in self._batches) * self.design.size <= 8 * _HELD
        return [self._fit(*batch) for batch in self._batches] if small else None

    def fits(self) -> Iterator[Fits]:
        """Yield fits that cover all the points."""
        if self.observed is None:
            return iter([self.complete])
        return iter(self._kept or (self._fit(*batch) for batch in self._batches))

    def residuals(self, curves: Floats) -> Floats:
        """Return what the design leaves of curves (row, copy, point, channel)."""
        out = np.empty(curves.shape)
        for fits in self.fits():
            values = fits.take(curves)
            fitted = fits.basis @ (fits.basis.swapaxes(1, 2) @ values)
            fits.put(out, np.subtract(values, fitted, out=fitted))
        return out

    def held_out(self, residuals: Floats) -> Floats:
        """Return (I - P_jj)^(-1) e_j: each subject's residuals from the fit to the others."""
        out = np.empty(residuals.shape)
        for fits in self.fits():
            values = fits.take(residuals)
            fits.put(out, values + self.owners.project(fits.adjusted, fits.adjusted, values))
        return out

    def combine(self, rows: Floats) -> Floats:
        """Return rows times the coefficients as given; NaN where that cannot be estimated."""
        rows = rows @ self.coding
        out = np.empty((len(rows), 1, *self.values.shape[1:]))
        for fits in self.fits():
            sums = fits.basis.swapaxes(1, 2) @ fits.take(self.values[:, np.newaxis])
            found = rows @ fits.root @ sums
            lost = ((rows @ fits.unknown) ** 2).sum(axis=2)
            found[lost > RANK_TOLERANCE * (rows**2).sum(axis=1)] = np.nan
            fits.put(out, found)
        return out[:, 0]

    def cell_variances(self, cells: Indices) -> Floats:
        """Return each cell's variance about the fit, with the subjects' own levels put back."""
        residuals = replace(self, values=self.residuals(self.values[:, np.newaxis])[:, 0])
        squares = _curves_less_means(residuals, self.ratio, undo=True)
        squares **= 2
        members = csr_array((np.ones(len(cells)), (cells, np.arange(len(cells)))))
        seen = np.ones((len(cells), 1)) if self.observed is None else self.observed
        left = members @ (seen * (1 - (self.complete.basis[0] ** 2).sum(axis=1, keepdims=True)))
        totals = (members @ squares.reshape(len(cells), -1)).reshape(-1, *squares.shape[1:])
        return totals / np.where(left > 1e-9, left, np.nan)[..., np.newaxis]

    def within_subjects(self) -> "LinearModel":
        """Return the model of each subject's departures from its own mean."""
        return replace(self, values=_curves_less_means(self, np.inf), ratio=np.inf)

    def for_channel(self, channel: int) -> "LinearModel":
        """Return the model of one channel."""
        return replace(self, values=self.values[:, :, [channel]], noise=self.noise[:, [channel]])

    def transform(self, values: Floats, seen: Mask | None) -> Floats:
        """Clear unseen rows of (pattern, row, column), and take theta times each subject's mean."""
        return _less_means(values, seen, self.owners, self.ratio)

    def _fit(self, points: Indices | None, seen: Mask | None) -> Fits:
        design = self.transform(self.design[np.newaxis], seen)
        squares, axes = np.linalg.eigh(design.swapaxes(1, 2) @ design)
        known = squares > RANK_TOLERANCE
        root = axes * (known / np.sqrt(np.where(known, squares, 1)))[:, np.newaxis]
        basis = design @ root
        unknown = (axes * ~known[:, np.newaxis]) @ axes.swapaxes(1, 2)
        adjusted, unchecked = _adjust(basis, self.owners)
        return Fits(points, seen, basis, adjusted, root, unknown, unchecked)


def make_model(
    values: Floats,
    design: Floats,
    subjects: Indices,
    strata: Indices,
    cells: Indices,
    root_weights: Floats,
    resolution: float,
    origin: Floats | float = 0.0,
) -> LinearModel:
    """Build the model of sorted rows and a design of full rank. It takes over `values`.

    If these are differences, `origin` is the mean square of the numbers that they came from.
    """
    observed: Mask = np.asarray(~np.isnan(values).any(axis=2))
    values[~observed] = 0
    squares = np.einsum("rta,rta->ta", values, values) / np.maximum(observed.sum(0), 1)[:, None]
    columns, coding = _orthonormal(design, design)
    model = LinearModel(
        values=values,
        observed=None if observed.all() else observed,
        design=columns,
        coding=coding,
        subjects=subjects,
        strata=strata,
        cells=cells,
        ratio=0.0,
        root_weights=root_weights,
        noise=np.maximum(squares, origin) * max(resolution, _LEAST_RESOLUTION) ** 2,
    )
    if model.owners.single:
        return model
    ratio, steady = _variance_ratio(model)
    columns, coding = _orthonormal(design, _less_means(design[None], None, model.owners, ratio)[0])
    values = _curves_less_means(model, ratio)
    return replace(model, values=values, design=columns, coding=coding, ratio=ratio, steady=steady)


def _orthonormal(design: Floats, transformed: Floats) -> tuple[Floats, Floats]:
    """Return the recoded design whose transform is orthonormal, and the matrix that recodes it."""
    coding = np.linalg.inv(np.linalg.qr(transformed, mode="r"))
    return design @ coding, coding


def _less_means(
    values: Floats, seen: Mask | None, owners: Owners, ratio: float, undo: bool = False
) -> Floats:
    """Do `LinearModel.transform` for any ratio, or undo it."""
    if seen is not None:
        values = values * seen[..., np.newaxis]
    if ratio == 0:
        return values
    counts = owners.counts[np.newaxis] if seen is None else owners.sums(seen.astype(float))
    counts = np.maximum(counts, 1)[..., np.newaxis]
    theta = 1 - (1 + counts * ratio) ** (0.5 if undo else -0.5)
    taken = (owners.sums(values) * (theta / counts))[:, owners.of_row]
    if seen is not None:
        taken *= seen[..., np.newaxis]
    return np.subtract(values, taken, out=taken)


def _curves_less_means(model: LinearModel, ratio: float, undo: bool = False) -> Floats:
    seen = None if model.observed is None else model.observed.T
    if seen is None:
        flat = model.values.reshape(1, len(model.values), -1)
        return _less_means(flat, None, model.owners, ratio, undo).reshape(model.values.shape)
    by_point = _less_means(model.values.swapaxes(0, 1), seen, model.owners, ratio, undo)
    return np.ascontiguousarray(by_point.swapaxes(0, 1))


def _variance_ratio(model: LinearModel) -> tuple[float, bool]:
    """Estimate tau^2 / sigma^2 from channel-whitened residuals; say if a channel has no sigma.

    sigma^2 comes from the fit to each subject's departures from its own mean. The residuals of the
    plain fit would not do, as missing visits let the subjects' levels leak into them.
    """
    weights, owners = model.root_weights**2, model.owners
    seen = np.ones((len(model.values), 1)) if model.observed is None else model.observed * 1.0
    counts = owners.sums(seen, axis=0)
    n_rows, n_subjects = (np.sum(weights * x.sum(axis=0)) for x in (counts, counts > 0))

    def scatter(its: LinearModel) -> Floats:
        residuals = its.residuals(its.values[:, np.newaxis])[:, 0]
        residuals *= model.root_weights[:, np.newaxis]
        flat = residuals.reshape(-1, residuals.shape[2])
        return flat.T @ flat

    within = model.within_subjects()
    rank = np.count_nonzero(within.complete.root.any(axis=1))
    within_df = n_rows - n_subjects - rank * weights.sum()
    total_df = n_rows - model.design.shape[1] * weights.sum()
    if min(within_df, total_df) <= 1e-9 * n_rows:
        return 0.0, False
    total, inner = scatter(model), scatter(within)
    units = 1 / np.sqrt(np.maximum(total.diagonal(), 1e-290))
    units = np.outer(units, units)
    share = np.trace(np.linalg.pinv(total * units) @ (inner * units)) / len(total)
    sigma = max(share * total_df / within_df, 1 / _LARGEST_RATIO)  # of sigma^2 + tau^2
    steady = inner.diagonal() <= 2 * (weights * counts.sum(axis=0)) @ model.noise
    return float(max(1 / sigma - 1, 0.0)), bool(steady.any())


def _adjust(basis: Floats, owners: Owners) -> tuple[Floats, Floats]:
    """Return (I - P_jj)^(-1/2) Q_j, with the root on the non-null space, and that null space."""
    if owners.single:
        left = 1 - np.einsum("prk,prk->pr", basis, basis)[..., np.newaxis]
        whole = left < _WHOLE
        lost = basis * whole if whole.any() else basis[:, :0]
        return basis * (~whole / np.sqrt(np.where(whole, 1, left))), lost.swapaxes(1, 2) @ lost
    adjusted, unchecked = np.empty_like(basis), np.zeros((len(basis), *basis.shape[2:] * 2))
    for _, rows in owners.buckets:
        block = basis[:, rows]
        wide = rows.shape[1] <= basis.shape[2]
        side = block if wide else block.swapaxes(2, 3)
        if side.shape[2] == 1:
            leverages, axes = (side**2).sum(axis=3), np.ones((1, 1, 1, 1))
        else:
            leverages, axes = np.linalg.eigh(side @ side.swapaxes(2, 3))
        whole = leverages > 1 - _WHOLE
        factors = ~whole / np.sqrt(np.where(whole, 1, 1 - leverages))
        turned = axes.swapaxes(2, 3) @ side
        found = axes @ (factors[..., np.newaxis] * turned)
        adjusted[:, rows] = found if wide else found.swapaxes(2, 3)
        if whole.any():
            lost = (turned if wide else axes.swapaxes(2, 3)) * whole[..., np.newaxis]
            lost = lost.reshape(len(basis), -1, basis.shape[2])
            unchecked += lost.swapaxes(1, 2) @ lost
    return adjusted, unchecked
