"""The subjects' weights in each resample, made in blocks so that threads do not affect them."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from skfda_glht._arrays import Floats, Indices
from skfda_glht._statistics.resampling.ranks import Resamples
from skfda_glht._storage.records import record

# Applies a function to block numbers and yields its results in order; `map` is one.
BlockMap: TypeAlias = Callable[[Callable[[int], Floats], Iterable[int]], Iterator[Floats]]
# Takes a block of weights, and returns values whose last axis runs over the resamples.
Statistic: TypeAlias = Callable[[Floats], Floats]


def block_generator(seed: int, number: int) -> np.random.Generator:
    """Return the random stream of one block of resamples."""
    return np.random.Generator(np.random.PCG64(np.random.SeedSequence(seed, spawn_key=(number,))))


@record("weights")
@dataclass(frozen=True, eq=False)
class Weights:
    """Patterns of one weight a subject. The first is all 1: the observed sample.

    A weight is a sign, a coordinate of a random rotation of its stratum, or the number of times
    that the subject was drawn from its stratum.
    """

    n_subjects: int
    n_resamples: int
    seed: int
    calibration: str = "signs"
    strata: Indices | None = None  # of each column, numbered in order of appearance
    exact_up_to: int = 0  # a hypothesis with no more sign patterns of its own gets them all

    @property
    def enumerated(self) -> bool:
        """Whether all patterns are listed."""
        return self.n_patterns(self.n_subjects) <= self.n_resamples + 1

    def n_patterns(self, n_subjects: int) -> float:
        """Return how many patterns differ on so many subjects; a sign pattern is its negative."""
        return 2 ** (n_subjects - 1) if self.calibration == "signs" and n_subjects < 40 else np.inf

    @property
    def count(self) -> int:
        """The number of patterns."""
        return int(min(self.n_patterns(self.n_subjects), self.n_resamples + 1))

    @property
    def _block_size(self) -> int:
        return 256 if self.n_subjects <= 4096 else 64

    @property
    def n_blocks(self) -> int:
        """The number of blocks."""
        return -(-self.count // self._block_size)

    def block(self, number: int, subjects: Indices) -> Floats:
        """Return one block of patterns, for the chosen columns."""
        first = number * self._block_size
        rows = min(self._block_size, self.count - first)
        if self.enumerated:
            return 1 - 2.0 * ((np.arange(first, first + rows)[:, np.newaxis] >> subjects) & 1)
        weights: Floats
        rng = block_generator(self.seed, number)
        if self.strata is None:
            words = rng.bit_generator.random_raw((rows, -(-self.n_subjects // 64))).astype("<u8")
            flipped = np.unpackbits(words.view(np.uint8), axis=1).take(subjects, axis=1)
            weights = (1 - 2 * flipped.view(np.int8)).astype(np.float64)
        else:
            draw = _rotations if self.calibration == "rotations" else _resamples
            weights = draw(rng, rows, self.strata).take(subjects, axis=1)
        if number == 0:
            weights[0] = 1
        return weights

    def for_subjects(self, subjects: Indices) -> tuple["Weights", Indices]:
        """Return the patterns to evaluate for these columns, and the columns among those.

        Where a hypothesis of a family has few patterns, random draws would break its ties.
        """
        if self.enumerated or self.n_patterns(len(subjects)) > min(self.exact_up_to, self.count):
            return self, subjects
        return Weights(len(subjects), self.n_resamples, self.seed), np.arange(len(subjects))

    def apply(self, statistic: Statistic, subjects: Indices, block_map: BlockMap) -> Floats:
        """Evaluate a statistic on the patterns for these columns."""
        own, columns = self.for_subjects(subjects)
        blocks = block_map(lambda i: statistic(own.block(i, columns)), range(own.n_blocks))
        return np.concatenate(list(blocks), axis=-1)

    def resamples(self, values: Floats, subjects: Indices) -> Resamples:
        """Tie the values that `apply` gave to the patterns that all hypotheses share."""
        placing = None
        if self.for_subjects(subjects)[0] is not self:
            signs = np.vstack([self.block(i, subjects) for i in range(self.n_blocks)])
            placing = (signs != signs[:, -1:]) @ (1 << np.arange(len(subjects)))
        return Resamples(np.atleast_2d(values), 1 / self.n_patterns(len(subjects)), placing)


def _rotations(rng: np.random.Generator, rows: int, strata: Indices) -> Floats:
    """Draw each stratum's weights from the sphere on which its signs lie."""
    normal, sizes = rng.standard_normal((rows, len(strata))), np.bincount(strata)
    squares = np.add.reduceat(normal[:, strata.argsort()] ** 2, sizes.cumsum() - sizes, axis=1)
    return normal * np.sqrt(sizes / squares)[:, strata]


def _resamples(rng: np.random.Generator, rows: int, strata: Indices) -> Floats:
    """Let each subject draw one of its stratum, and count the draws."""
    n, sizes = len(strata), np.bincount(strata)
    places = (rng.random((rows, n)) * sizes[strata]).astype(np.intp)
    drawn = strata.argsort(kind="stable")[places + (sizes.cumsum() - sizes)[strata]]
    drawn += n * np.arange(rows)[:, np.newaxis]
    return np.bincount(drawn.ravel(), minlength=rows * n).reshape(rows, n).astype(np.float64)
