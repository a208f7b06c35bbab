"""The paper's three tests as an estimator."""

import math
from collections.abc import Sequence
from typing import Any

from skfda_glht._arrays import Floats
from skfda_glht._hypotheses.binding import Hypothesis
from skfda_glht._hypotheses.outcome import Outcome
from skfda_glht._reporting.summaries.f_tests import describe_modified_tests
from skfda_glht._reporting.summaries.findings import Findings
from skfda_glht._sample.curves.scope import Scope
from skfda_glht._sample.layout import Layout
from skfda_glht._sample.sample import Sample
from skfda_glht._statistics.f_tests.modified_tests import ModifiedTests, modified_tests
from skfda_glht._storage.stored import published

from .single import HypothesisTest


@published()
class FunctionalGLHT(HypothesisTest):
    """Modified Wilks, Lawley-Hotelling and Pillai tests on the mean curves of groups.

    Tests ``C M(t) = C0(t)`` for all t, where the rows of M(t) are the groups' mean curves. The
    groups may differ in size and covariance. The variation due to the hypothesis and to error
    are treated as Wishart matrices whose degrees of freedom are estimated by U-statistics, and
    the p-values come from F approximations. Each group in the contrast needs four subjects.

    Parameters
    ----------
    contrast : None, array-like, dict, DataFrame or str, default=None
        The matrix C. None tests that all means are equal. An array has its columns in the order
        of `classes_`; a dict or DataFrame is keyed by label; text reads like
        ``"Greece = (Italy + Spain) / 2"``. Rows may be redundant and need not sum to zero.
    null_value : float, array-like or FData, optional
        C0(t), zero by default. An array broadcasts to (rows, grid points, channels).
    statistic : {"pillai", "wilks", "lawley_hotelling"}, default="pillai"
        The statistic behind `p_value_` and the summary's decision. All three are computed.
    alpha : float, default=0.05
        The significance level.
    quadrature : {"trapezoid", "uniform"}, default="trapezoid"
        The weights of the integrals. "uniform" gives every grid point the same weight.
    missing : {"raise", "drop"}, default="raise"
        "drop" leaves out each subject with a gap, a missing condition or a missing covariate, and
        the summary names them. `BootstrapGLHT` can use all that was observed.
    channel : name or number, optional
        Test this channel as if `X` had no other; all together by default.
    region : (start, end), list of such pairs or boolean mask, optional
        Test only these grid points, as in `BootstrapGLHT`.

    Attributes
    ----------
    p_value_, p_values_, statistics_ : float, Series, Series
        The p-value of the chosen statistic; the p-values and values of all three.
    df_hypothesis_, df_error_ : float
        The estimated degrees of freedom.
    hypothesis_variation_, error_variation_ : ndarray
        The p x p matrices B and E.
    effect_size_ : float
        Partial omega squared, corrected for the number of channels.
    classes_, group_sizes_, means_, contrast_matrix_
        The groups, their sizes and mean curves, and the contrast among them.
    cautions_ : tuple of str
        What to know before quoting the p-values.

    See Also
    --------
    BootstrapGLHT : A truer error rate in small samples, and where the curves differ.

    References
    ----------
    Tianming Zhu, "Modified Tests of Linear Hypotheses Under Heteroscedasticity for Multivariate
    Functional Data with Finite Sample Sizes".

    Examples
    --------
    >>> import skfda_glht as glht
    >>> X, y = glht.datasets.load_coffee(return_X_y=True)
    >>> test = glht.FunctionalGLHT("Arabica = Robusta").fit(X, y)
    >>> test.p_value_ < 0.001
    True
    >>> test.group_sizes_
    array([29, 27])
    """

    _statistic_names = ModifiedTests.names
    _least_subjects = 4

    def __init__(
        self,
        contrast: Any = None,
        *,
        null_value: Any = None,
        statistic: str = "pillai",
        alpha: float = 0.05,
        quadrature: str = "trapezoid",
        missing: str = "raise",
        channel: Any = None,
        region: Any = None,
    ) -> None:
        self.contrast = contrast
        self.null_value = null_value
        self.statistic = statistic
        self.alpha = alpha
        self.quadrature = quadrature
        self.missing = missing
        self.channel = channel
        self.region = region

    @property
    def _scope(self) -> Scope:
        return Scope(self.region)

    def _check_parameters(self) -> None:
        super()._check_parameters()
        if self.missing == "available":
            raise ValueError(
                "The F tests need complete subjects. Use BootstrapGLHT(missing='available'), which "
                "in a family is test=BootstrapGLHT(missing='available'), or missing='drop'."
            )

    def _check_sample(self, sample: Sample) -> None:
        adjustment = sample.layout.adjustment
        if adjustment is not None and adjustment.curves:
            raise ValueError(
                f"The covariate {adjustment.curves[0].name!r} is a curve, which the F tests cannot "
                "take. Use BootstrapGLHT(), which in a family is test=BootstrapGLHT()."
            )
        if adjustment is not None and any(adjustment.within):
            raise ValueError(
                f"The covariate {adjustment.names[adjustment.within.index(True)]!r} varies within "
                "subjects, where the F tests reject too often. Use BootstrapGLHT(), which in a "
                "family is test=BootstrapGLHT()."
            )

    def _test(
        self, hypotheses: Sequence[Hypothesis], layout: Layout, *, joint: bool
    ) -> list[ModifiedTests]:
        results = modified_tests([hypothesis.problem for hypothesis in hypotheses])
        for hypothesis, result in zip(hypotheses, results, strict=True):
            if any(map(math.isnan, result.p_values)):
                reason = _no_approximation(hypothesis, result, layout.grid.channel_noun)
                raise hypothesis.statement.refusal(reason)
        return results

    def _describe(self, outcome: Outcome) -> Findings:
        return describe_modified_tests(outcome)

    @property
    def hypothesis_variation_(self) -> Floats:
        """B_n, the p x p variation due to the hypothesis."""
        return self._fitted.result.hypothesis_variation.copy()

    @property
    def error_variation_(self) -> Floats:
        """E_n, the p x p variation due to error; under the hypothesis it has the mean of B_n."""
        return self._fitted.result.error_variation.copy()

    @property
    def df_hypothesis_(self) -> float:
        """d_B, the estimated degrees of freedom of B_n."""
        return self._fitted.result.df.hypothesis

    @property
    def df_error_(self) -> float:
        """d_E, the estimated degrees of freedom of E_n."""
        return self._fitted.result.df.error


def _no_approximation(hypothesis: Hypothesis, result: ModifiedTests, noun: str) -> str:
    problem = hypothesis.problem
    df = result.df
    failure = "The degrees of freedom cannot be estimated from these curves"
    if not math.isnan(df.error):
        failure = (
            f"With estimated degrees of freedom of {df.hypothesis:.3g} for the hypothesis and "
            f"{df.error:.3g} for the error, an F approximation has no positive degrees of freedom"
        )
    return (
        f"{failure}: there are too many {noun}s ({problem.n_channels}) for the "
        f"{problem.n_subjects} curves at hand, or a few curves dominate. Use "
        f"{hypothesis.statement.bootstrap_line}, fewer {noun}s or more curves."
    )
