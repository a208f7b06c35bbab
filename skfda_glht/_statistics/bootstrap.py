"""The sign-flipping bootstrap on residuals from the fit under the null hypothesis."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from .._arrays import Floats, Indices, Mask
from . import flipping, pointwise, ranks
from .bands import BandSource
from .problem import Problem, omega_squared, slices
from .signs import BlockMap, Signs

_SPARE_DF = 2  # degrees of freedom of E(t) beyond p that `maximum` needs to be of use
_SHRINKAGE = 0.1  # of a singular E(t) towards the integrated second moment


@dataclass(frozen=True, eq=False)
class PointwiseTest:
    """The observed statistic at each grid point."""

    statistic: Floats  # tr(inv(E(t)) B(t))
    effect_size: Floats
    constant: Mask  # nothing varies here, so the point is left out
    unexplained: Mask  # means differ here in a direction in which nothing varies
    error_df: int
    usable: bool  # whether the maximum is part of `adaptive`
    shrunk: bool  # whether E(t) is singular, and so was shrunk


@dataclass(frozen=True, eq=False)
class Bootstrap:
    """The four tests of one hypothesis."""

    names: ClassVar[tuple[str, ...]] = ("integral", "maximum", "ridge", "adaptive")

    statistics: tuple[float, ...]
    counts: Indices  # (4, patterns): how many patterns reach each one's statistic
    maxima: Floats  # of each pattern
    pointwise: PointwiseTest
    effect_size: float
    source: BandSource

    @property
    def signs(self) -> Signs:
        """The sign patterns."""
        return self.source.signs

    @property
    def p_values(self) -> tuple[float, ...]:
        """The share of patterns, the observed one included, that reach each statistic."""
        return tuple((self.counts[:, 0] / self.signs.count).tolist())

    @property
    def pointwise_counts(self) -> Indices:
        """How many patterns have a maximum that reaches the statistic at each point."""
        # The peak takes the kernel's own value, so that rounding cannot set the two apart.
        curve = np.minimum(self.pointwise.statistic, self.maxima[0])
        curve[self.pointwise.statistic.argmax()] = self.maxima[0]
        return ranks.count_at_least(self.maxima, curve)


def plan_signs(
    problems: Sequence[Problem], n_resamples: int, seed: int
) -> tuple[Signs, list[Indices]]:
    """Return the signs that all problems share, and each problem's columns of them.

    Subjects take their columns in order of distance from the null fit. Unlike the order of the
    rows, that depends on neither labels nor units, and so the result for a seed does not either.
    """
    distances = np.zeros(len(problems[0].curves.order))
    involved = np.zeros(len(distances), dtype=bool)
    for problem in problems:
        positions = problem.curves.positions(problem.groups)
        whitened = _integrable(problem, _restricted_residuals(problem)[1], problem.whitener)
        distances[positions] += np.einsum("jcta,jcta->j", whitened, whitened)
        involved[positions] = True
    columns = np.zeros(len(distances), dtype=np.intp)
    columns[involved] = distances[involved].argsort(kind="stable").argsort()
    signs = Signs(int(involved.sum()), n_resamples, seed)
    return signs, [columns[problem.curves.positions(problem.groups)] for problem in problems]


def bootstrap(problem: Problem, source: BandSource, block_map: BlockMap) -> Bootstrap:
    """Test one problem with the signs of `source`."""
    signs = source.signs
    groups = flipping.Groups(problem.sizes, problem.mixing / np.sqrt(problem.error_weights))
    centred, restricted = _restricted_residuals(problem)
    ridge, integrated = _prepare_integrals(problem, groups, restricted)
    observed, maximum = _prepare_maximum(problem, groups, centred, restricted)
    del centred, restricted

    def statistics(block: Floats) -> Floats:
        plain, whitened = integrated(block)
        return np.array([plain, maximum(block), whitened])

    resampled = signs.apply(statistics, source.subjects, block_map)
    counts = np.array([ranks.count_at_least(row, row) for row in resampled])
    parts = counts if observed.usable else counts[[0, 2]]
    return Bootstrap(
        statistics=(
            float(problem.eigenvalues.sum()),
            float(observed.statistic.max()),
            ridge,
            float(ranks.cauchy_sum(parts[:, 0], signs.count)),
        ),
        counts=np.vstack([counts, ranks.combine(parts)]).astype(np.int32),
        maxima=resampled[1].copy(),
        pointwise=observed,
        effect_size=problem.effect_size,
        source=source,
    )


def _restricted_residuals(problem: Problem) -> tuple[Floats, Floats]:
    """Return the residuals from the group means and from the null fit, scaled as in `flipping`."""
    curves, sizes = problem.curves, problem.sizes
    # The null fit moves each mean in proportion to its variance.
    scatter = problem.whitener @ curves.scatter[problem.groups] * problem.whitener
    variances = scatter.sum(axis=(1, 2)) / (sizes * (sizes - 1))
    spread = np.sqrt(np.maximum(variances / variances.max(), 1e-14))
    recipe = spread[:, np.newaxis] * np.linalg.pinv(problem.mixing * spread, rcond=1e-15)
    shifts = np.tensordot(recipe, problem.departure, axes=1)

    centred = curves.residuals(problem.groups)
    restricted = np.empty_like(centred)
    for rows, shift, weight in zip(slices(sizes), shifts, problem.error_weights, strict=True):
        centred[rows] *= np.sqrt(weight)
        np.add(centred[rows], np.sqrt(weight) * shift, out=restricted[rows])
    return pointwise.by_copy(centred, curves.copies), pointwise.by_copy(restricted, curves.copies)


def _integrable(problem: Problem, curves: Floats, whitener: Floats) -> Floats:
    """Whiten the channels and weight the points, so that sums over points are integrals."""
    p = curves.shape[-1]
    whitened = curves * whitener if p == 1 else curves.reshape(-1, p) @ whitener.T
    whitened = whitened.reshape(len(curves), -1)
    whitened *= problem.curves.root_weights.repeat(p)
    return whitened.reshape(curves.shape)


def _prepare_integrals(
    problem: Problem, groups: flipping.Groups, restricted: Floats
) -> tuple[float, Callable[[Floats], Floats]]:
    """Return the observed `ridge`, and the function from signs to `integral` and `ridge`."""
    # K must not depend on the signs, so the channels are whitened by the second moment, not by E.
    flat = _integrable(problem, restricted, problem.whitener).reshape(-1, restricted.shape[-1])
    scales, axes = np.linalg.eigh(flat.T @ flat)
    rotation = axes / np.sqrt(np.maximum(scales, max(1, 1e-13 * scales[-1])))
    scores, eigenvalues = flipping.principal_scores((flat @ rotation).reshape(restricted.shape))
    weights = flipping.ridge_weights(eigenvalues)

    # Taking what the ridge removes from the known B and E keeps the digits of a huge effect.
    means = groups.means(scores)
    departure = np.tensordot(groups.mixing, means, axes=1)
    whitener = rotation.T @ problem.whitener
    hypothesis = whitener @ problem.hypothesis_variation @ whitener.T
    hypothesis -= flipping.summed_squares(departure, 1 - weights)
    error = rotation.T @ rotation
    error -= flipping.summed_squares(scores - means.repeat(groups.sizes, axis=0), 1 - weights)
    ridge = max(float(np.trace(np.linalg.solve(error, hypothesis))), 0.0)
    return ridge, flipping.integral_statistics(groups, scores, weights)


def _prepare_maximum(
    problem: Problem, groups: flipping.Groups, centred: Floats, restricted: Floats
) -> tuple[PointwiseTest, Callable[[Floats], Floats]]:
    """Return the observed pointwise test, and the function from signs to its maximum."""
    copies, p = centred.shape[1], centred.shape[3]
    error = pointwise.second_moment(centred)
    floor = pointwise.rounding_floor(problem, error, problem.error_weights * (problem.sizes - 1))
    error_df = copies * int((problem.sizes - 1).sum())
    shrinkage = np.zeros_like(error)
    if error_df < p:
        varies = np.einsum("taa->ta", error) > floor
        shrinkage = _shrinkage(problem, restricted) * (varies[:, None] & varies[:, :, None])
    whitening = pointwise.whiten(error + shrinkage, floor)

    departure = pointwise.by_copy(problem.departure, copies)
    statistic = whitening.trace(departure)
    rank = p - whitening.dropped.sum(axis=1)
    ratio = statistic / np.maximum(rank, 1)
    observed = PointwiseTest(
        statistic=statistic,
        effect_size=omega_squared(ratio, len(problem.mixing), len(centred)),
        constant=rank == 0,
        unexplained=whitening.unexplained(departure),
        error_df=error_df,
        usable=error_df >= p + _SPARE_DF,
        shrunk=error_df < p,
    )
    whitened = whitening(restricted)
    second = pointwise.second_moment(whitened)
    if observed.shrunk:
        second += whitening.matrices @ shrinkage @ whitening.matrices.swapaxes(1, 2)
    return observed, flipping.maximum_statistic(groups, whitened, second, whitening.dropped)


def _shrinkage(problem: Problem, restricted: Floats) -> Floats:
    """Return what to add to a singular E(t). Signs and affine maps leave it alone."""
    second = pointwise.second_moment(restricted)
    overall = np.tensordot(problem.curves.root_weights[: len(second)] ** 2, second, axes=1)
    whitener = problem.whitener
    inverse = whitener.T @ np.linalg.pinv(whitener @ overall @ whitener.T) @ whitener
    size = (second * inverse).sum(axis=(1, 2), keepdims=True) / len(overall)
    return _SHRINKAGE * size * overall
