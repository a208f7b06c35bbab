"""What the estimators of several hypotheses share."""

import copy
from abc import abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import zip_longest
from typing import Any, ClassVar, Self

import numpy as np
import pandas as pd
from sklearn.base import clone
from sklearn.utils import Tags

from skfda_glht._arguments.caller import each_warning_once
from skfda_glht._arrays import Floats
from skfda_glht._estimators.bootstrap.estimator import BootstrapGLHT
from skfda_glht._estimators.bootstrap.for_summary import locate
from skfda_glht._estimators.bootstrap.locations import Locations
from skfda_glht._estimators.functional import FunctionalGLHT
from skfda_glht._estimators.single import HypothesisTest, statistic_index
from skfda_glht._hypotheses.outcome import Outcome
from skfda_glht._hypotheses.statement import Statement
from skfda_glht._reporting.cautions.caution import Caution, Claims
from skfda_glht._reporting.results.summary import Summary
from skfda_glht._reporting.summaries.family import Analysis, summarize_family
from skfda_glht._reporting.summaries.family_remarks import Members, family_cautions
from skfda_glht._sample.layout import Layout
from skfda_glht._sample.read_groups import read_sample
from skfda_glht._sample.sample import Sample
from skfda_glht._storage.records import record

from .corrections import CORRECTIONS
from .where import FamilyLocations


@record("family outcome")
@dataclass(frozen=True, eq=False)
class FamilyOutcome:
    """All that a fitted family holds."""

    layout: Layout
    test: HypothesisTest  # unfitted
    members: list[Outcome]
    correction: str
    p_values: Floats  # (hypotheses, statistics), adjusted

    @property
    def is_adjusted(self) -> bool:
        """Whether the results allow for the number of hypotheses."""
        return self.correction != "none"

    @property
    def locations(self) -> Locations | None:
        """The means to say where the hypotheses fail; None if the test cannot."""
        return self.test._locations_of(self.members, joint=self.is_adjusted)


