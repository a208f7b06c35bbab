"""A hypothesis on the means of complete groups."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING, Self

import numpy as np

from skfda_glht._arrays import Floats, Indices
from skfda_glht._kernels.moments import variation
from skfda_glht._kernels.row_space import orthonormalize
from skfda_glht._kernels.u_statistics import total_variations
from skfda_glht._statistics.models.effect_size import ErrorMakeup, whole_effect_size
from skfda_glht._statistics.models.flips import GroupFlips
from skfda_glht._statistics.models.null_variances import at_least_average, proportional_variances
from skfda_glht._statistics.models.pointwise import by_copy, mix
from skfda_glht._statistics.models.problem import (
    MOST_LEFT_OF_A_CONSTANT,
    Estimate,
    GroupedResiduals,
    NullFit,
    Problem,
    Shares,
    SubjectResiduals,
    TotalVariances,
)
from skfda_glht._statistics.models.strata import slices
from skfda_glht._statistics.models.weighting import Weighting, diluting_map, pooling_factors

if TYPE_CHECKING:
    from .model import GroupedCurves


@dataclass(frozen=True, eq=False)
class GroupProblem(Problem):
    """The hypothesis ``mixing @ means[groups] = target``.

    The rows of `mixing` are orthonormal under the weights 1 / n_i, so the paper's H is
    ``mixing.T @ mixing``. Only groups that the hypothesis involves are in `groups`.
    """

    curves: "GroupedCurves"
    groups: Indices
    mixing: Floats  # (q, groups)
    error_factors: Floats | float = 1.0  # on each group's part of E, if it is pooled

    @property
    def error_weights(self) -> Floats:
        """The weight h_ii / (n_i (n_i - 1)) of a squared residual of each group in E."""
        return self.error_factors * (self.mixing**2).sum(axis=0) / (self.sizes * (self.sizes - 1))

    @property
    def compares_strata(self) -> bool:
        """Whether the weights of each row add up to zero."""
        left = (self.mixing.sum(axis=1) ** 2).sum() / self.n_subjects
        return bool(left < MOST_LEFT_OF_A_CONSTANT)

    def subject_residuals(self, shares: Shares, points: slice) -> SubjectResiduals:
        """Return the residuals from the group means."""
        scales = np.sqrt(self.error_weights).repeat(self.sizes).reshape(-1, 1, 1, 1)
        return SubjectResiduals(shares.curves[:, :, points] / scales)

    def reweighted(self, weighting: Weighting) -> Self:
        """Return the same hypothesis with other weights for the groups."""
        mixing = self.mixing
        departure = self.departure
        if weighting.dilution is not None:
            row_map = diluting_map(mixing / np.sqrt(self.sizes), weighting.dilution[self.groups])
            mixing = row_map @ mixing
            departure = np.tensordot(row_map, departure, axes=1)
        problem = replace(self, mixing=mixing)
        if weighting.pooled_at is not None:
            loads = (mixing**2).sum(axis=0) / self.sizes
            factors = pooling_factors(loads, self.sizes, weighting.pooled_at[self.groups])
            problem = replace(problem, error_factors=factors)
        error = np.tensordot(problem.error_weights, self.curves.scatter[self.groups], axes=1)
        return problem.with_variation(departure, error)

    @property
    def noise_level(self) -> Floats:
        """The diagonal of E that rounding alone could cause."""
        return (self.error_weights * (self.sizes - 1)) @ self.curves.noise[self.groups]

    def noise(self, weights: Floats) -> Floats:
        """Return what rounding could put, at each point, in squared residuals of these weights."""
        levels = by_copy(self.curves.levels[self.groups], self.copies)
        weights = weights * (self.sizes - 1) * self.curves.resolution**2
        return np.einsum("g,gcta,gcta->ta", weights, levels, levels)

    def shares(self) -> Shares:
        """Return the residuals from the group means, times the roots of their weights in E."""
        weights = self.error_weights
        residuals = self.curves.residuals(self.groups)
        for rows, weight in zip(slices(self.sizes), weights, strict=True):
            residuals[rows] *= np.sqrt(weight)
        return Shares(
            curves=by_copy(residuals, self.copies),
            sizes=self.sizes,
            mixing=self.mixing / np.sqrt(weights),
            subjects=self.curves.positions(self.groups),
            noise=self.noise(weights),
            dimension=self.copies * self.n_channels,
        )

    def fit_null(self, shares: Shares) -> NullFit:
        """Move each group's mean onto the hypothesis, in proportion to that mean's variance."""
        sizes = self.sizes
        weights = self.error_weights
        scatter = self.whitener @ self.curves.scatter[self.groups] @ self.whitener.T
        variances = proportional_variances(scatter / (sizes - 1).reshape(-1, 1, 1), sizes)

        # The means move by V C' inv(C V C') times the departure, with V = diag(v_i / n_i).
        standard_errors = np.sqrt(variances / sizes)
        recipe = standard_errors[:, np.newaxis] * np.linalg.pinv(self.mixing * standard_errors)
        shifts = by_copy(np.tensordot(recipe, self.departure, axes=1), self.copies)
        residuals = np.empty_like(shares.curves)
        for rows, shift, weight in zip(slices(sizes), shifts, weights, strict=True):
            np.add(shares.curves[rows], np.sqrt(weight) * shift, out=residuals[rows])

        error_parts = variances * weights * (sizes - 1)
        return NullFit(
            flips=GroupFlips(residuals, sizes, shares.mixing),
            scales=np.sqrt(weights.repeat(sizes) * at_least_average(variances, sizes)),
            fitted=len(self.mixing) < len(sizes),
            error_fractions=error_parts / error_parts.sum(),
            variances=variances,
        )

    def error_makeup(self) -> ErrorMakeup:
        """Whiten the outer squares that the curves have already; a group's subjects are alike."""
        return self._error_makeup_on_request()()

    def effect_size_on_request(self) -> Callable[[], float]:
        """Return a function that holds the curves' outer squares, and not the curves."""
        makeup = self._error_makeup_on_request()
        return partial(whole_effect_size, self.eigenvalues, self.rank, self.n_subjects, makeup)

    def _error_makeup_on_request(self) -> Callable[[], ErrorMakeup]:
        of_groups = [self.curves.squares[rows] for rows in self.curves.stretches(self.groups)]
        return partial(_error_makeup, of_groups, self.error_weights, self.whitener, self.copies)

    @property
    def residuals_key(self) -> Hashable:
        """The curves: every hypothesis on them has the same residuals."""
        return self.curves

    def grouped_residuals(self) -> GroupedResiduals:
        """Return the curves as they are; the kernels subtract the groups' means."""
        return GroupedResiduals(self.curves, self.groups)

    def total_variances(self, residuals: GroupedResiduals, sums: Floats) -> TotalVariances:
        """Return the paper's U-statistic estimates."""
        curves = residuals.curves
        totals = total_variations(
            sums,
            curves.squares,
            curves.scatter,
            curves.starts,
            self.groups,
            self.mixing,
            self.whitener,
        )
        return TotalVariances(*totals)


