"""What all estimators share, and what the tests of one hypothesis share."""

import functools
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, ClassVar, Self

import numpy as np
import pandas as pd
from skfda import FDataGrid
from sklearn.base import BaseEstimator
from sklearn.exceptions import NotFittedError
from sklearn.utils import Tags

from skfda_glht._arguments.labels import as_array, place_of
from skfda_glht._arguments.parameters import (
    check_choice,
    check_jobs,
    check_probability,
    check_progress,
    check_resamples,
)
from skfda_glht._hypotheses.binding import Binder, Hypothesis
from skfda_glht._hypotheses.outcome import Outcome
from skfda_glht._hypotheses.statement import Statement, read_statement
from skfda_glht._reporting.facts.settings import Settings, installed_version
from skfda_glht._reporting.results.summary import Summary
from skfda_glht._reporting.summaries.single import Findings, single_cautions, summarize
from skfda_glht._sample.missing.drop_or_available import MISSING
from skfda_glht._sample.sample import Sample, read_sample
from skfda_glht._storage.stored import Stored

# Each kind of plot, and what it takes.
_PLOTS = {
    "means": "any estimator",
    "differences": "BootstrapGLHT, or PostHocGLHT(test=BootstrapGLHT())",
    "pointwise": "BootstrapGLHT, alone or as the test of a family",
    "clusters": "BootstrapGLHT, alone or as the test of a family",
    "matrix": "PostHocGLHT",
}


class CurveEstimator(Stored, BaseEstimator, ABC):
    """An estimator whose fitted attributes are built on request from one stored outcome."""

    _default_plot: ClassVar[str] = "means"
    _settings: Settings | None = None  # older pickles have none

    def __sklearn_is_fitted__(self) -> bool:
        return "_outcome" in vars(self)

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.input_tags.three_d_array = True
        return tags

    def _forget(self) -> None:
        """Drop the last outcome, so that a failed fit cannot leave its p-values behind."""
        self.__dict__.pop("_outcome", None)

    @property
    def _fitted(self) -> Any:
        if not self.__sklearn_is_fitted__():
            raise NotFittedError(f"This {type(self).__name__} is not fitted yet. Call fit first.")
        return self._outcome

    def plot(self, kind: str | None = None, *, ax: Any = None, **options: Any) -> Any:
        """Plot the result.

        Parameters
        ----------
        kind : {"means", "differences", "pointwise", "clusters", "matrix"}, optional
            "matrix" needs a `PostHocGLHT`, and the others but "means" the bootstrap. The default
            is "matrix" or else "differences" where they apply, and otherwise "means".
        ax : matplotlib Axes or array of Axes, optional
            Where to draw; a new figure by default.
        **options
            Those of the matching function in `plotting`, such as ``channels``.

        Returns
        -------
        matplotlib Axes or array of Axes
        """
        kind = self._default_plot if kind is None else kind
        check_choice("kind", kind, _PLOTS)
        if not hasattr(self, f"_plot_{kind}"):
            raise ValueError(f"{type(self).__name__} has no {kind!r} plot. Fit {_PLOTS[kind]}.")
        return getattr(self, f"_plot_{kind}")(ax=ax, **options)

    def _plot_means(self, *, channels: Any = None, spread: Any = "sd", ax: Any) -> Any:
        from skfda_glht._reporting.plots.means import plot_means

        fitted = self._fitted
        return plot_means(getattr(fitted, "members", [fitted]), channels, spread, ax)

    @abstractmethod
    def summary(self) -> Summary:
        """Summarise the result."""

    @abstractmethod
    def _cautions(self) -> list[str]:
        """Return the summary's cautions, without the cost of its bands."""

    @property
    def cautions_(self) -> tuple[str, ...]:
        """What to know before quoting the p-values: the cautions of `summary`, for scripts."""
        return tuple(self._cautions())

    @property
    def n_features_in_(self) -> int:
        """The number of grid points."""
        return self._fitted.layout.grid.size

    @property
    def classes_(self) -> np.ndarray:
        """The labels of the groups; tuples for the cells of several factors."""
        return as_array(self._fitted.layout.design.classes)

    @property
    def group_sizes_(self) -> np.ndarray:
        """The number of subjects in each of `classes_`."""
        return self._fitted.layout.design.sizes.copy()

    @property
    def means_(self) -> FDataGrid:
        """The mean curve of each of `classes_`, adjusted to the average of any covariates."""
        layout = self._fitted.layout
        return layout.grid.to_fdata(layout.means, layout.design.names)


