"""The ways to draw resamples. Each gives every subject one weight in every resample.

The rest of the package asks a scheme what it does, and never which one it is.
"""

import math
from abc import ABC, abstractmethod
from typing import ClassVar

import numpy as np

from skfda_glht._arrays import Floats, Indices
from skfda_glht._statistics.models.flips import Flips
from skfda_glht._statistics.models.problem import Shares
from skfda_glht._statistics.models.strata import first_rows

_BITS_IN_A_WORD = 64
_COUNTABLE_SUBJECTS = 40  # from here on, sign patterns are as good as endless


class Scheme(ABC):
    """How the weights are drawn, what they multiply, and what may be concluded from them."""

    # The value of `calibration` that asks for it. It is stored in pickles.
    name: ClassVar[str]
    # Whether it is valid only if the errors are symmetric.
    assumes_symmetry: ClassVar[bool] = True
    # Whether a weight counts how often its subject was drawn; `draw` says what else it may be.
    weights_are_counts: ClassVar[bool] = False
    # Whether weights of 1 give the observed statistics back.
    reproduces_sample: ClassVar[bool] = True
    # Whether departures along the errors' skew and against it are ranked on two separate sides.
    keeps_tails_apart: ClassVar[bool] = False
    # Whether the draws of one stratum's subjects depend on one another.
    draws_by_stratum: ClassVar[bool] = True
    # Whether it refuses covariates, missing visits and gaps.
    needs_complete_groups: ClassVar[bool] = False

    @abstractmethod
    def draw(
        self, rng: np.random.Generator, n_resamples: int, strata: Indices, columns: Indices
    ) -> Floats:
        """Draw weights for subjects in these `strata`, and return the chosen columns.

        The kernels know two kinds. Counts add up to the size of each stratum, and weigh the curves'
        squares too. Any other weights must stand for an orthogonal map of the residuals, as signs
        and rotations do, so their squares add up to that size. A wild bootstrap whose weights
        vary in size is of neither kind.
        """

    def restrict(self, rng: np.random.Generator, weights: Floats) -> Floats:
        """Turn the weights of some of a stratum's subjects into a draw for those alone.

        They change as little as they can, so that they stay tied to the other hypotheses' weights.
        """
        return weights / np.sqrt((weights**2).mean(axis=1, keepdims=True))

    @property
    def keeps_second_moment(self) -> bool:
        """Whether the curves' second moment is the same in every resample."""
        return not self.weights_are_counts

    def n_patterns(self, n_subjects: int) -> float:
        """Return how many different patterns of weights so many subjects have.

        If that is no more than the resamples, `Weights` lists the patterns, as signs.
        """
        return math.inf

    def choose_curves(self, residuals: Flips, shares: Shares) -> Flips:
        """Return the curves that the weights multiply."""
        return residuals


class Signs(Scheme):
    """Multiply each subject's residuals by 1 or -1."""

    name = "signs"
    draws_by_stratum = False

    def draw(
        self, rng: np.random.Generator, n_resamples: int, strata: Indices, columns: Indices
    ) -> Floats:
        """Take one random bit a subject."""
        n_words = math.ceil(len(strata) / _BITS_IN_A_WORD)
        words = rng.bit_generator.random_raw((n_resamples, n_words)).astype("<u8")
        bits = np.unpackbits(words.view(np.uint8), axis=1).take(columns, axis=1)
        return (1 - 2 * bits.view(np.int8)).astype(np.float64)

    def n_patterns(self, n_subjects: int) -> float:
        """Count a pattern and its negative as one, since they give the same statistics."""
        return 2 ** (n_subjects - 1) if n_subjects < _COUNTABLE_SUBJECTS else math.inf


class Rotations(Scheme):
    """Rotate each group's residuals, which assumes normal errors but needs only two subjects."""

    name = "rotations"
    needs_complete_groups = True

    def draw(
        self, rng: np.random.Generator, n_resamples: int, strata: Indices, columns: Indices
    ) -> Floats:
        """Draw each stratum's weights uniformly from the sphere on which its signs lie."""
        sizes = np.bincount(strata)
        normal = rng.standard_normal((n_resamples, len(strata)))
        squares = np.add.reduceat(normal[:, strata.argsort()] ** 2, first_rows(sizes), axis=1)
        weights = normal * np.sqrt(sizes / squares)[:, strata]
        return weights.take(columns, axis=1)


class Resampling(Scheme):
    """Draw the subjects' centred shares with replacement within strata, which holds under skew."""

    name = "resampling"
    assumes_symmetry = False
    weights_are_counts = True
    reproduces_sample = False
    keeps_tails_apart = True

    def draw(
        self, rng: np.random.Generator, n_resamples: int, strata: Indices, columns: Indices
    ) -> Floats:
        """Let each subject draw one of its stratum; a weight counts how often one was drawn."""
        n_subjects = len(strata)
        sizes = np.bincount(strata)
        by_stratum = strata.argsort(kind="stable")
        drawn = (rng.random((n_resamples, n_subjects)) * sizes[strata]).astype(np.intp)
        drawn += first_rows(sizes)[strata]  # from a place in the stratum to one in `by_stratum`
        drawn = by_stratum[drawn]
        drawn += n_subjects * np.arange(n_resamples)[:, np.newaxis]  # one count for all resamples
        counts = np.bincount(drawn.ravel(), minlength=drawn.size).reshape(drawn.shape)
        return counts.astype(np.float64).take(columns, axis=1)

    def restrict(self, rng: np.random.Generator, weights: Floats) -> Floats:
        """Take back draws at random, or add new ones, until there are as many as subjects."""
        counts = weights.copy()
        excess = counts.sum(axis=1) - counts.shape[1]
        while len(rows := np.flatnonzero(excess)):
            steps = np.sign(excess[rows])
            chances = np.where(steps[:, np.newaxis] > 0, counts[rows], 1).cumsum(axis=1)
            chosen = (chances > rng.random((len(rows), 1)) * chances[:, -1:]).argmax(axis=1)
            counts[rows, chosen] -= steps
            excess[rows] -= steps
        return counts

    def choose_curves(self, residuals: Flips, shares: Shares) -> Flips:
        """Return the shares, which are centred within strata whatever the hypothesis."""
        if shares.abridgement is not None:
            return shares.abridgement.resample(residuals, shares)
        return shares.for_resampling(shares.curves)


SIGNS = Signs()
RESAMPLING = Resampling()
ROTATIONS = Rotations()
SCHEMES = {scheme.name: scheme for scheme in (SIGNS, RESAMPLING, ROTATIONS)}
