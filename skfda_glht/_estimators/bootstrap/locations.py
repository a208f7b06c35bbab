"""Where the curves differ: pointwise results of the bootstrap, for one hypothesis or a family."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from skfda_glht._arguments.parameters import check_choice, check_probability
from skfda_glht._arrays import Floats
from skfda_glht._estimators.single import ResamplingTest
from skfda_glht._estimators.workers import block_workers
from skfda_glht._hypotheses.outcome import Outcome
from skfda_glht._reporting.facts.directions import null_value
from skfda_glht._reporting.facts.effects import Departure, Effect
from skfda_glht._reporting.facts.located import Located
from skfda_glht._reporting.facts.regions import (
    Region,
    cluster_table,
    interval_table,
    make_region,
    significant_regions,
)
from skfda_glht._reporting.results.band import ConfidenceBand
from skfda_glht._reporting.results.effect_table import effect_table
from skfda_glht._reporting.text.directions import carrier_direction
from skfda_glht._reporting.text.hypothesis import hypothesis_text
from skfda_glht._statistics.locating.bands import estimates
from skfda_glht._statistics.locating.clusters import Clusters, find_clusters
from skfda_glht._statistics.resampling.calibration.weights import BlockMap
from skfda_glht._statistics.resampling.multiplicity import Joint
from skfda_glht._statistics.resampling.source import Source

from .bands import confidence_band, resample_bands, warn_of_infinite_limits

CLUSTER_THRESHOLD = 0.05


class TestedClusters(NamedTuple):
    """One hypothesis's clusters, and the same as regions with their adjusted p-values."""

    clusters: Clusters
    regions: list[Region]


