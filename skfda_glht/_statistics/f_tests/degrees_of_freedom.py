"""Zhu's U-statistic estimates of the degrees of freedom of B_n and E_n."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from skfda_glht._arrays import Floats, Indices
from skfda_glht._kernels.fourth_moments import by_curves, by_points
from skfda_glht._kernels.tiles import Residuals, Tiles
from skfda_glht._kernels.u_statistics import rewhiten, total_variations
from skfda_glht._statistics.models.groups.model import GroupedCurves
from skfda_glht._statistics.models.groups.problem import GroupProblem
from skfda_glht._statistics.models.linear.problem import ModelProblem
from skfda_glht._statistics.models.problem import Problem
from skfda_glht._statistics.threads import count_parts, run_parts, serial_blas
from skfda_glht._storage.records import record

from . import with_covariates

_TILE_SIDE = 768  # rows of one tile of the large product
_NARROW = 400  # rows up to which threads do better on parts of a tile than inside BLAS
_SHORT = 2e10  # operations in a product that contention for the cores would slow markedly
_WORKSPACE = 4_000_000  # numbers held for all groups at once
_SCALAR_COST = 30  # one pass of a scalar loop, in BLAS operations
# Changing the whitening multiplies rounding errors by the fourth power of its condition number.
_LARGEST_CONDITION = 20.0
_ROUNDING = 1e-13  # the denominators are free of units; below this they are zero


@record("degrees of freedom")
@dataclass(frozen=True)
class DegreesOfFreedom:
    """The estimates d_B and d_E; NaN where even bounded fourth moments give none."""

    hypothesis: float
    error: float
    bounded: bool  # whether the fourth moments K4 had to be raised to their bound
    welch: float  # Welch-Satterthwaite count of the curves that E_n rests on


def estimate(problems: Sequence[Problem]) -> list[DegreesOfFreedom]:
    """Estimate the degrees of freedom; problems on the same curves share the large product."""
    families: dict[GroupedCurves, list[GroupProblem]] = {}
    estimates: dict[Problem, DegreesOfFreedom] = {}
    for problem in problems:
        if isinstance(problem, GroupProblem):
            families.setdefault(problem.curves, []).append(problem)
        elif isinstance(problem, ModelProblem):
            estimates[problem] = _with_covariates(problem)
    for family in families.values():
        estimates.update(zip(family, map(_from_sums, family, _family_sums(family)), strict=True))
    return [estimates[problem] for problem in problems]


def _with_covariates(problem: ModelProblem) -> DegreesOfFreedom:
    curves = with_covariates.scaled_residuals(problem)
    groups = np.arange(len(curves.sizes))
    sums = _large_product(curves, groups, problem.whitener, keep_channels=False)[:, :, 0, 0]
    return _from_totals(problem, *with_covariates.total_variations(problem, curves, sums))


def _family_sums(family: Sequence[GroupProblem]) -> Iterator[Floats]:
    """Yield a + b among the groups of each problem, whitened by its own E_n."""
    curves = family[0].curves
    groups = family[0].groups
    if len(family) > 1:
        groups = np.bincount(np.concatenate([problem.groups for problem in family])).nonzero()[0]
    if len(family) == 1 or len(groups) ** 2 * curves.values.shape[2] ** 4 > _WORKSPACE:
        yield from map(_own_sums, family)
        return

    errors = np.array([problem.error_variation for problem in family])
    whiteners = np.array([problem.whitener for problem in family])
    # Each E_n is scaled to the first one's size, so that no noisy group sets the reference.
    sizes = ((whiteners[0] @ errors) * whiteners[0]).sum(axis=(1, 2), keepdims=True)
    root = np.linalg.cholesky((errors / sizes).mean(axis=0))
    reference = np.tril(np.linalg.inv(root))
    shared = _large_product(curves, groups, reference, keep_channels=True)
    changes = whiteners @ root
    # The condition number in Frobenius norms exceeds the usual one by at least p - 2.
    squares = (changes**2).sum(axis=(1, 2)) * (reference @ errors * reference).sum(axis=(1, 2))
    safe = np.sqrt(squares) < _LARGEST_CONDITION + len(root)
    for problem, change, is_safe in zip(family, changes, safe.tolist(), strict=True):
        if is_safe:
            yield rewhiten(shared, groups.searchsorted(problem.groups), change)
        else:
            yield _own_sums(problem)


def _own_sums(problem: GroupProblem) -> Floats:
    sums = _large_product(problem.curves, problem.groups, problem.whitener, keep_channels=False)
    return sums[:, :, 0, 0]


def _large_product(
    curves: GroupedCurves, groups: Indices, whitener: Floats, *, keep_channels: bool
) -> Floats:
    residuals = Residuals(
        curves.values,
        curves.order,
        curves.starts,
        curves.means,
        curves.root_weights,
        groups,
        whitener,
    )
    n, k = sum(curves.sizes[groups].tolist()), len(groups)
    _, n_points, p = curves.values.shape
    over_curves = _points_are_cheaper(n, n_points, p, k, keep_channels)
    if over_curves:
        rows = min(_TILE_SIDE, math.isqrt(_WORKSPACE // k))
        route, side, depth = by_points, _even_tile(n_points, rows // p), n // k
    else:
        route, side, depth = by_curves, _even_tile(n, _TILE_SIDE // p), n_points
    # Each part fills a tile of its own, which pays only if the part is several times as deep.
    n_parts = count_parts(side * p * depth, depth // (8 * side * p)) if side * p <= _NARROW else 1
    # The kernels call SciPy's BLAS. Its threads would contend with NumPy's, which keep spinning
    # for a while after an earlier step's product, so a short one goes to NumPy's pool too.
    short = n * n_points * min(n, n_points) * p**2 < _SHORT
    runner = None if short and n_parts == 1 and serial_blas.allowed() > 1 else run_parts
    return route(Tiles(residuals, over_curves, side, n_parts, runner), keep_channels)


def _points_are_cheaper(n: int, n_points: int, p: int, k: int, keep_channels: bool) -> bool:
    """Compare the routes' operation counts, both divided by p squared."""
    curves_cost = n**2 * (n_points + _SCALAR_COST + keep_channels * p**2 / 4)
    points_cost = n_points**2 * (
        n + (3 * _SCALAR_COST + 8 * p) * k + k**2 * (p**2 if keep_channels else 4)
    )
    return points_cost < curves_cost


def _even_tile(length: int, largest: int) -> int:
    return math.ceil(length / math.ceil(length / max(largest, 1)))


def _from_sums(problem: GroupProblem, sums: Floats) -> DegreesOfFreedom:
    curves = problem.curves
    totals = total_variations(
        sums,
        curves.squares,
        curves.scatter,
        curves.starts,
        problem.groups,
        problem.mixing,
        problem.whitener,
    )
    return _from_totals(problem, *totals)


def _from_totals(
    problem: Problem,
    hypothesis: float,
    error: float,
    bounded_hypothesis: float,
    bounded_error: float,
    welch: float,
) -> DegreesOfFreedom:
    bounded = not (hypothesis > _ROUNDING and error > _ROUNDING)
    if bounded:
        hypothesis, error = bounded_hypothesis, bounded_error
    if not (hypothesis > _ROUNDING and error > _ROUNDING):
        return DegreesOfFreedom(math.nan, math.nan, bounded, welch)
    p = len(problem.whitener)
    return DegreesOfFreedom(p * (p + 1) / hypothesis, p * (p + 1) / error, bounded, welch)
