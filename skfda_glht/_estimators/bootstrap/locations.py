"""Where the curves differ: pointwise results of the bootstrap, for one hypothesis or a family."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from skfda_glht._arguments.caller import warn
from skfda_glht._arguments.parameters import check_choice, check_probability
from skfda_glht._arrays import Floats
from skfda_glht._estimators.base import ResamplingTest
from skfda_glht._estimators.workers import block_workers
from skfda_glht._hypotheses.outcome import Outcome
from skfda_glht._reporting.cautions.calibration import unreachable_level
from skfda_glht._reporting.facts.directions import null_value
from skfda_glht._reporting.facts.effects import Departure, Effect, effect_table
from skfda_glht._reporting.facts.regions import (
    Region,
    cluster_table,
    find_regions,
    interval_table,
    significant_regions,
)
from skfda_glht._reporting.results.band import ConfidenceBand, make_band
from skfda_glht._reporting.text.sample import hypothesis_text
from skfda_glht._reporting.text.where import Located
from skfda_glht._sample.curves.grid import Grid
from skfda_glht._statistics.locating.bands import band, estimates, limits
from skfda_glht._statistics.locating.clusters import Clusters, find_clusters
from skfda_glht._statistics.resampling.multiplicity import Joint
from skfda_glht._statistics.resampling.source import Source

CLUSTER_THRESHOLD = 0.05
Limited = tuple[Floats, Floats, tuple[Floats, Floats]]  # estimates, standard errors and limits


@dataclass(frozen=True, eq=False)
class Locations:
    """Results adjusted over the grid and, if `joint`, over the hypotheses too."""

    test: ResamplingTest
    outcomes: Sequence[Outcome]
    joint: bool = False

    @cached_property
    def _families(self) -> list[Sequence[Outcome]]:
        return [self.outcomes] if self.joint else [[outcome] for outcome in self.outcomes]

    @cached_property
    def _joints(self) -> list[tuple[Joint, Sequence[Outcome]]]:
        return [(Joint([o.result.resampled_maxima for o in its]), its) for its in self._families]

    def p_values(self) -> list[Floats]:
        """Return each hypothesis's pointwise p-values."""
        return [
            joint.p_values(i, o.result.pointwise_curve, o.result.pointwise.second_side)
            for joint, family in self._joints
            for i, o in enumerate(family)
        ]

    def thresholds(self) -> list[Floats]:
        """Return what each statistic must exceed at each point; infinite if nothing is enough."""
        found = []
        for joint, family in self._joints:
            for outcome, sides in zip(family, joint.thresholds(family[0].alpha), strict=True):
                second_side = outcome.result.pointwise.second_side
                side = np.zeros(outcome.grid.size, bool) if second_side is None else second_side
                found.append(np.where(side, sides[-1], sides[0]))
        return found

    @cached_property
    def regions(self) -> list[list[Region]]:
        """Each hypothesis's significant intervals."""
        return [
            significant_regions(o.grid, o.result.pointwise.statistic, p_values, o.alpha)
            for o, p_values in zip(self.outcomes, self.p_values(), strict=True)
        ]

    def intervals(self) -> list[pd.DataFrame]:
        """Return the same as tables."""
        pairs = zip(self.outcomes, self.regions, strict=True)
        return [interval_table(outcome.grid, regions) for outcome, regions in pairs]

    def find_clusters(self, threshold: float | None) -> list[tuple[Clusters, list[Region]]]:
        """Return each hypothesis's clusters, significant or not."""
        level = _read_threshold(threshold)
        n_blocks = sum(outcome.result.source.n_blocks for outcome in self.outcomes)
        found = []
        with block_workers(self.test.n_jobs, n_blocks, self.test.progress) as run:
            for family in self._families:
                posed = [(o.result.source, o.statement.right_side(o.layout.grid)) for o in family]
                members = [find_clusters(*its, family[0].grid.shape, level, run) for its in posed]
                joint = Joint([its.largest for its in members])
                for i, its in enumerate(members):
                    p_values = np.append(1.0, joint.p_values(i, its.masses, its.second_side))
                    regions = find_regions(its.labels, its.statistic, p_values[its.labels])
                    found.append((its, regions))
        return found

    def clusters(self, threshold: float | None) -> list[pd.DataFrame]:
        """Return the same as tables."""
        tables = []
        for outcome, (_, regions) in zip(self.outcomes, self.find_clusters(threshold), strict=True):
            directions = []
            if regions:
                departure = Departure(outcome, *estimates(outcome.result.source))
                directions = [departure.direction(departure.carriers(its)[0]) for its in regions]
            tables.append(cluster_table(outcome.grid, regions, directions))
        return tables

    def explain(self, regions: Sequence[Sequence[Region]], level: float) -> list[list[Effect]]:
        """Find what carries these regions of each hypothesis, with no more bands than it takes."""
        wanted = {outcome for outcome, its in zip(self.outcomes, regions, strict=True) if its}
        families = [family for family in self._families if wanted.intersection(family)]
        sources = [[outcome.result.source for outcome in family] for family in families]
        members = [outcome for family in families for outcome in family]
        bands = zip(members, _bands(self.test, sources, level), strict=True)
        departures = {outcome: Departure(outcome, *its) for outcome, its in bands}
        return [
            [Effect(region, departures[o].carriers(region), departures[o]) for region in its]
            for o, its in zip(self.outcomes, regions, strict=True)
        ]

    def locate(self, rejected: Sequence[bool], clusters: Any) -> list[Located]:
        """Return what a summary says about each hypothesis's intervals and clusters."""
        outcomes, alpha = self.outcomes, self.outcomes[0].alpha
        is_auto = isinstance(clusters, str) and clusters == "auto"
        is_flag = isinstance(clusters, bool | np.bool_)
        if not (is_auto or is_flag or isinstance(clusters, float)):
            raise ValueError(
                f"clusters must be True, False, 'auto' or a level such as 0.01; got {clusters!r}."
            )
        threshold = _read_threshold(None if is_auto or is_flag else clusters)
        wanted = [
            outcome
            for outcome, yes, intervals in zip(outcomes, rejected, self.regions, strict=True)
            if (yes and not intervals if is_auto else clusters)
        ]
        found = {}
        if wanted:
            some = self if self.joint else replace(self, outcomes=wanted)
            for o, (_, regions) in zip(some.outcomes, some.find_clusters(threshold), strict=True):
                if o in wanted:
                    found[o] = [region for region in regions if region.p_value <= alpha]
        both = [its + found.get(o, []) for o, its in zip(outcomes, self.regions, strict=True)]
        located = []
        for o, its, effects in zip(
            outcomes, self.regions, self.explain(both, 1 - alpha), strict=True
        ):
            parts = effects[: len(its)], effects[len(its) :] if o in found else None
            located.append(Located(o, *parts, threshold, self.joint, not is_auto))
        return located

    def effects(
        self, where: str, threshold: float | None, level: float | None
    ) -> list[pd.DataFrame]:
        """Return a table of the carriers of each hypothesis's intervals or clusters."""
        check_choice("where", where, ("intervals", "clusters"))
        if where == "intervals" and threshold is not None:
            raise ValueError("threshold is for clusters. Use effects('clusters', threshold=...).")
        level = self._level(level)
        if where == "intervals":
            regions = self.regions
        else:
            regions = [its for _, its in self.find_clusters(threshold)]
        pairs = zip(self.outcomes, self.explain(regions, level), strict=True)
        tables = [effect_table(outcome, effects) for outcome, effects in pairs]
        if any(np.isinf(table["upper"] - table["lower"]).any() for table in tables):
            warn(unreachable_level([o.result.source for o in self._families[0]], level))
        return tables

    def band(self, level: float | None) -> ConfidenceBand:
        """Return the band of every row of every hypothesis."""
        outcomes = self.outcomes
        grid = outcomes[0].grid
        if len({outcome.statement.channel for outcome in outcomes}) > 1:
            grid = replace(grid, channel_names=("value",))  # the rows' names say which
        families = [[outcome.result.source for outcome in family] for family in self._families]
        names = [name for outcome in outcomes for name in outcome.row_names]
        return confidence_band(self.test, families, grid, names, self._level(level))

    def _level(self, level: float | None) -> float:
        level = 1 - self.outcomes[0].alpha if level is None else level
        check_probability("level", level)
        return level

    @property
    def _names(self) -> list[str]:
        return [o.statement.name or hypothesis_text(o.statement, o.layout) for o in self.outcomes]

    def plot_differences(
        self, *, rows: Any = None, channels: Any = None, level: float | None = None, ax: Any
    ) -> Any:
        """Draw the bands."""
        from skfda_glht._reporting.plots.curves import plot_differences

        null_values = np.concatenate([null_value(outcome) for outcome in self.outcomes])
        pairs = zip(self.outcomes, self.intervals(), strict=True)
        intervals = [table for outcome, table in pairs for _ in outcome.row_names]
        return plot_differences(self.band(level), null_values, intervals, rows, channels, ax)

    def plot_pointwise(self, *, rows: Any = None, ax: Any) -> Any:
        """Draw the pointwise statistics."""
        from skfda_glht._reporting.plots.curves import plot_pointwise

        outcomes = self.outcomes
        statistics = [outcome.result.pointwise.statistic for outcome in outcomes]
        parts = zip(statistics, self.thresholds(), self.intervals(), strict=True)
        tests = dict(zip(self._names, parts, strict=True))
        return plot_pointwise(outcomes[0].grid, tests, outcomes[0].alpha, rows, ax)

    def plot_clusters(self, *, threshold: float | None = None, rows: Any = None, ax: Any) -> Any:
        """Draw the clusters."""
        from skfda_glht._reporting.plots.clusters import plot_clusters

        found = zip(self.outcomes, self.find_clusters(threshold), strict=True)
        tests = {name: (o, *its) for name, (o, its) in zip(self._names, found, strict=True)}
        return plot_clusters(tests, _read_threshold(threshold), rows, ax)


