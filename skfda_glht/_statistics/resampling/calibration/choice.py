"""Choose how hypotheses are calibrated; "The choice of calibration" in methods.md is the table."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from skfda_glht._arrays import Floats, Indices
from skfda_glht._statistics.models.problem import NullFit, Problem, Shares
from skfda_glht._statistics.models.strata import first_rows
from skfda_glht._statistics.models.weighting import Weighting, pooling_factors

from .likeness import Likeness, compare_strata
from .schemes import RESAMPLING, SCHEMES, SIGNS, Scheme
from .skew_guard import Skew, detect_common_skew, detect_skew
from .third_moments import thinned_points, varying_points

CALIBRATIONS = ("auto", *SCHEMES)

# Strata are unlike if their spreads are this far apart, at this level, or if they lean differently.
_UNLIKE_RATIO = 1.4
_SPREAD_LEVEL = 0.13
_SHAPE_LEVEL = 0.1
_OUTLYING = 3  # spreads from its stratum's median
_LEAN_LEVEL = 0.3  # above which the curves are symmetric but for a few
_FEWEST_TO_RESAMPLE = 5  # in a stratum, for skew that only the others show; fewer give no band
_EVEN_WEIGHTS = 1.5  # the ratio of the residuals' weights in E below which pooling is needless
# A stratum is noisy if its variance passes this multiple of the least, at this level.
NOISY_RATIO = 4
NOISY_LEVEL = 0.03
_UNDILUTED_RATIO = 2  # a lower one would trust the variances of small groups too much
# The inverse of E(t) costs power unless it has so many degrees of freedom for each further channel.
_FEW_CHANNELS = 2
_DF_A_FURTHER_CHANNEL = 2.5


@dataclass(frozen=True, eq=False)
class Evidence:
    """What the residuals of one hypothesis show. It depends on neither the effect nor the seed."""

    strata: Indices  # those of the model that the hypothesis involves
    sizes: Indices  # of each
    variances: Floats  # relative to one another
    loads: Floats  # their parts of E, if those were equal
    skew: Skew  # of the contrast's error
    common_skew: Skew | None  # of all the residuals, if the contrast compares strata
    has_rows_to_weigh: bool  # against one another, between three strata or more
    likeness: Likeness | None = None  # if anything can depend on it

    @property
    def has_large_variance_ratio(self) -> bool:
        """Whether one stratum's variance could hide a difference between the others."""
        is_large = self.variances.max() > NOISY_RATIO * self.variances.min()
        return self.has_rows_to_weigh and bool(is_large)

    def is_skewed(self, n_hypotheses: int) -> bool:
        """Tell whether the errors are skewed beyond what outliers would explain."""
        if self.common_skew is not None and self.common_skew.matters(2 * n_hypotheses):
            return True
        return self.skew.matters(n_hypotheses)

    def is_lopsided(self, n_hypotheses: int) -> bool:
        """Tell whether they are skewed, or have outliers that pass for skew."""
        if self.common_skew is not None and self.common_skew.is_suspected(2 * n_hypotheses):
            return True
        return self.skew.matters(n_hypotheses)

    def spreads_differ(self, level: float) -> bool:
        """Tell whether the strata's spreads are far apart, and significantly so."""
        if self.likeness is None or self.likeness.p_value_of_spread > level:
            return False
        return bool(self.likeness.spreads.max() > _UNLIKE_RATIO * self.likeness.spreads.min())

    def pooling_matters(self, variances: Floats) -> bool:
        """Tell whether pooling at these relative variances changes the strata's weights much."""
        factors = pooling_factors(self.loads, self.sizes, variances)
        return bool(factors.max() > _EVEN_WEIGHTS * factors.min())

    def shapes_differ(self, level: float) -> bool:
        """Tell whether the strata's errors are skewed in different ways."""
        assert self.common_skew is not None
        assert self.likeness is not None
        has_cause = self.common_skew.is_suspected() or self.likeness.farthest > _OUTLYING
        if not has_cause or self.likeness.p_value_of_shape <= level:
            return True
        # One skew cancels between strata of one size, so the contrast's is then a second sign.
        is_balanced = not self.pooling_matters(np.ones(len(self.sizes)))
        is_sharp_enough = self.likeness.sharp_p_value_of_shape <= level
        return is_balanced and self.skew.matters() and is_sharp_enough

    def skew_cancels(self, n_hypotheses: int, *, one_sided: bool) -> bool:
        """Tell whether what looks like skew is common to like strata, or is only outliers.

        A common skew moves errors from one tail to the other, so a one-sided test keeps it.
        """
        if self.common_skew is None or self.likeness is None:
            return False
        if self.shapes_differ(_SHAPE_LEVEL / n_hypotheses):
            return False
        is_only_outliers = self.likeness.p_value_of_lean > _LEAN_LEVEL
        if one_sided:
            return is_only_outliers
        return is_only_outliers or not self.spreads_differ(_SPREAD_LEVEL / n_hypotheses)


