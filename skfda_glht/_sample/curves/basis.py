"""Choose the points at which a basis expansion is evaluated."""

import itertools
import math
from typing import Any, NamedTuple

import numpy as np
from skfda import FDataBasis, FDataGrid
from skfda.representation.basis import (
    BSplineBasis,
    CustomBasis,
    FiniteElementBasis,
    FourierBasis,
    TensorBasis,
    VectorValuedBasis,
)

from skfda_glht._arrays import Floats

_MOST_POINTS = 2_000_000
_MOST_VALUES = 200_000_000  # of the basis functions on a refined grid


class _Span(NamedTuple):
    """A stretch of one axis on which some basis function has this many pieces or swings."""

    low: float
    high: float
    pieces: float
    least: float = 2.5  # grid steps a piece, below which the function is not resolved


def resolving_points(basis: Any) -> tuple[Floats, ...]:
    """Return an even grid, made finer on any stretch where it would miss a basis function."""
    count = 501 if basis.dim_domain == 1 else 51
    count = max(count, int(5 * basis.n_basis ** (1 / basis.dim_domain)) + 1)
    even = [np.linspace(low, high, count) for low, high in basis.domain_range]
    per_piece = 10 if basis.dim_domain == 1 else 5
    axes = tuple(
        _refine(points, _spans(basis, axis, points), per_piece) for axis, points in enumerate(even)
    )
    size = math.prod(map(len, axes))
    if size > count ** len(axes):
        _check_size(size, basis.n_basis)
    return axes


def _check_size(n_points: int, n_functions: int = 1) -> None:
    if n_points > _MOST_POINTS or n_points * n_functions > _MOST_VALUES:
        raise ValueError(
            f"The basis of X needs a grid of {n_points:,} points, which is too large. Evaluate it "
            "on the points that matter, with X.to_grid(grid_points)."
        )


def _spans(basis: Any, axis: int, points: Floats) -> list[_Span]:
    low, high = basis.domain_range[axis]
    if isinstance(basis, TensorBasis):
        return _spans(basis.basis_list[axis], 0, points)
    if isinstance(basis, VectorValuedBasis):
        return [span for part in basis.basis_list for span in _spans(part, axis, points)]
    if isinstance(basis, BSplineBasis):
        knots = np.pad(np.asarray(basis.knots, dtype=float), basis.order - 1, mode="edge")
        supports = (knots[i : i + basis.order + 1] for i in range(basis.n_basis))
        return [_Span(s[0], s[-1], len(set(s)) - 1) for s in supports if s[0] < s[-1]]
    if isinstance(basis, FourierBasis):
        # With one step for each function, the trapezoid rule is exact for their products.
        return [_Span(low, high, (basis.n_basis - 1) * (high - low) / basis.period + 1, least=1)]
    if isinstance(basis, FiniteElementBasis):
        corners = basis.vertices[basis.cells][:, :, axis]
        around = (corners[(basis.cells == i).any(axis=1)] for i in np.unique(basis.cells))
        return [_Span(c.min(), c.max(), 1) for c in around if c.min() < c.max()]
    if isinstance(basis, CustomBasis) and isinstance(basis.fdata, FDataBasis):
        return _spans(basis.fdata.basis, axis, points)
    if isinstance(basis, CustomBasis) and isinstance(basis.fdata, FDataGrid):
        return _tabulated_spans(basis.fdata, axis, points)
    return [_Span(low, high, basis.n_basis ** (1 / basis.dim_domain))]


def _tabulated_spans(functions: FDataGrid, axis: int, points: Floats) -> list[_Span]:
    """Return the steps of the functions' own grid, unless `points` lose nothing of them."""
    own = np.asarray(functions.grid_points[axis], dtype=float)
    values = np.moveaxis(functions.data_matrix, axis + 1, 0).reshape(len(own), -1)
    kept = np.array([np.interp(own, points, np.interp(points, own, v)) for v in values.T]).T
    lost, whole = (
        np.square(v).reshape(len(own), len(functions), -1).sum(axis=(0, 2))
        for v in (kept - values, values)
    )
    if (lost <= 0.01 * whole).all():
        return []
    return [_Span(low, high, 0.5, least=2) for low, high in itertools.pairwise(own)]


def _refine(even: Floats, spans: list[_Span], per_piece: int) -> Floats:
    step = even[1] - even[0]
    if all((s.high - s.low) * (1 + 1e-9) >= s.least * s.pieces * step for s in spans):
        return even
    low, high, pieces, _ = np.array(spans, dtype=float).T
    piece = (high - low) / pieces
    # A margin keeps the wide step beside a narrow function from lending it its weight.
    low, high = (low - piece).clip(even[0]), (high + piece).clip(max=even[-1])
    edges = np.unique(np.r_[even[0], low, high, even[-1]])
    density = np.full(len(edges) - 1, 1 / step)
    for start, stop, width in zip(*edges.searchsorted([low, high]), piece, strict=True):
        density[start:stop] = np.maximum(density[start:stop], per_piece / width)
    total = np.r_[0, np.cumsum(density * np.diff(edges))]
    count = math.ceil(total[-1] - 1e-6)
    _check_size(count)
    return np.interp(np.linspace(0, total[-1], count + 1), total, edges)
