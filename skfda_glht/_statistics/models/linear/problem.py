"""A hypothesis on the coefficients of a linear model."""

from dataclasses import dataclass, replace

import numpy as np

from skfda_glht._arrays import Floats, Indices, Mask
from skfda_glht._kernels.moments import whiteners
from skfda_glht._kernels.row_space import orthonormalize
from skfda_glht._statistics.models.groups.model import slices
from skfda_glht._statistics.models.null_variances import capped_variances, proportional_variances
from skfda_glht._statistics.models.problem import Estimate, NullFit, Problem, Shares

from .contrast import ModelContrast, Rows
from .flips import ModelFlips
from .model import LinearModel
from .slope_variances import is_slope, relative_variances

_DOMINANT = 0.3  # share of the leverage
_NO_LOAD = 1e-18  # a subject's squared weight in L that is only rounding
_WIDEST_WEIGHTS = 1e-8  # the least variance of a stratum in the null fit, as a share of the most


@dataclass(frozen=True, eq=False)
class Loads:
    """How the subjects bear on a contrast."""

    subjects: Indices  # those on whom B or E depends, for any signs
    squares: Floats  # (subjects, M or 1): each one's squared weights in L
    tested: Mask  # (M or 1,)


@dataclass(frozen=True, eq=False)
class ModelProblem(Problem):
    """The hypothesis ``contrast @ coefficients = target``, with the CR2 sandwich as E."""

    contrast: ModelContrast
    loads: Loads
    rows_each: float  # the rank of a subject's weights in L, on average

    @property
    def left_out(self) -> Mask | None:
        """The points that too few subjects have for a test; None if there are no gaps."""
        return None if self.contrast.model.observed is None else ~self.loads.tested

    @property
    def leverages(self) -> Floats:
        """Each involved subject's share of the estimate's variance, for errors of equal spread."""
        totals = self.loads.squares.sum(axis=1)
        return totals / totals.sum()

    @property
    def noise_level(self) -> Floats:
        """The diagonal of E that rounding alone could cause."""
        return self.root_weights**2 @ _noise(self.contrast, self.loads)

    def dominant_subject(self) -> tuple[int, float] | None:
        """Return a subject whose share is far more than the size of its stratum explains."""
        if not self.loads.tested.any():
            return None
        shares, sizes = self.leverages, self.sizes.repeat(self.sizes)
        first = int(shares.argmax())
        if shares[first] <= max(_DOMINANT, 6 / len(shares), 1.5 / sizes[first]):
            return None
        return int(self.loads.subjects[first]), float(shares[first])

    def shares(self) -> Shares:
        """Return each subject's v_j."""
        flips = _residual_flips(self.contrast, self.loads)
        dimension = self.rows_each * len(self.whitener)
        shares = _shares(flips.fixed(flips.curves), self.contrast, self.loads, dimension)
        del flips
        return replace(shares, loads=self.loads.squares * self._spread(shares)[:, np.newaxis])

    def _spread(self, shares: Shares) -> Floats:
        """Return each subject's variance relative to its stratum's: 1, unless this is a slope."""
        weights, loads = self.contrast.between[shares.subjects], self.loads.squares.mean(axis=1)
        if not is_slope(weights, self.sizes):
            return np.ones(len(loads))
        whitened = self.integrable(shares.curves).reshape(len(loads), -1)
        squares = np.einsum("jx,jx->j", whitened, whitened)
        squares /= np.where(loads > _NO_LOAD, loads, np.nan)
        return relative_variances(weights, squares, self.sizes)

    def fit_null(self, shares: Shares) -> NullFit:
        """Fit under the hypothesis by least squares, weighted by each subject's precision."""
        model, loads = self.contrast.model, self.loads.squares.mean(axis=1)
        variances, held = self._variances(shares, loads)
        average = capped_variances(variances, self.sizes).min()
        variances = variances.repeat(self.sizes) * self._spread(shares)
        weights = np.full(len(model.strata), 1 / average)
        weights[shares.subjects] = 1 / variances.clip(min=_WIDEST_WEIGHTS * variances.max())
        weights = (weights / weights.max())[model.subjects, np.newaxis]

        restricted = model.residuals(model.values[:, np.newaxis])
        for rows in self.contrast.rows():
            values = rows.fits.take(restricted)
            values += rows.estimating @ rows.fits.take(self.departure[:, np.newaxis])
            values -= _free_fit(rows, weights, values)
            if rows.fits.points is not None:
                rows.fits.put(restricted, values)
        flips = ModelFlips(restricted, self.contrast, shares.subjects)
        scales = model.owners.sums((self.contrast.complete.sharing**2).sum(axis=2))[0]
        scales = np.where(scales > _NO_LOAD, scales, np.inf)[shares.subjects]
        scales *= np.maximum(variances, average)
        fitted = self.contrast.n_moving > len(self.departure)
        return NullFit(flips, np.sqrt(scales), fitted, held / held.sum())

    def _variances(self, shares: Shares, loads: Floats) -> tuple[Floats, Floats]:
        """Return each stratum's relative variance, and its part of E."""
        whitened = self.integrable(shares.curves)
        weighs = loads > _NO_LOAD
        whitened *= (weighs / np.sqrt(np.where(weighs, loads, 1))).reshape(-1, 1, 1, 1)
        parts = slices(self.sizes)
        counts = np.array([weighs[part].sum() for part in parts])
        flat = [whitened[part].reshape(-1, whitened.shape[-1]) for part in parts]
        covariances = np.array([x.T @ x / n for x, n in zip(flat, counts, strict=True) if n])
        found = proportional_variances(covariances, counts[counts > 0]).clip(min=_WIDEST_WEIGHTS)
        variances = np.full(len(parts), np.average(found, weights=counts[counts > 0]))
        variances[counts > 0] = found
        return variances, variances * [loads[part].sum() for part in parts]