class HypothesisTest(CurveEstimator):
    """A test of one linear hypothesis by several statistics."""

    _statistic_names: ClassVar[tuple[str, ...]]
    _least_subjects: ClassVar[int] = 2
    _by_subject: ClassVar[bool] = True  # whether it needs one whole curve for each subject

    contrast: Any
    null_value: Any
    statistic: str
    alpha: float
    quadrature: str
    missing: str = "raise"
    channel: Any = None

    def fit(self, X: Any, y: Any = None, *, subjects: Any = None, covariates: Any = None) -> Self:
        """Test the hypothesis.

        Parameters
        ----------
        X : FDataGrid, FDataBasis or array of shape (n, M) or (n, M, p)
            The curves or surfaces. An array lies on an even grid over [0, 1].
        y : array-like of shape (n,) or DataFrame, optional
            One label a curve, or one column a factor, whose cells are then the groups. Without
            it the test is the one-sample test, which needs `null_value`.
        subjects : array-like of shape (n,), optional
            One id a curve. The trials of a subject in one cell are averaged, and comparisons
            of cells that share their subjects are paired.
        covariates : DataFrame, Series or array with one row a curve, optional
            Variables to adjust for. Numbers get a slope; text, booleans and Categoricals get an
            offset a level. The hypothesis is then about the means at the covariates' average.

        Returns
        -------
        self
            The fitted estimator.
        """
        self._forget()
        self._check_parameters()
        options = {"covariates": covariates, "missing": self.missing}
        return self._fit_sample(read_sample(X, y, subjects, self.quadrature, **options))

    def _fit_sample(self, sample: Sample) -> Self:
        statement = read_statement(self.contrast, self.null_value, sample)
        if self.channel is not None:
            names = sample.layout.grid.channels
            known = names if isinstance(self.channel, str) else range(len(names))
            statement = replace(statement, channel=place_of(self.channel, known, "channel"))
        (self._outcome,) = self._test_all([statement], sample)
        self._settings = self._settings_for(sample)
        return self

    def _settings_for(self, sample: Sample) -> Settings:
        seed = getattr(self, "random_state", None)
        seed = int(seed) if isinstance(seed, int | np.integer) else None
        return Settings(installed_version(), self.quadrature, seed, sample.point_order)

    def _test_all(self, statements: Sequence[Statement], sample: Sample) -> list[Outcome]:
        self._check_sample(sample)
        binder = Binder(sample, self._least_subjects, self._by_subject)
        hypotheses = [binder.bind(statement) for statement in statements]
        return [
            Outcome(
                sample.layout,
                hypothesis.statement,
                result,
                self.statistic,
                float(self.alpha),
                sum(hypothesis.problem.sizes.tolist()),
                hypothesis.dominant,
            )
            for hypothesis, result in zip(hypotheses, self._test(hypotheses), strict=True)
        ]

    def _check_parameters(self) -> None:
        check_choice("statistic", self.statistic, self._statistic_names)
        check_probability("alpha", self.alpha)
        check_choice("missing", self.missing, MISSING)

    def _check_sample(self, sample: Sample) -> None:
        """Refuse a kind of sample that this test cannot serve."""

    @abstractmethod
    def _test(self, hypotheses: Sequence[Hypothesis]) -> Sequence[Any]:
        """Return one result for each hypothesis."""

    @abstractmethod
    def _describe(self, outcome: Outcome) -> Findings:
        """Return this kind of test's part of the summary."""

    def summary(self) -> Summary:
        """Summarise the test.

        Returns
        -------
        Summary
            Prints as a table, renders in a notebook, and converts to a DataFrame, LaTeX or
            paragraphs for a paper.
        """
        return summarize(self._fitted, self._describe(self._fitted), self._settings)

    def _cautions(self) -> list[str]:
        return single_cautions(self._fitted, self._describe(self._fitted))

    @property
    def p_values_(self) -> pd.Series:
        """The p-value of each statistic."""
        result = self._fitted.result
        return _series(result.p_values, result.names, "p_value")

    @property
    def statistics_(self) -> pd.Series:
        """The value of each statistic."""
        result = self._fitted.result
        return _series(result.statistics, result.names, "statistic")

    @property
    def p_value_(self) -> float:
        """The p-value of the chosen `statistic`."""
        outcome = self._fitted
        return outcome.result.p_values[outcome.result.names.index(outcome.statistic)]

    @property
    def effect_size_(self) -> float:
        """Omega squared: the share of the variation that is due to the effect."""
        return self._fitted.result.effect_size

    @property
    def contrast_matrix_(self) -> pd.DataFrame:
        """The contrast, with named rows and one column for each of `classes_`."""
        outcome = self._fitted
        weights = outcome.statement.contrast.weights.copy()
        return pd.DataFrame(weights, index=outcome.row_names, columns=outcome.layout.index)


class ResamplingTest(HypothesisTest):
    """A test whose p-values come from random resamples."""

    n_resamples: int
    random_state: Any
    n_jobs: int | None
    progress: bool | str

    def _check_parameters(self) -> None:
        super()._check_parameters()
        check_resamples(self.n_resamples)
        check_jobs(self.n_jobs)
        check_progress(self.progress)


@functools.cache
def statistic_index(names: tuple[str, ...]) -> pd.Index:
    """Return the statistics' names as an index, which is slow to make; use a view of it."""
    return pd.Index(names)


def _series(values: Sequence[float], names: tuple[str, ...], name: str) -> pd.Series:
    return pd.Series(np.array(values), index=statistic_index(names).view(), name=name, copy=False)
