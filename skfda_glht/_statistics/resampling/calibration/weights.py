"""The subjects' weights in each resample, made in blocks so that threads do not affect them."""

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

import numpy as np

from skfda_glht._arrays import Floats, Indices
from skfda_glht._storage.records import record

from .schemes import SCHEMES, SIGNS, Scheme

# Applies a function to block numbers and yields its results in order; `map` is one.
BlockMap: TypeAlias = Callable[[Callable[[int], Floats], Iterable[int]], Iterator[Floats]]
# Takes a block of weights (resamples, subjects), and returns values with the resamples last.
BlockFunction: TypeAlias = Callable[[Floats], Floats]

# A block has a random stream of its own, so these sizes are part of what a seed means.
_BLOCK_SIZE = 256
_SMALL_BLOCK_SIZE = 64
_MOST_SUBJECTS_FOR_A_FULL_BLOCK = 4096


def block_generator(seed: int, number: int) -> np.random.Generator:
    """Return the random stream of one block of resamples."""
    return np.random.Generator(np.random.PCG64(np.random.SeedSequence(seed, spawn_key=(number,))))


def numbered_by_appearance(labels: Indices) -> Indices:
    """Renumber labels from 0 in the order in which they first occur, so that no name matters."""
    _, first_places, codes = np.unique(labels, return_index=True, return_inverse=True)
    return first_places.argsort().argsort()[codes]


class OwnPatterns(NamedTuple):
    """The patterns that one hypothesis is evaluated on, and its subjects' columns among them."""

    weights: "Weights"
    columns: Indices


@record("weights")
@dataclass(frozen=True, eq=False)
class Weights:
    """The patterns that all the hypotheses of a fit share. The first is all 1: the observed sample.

    A pattern has one weight a subject, each in a column of its own.
    """

    n_subjects: int
    n_resamples: int
    seed: int
    calibration: str = SIGNS.name  # the name of the scheme
    strata: Indices | None = None  # of each column, if the scheme draws by stratum
    exact_up_to: int = 0  # a hypothesis with no more patterns of its own gets them all
    # For a model that lacks some subjects: its own stratum of each column, with one more for those.
    own_strata: Indices | None = None
    one_sided: bool = False  # whether a pattern and its negative give different statistics

    def n_patterns(self, n_subjects: int) -> float:
        """Return how many different patterns so many of the subjects have; it may be infinite."""
        return self.scheme.n_patterns(n_subjects) * (2 if self.one_sided else 1)

    @property
    def scheme(self) -> Scheme:
        """How the patterns are drawn."""
        return SCHEMES[self.calibration]

    @property
    def enumerated(self) -> bool:
        """Whether so few patterns exist that all are listed, and none is drawn."""
        return self.n_patterns(self.n_subjects) <= self.n_resamples + 1

    @property
    def count(self) -> int:
        """The number of patterns."""
        return int(min(self.n_patterns(self.n_subjects), self.n_resamples + 1))

    @property
    def n_blocks(self) -> int:
        """The number of blocks."""
        return math.ceil(self.count / self._block_size)

    @property
    def _block_size(self) -> int:
        if self.n_subjects > _MOST_SUBJECTS_FOR_A_FULL_BLOCK:
            return _SMALL_BLOCK_SIZE
        return _BLOCK_SIZE

    def block(self, number: int, columns: Indices) -> Floats:
        """Return one block of patterns, for the chosen columns."""
        first = number * self._block_size
        n_rows = min(self._block_size, self.count - first)
        if self.enumerated:  # the bits of a pattern's number say who is flipped
            numbers = np.arange(first, first + n_rows)[:, np.newaxis]
            return 1 - 2.0 * ((numbers >> columns) & 1)
        strata = np.zeros(self.n_subjects, np.intp) if self.strata is None else self.strata
        rng = block_generator(self.seed, number)
        if self.own_strata is None:
            weights = self.scheme.draw(rng, n_rows, strata, columns)
        else:
            weights = self.scheme.draw(rng, n_rows, strata, np.arange(self.n_subjects))
            for stratum in np.unique(self.own_strata[columns]):
                members = self.own_strata == stratum
                weights[:, members] = self.scheme.restrict(rng, weights[:, members])
            weights = weights.take(columns, axis=1)
        if number == 0:
            weights[0] = 1
        return weights

    def for_subjects(self, columns: Indices) -> OwnPatterns:
        """Return the patterns to evaluate for a hypothesis with these subjects.

        They are the shared ones, unless it has so few that random draws would break their ties.
        """
        if not self._enumerates_apart(columns):
            return OwnPatterns(self, columns)
        own = Weights(
            len(columns), self.n_resamples, self.seed, self.calibration, one_sided=self.one_sided
        )
        return OwnPatterns(own, np.arange(len(columns)))

    def own_pattern_numbers(self, columns: Indices) -> Indices | None:
        """Return which of those each shared pattern equals; None if they are the shared ones."""
        if not self._enumerates_apart(columns):
            return None
        signs = np.vstack([self.block(number, columns) for number in range(self.n_blocks)])
        # Enumerated patterns never flip the last subject, unless they are one-sided.
        is_flipped = signs != (1 if self.one_sided else signs[:, -1:])
        return is_flipped @ (1 << np.arange(len(columns)))

    def _enumerates_apart(self, columns: Indices) -> bool:
        n_patterns = self.n_patterns(len(columns))
        return not self.enumerated and n_patterns <= min(self.exact_up_to, self.count)
