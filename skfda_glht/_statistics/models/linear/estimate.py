"""Estimate one combination of a linear model's coefficients, with the errors for its band."""

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from skfda_glht._arrays import Floats, Indices
from skfda_glht._statistics.models.problem import Estimate
from skfda_glht._statistics.models.weighting import Weighting

from .contrast import ModelContrast, make_contrast
from .flips import ModelFlips
from .loads import find_loads
from .reweighting import reweighted_contrast
from .slope_variances import is_slope

if TYPE_CHECKING:
    from .model import LinearModel


def estimate_combination(
    model: "LinearModel", cells: Indices, row: Floats, pooled_at: Floats | None
) -> Estimate:
    """Estimate `row` times the coefficients as given; the weights are not all zero.

    The model's channels must share their design.
    """
    contrast, to_contrast = make_contrast(model, cells, row[np.newaxis])
    if pooled_at is not None:
        contrast = reweighted_contrast(contrast, Weighting(pooled_at))
    loads = find_loads(contrast)
    (row_units,) = model.units_of(row[np.newaxis])
    units = _units(contrast, to_contrast) / row_units
    residuals = model.residuals()
    residuals *= units * np.sign(to_contrast)

    # From here on, each pair of a point and a channel counts as a point.
    flips = ModelFlips(residuals.reshape(len(residuals), 1, -1, 1), contrast, loads.subjects)
    shares = loads.as_shares(flips.as_shares(flips.curves), dimension=1)
    shares = replace(shares, noise=(loads.noise * units**2).reshape(-1, 1))
    if loads.squares.shape[1] > 1:
        n_channels = model.values.shape[2]
        shares = replace(shares, loads=loads.squares.repeat(n_channels, axis=1))

    if is_slope(contrast.subject_weights[loads.subjects], loads.sizes):
        # The fit shrinks the residuals of those who bear the slope, which would narrow the band.
        flips = replace(flips, curves=model.held_out(residuals).reshape(flips.curves.shape))
    (value,) = model.combine(row[np.newaxis])
    return Estimate(np.where(units > 0, value, np.nan), shares, flips)


def _units(contrast: ModelContrast, to_contrast: Floats) -> Floats:
    """Return the size of the orthonormal contrast in the row's own units, of shape (M, 1).

    It is 0 at the points that cannot be tested.
    """
    n_points = contrast.model.values.shape[1]
    units = np.empty((n_points, 1))
    for batch in contrast.batches():
        scales = np.abs(batch.scaling * to_contrast)
        inverses = (scales > 0) / np.where(scales > 0, scales, 1)
        points = np.arange(n_points)[np.newaxis] if batch.fits.points is None else batch.fits.points
        units[points] = inverses
    return units
