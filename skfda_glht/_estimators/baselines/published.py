"""The tests that the paper compares with, as estimators."""

from dataclasses import dataclass

import numpy as np

from skfda_glht._hypotheses.statement import Statement
from skfda_glht._reporting.cautions.baselines import (
    ADJUSTMENT_UNCONFIRMED,
    REJECTS_MORE_THAN_PUBLISHED,
)
from skfda_glht._statistics.baselines import chi_squared, pooled, wald
from skfda_glht._statistics.models.groups.problem import GroupProblem
from skfda_glht._storage.stored import published

from .base import Baseline, ResampledBaseline


@published("skfda_glht.baselines")
@dataclass(kw_only=True, repr=False, eq=False)
class PermutationMANOVA(ResampledBaseline):
    """The permutation tests of Gorecki and Smaga (2017): W, LH, P and R.

    Wilks', Lawley-Hotelling's, Pillai's and Roy's statistics on the integrated between- and
    within-group matrices, with the labels permuted. They assume equal covariances, and test only
    that the means of two or more independent groups are equal. The definition follows the R
    package fdANOVA, which integrates over a basis expansion; pass an FDataBasis for that.

    Parameters
    ----------
    contrast, null_value, alpha, quadrature
        As in `FunctionalGLHT`.
    statistic : {"W", "LH", "P", "R"}, default="W"
        The statistic behind `p_value_`.
    n_resamples, random_state, n_jobs, progress
        As in `BootstrapGLHT`, with 999 resamples by default.

    Examples
    --------
    >>> import skfda_glht as glht
    >>> X, y = glht.datasets.load_coffee(return_X_y=True)
    >>> (PermutationMANOVA(random_state=0).fit(X, y).p_values_ < 0.01).to_dict()
    {'W': True, 'LH': True, 'P': True, 'R': True}
    """

    statistic: str = "W"

    assumes_equal_covariances = True
    _statistic_names = ("W", "LH", "P", "R")
    _compute = pooled.permutation_manova
    _title = "Permutation MANOVA for functional data"

    def _check_supported(self, problem: GroupProblem, statement: Statement) -> None:
        super()._check_supported(problem, statement)
        mixing = problem.mixing
        one_way = len(mixing) == mixing.shape[1] - 1 and np.allclose(mixing.sum(axis=1), 0)
        if not one_way or statement.null_value is not None:
            self._refuse(
                "permutes labels, so it supports only the one-way hypothesis that independent "
                "groups have equal means"
            )


@published("skfda_glht.baselines")
@dataclass(kw_only=True, repr=False, eq=False)
class FLH(Baseline):
    """The functional Lawley-Hotelling trace test of Zhu, Zhang and Cheng.

    The integrated hypothesis matrix against the integrated pooled covariance, with a
    Welch-Satterthwaite approximation whose variance is naive (N) or bias-reduced (B). It assumes
    equal covariances and large samples. The definition is reconstructed, and checked only against
    the tables of Zhu's paper; the manual gives the agreement.

    Parameters
    ----------
    contrast, null_value, alpha, quadrature
        As in `FunctionalGLHT`.
    statistic : {"FLH-N", "FLH-B"}, default="FLH-B"
        The statistic behind `p_value_`.

    Examples
    --------
    >>> import skfda_glht as glht
    >>> X, y = glht.datasets.load_coffee(return_X_y=True)
    >>> (FLH().fit(X, y).p_values_ < 0.01).to_dict()
    {'FLH-N': True, 'FLH-B': True}
    """

    statistic: str = "FLH-B"

    assumes_equal_covariances = True
    _statistic_names = ("FLH-N", "FLH-B")
    _compute = chi_squared.flh
    _title = "Functional Lawley-Hotelling trace test"


@published("skfda_glht.baselines")
@dataclass(kw_only=True, repr=False, eq=False)
class QFZ(ResampledBaseline):
    """The pointwise Lawley-Hotelling tests of Qiu et al. (2024).

    The trace at each grid point against the pooled covariance there. QFZ integrates it, with a
    Welch-Satterthwaite approximation; QFZ-max takes its maximum, and resamples the pooled
    residuals. They assume equal covariances. For two samples they are `QCZ`, as Smaga implements
    it. Beyond two, QFZ is reconstructed and QFZ-max is built by analogy; the manual gives their
    agreement with the tables of Zhu's paper.

    Parameters
    ----------
    contrast, null_value, alpha, quadrature
        As in `FunctionalGLHT`.
    statistic : {"QFZ", "QFZ-max"}, default="QFZ"
        The statistic behind `p_value_`.
    n_resamples, random_state, n_jobs, progress
        As in `BootstrapGLHT`, with 999 resamples by default.

    Examples
    --------
    >>> import skfda_glht as glht
    >>> X, y = glht.datasets.load_coffee(return_X_y=True)
    >>> (QFZ(random_state=0).fit(X, y).p_values_ < 0.01).to_dict()
    {'QFZ': True, 'QFZ-max': True}
    """

    statistic: str = "QFZ"

    assumes_equal_covariances = True
    _statistic_names = ("QFZ", "QFZ-max")
    _compute = pooled.qfz
    _title = "Pointwise Lawley-Hotelling tests"
    _inverts_each_point = True
    _not_resampled = ("QFZ",)


