"""Build a linear model, and estimate how much its subjects' own levels vary."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from skfda_glht._arrays import Floats, Indices, Mask
from skfda_glht._tolerances import MATRIX_ROUNDING, NO_DEGREES_OF_FREEDOM, TINY_VARIANCE

from .curve_columns import CurveColumns
from .model import LinearModel

_LARGEST_RATIO = 1_000_000  # of tau^2 to sigma^2, which keeps the subjects' means in the data


class _RandomLevel(NamedTuple):
    """The fields `ratio` and `steady` of a `LinearModel`."""

    ratio: float
    steady: bool


def make_model(
    values: Floats,
    design: Floats,
    subjects: Indices,
    strata: Indices,
    cells: Indices,
    root_weights: Floats,
    resolution: float,
    origin: Floats | float = 0.0,
    curve_columns: CurveColumns | None = None,
) -> LinearModel:
    """Build the model of sorted rows, with NaN for gaps, and a design of full rank.

    It takes over `values`, whose relative rounding is `resolution`. If they are differences,
    `origin` is the mean square of the numbers that they came from. With `curve_columns`, the
    design is their typical one.
    """
    observed: Mask = np.asarray(~np.isnan(values).any(axis=2))
    values[~observed] = 0
    n_observed = np.maximum(observed.sum(axis=0), 1)
    mean_squares = np.einsum("rta,rta->ta", values, values) / n_observed[:, np.newaxis]
    resolution = max(resolution, MATRIX_ROUNDING)  # a projection rounds more than a mean does
    coding = _orthonormalising(design)
    model = LinearModel(
        values=values,
        observed=None if observed.all() else observed,
        design=design @ coding,
        coding=coding,
        subjects=subjects,
        strata=strata,
        cells=cells,
        ratio=0.0,
        root_weights=root_weights,
        noise=np.maximum(mean_squares, origin) * resolution**2,
        curve_columns=curve_columns,
    )
    if model.subject_rows.one_each:
        return model

    ratio, steady = _estimate_random_level(model)
    (design_less_means,) = model.subject_rows.less_means(design[np.newaxis], None, ratio)
    coding = _orthonormalising(design_less_means)
    return replace(
        model,
        values=model.curves_less_means(values, ratio),
        design=design @ coding,
        coding=coding,
        ratio=ratio,
        steady=steady,
    )


def _orthonormalising(design: Floats) -> Floats:
    """Return the matrix by which to multiply a design for orthonormal columns."""
    return np.linalg.inv(np.linalg.qr(design, mode="r"))


def _estimate_random_level(model: LinearModel) -> _RandomLevel:
    """Estimate tau^2 / sigma^2 from residuals whose channels are whitened.

    sigma^2 comes from the fit to each subject's departures from its own mean. The residuals of the
    plain fit would not do, as missing visits let the subjects' levels leak into them. They give
    sigma^2 + tau^2. All counts are integrated over the grid, since gaps make them vary.
    """
    weights = model.root_weights**2
    seen = np.ones((len(model.values), 1))
    if model.observed is not None:
        seen = model.observed.astype(float)
    rows_seen = model.subject_rows.sums(seen, axis=0)
    rows_at_points = weights * rows_seen.sum(axis=0)
    n_rows = rows_at_points.sum()
    n_subjects = np.sum(weights * (rows_seen > 0).sum(axis=0))

    within = model.within_subjects()
    within_rank = np.count_nonzero(within.complete.to_coefficients.any(axis=1))
    within_df = n_rows - n_subjects - within_rank * weights.sum()
    total_df = n_rows - model.design.shape[1] * weights.sum()
    if min(within_df, total_df) <= NO_DEGREES_OF_FREEDOM * n_rows:
        return _RandomLevel(0.0, steady=False)

    total_scatter = _residual_scatter(model)
    within_scatter = _residual_scatter(within)
    inverse_units = 1 / np.sqrt(np.maximum(total_scatter.diagonal(), TINY_VARIANCE))
    scaling = np.outer(inverse_units, inverse_units)
    whitened = np.linalg.pinv(total_scatter * scaling) @ (within_scatter * scaling)
    # sigma^2 / (sigma^2 + tau^2), averaged over the channels
    within_fraction = np.trace(whitened) / len(whitened) * total_df / within_df
    within_fraction = max(within_fraction, 1 / _LARGEST_RATIO)
    only_rounding = within_scatter.diagonal() <= 2 * rows_at_points @ model.noise
    return _RandomLevel(float(max(1 / within_fraction - 1, 0.0)), bool(only_rounding.any()))


def _residual_scatter(model: LinearModel) -> Floats:
    """Return the p x p sum of the residuals' integrated outer squares."""
    residuals = model.residuals()
    residuals *= model.root_weights[:, np.newaxis]
    flat = residuals.reshape(-1, residuals.shape[-1])
    return flat.T @ flat
