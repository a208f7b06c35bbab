"""Comparisons among the levels of a factor, adjusted for their number."""

from typing import Any

import numpy as np
import pandas as pd

from skfda_glht._arguments.labels import place_of
from skfda_glht._estimators.bootstrap.plots import plot_bands
from skfda_glht._estimators.single import HypothesisTest
from skfda_glht._hypotheses.families.comparisons import read_comparisons
from skfda_glht._hypotheses.statement import Statement
from skfda_glht._phrases import list_with_last
from skfda_glht._reporting.results.band import ConfidenceBand
from skfda_glht._reporting.results.summary import Summary
from skfda_glht._reporting.summaries.family import Analysis
from skfda_glht._sample.read_channels import read_each_channel
from skfda_glht._sample.sample import Sample
from skfda_glht._storage.stored import published

from .base import HypothesisFamily
from .corrections import CORRECTIONS, read_correction

_MOST_LISTED = 12  # comparisons in the methods paragraph


@published()
class PostHocGLHT(HypothesisFamily):
    """Which groups differ, and in which variables: a family of comparisons.

    Compares the levels of one factor, averaged with equal weights over the other factors or
    within each level of `by`. With ``subjects``, levels that share their subjects are compared in
    pairs. `p_values_` and `p_value_` are adjusted over the whole family.

    Parameters
    ----------
    family : str, list, dict or DataFrame, default="pairwise"
        "pairwise", "versus_control", "consecutive" or "versus_mean"; or your own contrasts among
        the levels, as a list, a dict keyed by name, or a DataFrame with one comparison a row.
    test : FunctionalGLHT or BootstrapGLHT, optional
        The test of each comparison, which also sets `statistic`, `alpha`, `quadrature` and
        `missing`. ``FunctionalGLHT()`` by default.
    factor : column name, optional
        The factor whose levels are compared, if ``y`` has several. Without it, your own contrasts
        are among the cells.
    by : column name or list of them, optional
        Compare within each level of these factors.
    per_variable : bool, default=False
        Make each comparison in each channel on its own, with that channel's own gaps.
    correction : str, default="auto"
        "holm", "bonferroni" or, with the bootstrap, "step_down" hold the family-wise error rate;
        "benjamini_hochberg" (also "fdr_bh") holds the false discovery rate; "none" neither.
        "auto" is "step_down" for the bootstrap and "holm" otherwise.
    control : label, optional
        The control of "versus_control"; the first level by default.

    Attributes
    ----------
    p_value_ : Series
        The p-value of each comparison, adjusted, for the test's chosen statistic.
    p_values_, statistics_ : DataFrame
        The same for every statistic, and their values.
    effect_size_ : Series
        Partial omega squared, corrected for the number of channels.
    significant_intervals_, calibration_ : DataFrame, str
        With the bootstrap: where each hypothesis fails, and the calibration that was used.
    calibrations_ : Series
        That of each hypothesis; `calibration_` is "resampling" if any of them is.
    tests_ : dict
        A fitted test for each hypothesis.
    classes_, group_sizes_, means_, contrast_matrix_
        The cells, their sizes and mean curves, and the contrasts.
    cautions_ : tuple of str
        What to know before quoting the p-values.

    Notes
    -----
    With the bootstrap, `significant_intervals_` and `confidence_band` hold jointly over all
    comparisons and grid points, unless `correction` is "none".

    Examples
    --------
    >>> import skfda_glht as glht
    >>> X, y = glht.datasets.make_curves(delta=3, random_state=0, return_X_y=True)
    >>> post_hoc = glht.PostHocGLHT("versus_control", control=0).fit(X, y)
    >>> (post_hoc.p_value_ < 0.01).to_dict()
    {'1 - 0': False, '2 - 0': True, '3 - 0': True}
    """

    _default_plot = "matrix"

    def __init__(
        self,
        family: Any = "pairwise",
        *,
        test: Any = None,
        factor: Any = None,
        by: Any = None,
        per_variable: bool = False,
        correction: str | None = "auto",
        control: Any = None,
    ) -> None:
        self.family = family
        self.test = test
        self.factor = factor
        self.by = by
        self.per_variable = per_variable
        self.correction = correction
        self.control = control

    def _read_correction(self, test: HypothesisTest) -> str:
        return read_correction(self.correction, test)

    def _read_sample(
        self, X: Any, y: Any, subjects: Any, covariates: Any, test: HypothesisTest
    ) -> Sample:
        if not isinstance(self.per_variable, bool | np.bool_):
            raise ValueError(f"per_variable must be True or False; got {self.per_variable!r}.")
        if not self.per_variable:
            return super()._read_sample(X, y, subjects, covariates, test)
        if test._scope.by_channel:
            raise ValueError(
                "per_variable=True makes each channel a comparison of its own, so its test cannot "
                "have by_channel or adjacency. Use one of the two."
            )
        return read_each_channel(
            X,
            y,
            subjects,
            test.quadrature,
            covariates=covariates,
            missing=test.missing,
            robust=test._is_robust,
            scope=test._scope,
        )

    def _statements(self, sample: Sample) -> list[Statement]:
        return read_comparisons(
            sample, self.family, self.factor, self.by, self.control, self.per_variable
        )

    def _plot_differences(self, **options: Any) -> Any:
        return plot_bands(self._locations, **options)

    def _plot_matrix(self, *, ax: Any) -> Any:
        from skfda_glht._reporting.plots.matrix import plot_matrix

        members = self._fitted.members
        name = "unadjusted p-values" if self.correction_ == "none" else "adjusted p-values"
        places = [member.statement.place for member in members]
        return plot_matrix(places, self.p_value_.to_numpy(), members[0].alpha, name, ax)

    def confidence_band(
        self, level: float | None = None, *, hypothesis: str | None = None
    ) -> ConfidenceBand:
        """With the bootstrap, return a band for each comparison.

        Parameters
        ----------
        level : float, optional
            The confidence level; 1 - `alpha` of the test by default. It holds for all comparisons
            at once, unless `correction` is "none".
        hypothesis : str, optional
            Return only this comparison's part.

        Returns
        -------
        ConfidenceBand
            One row for each comparison.
        """
        band = self._locate("confidence_band").band(level)
        if hypothesis is None:
            return band
        place = place_of(hypothesis, list(self._hypotheses), "hypothesis")
        return band.select(self._members[place].row_names)

    def summary(
        self, *, clusters: bool | float | str = "auto", windows: bool | str = "auto"
    ) -> Summary:
        """Summarise the comparisons.

        Parameters
        ----------
        clusters : bool, float or "auto", default="auto"
            Whether to add the bootstrap's significant clusters; a number is their threshold.
            "auto" looks for them with an `adjacency`, or where a rejection has no interval.
        windows : bool or "auto", default="auto"
            Whether to give significant windows in place of intervals; "auto" does so for
            ``statistic="windows"``.

        Returns
        -------
        Summary
            One row a comparison, for the test's chosen statistic, with raw and adjusted p-values.
        """
        raw = self.raw_p_values_[self._members[0].statistic]
        return self._summarize(self._analysis(), raw.to_frame("raw_p_value"), clusters, windows)

    def _analysis(self) -> Analysis:
        correction = CORRECTIONS[self.correction_]
        adjustment = "The p-values were not adjusted for the number of comparisons."
        if correction.method is not None:
            adjustment = f"P-values were adjusted over all comparisons by {correction.method}."
        weighting = "A cell's weight in a comparison did not depend on its size"
        if len(self._fitted.layout.design.factors) > 1:
            weighting += ", and any factor that was averaged over had equal weights"
        comparisons = list_with_last(list(self._hypotheses), "; ", _MOST_LISTED)
        return Analysis(
            title="Post hoc comparisons for functional data",
            unit="comparison",
            hypotheses=f"The comparisons were {comparisons}. {weighting}.",
            correction=correction.label,
            adjustment=adjustment,
            rescaled=not correction.needs_resamples,
        )

    @property
    def raw_p_values_(self) -> pd.DataFrame:
        """The p-values before adjustment, by hypothesis and statistic."""
        return self._table([member.result.p_values for member in self._members])

    @property
    def correction_(self) -> str:
        """The correction that was applied."""
        return self._fitted.correction
