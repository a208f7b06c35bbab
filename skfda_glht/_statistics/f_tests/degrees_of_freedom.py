"""Zhu's U-statistic estimates of the degrees of freedom of B and E.

Nearly all the work is one large matrix product, which gives a + b for each two groups ("The
modified MANOVA tests" in methods.md).
"""

import math
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from skfda_glht._arrays import Floats, Indices
from skfda_glht._kernels.fourth_moments import by_curves, by_points
from skfda_glht._kernels.tiles import Residuals, Tiles
from skfda_glht._kernels.u_statistics import rewhiten
from skfda_glht._statistics.models.groups.model import GroupedCurves
from skfda_glht._statistics.models.problem import GroupedResiduals, Problem, TotalVariances
from skfda_glht._statistics.threads import allowed_threads, count_parts, run_parts
from skfda_glht._storage.records import record
from skfda_glht._tolerances import MATRIX_ROUNDING

_TILE_SIDE = 768  # rows of one tile of the large product
_CACHED_TILE = 256  # rows of a tile that stays in the cache
_NARROW_TILE = 400  # rows up to which threads do better on parts of a tile than inside BLAS
_DEPTH_OF_A_PART = 8  # times the tile's side, since each part fills a tile of its own
_SHORT_PRODUCT = 20_000_000_000  # operations that contention for the cores would slow markedly
_WORKSPACE = 4_000_000  # numbers held for all groups at once
_SCALAR_COST = 30  # one pass of a scalar loop, in BLAS operations
# Changing the whitening multiplies rounding errors by the fourth power of its condition number.
_LARGEST_CONDITION = 20.0


@record("degrees of freedom")
@dataclass(frozen=True)
class DegreesOfFreedom:
    """The estimates d_B and d_E; NaN where even bounded fourth moments give none."""

    hypothesis: float
    error: float
    bounded: bool  # whether the fourth moments K4 had to be raised to their bound
    welch: float  # Welch and Satterthwaite's count of the curves that E rests on


def estimate(problems: Sequence[Problem]) -> list[DegreesOfFreedom]:
    """Estimate the degrees of freedom; problems with the same residuals share the large product."""
    families: dict[Hashable, list[Problem]] = {}
    for problem in problems:
        families.setdefault(problem.residuals_key, []).append(problem)
    estimates = {}
    for family in families.values():
        residuals = [problem.grouped_residuals() for problem in family]
        all_sums = _family_sums(family, residuals)
        for problem, own_residuals, sums in zip(family, residuals, all_sums, strict=True):
            variances = problem.total_variances(own_residuals, sums)
            estimates[problem] = _match_wishart(variances, problem.n_channels)
    return [estimates[problem] for problem in problems]


def _match_wishart(variances: TotalVariances, n_channels: int) -> DegreesOfFreedom:
    """Return the degrees of freedom of Wishart matrices that have these total variances."""
    hypothesis = variances.hypothesis
    error = variances.error
    bounded = not _are_positive(hypothesis, error)
    if bounded:
        hypothesis = variances.bounded_hypothesis
        error = variances.bounded_error
    if not _are_positive(hypothesis, error):
        return DegreesOfFreedom(math.nan, math.nan, bounded, variances.welch_df)
    at_one_df = n_channels * (n_channels + 1)
    return DegreesOfFreedom(at_one_df / hypothesis, at_one_df / error, bounded, variances.welch_df)


def _are_positive(hypothesis: float, error: float) -> bool:
    """Tell whether both total variances, which are free of units, are more than rounding."""
    return hypothesis > MATRIX_ROUNDING and error > MATRIX_ROUNDING