@dataclass(frozen=True, eq=False)
class Locations:
    """Results adjusted over the grid and, if `joint`, over the hypotheses too.

    A method that returns a list has one entry for each of the `outcomes`.
    """

    test: ResamplingTest  # gives `n_jobs` and `progress`
    outcomes: Sequence[Outcome]
    joint: bool = False

    @cached_property
    def _families(self) -> list[Sequence[Outcome]]:
        """The sets of hypotheses that are adjusted together."""
        return [self.outcomes] if self.joint else [[outcome] for outcome in self.outcomes]

    @cached_property
    def _joint_maxima(self) -> list[Joint]:
        """The distribution against which each of those sets is judged."""
        return [
            Joint([outcome.result.resampled_maxima for outcome in family])
            for family in self._families
        ]

    def p_values(self) -> list[Floats]:
        """Return the pointwise p-values."""
        p_values = []
        for family, joint in zip(self._families, self._joint_maxima, strict=True):
            for member, outcome in enumerate(family):
                result = outcome.result
                p_values.append(
                    joint.p_values(member, result.pointwise_curve, result.pointwise.sides)
                )
        return p_values

    def thresholds(self) -> list[Floats]:
        """Return the tested statistic's threshold at each point; infinite if nothing is enough."""
        thresholds = []
        for family, joint in zip(self._families, self._joint_maxima, strict=True):
            for outcome, by_side in zip(family, joint.thresholds(family[0].alpha), strict=True):
                thresholds.append(outcome.result.pointwise.for_tested(by_side))
        return thresholds

    @cached_property
    def regions(self) -> list[list[Region]]:
        """The significant intervals."""
        regions = []
        for outcome, p_values in zip(self.outcomes, self.p_values(), strict=True):
            statistic = outcome.result.pointwise.tested
            regions.append(significant_regions(outcome.domain, statistic, p_values, outcome.alpha))
        return regions

    def intervals(self) -> list[pd.DataFrame]:
        """Return the significant intervals as tables."""
        pairs = zip(self.outcomes, self.regions, strict=True)
        return [interval_table(outcome.grid, regions) for outcome, regions in pairs]

    def test_clusters(self, threshold: float | None) -> list[TestedClusters]:
        """Return the clusters, significant or not."""
        level = _read_threshold(threshold)
        n_blocks = sum(outcome.result.source.n_blocks for outcome in self.outcomes)
        tested = []
        with block_workers(self.test.n_jobs, n_blocks, self.test.progress) as block_map:
            for family in self._families:
                tested += _test_clusters_jointly(family, level, block_map)
        return tested

    def clusters(self, threshold: float | None) -> list[pd.DataFrame]:
        """Return the clusters as tables."""
        tables = []
        for outcome, tested in zip(self.outcomes, self.test_clusters(threshold), strict=True):
            directions = _leading_directions(outcome, tested.regions)
            tables.append(cluster_table(outcome.grid, tested.regions, directions))
        return tables

    def explain(self, regions: Sequence[Sequence[Region]], level: float) -> list[list[Effect]]:
        """Find what carries these regions of each hypothesis, with no more bands than it takes."""
        regions_of = dict(zip(self.outcomes, regions, strict=True))
        needed = [family for family in self._families if any(map(regions_of.get, family))]
        bands = resample_bands(self.test, [_sources(family) for family in needed], level)
        members = [outcome for family in needed for outcome in family]
        effects: dict[Outcome, list[Effect]] = {outcome: [] for outcome in self.outcomes}
        for outcome, rows in zip(members, bands, strict=True):
            departure = Departure(outcome, rows.estimate, rows.standard_error, rows.limits)
            for region in regions_of[outcome]:
                effects[outcome].append(Effect(region, departure.carriers(region), departure))
        return list(effects.values())

    def locate(self, rejected: Sequence[bool], clusters: Any) -> list[Located]:
        """Return what a summary says about intervals and clusters; `clusters` is its argument."""
        request = _read_cluster_request(clusters)
        wanted = []
        for outcome, is_rejected, intervals in zip(
            self.outcomes, rejected, self.regions, strict=True
        ):
            is_unlocated = is_rejected and not intervals
            if request.always or (request.is_auto and is_unlocated):
                wanted.append(outcome)
        significant = self._significant_clusters(wanted, request.threshold)

        regions = [
            intervals + significant.get(outcome, [])
            for outcome, intervals in zip(self.outcomes, self.regions, strict=True)
        ]
        all_effects = self.explain(regions, 1 - self.outcomes[0].alpha)
        return [
            Located(
                outcome=outcome,
                intervals=effects[: len(intervals)],
                clusters=effects[len(intervals) :] if outcome in significant else None,
                threshold=request.threshold,
                joint=self.joint,
                on_request=not request.is_auto,
            )
            for outcome, intervals, effects in zip(
                self.outcomes, self.regions, all_effects, strict=True
            )
        ]

    def _significant_clusters(
        self, wanted: Sequence[Outcome], threshold: float
    ) -> dict[Outcome, list[Region]]:
        if not wanted:
            return {}
        # A joint adjustment needs the clusters of the other hypotheses too.
        needed = self if self.joint else replace(self, outcomes=wanted)
        tested = dict(zip(needed.outcomes, needed.test_clusters(threshold), strict=True))
        return {
            outcome: [
                region for region in tested[outcome].regions if region.p_value <= outcome.alpha
            ]
            for outcome in wanted
        }

    def effects(
        self, where: str, threshold: float | None, level: float | None
    ) -> list[pd.DataFrame]:
        """Return tables of the rows and channels that carry the intervals or the clusters."""
        check_choice("where", where, ("intervals", "clusters"))
        if where == "intervals" and threshold is not None:
            raise ValueError("threshold is for clusters. Use effects('clusters', threshold=...).")
        level = self._read_level(level)
        if where == "intervals":
            regions = self.regions
        else:
            regions = [tested.regions for tested in self.test_clusters(threshold)]
        tables = list(map(effect_table, self.outcomes, self.explain(regions, level)))
        if any(np.isinf(table["upper"] - table["lower"]).any() for table in tables):
            warn_of_infinite_limits(list(map(_sources, self._families)), level)
        return tables

    def band(self, level: float | None) -> ConfidenceBand:
        """Return one band with every row of every hypothesis."""
        grid = self.outcomes[0].grid
        if len({outcome.statement.channel for outcome in self.outcomes}) > 1:
            grid = replace(grid, channel_names=("value",))  # the rows' names say which
        families = [_sources(family) for family in self._families]
        names = [name for outcome in self.outcomes for name in outcome.row_names]
        return confidence_band(self.test, families, grid, names, self._read_level(level))

    def _read_level(self, level: float | None) -> float:
        level = 1 - self.outcomes[0].alpha if level is None else level
        check_probability("level", level)
        return level

    def plot_differences(
        self, *, rows: Any = None, channels: Any = None, level: float | None = None, ax: Any
    ) -> Any:
        """Draw the bands."""
        from skfda_glht._reporting.plots.curves import plot_differences

        null_values = np.concatenate([null_value(outcome) for outcome in self.outcomes])
        intervals_by_row = []
        for outcome, intervals in zip(self.outcomes, self.intervals(), strict=True):
            intervals_by_row += [intervals] * len(outcome.row_names)
        band = self.band(level)
        robust = self.outcomes[0].layout.robust
        return plot_differences(
            band, null_values, intervals_by_row, rows, channels, ax, robust=robust
        )

    def plot_pointwise(self, *, rows: Any = None, ax: Any) -> Any:
        """Draw the pointwise statistics."""
        from skfda_glht._reporting.plots.curves import plot_pointwise

        tests = {}
        for outcome, thresholds, intervals in zip(
            self.outcomes, self.thresholds(), self.intervals(), strict=True
        ):
            tests[_title(outcome)] = outcome.result.pointwise.tested, thresholds, intervals
        first = self.outcomes[0]
        return plot_pointwise(first.grid, tests, first.alpha, rows, ax)

    def plot_clusters(self, *, threshold: float | None = None, rows: Any = None, ax: Any) -> Any:
        """Draw the clusters."""
        from skfda_glht._reporting.plots.clusters import plot_clusters

        tests = {}
        for outcome, tested in zip(self.outcomes, self.test_clusters(threshold), strict=True):
            tests[_title(outcome)] = outcome, tested.clusters, tested.regions
        return plot_clusters(tests, _read_threshold(threshold), rows, ax)


