"""A linear hypothesis on curves, in the one form that every test starts from.

`group_means` poses it for the means of complete groups, and `linear` for any linear model. Curves
have the axes (subject, copy, point, channel), with the subjects sorted by stratum.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from skfda_glht._arrays import Floats, Indices, Mask

from . import pointwise
from .flips import Flips, GroupFlips

_Number = TypeVar("_Number", float, Floats)


@dataclass(frozen=True, eq=False)
class Shares:
    """Each subject's share v_j of the estimate's error. Their outer squares add up to E(t)."""

    curves: Floats
    sizes: Indices  # of the strata
    mixing: Floats  # (rows, strata): turns the strata's mean shares into an error of the estimate
    subjects: Indices  # the place of each among all the subjects of the sample
    noise: Floats  # (M, p): the variance that rounding alone could put in E(t)
    dimension: float  # directions in which one share varies at one point
    loads: Floats | None = None  # (n, M or 1): expected relative squares, if a stratum's differ

    def resampled(self, curves: Floats) -> GroupFlips:
        """Return the sums for resampling these curves, which stand for the shares."""
        flips = GroupFlips(curves, self.sizes, self.mixing)
        return flips if self.loads is None else flips.centred()


@dataclass(frozen=True, eq=False)
class NullFit:
    """The residuals from the fit under the null hypothesis."""

    flips: Flips
    scales: Floats  # what divides each subject's residual in the ridge's K
    fitted: bool  # whether the hypothesis leaves anything to fit
    error_shares: Floats  # each stratum's share of E


@dataclass(frozen=True, eq=False)
class Estimate:
    """One row of a contrast. Each pair of a point and a channel is a problem of its own."""

    value: Floats  # (M, p); NaN where it cannot be estimated
    shares: Shares  # of shape (n, 1, M * p, 1), in the units of the value
    flips: Flips  # of the residuals from the full fit


@dataclass(frozen=True, eq=False)
class Problem(ABC):
    """The variation due to a hypothesis and to error, and the means to resample them."""

    sizes: Indices  # of the strata whose subjects the hypothesis involves
    departure: Floats  # (q, copies * M, p): orthonormal rows of the left side less the right
    root_weights: Floats  # (copies * M,): square roots of the quadrature weights
    copies: int
    rank: int  # the hypothesis's degrees of freedom between subjects
    error_df: int  # of E(t)
    hypothesis_variation: Floats  # B_n
    error_variation: Floats  # E_n
    whitener: Floats  # lower triangular, with W E W' = I
    eigenvalues: Floats  # of inv(E) B
    redundant_channel: int  # the first channel that makes E singular, or -1

    @abstractmethod
    def shares(self) -> Shares:
        """Return the subjects' shares of the error."""

    @abstractmethod
    def fit_null(self, shares: Shares) -> NullFit:
        """Fit under the hypothesis, trusting each stratum in proportion to its precision."""

    @property
    @abstractmethod
    def noise_level(self) -> Floats:
        """The diagonal of E that rounding alone could cause."""

    @property
    def left_out(self) -> Mask | None:
        """The points that too few subjects have for a test; None if there are no gaps."""
        return None

    @property
    def effect_size(self) -> float:
        """Omega squared."""
        ratio = sum(self.eigenvalues.tolist()) / len(self.eigenvalues)
        return omega_squared(ratio, self.rank, sum(self.sizes.tolist()))

    def integrable(self, curves: Floats) -> Floats:
        """Whiten the channels by E and weight the points, so that their sums are integrals."""
        weights = self.root_weights[: curves.shape[2], np.newaxis]
        if len(self.whitener) == 1:
            return curves * (weights * self.whitener)
        whitened = pointwise.mix(curves, self.whitener.T)
        flat = whitened.reshape(-1, whitened[0, 0].size)
        flat *= weights.repeat(curves.shape[-1])
        return whitened


def omega_squared(ratio: _Number, rank: int, n_subjects: int) -> _Number:
    """Return the effect size for F = tr(inv(E) B) / p, floored at 0."""
    excess = rank * (ratio - 1 + abs(ratio - 1)) / 2
    return excess / (excess + n_subjects)