class Choice(NamedTuple):
    """How one hypothesis is calibrated."""

    scheme: Scheme
    weighting: Weighting | None
    skew_matters: bool  # so that "auto" resamples
    skew_is_shared: bool  # by like strata, or may be outliers, so that "auto" keeps the signs
    pooling_matters: bool  # so that it also pools the variance
    spreads_differ: bool  # so that the strata cannot be called alike
    skew_is_untreated: bool  # it calls for resampling, but some stratum is too small for that


def examine(problem: Problem, shares: Shares, fit: NullFit, strata: Indices) -> Evidence:
    """Look at a problem's residuals; `strata` has the stratum of each subject of its model."""
    # A covariate that varies within subjects lowers the rank, though the rows stay between them.
    n_rows = len(problem.departure) if problem.compares_strata else problem.rank
    evidence = Evidence(
        strata=strata[shares.subjects][first_rows(shares.sizes)],
        sizes=shares.sizes,
        variances=fit.variances,
        loads=fit.error_fractions / fit.variances,
        skew=detect_skew(problem, shares),
        common_skew=detect_common_skew(problem, shares) if problem.compares_strata else None,
        has_rows_to_weigh=n_rows > 1 and len(shares.sizes) > 2,
    )
    may_pool = evidence.common_skew is not None and evidence.is_lopsided(n_hypotheses=1)
    if not (may_pool or evidence.has_large_variance_ratio):
        return evidence
    residuals = problem.subject_residuals(shares, thinned_points(shares))
    whitened = residuals.curves @ problem.whitener.T
    # Each point is scaled to one size, which would turn rounding into a shape.
    whitened *= varying_points(problem, shares)[:, np.newaxis]
    likeness = compare_strata(residuals._replace(curves=whitened), shares.sizes)
    return replace(evidence, likeness=likeness)


def choose(
    calibration: str,
    together: Sequence[Evidence],
    n_hypotheses: int,
    n_strata: int,
    *,
    one_sided: bool,
) -> list[Choice]:
    """Choose for hypotheses that must share a scheme, among so many that are looked at for skew."""
    can_resample = min(evidence.sizes.min() for evidence in together) >= _FEWEST_TO_RESAMPLE
    skewed = [each for each in together if each.is_skewed(n_hypotheses)]
    uncancelled = [
        each for each in skewed if not each.skew_cancels(len(together), one_sided=one_sided)
    ]
    skew_matters = any(can_resample or each.skew.matters(n_hypotheses) for each in uncancelled)
    is_auto = calibration == "auto"
    scheme: Scheme = RESAMPLING if skew_matters else SIGNS
    if not is_auto:
        scheme = SCHEMES[calibration]
    is_lopsided = any(evidence.is_lopsided(n_hypotheses) for evidence in together)

    choices = []
    for evidence in together:
        is_shared = is_lopsided and not skew_matters and evidence.common_skew is not None
        variances = _pooled_variances(evidence) if is_shared else None
        pooled_at = _for_all_strata(variances, evidence, n_strata) if is_auto else None
        dilution = _for_all_strata(_dilution(evidence), evidence, n_strata)
        is_plain = pooled_at is None and dilution is None
        weighting = None if is_plain else Weighting(pooled_at, dilution)
        choice = Choice(
            scheme=scheme,
            weighting=weighting,
            skew_matters=skew_matters,
            skew_is_shared=is_shared,
            pooling_matters=variances is not None,
            spreads_differ=evidence.spreads_differ(_SPREAD_LEVEL),
            skew_is_untreated=not skew_matters and evidence in uncancelled,
        )
        choices.append(choice)
    return choices


def prefers_traces(problem: Problem) -> bool:
    """Tell whether E(t) has an inverse, but a ratio of traces has more power."""
    enough_df = _DF_A_FURTHER_CHANNEL * (problem.n_channels - _FEW_CHANNELS)
    return problem.inverts_at_points and problem.error_df < enough_df


def _pooled_variances(evidence: Evidence) -> Floats | None:
    """Return the relative variances at which strata are pooled; None if that changes little."""
    variances: Floats = np.ones(len(evidence.sizes))
    if evidence.likeness is not None and evidence.spreads_differ(_SPREAD_LEVEL):
        variances = evidence.likeness.spreads**2
    return variances if evidence.pooling_matters(variances) else None


def _dilution(evidence: Evidence) -> Floats | None:
    """Return the strata's dilution, if one is noisier than chance or outliers would explain."""
    if not (evidence.has_large_variance_ratio and evidence.spreads_differ(NOISY_LEVEL)):
        return None
    return np.maximum(evidence.variances / (_UNDILUTED_RATIO * evidence.variances.min()), 1)


def _for_all_strata(values: Floats | None, evidence: Evidence, n_strata: int) -> Floats | None:
    """Give the strata that the hypothesis does not involve a value of 1."""
    if values is None:
        return None
    of_all = np.ones(n_strata)
    of_all[evidence.strata] = values
    return of_all
