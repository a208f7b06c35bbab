"""Fit a sample's models to the tested places alone, and describe it on its whole grid."""

from collections.abc import Callable
from dataclasses import replace
from typing import TypeVar

import numpy as np

from skfda_glht._arrays import Floats
from skfda_glht._statistics.models.places import EVERYWHERE, Places

from .curves.grid import Grid
from .curves.reader import Curves, check_finite
from .overflow import check_magnitude
from .sample import Sample

_Sample = TypeVar("_Sample", bound=Sample)


def fit_at_places(
    fit: Callable[[Curves, Floats, bool], _Sample],
    curves: Curves,
    quadrature: str,
    *,
    has_gaps: bool,
) -> _Sample:
    """Apply `fit`, which takes curves, their root weights, and whether they have gaps.

    Unless the tested places may have gaps, any NaN there is refused.
    """
    if curves.places is EVERYWHERE:
        return fit(curves, curves.grid.root_weights(quadrature), has_gaps)
    if not has_gaps:
        check_finite(curves)
    check_magnitude(curves)
    places = curves.places.scaled_for(curves.values)
    sample = _fit_as_one_grid(fit, curves, places, quadrature)
    layout = sample.layout
    assert layout.variances is not None
    means = places.put(layout.means)
    variances = places.put(layout.variances, power=2)
    if places.region is not None:
        everywhere = replace(places, region=None)
        whole = _fit_as_one_grid(fit, curves, everywhere, quadrature).layout
        assert whole.variances is not None
        means = np.where(places.region, means, everywhere.put(whole.means))
        variances = np.where(places.region, variances, everywhere.put(whole.variances, power=2))
    layout = replace(layout, grid=curves.grid, means=means, variances=variances, places=places)
    return replace(sample, layout=layout)


def _fit_as_one_grid(
    fit: Callable[[Curves, Floats, bool], _Sample], curves: Curves, places: Places, quadrature: str
) -> _Sample:
    values = np.ascontiguousarray(places.take(curves.values))
    _, n_places, n_channels = values.shape
    numbered = Grid((np.arange(float(n_places)),), (None,), (None,) * n_channels)
    if places.region is None:
        root_weights = curves.grid.root_weights(quadrature).repeat(places.per_point)
    else:
        root_weights = curves.grid.root_weights_in(places.region, quadrature)
    covariates = curves.changed_covariates(places.take_covariate)
    taken = replace(curves, values=values, grid=numbered, places=EVERYWHERE, covariates=covariates)
    return fit(taken, root_weights, bool(np.isnan(values).any()))