def _error_makeup(
    of_groups: list[Floats], error_weights: Floats, whitener: Floats, copies: int
) -> ErrorMakeup:
    """Return what makes up E, from the integrated outer squares of each group's residuals."""
    sizes = np.array([len(squares) for squares in of_groups])
    squares = mix(mix(np.concatenate(of_groups), whitener.T).swapaxes(1, 2), whitener.T)
    squares *= error_weights.repeat(sizes).reshape(-1, 1, 1)
    df = (1 - 1 / sizes).repeat(sizes)[np.newaxis]
    return ErrorMakeup(squares, sizes, loads=df, df=df, n_contrasts=copies)


def pose_means(
    curves: "GroupedCurves", groups: Indices, contrast: Floats, null_value: Floats | None = None
) -> GroupProblem:
    """Set up ``contrast @ means[groups] = null_value``; the contrast may have redundant rows."""
    sizes = curves.sizes[groups]
    mixing, to_mixing = orthonormalize(contrast, sizes)
    target = None if null_value is None else np.tensordot(to_mixing, null_value, axes=1)
    departure, matrices, eigenvalues, redundant_channel = variation(
        curves.means,
        curves.scatter,
        curves.noise,
        curves.starts,
        curves.root_weights,
        groups,
        mixing,
        target,
    )
    return GroupProblem(
        sizes=sizes,
        departure=departure,
        root_weights=curves.root_weights,
        copies=curves.copies,
        rank=len(mixing),
        error_df=curves.copies * (sum(sizes.tolist()) - len(sizes)),
        hypothesis_variation=matrices[0],
        error_variation=matrices[1],
        whitener=matrices[2],
        eigenvalues=eigenvalues,
        redundant_channel=redundant_channel,
        curves=curves,
        groups=groups,
        mixing=mixing,
    )


def estimate_means(
    curves: "GroupedCurves", groups: Indices, row: Floats, pooled_at: Floats | None
) -> Estimate:
    """Estimate one row of weights on (groups, copies), which are not all zero."""
    is_used = row.any(axis=1)
    groups = groups[is_used]
    row = row[is_used]
    sizes = curves.sizes[groups]
    value = np.tensordot(row, by_copy(curves.means[groups], curves.copies), axes=2)

    # The variance of a mean is the sum of its squared residuals over n (n - 1).
    scales = np.sqrt(sizes * (sizes - 1))
    if pooled_at is not None:
        loads = (row**2).sum(axis=1) / sizes
        scales /= np.sqrt(pooling_factors(loads, sizes, pooled_at[groups]))
    subject_weights = (row / scales[:, np.newaxis]).repeat(sizes, axis=0)
    residuals = by_copy(curves.residuals(groups), curves.copies)
    errors = np.einsum("jc,jcta->jta", subject_weights, residuals)
    errors = errors.reshape(len(errors), 1, -1, 1)

    levels = np.abs(by_copy(curves.levels[groups], curves.copies))
    level_weights = np.abs(row) / np.sqrt(sizes)[:, np.newaxis]
    rounding = curves.resolution * np.tensordot(level_weights, levels, axes=2)
    shares = Shares(
        curves=errors,
        sizes=sizes,
        mixing=scales[np.newaxis],
        subjects=curves.positions(groups),
        noise=rounding.reshape(-1, 1) ** 2,
        dimension=1,
    )
    return Estimate(value, shares, GroupFlips(errors, sizes, shares.mixing))
