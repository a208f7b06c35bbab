"""Comparisons among the levels of a factor, adjusted for their number."""

from typing import Any

import numpy as np
import pandas as pd

from skfda_glht._arguments.labels import place_of
from skfda_glht._arguments.parameters import check_choice
from skfda_glht._arrays import Floats
from skfda_glht._estimators.base import HypothesisTest
from skfda_glht._estimators.bootstrap.estimator import BootstrapGLHT
from skfda_glht._hypotheses.families.comparisons import read_comparisons
from skfda_glht._hypotheses.outcome import Outcome
from skfda_glht._hypotheses.statement import Statement
from skfda_glht._phrases import list_with_last
from skfda_glht._reporting.results.band import ConfidenceBand
from skfda_glht._reporting.results.summary import Summary
from skfda_glht._reporting.summaries.family import Analysis
from skfda_glht._reporting.text.numbers import format_p
from skfda_glht._sample.sample import Sample
from skfda_glht._statistics.resampling import multiplicity
from skfda_glht._storage.stored import published

from .base import HypothesisFamily

_CORRECTIONS = {
    "holm": "Holm",
    "step_down": "joint step-down on the smallest p-value",
    "bonferroni": "Bonferroni",
    "benjamini_hochberg": "Benjamini-Hochberg",
    "none": "none",
}
_ADJUSTMENTS = {
    "holm": "Holm's method, which holds the family-wise error rate",
    "step_down": "Westfall and Young's step-down on the resampled smallest p-value, which holds "
    "the family-wise error rate",
    "bonferroni": "the Bonferroni method, which holds the family-wise error rate",
    "benjamini_hochberg": "the Benjamini-Hochberg method, which holds the false discovery rate",
}
_FEW_PATTERNS = (
    "Compare fewer, add subjects or, if the errors can be taken as normal, use "
    "test=BootstrapGLHT(calibration='rotations')."
)
_OTHER_SPELLINGS = {"fdr_bh": "benjamini_hochberg", "bh": "benjamini_hochberg"}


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
        Make each comparison in each channel on its own.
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
        Omega squared.
    significant_intervals_, calibration_ : DataFrame, str
        With the bootstrap: where each hypothesis fails, and the calibration that was used.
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
        name = str(self.correction).lower().replace("-", "_")
        name = _OTHER_SPELLINGS.get(name, name)
        check_choice("correction", name, ["auto", *_CORRECTIONS])
        resampled = isinstance(test, BootstrapGLHT)
        if name == "step_down" and not resampled:
            raise ValueError("correction='step_down' needs test=BootstrapGLHT(). Or use 'holm'.")
        return name if name != "auto" else "step_down" if resampled else "holm"

    def _statements(self, sample: Sample) -> list[Statement]:
        if not isinstance(self.per_variable, bool | np.bool_):
            raise ValueError(f"per_variable must be True or False; got {self.per_variable!r}.")
        return read_comparisons(
            sample, self.family, self.factor, self.by, self.control, self.per_variable
        )

    def _adjust(self, members: list[Outcome], correction: str) -> Floats:
        p_values = super()._adjust(members, correction)
        tested = np.flatnonzero(~np.isnan(p_values).any(axis=0))  # gaps leave no ridge
        if correction == "step_down":
            for i in tested:
                p_values[:, i] = multiplicity.step_down([m.result.counts[i] for m in members])
        elif correction != "none":
            p_values[:, tested] = getattr(multiplicity, correction)(p_values[:, tested])
        return p_values

    def _plot_differences(self, **options: Any) -> Any:
        return self._locate("This plot", ValueError).plot_differences(**options)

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
        band = self._locate("confidence_band", ValueError).band(level)
        if hypothesis is None:
            return band
        place = place_of(hypothesis, list(self._hypotheses), "hypothesis")
        return band.select(self._fitted.members[place].row_names)

    def summary(self, *, clusters: bool | float | str = "auto") -> Summary:
        """Summarise the comparisons.

        Parameters
        ----------
        clusters : bool, float or "auto", default="auto"
            Whether to add the bootstrap's significant clusters; a number is their threshold.
            "auto" looks for them where a hypothesis is rejected but has no interval.

        Returns
        -------
        Summary
            One row a comparison, for the test's chosen statistic, with raw and adjusted p-values.
        """
        raw = self.raw_p_values_[self._fitted.members[0].statistic]
        family, correction = self._fitted, self.correction_
        adjustment = "The p-values were not adjusted for the number of comparisons."
        if correction != "none":
            adjustment = (
                f"P-values were adjusted over all comparisons by {_ADJUSTMENTS[correction]}."
            )
        weighting = "A cell's weight in a comparison did not depend on its size"
        if len(family.layout.design.factors) > 1:
            weighting += ", and any factor that was averaged over had equal weights"
        compared = (
            f"The comparisons were {list_with_last(list(self._hypotheses), '; ', 12)}. {weighting}."
        )
        analysis = Analysis(
            "Post hoc comparisons for functional data",
            "comparison",
            compared,
            _CORRECTIONS[correction],
            adjustment,
            rescaled=correction != "step_down",
        )
        return self._summarize(analysis, raw.to_frame("raw_p_value"), clusters)

    def _own_cautions(self) -> list[str]:
        """Say so if there are too few sign patterns for the size of the family."""
        family = self._fitted
        first = family.members[0]
        if not isinstance(family.test, BootstrapGLHT) or self.correction_ == "none":
            return []
        smallest = sum(1 / member.result.n_distinct for member in family.members)
        if smallest <= first.alpha / 2:
            return []
        signs = first.result.weights
        exhausted = signs.enumerated or smallest > 2 * len(family.members) / signs.count
        remedy = _FEW_PATTERNS if exhausted else "Raise n_resamples."
        return [
            f"With {len(family.members):,} comparisons, so few patterns can keep adjusted "
            f"p-values as high as {format_p(min(smallest, 1), first.alpha)} for any effect. "
            + remedy
        ]

    @property
    def raw_p_values_(self) -> pd.DataFrame:
        """The p-values before adjustment, by hypothesis and statistic."""
        return self._table([member.result.p_values for member in self._fitted.members])

    @property
    def correction_(self) -> str:
        """The correction that was applied."""
        return self._fitted.correction