def _family_sums(
    family: Sequence[Problem], residuals: Sequence[GroupedResiduals]
) -> Iterator[Floats]:
    """Yield a + b among the groups of each problem, whitened by its own E.

    A family's product keeps the channel indices, so that each problem only changes the whitening.
    """
    if len(family) == 1:
        yield _own_sums(family[0], residuals[0])
        return
    curves = residuals[0].curves
    (groups,) = np.bincount(np.concatenate([member.groups for member in residuals])).nonzero()
    n_channels = family[0].n_channels
    if len(groups) ** 2 * n_channels**4 > _WORKSPACE:
        yield from map(_own_sums, family, residuals)
        return

    errors = np.array([problem.error_variation for problem in family])
    whiteners = np.array([problem.whitener for problem in family])
    # Each E is scaled to the first one's size, so that no noisy group sets the reference.
    sizes = ((whiteners[0] @ errors) * whiteners[0]).sum(axis=(1, 2), keepdims=True)
    root = np.linalg.cholesky((errors / sizes).mean(axis=0))
    reference = np.tril(np.linalg.inv(root))
    shared = _large_product(curves, groups, reference, keep_channels=True)

    changes = whiteners @ root
    inverse_squares = (reference @ errors * reference).sum(axis=(1, 2))
    conditions = np.sqrt((changes**2).sum(axis=(1, 2)) * inverse_squares)
    # The condition number in Frobenius norms exceeds the usual one by at least p - 2.
    keeps_digits = (conditions < _LARGEST_CONDITION + n_channels).tolist()
    for i, problem in enumerate(family):
        if keeps_digits[i]:
            yield rewhiten(shared, groups.searchsorted(residuals[i].groups), changes[i])
        else:
            yield _own_sums(problem, residuals[i])


def _own_sums(problem: Problem, residuals: GroupedResiduals) -> Floats:
    sums = _large_product(residuals.curves, residuals.groups, problem.whitener, keep_channels=False)
    return sums[:, :, 0, 0]


def _large_product(
    curves: GroupedCurves, groups: Indices, whitener: Floats, *, keep_channels: bool
) -> Floats:
    """Return a + b from the curves' Gram matrix or the groups' covariances, by the cheaper way."""
    residuals = Residuals(
        curves.values,
        curves.order,
        curves.starts,
        curves.means,
        curves.root_weights,
        groups,
        whitener,
    )
    n_curves = sum(curves.sizes[groups].tolist())
    n_groups = len(groups)
    _, n_points, n_channels = curves.values.shape
    sums_over_curves = _points_are_cheaper(n_curves, n_points, n_channels, n_groups, keep_channels)
    if sums_over_curves:
        route = by_points
        most_rows = min(_TILE_SIDE, math.isqrt(_WORKSPACE // n_groups))
        side = _even_tile(n_points, most_rows // n_channels)
        depth = n_curves // n_groups
    else:
        route = by_curves
        # Over few points, a tile takes longer to write and read than to compute.
        most_rows = min(_TILE_SIDE, max(_CACHED_TILE, 2 * n_points))
        side = _even_tile(n_curves, most_rows // n_channels)
        depth = n_points

    tile_rows = side * n_channels
    n_parts = 1
    if tile_rows <= _NARROW_TILE:
        n_parts = count_parts(tile_rows * depth, most=depth // (_DEPTH_OF_A_PART * tile_rows))
    # The kernels call SciPy's BLAS. Its threads would contend with NumPy's, which keep spinning for
    # a while after an earlier step's product. Without a runner, the product goes to NumPy too.
    operations = n_curves * n_points * min(n_curves, n_points) * n_channels**2
    through_numpy = operations < _SHORT_PRODUCT and n_parts == 1 and allowed_threads() > 1
    runner = None if through_numpy else run_parts
    return route(Tiles(residuals, sums_over_curves, side, n_parts, runner), keep_channels)


def _points_are_cheaper(n: int, n_points: int, p: int, n_groups: int, keep_channels: bool) -> bool:
    """Compare the routes' operation counts for n curves and p channels, both over p squared."""
    each_pair_of_curves = n_points + _SCALAR_COST + (p**2 / 4 if keep_channels else 0)
    each_group = 3 * _SCALAR_COST + 8 * p
    each_pair_of_groups = p**2 if keep_channels else 4
    each_pair_of_points = n + each_group * n_groups + each_pair_of_groups * n_groups**2
    return n_points**2 * each_pair_of_points < n**2 * each_pair_of_curves


def _even_tile(length: int, largest: int) -> int:
    """Return the side of the fewest tiles, all about equal, that are no larger than `largest`."""
    n_tiles = math.ceil(length / max(largest, 1))
    return math.ceil(length / n_tiles)
