"""The plots that need the bootstrap, for one hypothesis or a family."""

from abc import abstractmethod
from typing import Any

import numpy as np

from skfda_glht._estimators.base import CurveEstimator
from skfda_glht._hypotheses.outcome import Outcome
from skfda_glht._reporting.facts.directions import null_value
from skfda_glht._reporting.text.hypothesis import hypothesis_text

from .locations import Locations, read_threshold


class PlotMethods(CurveEstimator):
    """An estimator that draws where its hypotheses fail."""

    @property
    @abstractmethod
    def _locations(self) -> Locations:
        """The means to say where."""

    def _plot_pointwise(self, *, rows: Any = None, ax: Any) -> Any:
        from skfda_glht._reporting.plots.curves import plot_pointwise

        locations = self._locations
        tests = {}
        for outcome, thresholds, intervals in zip(
            locations.outcomes, locations.thresholds(), locations.intervals(), strict=True
        ):
            tests[_title(outcome)] = outcome.result.pointwise.tested, thresholds, intervals
        first = locations.outcomes[0]
        return plot_pointwise(first.grid, tests, first.alpha, rows, ax)

    def _plot_clusters(self, *, threshold: float | None = None, rows: Any = None, ax: Any) -> Any:
        from skfda_glht._reporting.plots.clusters import plot_clusters

        locations = self._locations
        tests = {}
        for outcome, tested in zip(
            locations.outcomes, locations.test_clusters(threshold), strict=True
        ):
            tests[_title(outcome)] = outcome, tested.clusters, tested.regions
        return plot_clusters(tests, read_threshold(threshold), rows, ax)


def plot_bands(
    locations: Locations,
    *,
    rows: Any = None,
    channels: Any = None,
    level: float | None = None,
    ax: Any,
) -> Any:
    """Draw the band of each row of each hypothesis."""
    from skfda_glht._reporting.plots.curves import plot_differences

    outcomes = locations.outcomes
    null_values = np.concatenate([null_value(outcome) for outcome in outcomes])
    intervals_by_row = []
    for outcome, intervals in zip(outcomes, locations.intervals(), strict=True):
        intervals_by_row += [intervals] * len(outcome.row_names)
    band = locations.band(level)
    robust = outcomes[0].layout.robust
    return plot_differences(band, null_values, intervals_by_row, rows, channels, ax, robust=robust)


def _title(outcome: Outcome) -> str:
    return outcome.statement.name or hypothesis_text(outcome.statement, outcome.layout)
