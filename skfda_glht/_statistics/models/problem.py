"""A linear hypothesis on curves, in the one form that every test starts from.

B is the variation due to the hypothesis and E that due to error, as in docs/methods.md. There are
M grid points and p channels. Curves have the axes (subject, copy, point, channel), with the
subjects sorted by stratum. docs/architecture.md defines share, copy and stratum.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, NamedTuple, Self

import numpy as np
from scipy.sparse import csr_array

from skfda_glht._arrays import Floats, Indices, Mask
from skfda_glht._kernels.moments import whiteners

from . import pointwise
from .effect_size import ErrorMakeup, omega_squared, whole_effect_size
from .flips import Flips, GroupFlips
from .weighting import Weighting

if TYPE_CHECKING:
    from .groups.model import GroupedCurves

# The part of a constant error that a contrast between strata may leave, as unequal visits do.
MOST_LEFT_OF_A_CONSTANT = 0.01
_SPARE_DF = 2


class Abridgement(NamedTuple):
    """What is needed beside abridged shares, which have the true ones' outer squares only.

    A share has a copy for each row of the contrast, though a subject with one curve needs but one
    to give its outer square. Only sums over subjects need the shares in full.
    """

    copies: int  # of a share in full
    in_full: Callable[[slice], Floats]  # gives the shares at some points
    resample: Callable[[Flips, "Shares"], Flips]  # as `for_resampling`, from any residuals


@dataclass(frozen=True, eq=False)
class Shares:
    """Each subject's share of the estimate's error. Their outer squares add up to E(t)."""

    curves: Floats
    sizes: Indices  # of the strata
    mixing: Floats  # (rows, strata): turns the strata's mean shares into an error of the estimate
    subjects: Indices  # the place of each among all the subjects of the sample
    noise: Floats  # (M, p): the variance that rounding alone could put in E(t)
    dimension: float  # the number of directions in which one share varies at one point
    # (subjects, M or 1): how the expected squares of a stratum's shares compare with one another.
    # None if they are alike, as for residuals from a group's mean.
    loads: Floats | None = None
    abridgement: Abridgement | None = None  # None if `curves` are the shares in full
    channels_in_turn: int = 1  # that the points run through, if channels are places of their own

    @property
    def copies(self) -> int:
        """The number of copies of a share in full."""
        return self.curves.shape[1] if self.abridgement is None else self.abridgement.copies

    def for_resampling(self, curves: Floats) -> GroupFlips:
        """Arrange curves that stand for the shares, to be drawn with replacement within strata.

        Each stratum needs a mean of zero, which residuals from a group's mean have already.
        """
        flips = GroupFlips(curves, self.sizes, self.mixing)
        return flips if self.loads is None else flips.centred()


@dataclass(frozen=True, eq=False)
class NullFit:
    """The residuals from the fit under the null hypothesis."""

    flips: Flips
    scales: Floats  # what divides each subject's residual in K, by which `ridge` whitens
    fitted: bool  # whether the hypothesis leaves anything to fit
    error_fractions: Floats  # the part of E that comes from each stratum
    variances: Floats  # of the strata, relative to one another

    @property
    def n_subjects(self) -> int:
        """The number of subjects that the hypothesis involves."""
        return len(self.scales)


@dataclass(frozen=True, eq=False)
class Estimate:
    """One row of a contrast, with its error.

    Each pair of a point and a channel is a problem of its own here, so the curves of `shares` and
    `flips` have the shape (subjects, 1, M * p, 1), and the units of the value.
    """

    value: Floats  # (M, p); NaN where it cannot be estimated
    shares: Shares
    flips: Flips  # of the residuals from the full fit

    def standard_error(self) -> Floats:
        """Return the standard error of `value`, in the same shape."""
        variances = pointwise.second_moment(self.shares.curves)
        return np.sqrt(variances).reshape(self.value.shape)


class SubjectResiduals(NamedTuple):
    """One curve a subject, in the data's units, by which the strata's errors can be compared."""

    curves: Floats
    seen: Mask | None = None  # (subjects, points); None if there are no gaps


class GroupedResiduals(NamedTuple):
    """The curves whose fourth moments give the F tests their degrees of freedom."""

    curves: "GroupedCurves"
    groups: Indices  # those that the hypothesis involves


class TotalVariances(NamedTuple):
    """The summed variances of the entries of the whitened B and E, which divide d_B and d_E."""

    hypothesis: float
    error: float
    bounded_hypothesis: float  # the same two, with each kurtosis K4 raised to its lower bound
    bounded_error: float
    welch_df: float  # Welch and Satterthwaite's count of the curves that E rests on


@dataclass(frozen=True, eq=False)
class Problem(ABC):
    """The variation due to a hypothesis and to error, and the means to resample them."""

    sizes: Indices  # of the strata whose subjects the hypothesis involves
    departure: Floats  # (q, copies * M, p): orthonormal rows of the left side less the right
    root_weights: Floats  # (copies * M,): square roots of the quadrature weights
    copies: int
    rank: int  # the hypothesis's degrees of freedom between subjects
    error_df: int  # of E(t)
    hypothesis_variation: Floats  # B
    error_variation: Floats  # E
    whitener: Floats  # the lower triangular W with W E W' = I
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
    def compares_strata(self) -> bool:
        """Whether it sets strata against one another, so that what they have in common cancels."""

    @abstractmethod
    def subject_residuals(self, shares: Shares, points: slice) -> SubjectResiduals:
        """Return the residuals at some points, free of the subjects' weights in the contrast."""

    @abstractmethod
    def reweighted(self, weighting: Weighting) -> Self:
        """Return the same hypothesis with other weights for the strata."""

    @property
    @abstractmethod
    def noise_level(self) -> Floats:
        """The diagonal of E that rounding alone could cause."""

    @property
    @abstractmethod
    def residuals_key(self) -> Hashable:
        """Something that is equal for problems whose `grouped_residuals` are the same curves."""

    @abstractmethod
    def grouped_residuals(self) -> GroupedResiduals:
        """Return the curves from which the F tests estimate their degrees of freedom."""

    @abstractmethod
    def total_variances(self, residuals: GroupedResiduals, sums: Floats) -> TotalVariances:
        """Estimate how much B and E vary; `sums` is a + b of methods.md for each two groups."""

    @abstractmethod
    def error_makeup(self) -> ErrorMakeup:
        """Return what the effect size needs to know of E."""

    @property
    def left_out(self) -> Mask | None:
        """The points at which the hypothesis cannot be tested; None if all have one fit."""
        return None

    @property
    def orientation(self) -> float:
        """For one row: 1 if `departure` has the sign of its left side less its right, else -1."""
        return 1.0

    def less_curve_covariates(self) -> Self | None:
        """Pose the hypothesis on curves from which the covariates that are curves were taken out.

        All points then have one design, as `ridge` needs. None if there are no such covariates,
        or if that does not serve: with gaps, and for a hypothesis about their own slopes.
        """
        return None

    def averaged(
        self, shares: Shares, flips: Flips, windows: csr_array
    ) -> tuple[Self, Shares, Flips]:
        """Return what the pointwise test needs, for the curves' averages over windows.

        `windows` has a row of weights on the points for each. The integrals stay as they are.
        """
        departure = pointwise.average(pointwise.by_copy(self.departure, self.copies), windows)
        curves = pointwise.average(shares.curves, windows)
        return (
            replace(self, departure=departure.reshape(len(departure), -1, self.n_channels)),
            replace(shares, curves=curves, noise=windows @ shares.noise),
            replace(flips, curves=pointwise.average(flips.curves, windows)),
        )

    @property
    def n_channels(self) -> int:
        """The number of channels, p."""
        return len(self.whitener)

    @property
    def is_scalar(self) -> bool:
        """Whether the departure at a point is one number, and so has a sign."""
        return len(self.departure) == self.copies == self.n_channels == 1

    @property
    def n_subjects(self) -> int:
        """The number of subjects that the hypothesis involves."""
        return sum(self.sizes.tolist())

    @property
    def inverts_at_points(self) -> bool:
        """Whether E(t) has enough degrees of freedom for its inverse to have a mean."""
        return self.error_df >= self.n_channels + _SPARE_DF

    @property
    def is_singular(self) -> bool:
        """Whether E has no inverse, so that nothing can be tested."""
        return self.redundant_channel >= 0

    @property
    def effect_size(self) -> float:
        """Partial omega squared."""
        return whole_effect_size(self.eigenvalues, self.rank, self.n_subjects, self.error_makeup)

    def effect_size_on_request(self) -> float | Callable[[], float]:
        """Return the same or, if that takes none of the curves, a function that computes it."""
        return self.effect_size

    def pointwise_effect_size(self, statistic: Floats, n_varying: Indices) -> Floats:
        """Return the same at each point, from tr(inv(E(t)) B(t)) and the channels that vary."""
        n_channels = np.maximum(n_varying, 1)
        ratios = statistic / n_channels
        if n_channels.max() > 1:
            ratios /= self.error_makeup().pointwise_inflation(n_channels)
        return omega_squared(ratios, self.rank, self.n_subjects)

    def with_variation(self, departure: Floats, error: Floats) -> Self:
        """Return the problem with another departure and another regular E."""
        hypothesis = integrated_squares(departure, self.root_weights)
        (whitener,), _ = whiteners(error[np.newaxis], np.zeros((1, len(error))))
        return replace(
            self,
            departure=departure,
            hypothesis_variation=hypothesis,
            error_variation=error,
            whitener=whitener,
            eigenvalues=whitened_eigenvalues(hypothesis, whitener),
        )

    def integrable(self, curves: Floats) -> Floats:
        """Whiten the channels by E and weight the points, so that sums of squares are integrals.

        The result is a new array.
        """
        weights = self.root_weights[: curves.shape[2], np.newaxis]
        if self.n_channels == 1:
            return curves * (weights * self.whitener)
        whitened = pointwise.mix(curves, self.whitener.T)
        one_row_a_copy = whitened.reshape(-1, whitened[0, 0].size)
        one_row_a_copy *= weights.repeat(self.n_channels)
        return whitened


def integrated_squares(curves: Floats, root_weights: Floats) -> Floats:
    """Return the integral of the curves' summed outer squares."""
    flat = (curves * root_weights[:, np.newaxis]).reshape(-1, curves.shape[-1])
    with np.errstate(over="ignore", invalid="ignore"):  # a huge null value is refused later
        return flat.T @ flat


def whitened_eigenvalues(hypothesis: Floats, whitener: Floats) -> Floats:
    """Return the eigenvalues of inv(E) B, which are all infinite if B overflows."""
    with np.errstate(over="ignore", invalid="ignore"):
        whitened = whitener @ hypothesis @ whitener.T
    if not np.isfinite(whitened).all():
        return np.full(len(whitened), np.inf)
    return np.linalg.eigvalsh(whitened).clip(min=0)
