"""Draw a baseline's resamples in blocks, and rank the observed statistics among them."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from skfda_glht._arrays import Floats
from skfda_glht._statistics.models.groups.problem import GroupProblem
from skfda_glht._statistics.resampling import ranks
from skfda_glht._statistics.resampling.calibration.weights import BlockMap, block_generator

# The limits of one block: the numbers in its largest array, and its resamples.
_MOST_NUMBERS_IN_BLOCK = 500_000
_MOST_RESAMPLES_IN_BLOCK = 256


@dataclass(frozen=True)
class Draws:
    """How many resamples to draw, in blocks of a size that depends on the problem alone.

    Each block has its own random stream, so the number of threads does not change the results.
    """

    n_resamples: int
    seed: int
    block_size: int

    @classmethod
    def plan(cls, problem: GroupProblem, n_resamples: int, seed: int) -> "Draws":
        """Choose blocks that keep the working arrays small."""
        n_curves = int(problem.sizes.sum())
        n_rows, n_points, n_channels = problem.departure.shape
        numbers_in_resample = max(
            n_curves * n_curves,  # weights that mix the curves
            n_curves * n_points * n_channels,  # the resampled curves
            (n_rows * n_channels) ** 2 * n_points // 2,  # half a covariance at each point
        )
        n_fitting = max(_MOST_NUMBERS_IN_BLOCK // numbers_in_resample, 1)
        return cls(n_resamples, seed, block_size=min(n_fitting, _MOST_RESAMPLES_IN_BLOCK))

    @property
    def n_blocks(self) -> int:
        """The number of blocks, of which the last may be short."""
        return (self.n_resamples + self.block_size - 1) // self.block_size

    def p_values(
        self,
        observed: Floats,
        resample: Callable[[np.random.Generator, int], Floats],
        block_map: BlockMap,
    ) -> tuple[float, ...]:
        """Return for each observed statistic the share of values that reach it, itself included.

        ``resample(rng, count)`` draws `count` resamples and returns their statistics, with the
        axes (statistic, resample). `block_map` runs the blocks.
        """

        def resample_block(block_number: int) -> Floats:
            n_remaining = self.n_resamples - block_number * self.block_size
            rng = block_generator(self.seed, block_number)
            return resample(rng, min(self.block_size, n_remaining))

        blocks = block_map(resample_block, range(self.n_blocks))
        observed_and_resampled = np.hstack([observed[:, np.newaxis], *blocks])
        p_values = []
        for values in observed_and_resampled:
            n_reaching_observed = int(ranks.count_at_least(values, values[:1])[0])
            p_values.append(n_reaching_observed / len(values))
        return tuple(p_values)