def confidence_band(
    test: ResamplingTest,
    families: Sequence[Sequence[Source]],
    grid: Grid,
    names: Sequence[str],
    level: float,
) -> ConfidenceBand:
    """Return the band of the sources' rows, which holds at once within each family."""
    check_probability("level", level)
    bands = _bands(test, families, level)
    estimate = np.concatenate([its[0] for its in bands])
    lower, upper = np.concatenate([its[2] for its in bands], axis=1)
    if np.isinf(upper - lower)[~np.isnan(estimate)].any():
        warn(unreachable_level(max(families, key=len), level))
    return make_band(grid, names, estimate, lower, upper, float(level))


def _bands(
    test: ResamplingTest, families: Sequence[Sequence[Source]], level: float
) -> list[Limited]:
    if not families:
        return []
    n_blocks = sum(source.n_blocks * len(source.rows) for family in families for source in family)
    with block_workers(test.n_jobs, n_blocks, test.progress) as run:
        bands = [[band(source, run) for source in family] for family in families]
    return [
        (its.estimate, its.standard_error, ends)
        for family in bands
        for its, ends in zip(family, limits(family, level), strict=True)
    ]


def _read_threshold(threshold: float | None) -> float:
    if threshold is None:
        return CLUSTER_THRESHOLD
    try:
        check_probability("threshold", threshold)
    except ValueError as error:
        raise ValueError(
            f"{error} It is a pointwise level, such as 0.05 or 0.01, and not a value of t or F."
        ) from None
    return float(threshold)
