"""Regression of curves on any formula."""

from typing import Any, Self, cast

import numpy as np
import pandas as pd
from skfda import FDataGrid

from skfda_glht._arguments.labels import place_of
from skfda_glht._arrays import Floats
from skfda_glht._estimators.bootstrap.bands import confidence_band
from skfda_glht._estimators.bootstrap.estimator import BootstrapGLHT
from skfda_glht._estimators.single import HypothesisTest
from skfda_glht._hypotheses.families.terms import read_formula_terms
from skfda_glht._hypotheses.statement import Statement
from skfda_glht._reporting.results.band import ConfidenceBand
from skfda_glht._reporting.results.summary import Summary
from skfda_glht._reporting.summaries.family import Analysis
from skfda_glht._reporting.text.methods import regression_sentences
from skfda_glht._sample.read_formula import RegressionSample, read_regression
from skfda_glht._sample.sample import Sample
from skfda_glht._statistics.locating.coefficient_band import coefficient_source
from skfda_glht._storage.stored import published

from .base import HypothesisFamily


@published()
class RegressionGLHT(HypothesisFamily):
    """A linear model for curves: slopes, interactions and splines, with a test of each term.

    The variance may differ between subjects, and predictors may vary by trial or visit. Numeric
    predictors are centred and factors sum to zero, so a term's test depends on no origin, coding
    or order. The terms' p-values are not adjusted for one another, as in a classical table.

    Parameters
    ----------
    formula : str
        A right-hand side for formulaic, such as ``"group * age + sex"`` or ``"bs(age, df=4)"``.
        ``C(site)`` makes numbers a factor, and backticks quote a name with blanks. A call in the
        formula is run as Python, so do not take a formula from an untrusted source.
    terms : str or list of str, optional
        The terms to test; all but the intercept by default.
    test : BootstrapGLHT, optional
        The test of each term, which also sets `statistic`, `alpha`, `calibration`, `missing`
        and `robust`. ``BootstrapGLHT()`` by default.

    Attributes
    ----------
    p_value_ : Series
        The p-value of each term, for the test's chosen statistic.
    p_values_, statistics_ : DataFrame
        The same for every statistic, and their values.
    coef_ : FDataGrid
        One named curve for each coefficient.
    effect_size_ : Series
        Partial omega squared, corrected for the number of channels.
    significant_intervals_, calibration_ : DataFrame, str
        Where each hypothesis fails, and the calibration that was used.
    calibrations_ : Series
        That of each hypothesis; `calibration_` is "resampling" if any of them is.
    tests_ : dict
        A fitted test for each hypothesis.
    classes_, group_sizes_, means_, contrast_matrix_
        The cells, their sizes and mean curves, and the contrasts.
    cautions_ : tuple of str
        What to know before quoting the p-values.

    Examples
    --------
    >>> import pandas as pd
    >>> import skfda_glht as glht
    >>> X, cell = glht.datasets.make_curves(delta=3, random_state=0, return_X_y=True)
    >>> test = glht.BootstrapGLHT(n_resamples=999, random_state=0)
    >>> model = glht.RegressionGLHT("dose", test=test).fit(X, pd.DataFrame({"dose": 10 * cell}))
    >>> model.p_value_.to_dict()
    {'dose': 0.001}
    >>> model.coef_.sample_names
    ('Intercept', 'dose')
    """

    _default_plot = "differences"
    _default_test = BootstrapGLHT

    def __init__(self, formula: str, *, terms: Any = None, test: Any = None) -> None:
        self.formula = formula
        self.terms = terms
        self.test = test

    def fit(self, X: Any, y: Any = None, *, subjects: Any = None) -> Self:  # type: ignore[override]
        """Fit the model, and test its terms.

        Parameters
        ----------
        X : FDataGrid, FDataBasis or array of shape (n, M) or (n, M, p)
            The curves or surfaces. An array lies on an even grid over [0, 1].
        y : DataFrame or dict
            One row a curve, with the columns that the formula names. Others are ignored. A column
            may hold curves on the grid of X, with one channel or one for each of X's; each point
            is then regressed on their value there.
        subjects : array-like of shape (n,), optional
            One id a curve, where subjects have several. They need not have equally many.

        Returns
        -------
        self
            The fitted estimator.
        """
        return self._fit(X, y, subjects, None)

    def _read_sample(
        self, X: Any, y: Any, subjects: Any, covariates: Any, test: HypothesisTest
    ) -> Sample:
        test._check_takes_formula()
        return read_regression(
            X,
            y,
            subjects,
            self.formula,
            test.quadrature,
            test.missing,
            robust=test._is_robust,
            scope=test._scope,
        )

    def _statements(self, sample: Sample) -> list[Statement]:
        return read_formula_terms(self.terms, cast(RegressionSample, sample))

    def summary(
        self, *, clusters: bool | float | str = "auto", windows: bool | str = "auto"
    ) -> Summary:
        """Summarise the model, and the test of each term.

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
            One row a term, for the test's chosen statistic.
        """
        model = regression_sentences(self._fitted.layout)
        analysis = Analysis("Linear model for functional data", "term", model)
        return self._summarize(analysis, pd.DataFrame(), clusters, windows)

    def confidence_band(
        self, level: float | None = None, *, term: str | None = None
    ) -> ConfidenceBand:
        """Return a band for each coefficient curve.

        Parameters
        ----------
        level : float, optional
            The confidence level; 1 - `alpha` of the test by default. It holds for all the
            coefficients, grid points and channels at once.
        term : str, optional
            Give the narrower band that holds for this tested term's coefficients alone.

        Returns
        -------
        ConfidenceBand
            One row for each coefficient.
        """
        family = self._fitted
        if term is not None:
            member = family.members[place_of(term, list(self._hypotheses), "term")]
            return self.tests_[member.statement.name].confidence_band(level)
        first = family.members[0]
        layout = family.layout
        tested = [member.result.source for member in family.members]
        source = coefficient_source(
            tested, layout.rows, self._coefficients(), family.test.calibration
        )
        level = 1 - first.alpha if level is None else level
        return confidence_band(family.test, [[source]], layout.grid, layout.names, level)

    def _plot_differences(self, **options: Any) -> Any:
        return self._plot_coefficients("intervals", **options)

    def _plot_windows(self, **options: Any) -> Any:
        return self._plot_coefficients("windows", **options)

    def _plot_coefficients(
        self,
        where: str,
        *,
        rows: Any = None,
        channels: Any = None,
        level: float | None = None,
        ax: Any,
    ) -> Any:
        from skfda_glht._estimators.bootstrap.plots import find_stretches
        from skfda_glht._reporting.plots.differences import BandRow, plot_differences
        from skfda_glht._reporting.plots.stretches import Stretches

        family = self._fitted
        zero = np.zeros(family.layout.means.shape[1:])
        # A coefficient that was not tested, such as the intercept, has no null value to show.
        band_rows = {
            name: BandRow(name, zero * np.nan, Stretches(where, [])) for name in family.layout.names
        }
        all_stretches = find_stretches(self._locations, where)
        for member, stretches in zip(family.members, all_stretches, strict=True):
            for name in member.row_names:
                band_rows[name] = BandRow(name, zero, stretches)
        band = self.confidence_band(level)
        return plot_differences(
            family.members[0], band, list(band_rows.values()), rows, channels, ax
        )

    @property
    def coef_(self) -> FDataGrid:
        """One named curve a coefficient; NaN where it cannot be estimated, or outside a region.

        A slope is per unit of its predictor, and ``group[b - a]`` is a difference between levels.
        The intercept is the mean over the factors' levels, at the numbers' averages. With a
        robust `test` they are Huber's coefficients.
        """
        layout = self._fitted.layout
        return layout.grid.to_fdata(self._coefficients(), layout.names)

    def _coefficients(self) -> Floats:
        source = self._members[0].result.source
        return source.places.put(source.estimated.combine(self._fitted.layout.rows))