def _sources(family: Sequence[Outcome]) -> list[Source]:
    return [outcome.result.source for outcome in family]


def _title(outcome: Outcome) -> str:
    return outcome.statement.name or hypothesis_text(outcome.statement, outcome.layout)


def _test_clusters_jointly(
    family: Sequence[Outcome], level: float, block_map: BlockMap
) -> list[TestedClusters]:
    members = []
    for outcome in family:
        right_side = outcome.statement.right_side(outcome.layout.grid)
        source = outcome.result.source
        members.append(find_clusters(source, right_side, outcome.domain, level, block_map))
    joint = Joint([clusters.largest for clusters in members])
    tested = []
    for member, clusters in enumerate(members):
        p_values = joint.p_values(member, clusters.masses, clusters.sides)
        regions = [
            make_region(points, clusters.statistic, p_value)
            for points, p_value in zip(clusters.points, p_values, strict=True)
        ]
        tested.append(TestedClusters(clusters, regions))
    return tested


def _leading_directions(outcome: Outcome, regions: Sequence[Region]) -> list[str]:
    """Return the direction of the row and channel that is strongest in each region."""
    if not regions:
        return []
    departure = Departure(outcome, *estimates(outcome.result.source))
    return [carrier_direction(departure, departure.carriers(region)[0]) for region in regions]


class _ClusterRequest(NamedTuple):
    """When a summary looks for clusters, and at what pointwise level it forms them."""

    always: bool
    is_auto: bool  # only where a rejection has no interval
    threshold: float


def _read_cluster_request(clusters: Any) -> _ClusterRequest:
    if isinstance(clusters, str) and clusters == "auto":
        return _ClusterRequest(always=False, is_auto=True, threshold=CLUSTER_THRESHOLD)
    if isinstance(clusters, bool | np.bool_):
        return _ClusterRequest(always=bool(clusters), is_auto=False, threshold=CLUSTER_THRESHOLD)
    if isinstance(clusters, float):
        return _ClusterRequest(always=True, is_auto=False, threshold=_read_threshold(clusters))
    raise ValueError(
        f"clusters must be True, False, 'auto' or a level such as 0.01; got {clusters!r}."
    )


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
