"""What a fitted bootstrap keeps, to make bands, clusters and other results on request."""

from dataclasses import dataclass, replace
from typing import TypeAlias

import numpy as np

from skfda_glht._arrays import Floats, Indices
from skfda_glht._kernels.row_space import orthonormalize
from skfda_glht._statistics.models.groups.model import GroupedCurves
from skfda_glht._statistics.models.groups.problem import estimate_means, pose_means
from skfda_glht._statistics.models.linear.model import LinearModel
from skfda_glht._statistics.models.linear.problem import estimate_model, pose_model
from skfda_glht._statistics.models.problem import Estimate, Problem
from skfda_glht._storage.records import record

from .calibration.weights import Weights

Data: TypeAlias = GroupedCurves | LinearModel


def pose(curves: Data, groups: Indices, rows: Floats, null_value: Floats | None) -> Problem:
    """Set up the hypothesis that the rows equal `null_value`, of shape (rows, M, p).

    For grouped curves the rows weigh (groups, copies), and span one contrast between the groups
    crossed with all the copies. For a model they weigh its coefficients, and `groups` are the
    cells that must be observed at a point.
    """
    if isinstance(curves, LinearModel):
        return pose_model(curves, groups, rows, null_value)
    if rows.shape[2] == 1:
        return pose_means(curves, groups, rows[:, :, 0], null_value)
    between, null_value = separate(rows, null_value)
    return pose_means(curves, groups, between, null_value)


def separate(rows: Floats, null_value: Floats | None) -> tuple[Floats, Floats | None]:
    """Return the contrast between groups in rows over (groups, copies), and its null value."""
    between = row_basis(tidy_rows(rows).swapaxes(1, 2).reshape(-1, rows.shape[1]))
    if null_value is not None:
        basis, transform = orthonormalize(rows.reshape(len(rows), -1))
        recipe = np.kron(between, np.eye(rows.shape[2])) @ basis.T @ transform
        null_value = np.tensordot(recipe, null_value, axes=1)
        null_value = null_value.reshape(len(between), -1, null_value.shape[-1])
    return between, null_value


def tidy_rows(rows: Floats) -> Floats:
    """Scale each row of weights on two axes to a largest weight of 1, and clear its rounding."""
    unit = rows / np.maximum(np.abs(rows).max(axis=(1, 2), keepdims=True), 1e-300)
    unit[np.abs(unit) < 1e-12] = 0
    return unit


def row_basis(rows: Floats) -> Floats:
    """Return an orthonormal basis of the rows' span, each with a positive leading entry."""
    basis = orthonormalize(rows)[0]
    leading = (np.abs(basis) > 1e-8).argmax(axis=1)
    return basis * np.sign(basis[np.arange(len(basis)), leading])[:, np.newaxis]


def detached(curves: Data) -> Data:
    """Return the data in memory of their own, since the caller may change theirs."""
    if isinstance(curves, LinearModel):
        return curves
    return replace(curves, values=curves.values.copy())


@record("source")
@dataclass(frozen=True, eq=False)
class Source:
    """The data, the rows of one hypothesis as `pose` takes them, and the resamples' weights."""

    curves: Data
    groups: Indices
    rows: Floats
    weights: Weights
    subjects: Indices  # the column of `weights` of each subject that the hypothesis involves
    positions: Indices | None = None  # and its place among all the subjects

    @property
    def resamples(self) -> bool:
        """Whether the weights count draws, and do not flip or rotate."""
        return self.weights.calibration == "resampling"

    @property
    def n_blocks(self) -> int:
        """The number of blocks that one statistic is evaluated on."""
        return self.weights.for_subjects(self.subjects)[0].n_blocks

    def problem(self, null_value: Floats | None) -> Problem:
        """Pose the hypothesis again."""
        return pose(self.curves, self.groups, self.rows, null_value)

    def estimate(self, row: Floats) -> tuple[Estimate, Indices]:
        """Return the estimate of a row, and the places of its subjects among `subjects`."""
        if isinstance(self.curves, LinearModel):
            found, positions = estimate_model(self.curves, self.groups, row), self.positions
        else:
            found = estimate_means(self.curves, self.groups, row)
            positions = self.curves.positions(self.groups)
        places = np.searchsorted(np.asarray(positions), found.shares.subjects)
        return found, places.clip(max=len(self.subjects) - 1)
