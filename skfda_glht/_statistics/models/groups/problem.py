"""Hypotheses on the means of complete groups: the fast special case of the linear model."""

from dataclasses import dataclass

import numpy as np

from skfda_glht._arrays import Floats, Indices
from skfda_glht._kernels.moments import variation
from skfda_glht._kernels.row_space import orthonormalize
from skfda_glht._statistics.models.flips import GroupFlips
from skfda_glht._statistics.models.null_variances import capped_variances, proportional_variances
from skfda_glht._statistics.models.pointwise import by_copy
from skfda_glht._statistics.models.problem import Estimate, NullFit, Problem, Shares

from .model import GroupedCurves, slices


@dataclass(frozen=True, eq=False)
class GroupProblem(Problem):
    """The hypothesis ``mixing @ means[groups] = target``.

    The rows of `mixing` are orthonormal under the weights 1 / n_i, so the paper's H is
    ``mixing.T @ mixing``. Only groups that the hypothesis involves are in `groups`.
    """

    curves: GroupedCurves
    groups: Indices
    mixing: Floats  # (q, groups)

    @property
    def error_weights(self) -> Floats:
        """The weight h_ii / (n_i (n_i - 1)) of a squared residual of each group in E."""
        return (self.mixing**2).sum(axis=0) / (self.sizes * (self.sizes - 1))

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
        weights, residuals = self.error_weights, self.curves.residuals(self.groups)
        for rows, weight in zip(slices(self.sizes), weights, strict=True):
            residuals[rows] *= np.sqrt(weight)
        return Shares(
            curves=by_copy(residuals, self.copies),
            sizes=self.sizes,
            mixing=self.mixing / np.sqrt(weights),
            subjects=self.curves.positions(self.groups),
            noise=self.noise(weights),
            dimension=self.copies * len(self.whitener),
        )

    def fit_null(self, shares: Shares) -> NullFit:
        """Move each group's mean onto the hypothesis, in proportion to that mean's variance."""
        sizes, weights = self.sizes, self.error_weights
        scatter = self.whitener @ self.curves.scatter[self.groups] @ self.whitener.T
        variances = proportional_variances(scatter / (sizes - 1).reshape(-1, 1, 1), sizes)
        spread = np.sqrt(variances / sizes)
        recipe = spread[:, np.newaxis] * np.linalg.pinv(self.mixing * spread, rcond=1e-15)
        shifts = by_copy(np.tensordot(recipe, self.departure, axes=1), self.copies)

        restricted = np.empty_like(shares.curves)
        for rows, shift, weight in zip(slices(sizes), shifts, weights, strict=True):
            np.add(shares.curves[rows], np.sqrt(weight) * shift, out=restricted[rows])
        held = variances * weights * (sizes - 1)
        return NullFit(
            flips=GroupFlips(restricted, sizes, shares.mixing),
            scales=np.sqrt(weights.repeat(sizes) * capped_variances(variances, sizes)),
            fitted=len(self.mixing) < len(sizes),
            error_shares=held / held.sum(),
        )


def pose_means(
    curves: GroupedCurves, groups: Indices, contrast: Floats, null_value: Floats | None = None
) -> GroupProblem:
    """Set up ``contrast @ means[groups] = null_value``; the contrast may have redundant rows."""
    sizes = curves.sizes[groups]
    mixing, transform = orthonormalize(contrast, sizes)
    target = None if null_value is None else np.tensordot(transform, null_value, axes=1)
    departure, matrices, eigenvalues, redundant = variation(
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
        redundant_channel=redundant,
        curves=curves,
        groups=groups,
        mixing=mixing,
    )


def estimate_means(curves: GroupedCurves, groups: Indices, row: Floats) -> Estimate:
    """Estimate one row of weights on (groups, copies), which are not all zero."""
    used = row.any(axis=1)
    groups, row = groups[used], row[used]
    sizes = curves.sizes[groups]
    scale = np.sqrt(sizes * (sizes - 1))
    residuals = by_copy(curves.residuals(groups), curves.copies)
    weights = (row / scale[:, np.newaxis]).repeat(sizes, axis=0)
    terms = np.einsum("jc,jcta->jta", weights, residuals).reshape(len(weights), 1, -1, 1)
    levels = np.abs(by_copy(curves.levels[groups], curves.copies))
    rounding = curves.resolution * np.tensordot(np.abs(row) / np.sqrt(sizes)[:, None], levels, 2)
    mixing, subjects = scale[np.newaxis], curves.positions(groups)
    return Estimate(
        np.tensordot(row, by_copy(curves.means[groups], curves.copies), axes=2),
        Shares(terms, sizes, mixing, subjects, rounding.reshape(-1, 1) ** 2, 1),
        GroupFlips(terms, sizes, mixing),
    )
