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
from skfda_glht._tolerances import COUNT_SLACK, STEP_COUNT_SLACK

# The even grid has at least so many points along each axis, and so many for each basis function.
_POINTS_OF_A_CURVE = 501
_POINTS_OF_A_SURFACE = 51
_POINTS_PER_FUNCTION = 5

# Where the grid is made finer, each piece of a basis function gets so many steps.
_STEPS_PER_PIECE_OF_A_CURVE = 10
_STEPS_PER_PIECE_OF_A_SURFACE = 5

_MOST_POINTS = 2_000_000
_MOST_VALUES = 200_000_000  # of the basis functions on a refined grid

# A tabulated function is resolved if its squared error is at most this share of its squared size.
_NEGLIGIBLE_LOSS = 0.01


class _BasisSpan(NamedTuple):
    """A stretch of one axis on which some basis function has `n_pieces` pieces or swings."""

    low: float
    high: float
    n_pieces: float
    least_steps: float = 2.5  # grid steps a piece, below which the function is not resolved

    def is_resolved_by(self, step: float) -> bool:
        """Tell whether an even grid of this step has enough points for each piece."""
        return (self.high - self.low) * (1 + COUNT_SLACK) >= self.least_steps * self.n_pieces * step


def resolving_points(basis: Any) -> tuple[Floats, ...]:
    """Return an even grid, made finer on any stretch where it would miss a basis function.

    The grid is given as its points along each axis of the basis's domain.
    """
    if basis.dim_domain == 1:
        least_points = _POINTS_OF_A_CURVE
        steps_per_piece = _STEPS_PER_PIECE_OF_A_CURVE
    else:
        least_points = _POINTS_OF_A_SURFACE
        steps_per_piece = _STEPS_PER_PIECE_OF_A_SURFACE
    n_even_points = max(least_points, int(_POINTS_PER_FUNCTION * _functions_per_axis(basis)) + 1)

    axes = []
    for axis, (low, high) in enumerate(basis.domain_range):
        even_points = np.linspace(low, high, n_even_points)
        axes.append(_refine(even_points, _spans(basis, axis, even_points), steps_per_piece))
    n_points = math.prod(map(len, axes))
    was_refined = n_points > n_even_points ** len(axes)
    if was_refined:
        _check_size(n_points, basis.n_basis)
    return tuple(axes)


def _functions_per_axis(basis: Any) -> float:
    return basis.n_basis ** (1 / basis.dim_domain)


def _check_size(n_points: int, n_functions: int = 1) -> None:
    if n_points > _MOST_POINTS or n_points * n_functions > _MOST_VALUES:
        raise ValueError(
            f"The basis of X needs a grid of {n_points:,} points, which is too large. Evaluate it "
            "on the points that matter, with X.to_grid(grid_points)."
        )


def _spans(basis: Any, axis: int, even_points: Floats) -> list[_BasisSpan]:
    """Return the stretches on which the functions of a basis vary, along one axis."""
    low, high = basis.domain_range[axis]
    if isinstance(basis, TensorBasis):
        return _spans(basis.basis_list[axis], 0, even_points)
    if isinstance(basis, VectorValuedBasis):
        spans = []
        for channel_basis in basis.basis_list:
            spans += _spans(channel_basis, axis, even_points)
        return spans
    if isinstance(basis, BSplineBasis):
        return _spline_spans(basis)
    if isinstance(basis, FourierBasis):
        # With one step for each function, the trapezoid rule is exact for their products.
        n_pieces = (basis.n_basis - 1) * (high - low) / basis.period + 1
        return [_BasisSpan(low, high, n_pieces, least_steps=1)]
    if isinstance(basis, FiniteElementBasis):
        return _finite_element_spans(basis, axis)
    if isinstance(basis, CustomBasis) and isinstance(basis.fdata, FDataBasis):
        return _spans(basis.fdata.basis, axis, even_points)
    if isinstance(basis, CustomBasis) and isinstance(basis.fdata, FDataGrid):
        return _tabulated_spans(basis.fdata, axis, even_points)
    return [_BasisSpan(low, high, n_pieces=_functions_per_axis(basis))]