def pose_model(
    model: LinearModel, cells: Indices, rows: Floats, null_value: Floats | None
) -> ModelProblem:
    """Set up ``rows @ coefficients = null_value``; the rows may be redundant.

    If no point can be tested, E is zero and the first channel counts as redundant.
    """
    matrix, transform = _orthonormal_rows(rows, model.coding)
    contrast = ModelContrast(model, matrix, cells)
    target = None if null_value is None else np.tensordot(transform, null_value, axes=1)
    departure = np.empty((len(matrix), 1, *model.values.shape[1:]))
    for its in contrast.rows():
        found = its.estimating.swapaxes(1, 2) @ its.fits.take(model.values[:, np.newaxis])
        if target is not None:
            found -= its.scaling @ its.fits.take(target[:, np.newaxis])
        its.fits.put(departure, found)

    loads = _loads(contrast)
    flips = _residual_flips(contrast, loads)
    hypothesis, error = (_integral(x, model) for x in (departure, flips.fixed(flips.curves)))
    noise = model.root_weights**2 @ _noise(contrast, loads)
    (whitener,), (redundant,) = whiteners(error[np.newaxis], noise[np.newaxis])
    eigenvalues = np.zeros(len(error))
    if not redundant.any():
        with np.errstate(over="ignore", invalid="ignore"):
            whitened = whitener @ hypothesis @ whitener.T
        finite = np.isfinite(whitened).all()
        eigenvalues = np.linalg.eigvalsh(whitened).clip(min=0) if finite else eigenvalues + np.inf
    ranks = _ranks(contrast)
    rows_each = float(ranks[ranks > 0].mean()) if ranks.any() else 1.0
    return ModelProblem(
        sizes=_strata_sizes(model, loads),
        departure=departure[:, 0],
        root_weights=model.root_weights,
        copies=1,
        rank=max(round(len(matrix) / rows_each), 1),
        error_df=int(ranks.sum()) - contrast.n_moving,
        hypothesis_variation=hypothesis,
        error_variation=error,
        whitener=whitener,
        eigenvalues=eigenvalues,
        redundant_channel=int(redundant.argmax()) if redundant.any() else -1,
        contrast=contrast,
        loads=loads,
        rows_each=rows_each,
    )


def estimate_model(model: LinearModel, cells: Indices, row: Floats) -> Estimate:
    """Estimate one combination of the coefficients, whose weights are not all zero."""
    matrix, transform = _orthonormal_rows(row[np.newaxis], model.coding)
    contrast = ModelContrast(model, matrix, cells)
    loads = _loads(contrast)
    units = np.empty((1, 1, model.values.shape[1], 1))  # of the row, for each unit of L
    for its in contrast.rows():
        scale = np.abs(its.scaling * transform)
        count = units.size if its.fits.points is None else its.fits.points.shape[1]
        its.fits.put(units, ((scale > 0) / np.where(scale > 0, scale, 1)).repeat(count, axis=2))
    residuals = model.residuals(model.values[:, np.newaxis])
    residuals *= units * np.sign(transform)
    flips = ModelFlips(residuals.reshape(len(residuals), 1, -1, 1), contrast, loads.subjects)
    p = model.values.shape[2]
    shares = _shares(flips.fixed(flips.curves), contrast, loads, 1)
    squares = loads.squares if loads.squares.shape[1] == 1 else loads.squares.repeat(p, axis=1)
    noise = (shares.noise * units[0, 0] ** 2).reshape(-1, 1)
    shares = Shares(shares.curves, shares.sizes, shares.mixing, shares.subjects, noise, 1, squares)
    if is_slope(contrast.between[loads.subjects], shares.sizes):
        # The fit shrinks the residuals of those who bear the slope, which would narrow the band.
        flips = replace(flips, curves=model.held_out(residuals).reshape(flips.curves.shape))
    value = np.where(units[0, 0] > 0, model.combine(row[np.newaxis])[0], np.nan)
    return Estimate(value, shares, flips)


