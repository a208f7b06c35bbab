"""Random draws in blocks, and the moments of resampled curves (resample, curve, channel, point)."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from skfda_glht._arrays import Floats, Mask
from skfda_glht._statistics.models import kernel_layout
from skfda_glht._statistics.models.groups.problem import GroupProblem
from skfda_glht._statistics.resampling import ranks
from skfda_glht._statistics.resampling.calibration.weights import BlockMap, block_generator

_BLOCK_NUMBERS = 500_000  # in the largest array of one block


@dataclass(frozen=True)
class Draws:
    """How many resamples to draw, in blocks of a size that depends on the problem alone."""

    n_resamples: int
    seed: int
    block_size: int

    @classmethod
    def plan(cls, problem: GroupProblem, n_resamples: int, seed: int) -> "Draws":
        """Choose blocks that keep the working arrays small."""
        n, (q, n_points, p) = int(problem.sizes.sum()), problem.departure.shape
        numbers = max(n * max(n, n_points * p), (q * p) ** 2 * n_points // 2)
        return cls(n_resamples, seed, min(max(_BLOCK_NUMBERS // numbers, 1), 256))

    @property
    def n_blocks(self) -> int:
        """The number of blocks."""
        return -(-self.n_resamples // self.block_size)

    def p_values(
        self,
        observed: Floats,
        resample: Callable[[np.random.Generator, int], Floats],
        block_map: BlockMap,
    ) -> tuple[float, ...]:
        """Rank statistics among their resamples, which come as (statistics, resamples)."""

        def block(number: int) -> Floats:
            count = min(self.block_size, self.n_resamples - number * self.block_size)
            return resample(block_generator(self.seed, number), count)

        values = np.hstack([observed[:, np.newaxis], *block_map(block, range(self.n_blocks))])
        return tuple(int(ranks.count_at_least(row, row[:1])[0]) / len(row) for row in values)


def outer_sums(curves: Floats) -> Floats:
    """Sum the curves' outer squares at each point, as (resample, lower triangle, point)."""
    rows = range(curves.shape[2])
    parts = [np.einsum("bjt,bjct->bct", curves[:, :, a], curves[:, :, : a + 1]) for a in rows]
    return np.concatenate(parts, axis=1)


def filler_for(dropped: Mask) -> Floats:
    """Return lower triangles, as (entry, point), with 1 on the diagonal of dropped directions."""
    return kernel_layout.lower_triangles(dropped[:, :, np.newaxis] * np.eye(dropped.shape[1])).T