@published("skfda_glht.baselines")
@dataclass(kw_only=True, repr=False, eq=False)
class QCZ(ResampledBaseline):
    """The pointwise Hotelling tests of 2021 for two samples: `QFZ` with two groups.

    They assume equal covariances. The definition follows Smaga's implementation.

    Parameters
    ----------
    contrast, null_value, alpha, quadrature
        As in `FunctionalGLHT`.
    statistic : {"QCZ", "QCZ-max"}, default="QCZ"
        The statistic behind `p_value_`.
    n_resamples, random_state, n_jobs, progress
        As in `BootstrapGLHT`, with 999 resamples by default.

    Examples
    --------
    >>> import skfda_glht as glht
    >>> X, y = glht.datasets.load_coffee(return_X_y=True)
    >>> (QCZ(random_state=0).fit(X, y).p_values_ < 0.01).to_dict()
    {'QCZ': True, 'QCZ-max': True}
    """

    statistic: str = "QCZ"

    assumes_equal_covariances = True
    _statistic_names = ("QCZ", "QCZ-max")
    _compute = pooled.qfz
    _title = "Pointwise Hotelling tests"
    _inverts_each_point = True
    _not_resampled = ("QCZ",)

    def _check_supported(self, problem: GroupProblem, statement: Statement) -> None:
        super()._check_supported(problem, statement)
        if problem.mixing.shape != (1, 2):
            raise ValueError("QCZ supports only a comparison of two groups. Use QFZ instead.")


@published("skfda_glht.baselines")
@dataclass(kw_only=True, repr=False, eq=False)
class ZZC(Baseline):
    """A ZZC-type test, after the heteroscedastic global test of Zhu, Zhang and Cheng.

    The integral of the pointwise trace against the unpooled error, with a Welch-Satterthwaite
    approximation whose variance is naive (N) or bias-reduced (B). It allows unequal covariances,
    and assumes large samples. The definition is reconstructed, and rejects more often than the
    tables of Zhu's paper say that the original does, so a correction is missing.

    Parameters
    ----------
    contrast, null_value, alpha, quadrature
        As in `FunctionalGLHT`.
    statistic : {"ZZC-N", "ZZC-B"}, default="ZZC-B"
        The statistic behind `p_value_`.

    Examples
    --------
    >>> import skfda_glht as glht
    >>> X, y = glht.datasets.load_coffee(return_X_y=True)
    >>> (ZZC().fit(X, y).p_values_ < 0.01).to_dict()
    {'ZZC-N': True, 'ZZC-B': True}
    """

    statistic: str = "ZZC-B"

    assumes_equal_covariances = False
    _statistic_names = ("ZZC-N", "ZZC-B")
    _compute = chi_squared.zzc
    _title = "ZZC-type global test"
    _caveat = REJECTS_MORE_THAN_PUBLISHED
    _inverts_each_point = True
    _least_subjects = 3


@published("skfda_glht.baselines")
@dataclass(kw_only=True, repr=False, eq=False)
class Z(Baseline):
    """Zhu's global test of a general linear hypothesis under unequal covariances.

    The statistic of `ZZC`, divided by an adjustment for small samples, with a chi-squared
    approximation on three cumulants. The definition is reconstructed, and the form of the
    adjustment was chosen by its fit to the tables of Zhu's paper, so agreement with them is no
    proof that it is the published test.

    Parameters
    ----------
    contrast, null_value, alpha, quadrature
        As in `FunctionalGLHT`.
    statistic : {"Z"}, default="Z"
        The statistic behind `p_value_`.

    Examples
    --------
    >>> import skfda_glht as glht
    >>> X, y = glht.datasets.load_coffee(return_X_y=True)
    >>> (Z().fit(X, y).p_values_ < 0.01).to_dict()
    {'Z': True}
    """

    statistic: str = "Z"

    assumes_equal_covariances = False
    _statistic_names = ("Z",)
    _compute = chi_squared.z
    _title = "Zhu's global test"
    _caveat = ADJUSTMENT_UNCONFIRMED
    _inverts_each_point = True
    _least_subjects = 4


@published("skfda_glht.baselines")
@dataclass(kw_only=True, repr=False, eq=False)
class GPH(ResampledBaseline):
    """The pointwise Wald tests of Munko, Ditzhaus, Pauly and Smaga (2024): GPH and SPH.

    GPH integrates the Wald statistic and SPH takes its maximum. Each group is resampled from a
    Gaussian process with its own sample covariance, so the covariances may differ; validity is
    asymptotic. The definition follows the R package gmtFD, with the domain scaled to length 1.

    Parameters
    ----------
    contrast, null_value, alpha, quadrature
        As in `FunctionalGLHT`.
    statistic : {"GPH", "SPH"}, default="GPH"
        The statistic behind `p_value_`.
    n_resamples, random_state, n_jobs, progress
        As in `BootstrapGLHT`, with 999 resamples by default.

    Examples
    --------
    >>> import skfda_glht as glht
    >>> X, y = glht.datasets.load_coffee(return_X_y=True)
    >>> (GPH(random_state=0).fit(X, y).p_values_ < 0.01).to_dict()
    {'GPH': True, 'SPH': True}
    """

    statistic: str = "GPH"

    assumes_equal_covariances = False
    _statistic_names = ("GPH", "SPH")
    _compute = wald.gph
    _title = "Pointwise Wald tests"
