"""What the tests of one hypothesis share."""

import functools
from abc import abstractmethod
from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any, ClassVar, Self

import numpy as np
import pandas as pd

from skfda_glht._arguments.caller import each_warning_once
from skfda_glht._arguments.parameters import (
    check_choice,
    check_jobs,
    check_probability,
    check_progress,
    check_resamples,
)
from skfda_glht._hypotheses.binding import Hypothesis, bind_all
from skfda_glht._hypotheses.outcome import Outcome
from skfda_glht._hypotheses.statement import Statement, read_statement
from skfda_glht._reporting.cautions.caution import Caution
from skfda_glht._reporting.facts.settings import Settings
from skfda_glht._reporting.results.summary import Summary
from skfda_glht._reporting.summaries.findings import Findings
from skfda_glht._reporting.summaries.single import single_cautions, summarize
from skfda_glht._sample.curves.scope import WHOLE_CURVES, Scope
from skfda_glht._sample.layout import Layout
from skfda_glht._sample.missing.drop_or_available import MISSING
from skfda_glht._sample.read_channels import read_one_channel
from skfda_glht._sample.read_groups import read_sample
from skfda_glht._sample.sample import Sample
from skfda_glht._version import VERSION

from .base import CurveEstimator

if TYPE_CHECKING:
    from .bootstrap.locations import Locations


class HypothesisTest(CurveEstimator):
    """A test of one linear hypothesis by several statistics."""

    _statistic_names: ClassVar[tuple[str, ...]]
    _statistics_on_request: ClassVar[tuple[str, ...]] = ()  # evaluated only when chosen
    _least_subjects: ClassVar[int] = 2
    _needs_one_curve_a_subject: ClassVar[bool] = True
    _may_advise_transformation: ClassVar[bool] = False  # which costs a pass over the data
    _shares_resamples: ClassVar[bool] = False  # among the hypotheses of a family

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
        covariates : DataFrame, dict, Series or array with one row a curve, optional
            Variables to adjust for. Numbers get a slope; labels, booleans and Categoricals get an
            offset a level. The hypothesis is then about the means at the covariates' average.
            The bootstrap also takes curves on the grid of X, as in ``{"baseline": before}``, with
            one channel or one for each of X's. Each point is adjusted for their value there.

        Returns
        -------
        self
            The fitted estimator.
        """
        self._forget()
        self._check_parameters()
        options: dict[str, Any] = {
            "covariates": covariates,
            "missing": self.missing,
            "robust": self._is_robust,
            "scope": self._scope,
        }
        with each_warning_once():
            if self.channel is None:
                sample, channel = read_sample(X, y, subjects, self.quadrature, **options), None
            else:
                sample, channel = read_one_channel(
                    X, y, subjects, self.quadrature, self.channel, **options
                )
        statement = read_statement(self.contrast, self.null_value, sample)
        if channel is not None:
            statement = replace(statement, channel=channel)
        (self._outcome,) = self._test_all([statement], sample)
        self._settings = self._settings_for(sample)
        return self

    @property
    def _is_robust(self) -> bool:
        """Whether the test is of Huber's centre, and not of the mean."""
        return False

    @property
    def _scope(self) -> Scope:
        """The arguments that say which places are tested."""
        return WHOLE_CURVES

    def _settings_for(self, sample: Sample) -> Settings:
        seed = getattr(self, "random_state", None)
        seed = int(seed) if isinstance(seed, int | np.integer) else None
        return Settings(VERSION, self.quadrature, seed, sample.point_order, sample.template)

    def _test_all(
        self, statements: Sequence[Statement], sample: Sample, *, joint: bool = False
    ) -> list[Outcome]:
        """Test several statements at once, so that they share their products and resamples."""
        for own in sample.channels or [sample]:
            self._check_sample(own)
        hypotheses = bind_all(
            statements,
            sample,
            self._least_subjects,
            one_curve_a_subject=self._needs_one_curve_a_subject,
        )
        results = self._test(hypotheses, sample.layout, joint=joint)
        outcomes = []
        for hypothesis, result in zip(hypotheses, results, strict=True):
            own = sample.for_channel(hypothesis.statement.channel)
            outcome = Outcome(
                layout=own.layout,
                statement=hypothesis.statement,
                result=result,
                statistic=self.statistic,
                alpha=float(self.alpha),
                involved=hypothesis.problem.n_subjects,
                dominant=hypothesis.dominant,
                least_value=own.least_value if self._may_advise_transformation else None,
                effect_size_is_corrected=hypothesis.problem.n_channels > 1,
                untested_channels=hypothesis.untested_channels,
            )
            outcomes.append(outcome)
        return outcomes

    def _check_parameters(self) -> None:
        check_choice(
            "statistic", self.statistic, self._statistic_names + self._statistics_on_request
        )
        check_probability("alpha", self.alpha)
        check_choice("missing", self.missing, MISSING)

    def _check_sample(self, sample: Sample) -> None:
        """Refuse a kind of sample that this test cannot serve."""

    def _check_takes_formula(self) -> None:
        """Refuse to be the test of a regression, unless this test holds its level for slopes."""
        raise ValueError(
            "The F tests reject too often for slopes. Use test=BootstrapGLHT(), or for F tests "
            "of factors, FactorialGLHT().fit(X, factors, covariates=numbers)."
        )

    def _locations_of(self, outcomes: Sequence[Outcome], *, joint: bool) -> "Locations | None":
        """Return the means to say where these hypotheses fail; None if this test cannot."""
        return None

    def _adjustment_cautions(self, outcomes: Sequence[Outcome]) -> list[Caution]:
        """Return the cautions that come with adjusting for the number of these hypotheses."""
        return []

    @property
    def _members(self) -> list[Outcome]:
        return [self._fitted]

    @abstractmethod
    def _test(
        self, hypotheses: Sequence[Hypothesis], layout: Layout, *, joint: bool
    ) -> Sequence[Any]:
        """Return one result for each hypothesis; `joint` ones are adjusted for one another."""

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

    def _plot_overview(self, **options: Any) -> Any:
        locations = self._locations_of(self._members, joint=False)
        return self._draw_overview([self.p_value_], None, locations, **options)

    def _cautions(self) -> list[Caution]:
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
        return self._fitted.p_value

    @property
    def effect_size_(self) -> float:
        """Partial omega squared: the effect's share of its own and the error's variation."""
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