class HypothesisFamily(FamilyLocations):
    """Several hypotheses on one sample, each tested by a clone of `test`."""

    _default_test: ClassVar[type[FunctionalGLHT | BootstrapGLHT]] = FunctionalGLHT

    test: Any

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.target_tags.required = True
        return tags

    def fit(self, X: Any, y: Any = None, *, subjects: Any = None, covariates: Any = None) -> Self:
        """Test every hypothesis of the family.

        Parameters
        ----------
        X : FDataGrid, FDataBasis or array of shape (n, M) or (n, M, p)
            The curves or surfaces. An array lies on an even grid over [0, 1].
        y : DataFrame or array-like of shape (n,)
            One column a factor, or the labels of a single factor.
        subjects : array-like of shape (n,), optional
            One id a curve. The trials of a subject in one cell are averaged, and a factor that
            varies inside subjects is a within-subject factor.
        covariates : DataFrame, Series or array with one row a curve, optional
            Variables to adjust for. Numbers get a slope; labels, booleans and Categoricals get an
            offset a level. The hypotheses are then about the means at the covariates' average.

        Returns
        -------
        self
            The fitted estimator.
        """
        return self._fit(X, y, subjects, covariates)

    def _fit(self, X: Any, y: Any, subjects: Any, covariates: Any) -> Self:
        self._forget()
        test = self._make_test()
        test._check_parameters()
        correction = self._read_correction(test)
        if y is None:
            raise ValueError(
                f"{type(self).__name__} requires y to be passed, but the target y is None. Give "
                "the factors, or use FunctionalGLHT(null_value=...) for one sample."
            )
        with each_warning_once():
            sample = self._read_sample(X, y, subjects, covariates, test)
        members = test._test_all(self._statements(sample), sample, joint=correction != "none")
        p_values = CORRECTIONS[correction].adjust(members)
        self._settings = test._settings_for(sample)
        self._outcome = FamilyOutcome(sample.layout, test, members, correction, p_values)
        return self

    def _read_sample(
        self, X: Any, y: Any, subjects: Any, covariates: Any, test: HypothesisTest
    ) -> Sample:
        return read_sample(
            X,
            y,
            subjects,
            test.quadrature,
            crossed=True,
            covariates=covariates,
            missing=test.missing,
            robust=test._is_robust,
            scope=test._scope,
        )

    def _make_test(self) -> HypothesisTest:
        if self.test is None:
            return self._default_test()
        if not isinstance(self.test, FunctionalGLHT | BootstrapGLHT):
            raise TypeError(
                f"test must be FunctionalGLHT() or BootstrapGLHT(), with brackets; "
                f"got {self.test!r}."
            )
        if self.test.contrast is not None or self.test.null_value is not None:
            raise ValueError(
                f"{type(self).__name__} sets the hypotheses itself, so test must have no contrast "
                "and no null_value. Leave both at None."
            )
        if self.test.channel is not None:
            raise ValueError(
                "The test of a family must have no channel. Select the channel in X, or use "
                "PostHocGLHT(per_variable=True)."
            )
        return clone(self.test)

    def _read_correction(self, test: HypothesisTest) -> str:
        return "none"

    @abstractmethod
    def _statements(self, sample: Sample) -> list[Statement]:
        """Return the named hypotheses."""

    @property
    def _members(self) -> list[Outcome]:
        return self._fitted.members

    def _summarize(
        self, analysis: Analysis, columns: pd.DataFrame, clusters: Any, windows: Any
    ) -> Summary:
        described = self._described()
        located = []
        asks_for_clusters = clusters not in ("auto", False)
        asks_for_windows = windows not in ("auto", False)
        if self._fitted.locations is not None or asks_for_clusters or asks_for_windows:
            locations = self._locate("windows" if asks_for_windows else "clusters")
            located = locate(locations, self._rejected, clusters, windows)
        columns = columns.assign(p_value=self.p_value_, effect_size=self.effect_size_)
        cautions = self._family_cautions(described, [each.has_regions for each in located])
        layout = self._fitted.layout
        return summarize_family(
            analysis, layout, described, columns, cautions, self._settings, located
        )

    def _plot_overview(self, **options: Any) -> Any:
        family = self._fitted
        correction = CORRECTIONS[family.correction].label if family.is_adjusted else None
        return self._draw_overview(self.p_value_.tolist(), correction, family.locations, **options)

    def _described(self) -> Members:
        return [(member, self._fitted.test._describe(member)) for member in self._members]

    def _cautions(self) -> list[Caution]:
        locations = self._fitted.locations
        regions = [] if locations is None else locations.regions
        return self._family_cautions(self._described(), list(map(bool, regions)))

    def _family_cautions(self, described: Members, has_regions: Sequence[bool]) -> list[Caution]:
        """Return the cautions; `has_regions` has no entries for a test that locates nothing."""
        family = self._fitted
        statistic = family.members[0].statistic
        claims = [
            Claims({statistic: is_rejected}, bool(is_located))
            for is_rejected, is_located in zip_longest(self._rejected, has_regions)
        ]
        about_family = []
        if family.is_adjusted and not all(self._rejected):
            about_family = family.test._adjustment_cautions(family.members)
        return family_cautions(family.layout, described, claims, about_family)

    @property
    def _rejected(self) -> list[bool]:
        return (self.p_value_ <= self._members[0].alpha).tolist()

    def _table(self, values: Any) -> pd.DataFrame:
        columns = statistic_index(self._members[0].result.names).view()
        return pd.DataFrame(np.array(values), index=self._hypotheses, columns=columns, copy=False)

    @property
    def p_values_(self) -> pd.DataFrame:
        """The p-values, by hypothesis and statistic; adjusted in a post hoc analysis."""
        return self._table(self._fitted.p_values)

    @property
    def statistics_(self) -> pd.DataFrame:
        """The statistics, by hypothesis and statistic."""
        return self._table([member.result.statistics for member in self._members])

    @property
    def p_value_(self) -> pd.Series:
        """Each hypothesis's p-value for the test's chosen `statistic`."""
        return self.p_values_[self._members[0].statistic].rename("p_value")

    @property
    def effect_size_(self) -> pd.Series:
        """Each hypothesis's partial omega squared."""
        sizes = [member.result.effect_size for member in self._members]
        return pd.Series(sizes, index=self._hypotheses, name="effect_size")

    @property
    def contrast_matrix_(self) -> pd.DataFrame:
        """The contrasts over the cells; ``.loc[name]`` gives the rows of one hypothesis."""
        members = self._members
        rows = [(member.statement.name, row) for member in members for row in member.row_names]
        return pd.DataFrame(
            np.vstack([member.statement.contrast.weights for member in members]),
            index=pd.MultiIndex.from_tuples(rows, names=["hypothesis", "row"]),
            columns=self._fitted.layout.index,
        )

    @property
    def tests_(self) -> dict[str, HypothesisTest]:
        """A fitted test for each hypothesis, with nothing adjusted for the others."""
        tests = {}
        for member in self._members:
            test = copy.copy(self._fitted.test)
            test._outcome = member
            test._settings = self._settings
            test.contrast = member.statement.contrast.weights.copy()
            if not member.layout.weighs_cells:  # so that no fit can take them for groups
                test.contrast = test.contrast_matrix_
            test.null_value = copy.copy(member.statement.null_value)
            test.channel = member.statement.channel
            tests[str(member.statement.name)] = test
        return tests