def _spline_spans(basis: BSplineBasis) -> list[_BasisSpan]:
    """Return the support of each B-spline, which has a piece between any two distinct knots."""
    knots = np.pad(np.asarray(basis.knots, dtype=float), basis.order - 1, mode="edge")
    spans = []
    for spline in range(basis.n_basis):
        support = knots[spline : spline + basis.order + 1]
        if support[0] < support[-1]:
            spans.append(_BasisSpan(support[0], support[-1], n_pieces=len(set(support)) - 1))
    return spans


def _finite_element_spans(basis: FiniteElementBasis, axis: int) -> list[_BasisSpan]:
    """Return the extent of the cells around each vertex, on which its function is not zero."""
    corners_of_cells = basis.vertices[basis.cells][:, :, axis]
    spans = []
    for vertex in np.unique(basis.cells):
        corners = corners_of_cells[(basis.cells == vertex).any(axis=1)]
        if corners.min() < corners.max():
            spans.append(_BasisSpan(corners.min(), corners.max(), n_pieces=1))
    return spans


def _tabulated_spans(functions: FDataGrid, axis: int, even_points: Floats) -> list[_BasisSpan]:
    """Return the steps of the functions' own grid, unless `even_points` lose nothing of them."""
    table_points = np.asarray(functions.grid_points[axis], dtype=float)
    # One column for each line of values along this axis.
    values = np.moveaxis(functions.data_matrix, axis + 1, 0).reshape(len(table_points), -1)

    def there_and_back(line: Floats) -> Floats:
        on_even_grid = np.interp(even_points, table_points, line)
        return np.interp(table_points, even_points, on_even_grid)

    def sum_of_squares_by_function(lines: Floats) -> Floats:
        return np.square(lines).reshape(len(table_points), len(functions), -1).sum(axis=(0, 2))

    recovered = np.array([there_and_back(line) for line in values.T]).T
    loss = sum_of_squares_by_function(recovered - values)
    if (loss <= _NEGLIGIBLE_LOSS * sum_of_squares_by_function(values)).all():
        return []
    return [
        _BasisSpan(low, high, n_pieces=0.5, least_steps=2)
        for low, high in itertools.pairwise(table_points)
    ]


def _refine(even_points: Floats, spans: list[_BasisSpan], steps_per_piece: int) -> Floats:
    """Return the even points if they resolve every span, or else points as dense as each needs."""
    even_step = even_points[1] - even_points[0]
    if all(span.is_resolved_by(even_step) for span in spans):
        return even_points

    lows, highs, n_pieces, _ = np.array(spans, dtype=float).T
    piece_widths = (highs - lows) / n_pieces
    # A margin keeps the wide step beside a narrow function from lending it its weight.
    lows = (lows - piece_widths).clip(min=even_points[0])
    highs = (highs + piece_widths).clip(max=even_points[-1])

    # Between two edges, the steps per unit of length are the most that any span there asks for.
    edges = np.unique(np.r_[even_points[0], lows, highs, even_points[-1]])
    density = np.full(len(edges) - 1, 1 / even_step)
    starts, stops = edges.searchsorted([lows, highs])
    for start, stop, piece_width in zip(starts, stops, piece_widths, strict=True):
        density[start:stop] = np.maximum(density[start:stop], steps_per_piece / piece_width)

    # Points that are even in the running count of steps have that density along the axis.
    steps_up_to_edge = np.r_[0, np.cumsum(density * np.diff(edges))]
    n_steps = math.ceil(steps_up_to_edge[-1] - STEP_COUNT_SLACK)
    _check_size(n_steps)
    return np.interp(np.linspace(0, steps_up_to_edge[-1], n_steps + 1), steps_up_to_edge, edges)