def _orthonormal_rows(rows: Floats, coding: Floats) -> tuple[Floats, Floats]:
    """Return rows that are orthonormal on the model's own coefficients, and what makes them."""
    basis, transform = orthonormalize(rows)  # finds redundant rows before any units come in
    columns, triangle = np.linalg.qr((basis @ coding).T)
    return columns.T, np.linalg.solve(triangle.T, transform)


def _loads(contrast: ModelContrast) -> Loads:
    model = contrast.model
    n_points = 1 if model.observed is None else model.observed.shape[1]
    squares, involved = np.empty((len(model.strata), n_points)), np.zeros(len(model.strata), bool)
    for rows in contrast.rows():
        found = model.owners.sums((rows.estimating**2).sum(axis=2))
        points = np.zeros((1, 1), np.intp) if rows.fits.points is None else rows.fits.points
        squares[:, points] = found.T[:, :, np.newaxis]
        involved |= (found > _NO_LOAD).any(axis=0)
    for rows in () if involved.all() else contrast.rows():
        weights = model.owners.sums((contrast.moving(rows)[0] ** 2).sum(axis=2))
        involved |= (weights > 1e-14).any(axis=0)
    if model.owners.single and model.observed is None:
        # One who happens to sit at a covariate's mean still tells of its stratum's spread.
        involved = np.isin(model.strata, model.strata[involved])
    subjects = np.flatnonzero(involved) if involved.any() else np.arange(len(involved))
    return Loads(subjects, squares[subjects], squares.sum(axis=0) > 0)


def _ranks(contrast: ModelContrast) -> Indices:
    """Return the rank of each subject's weights in L, if there were no gaps."""
    weights, owners = contrast.complete.estimating, contrast.model.owners
    if owners.single or weights.shape[2] == 1:
        return (owners.sums((weights**2).sum(axis=2))[0] > _NO_LOAD).astype(np.intp)
    squares = np.linalg.eigvalsh(owners.products(weights, weights)[0])
    return (squares > 1e-9 * squares[:, -1:] + _NO_LOAD).sum(axis=1)


def _residual_flips(contrast: ModelContrast, loads: Loads) -> ModelFlips:
    model = contrast.model
    return ModelFlips(model.residuals(model.values[:, np.newaxis]), contrast, loads.subjects)


def _strata_sizes(model: LinearModel, loads: Loads) -> Indices:
    counts = np.bincount(model.strata[loads.subjects])
    return counts[counts > 0]


def _noise(contrast: ModelContrast, loads: Loads) -> Floats:
    return contrast.model.noise * loads.squares.sum(axis=0)[:, np.newaxis]


def _shares(curves: Floats, contrast: ModelContrast, loads: Loads, dimension: float) -> Shares:
    sizes = _strata_sizes(contrast.model, loads)
    mixing = np.sqrt(sizes * (sizes - 1.0))[np.newaxis]
    noise = _noise(contrast, loads)
    return Shares(curves, sizes, mixing, loads.subjects, noise, dimension, loads.squares)


def _integral(curves: Floats, model: LinearModel) -> Floats:
    flat = (curves * model.root_weights[:, np.newaxis]).reshape(-1, curves.shape[-1])
    with np.errstate(over="ignore", invalid="ignore"):
        return flat.T @ flat


def _free_fit(rows: Rows, weights: Floats, values: Floats) -> Floats:
    """Return the weighted fit of the values on the coefficients that the hypothesis leaves free."""
    free = rows.fits.basis @ rows.others
    weighted = (free * weights).swapaxes(1, 2)
    absent = np.eye(free.shape[2]) - free.swapaxes(1, 2) @ free
    return free @ np.linalg.solve(weighted @ free + absent, weighted @ values)
