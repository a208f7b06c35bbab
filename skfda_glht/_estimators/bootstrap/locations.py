"""Where the curves differ: pointwise results of the bootstrap, for one hypothesis or a family."""

import itertools
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import NamedTuple, TypeVar

import numpy as np
import pandas as pd

from skfda_glht._arguments.parameters import check_choice, check_probability
from skfda_glht._arrays import Floats
from skfda_glht._estimators.single import ResamplingTest
from skfda_glht._estimators.workers import block_workers
from skfda_glht._hypotheses.outcome import Outcome
from skfda_glht._reporting.facts.effects import Departure, Effect
from skfda_glht._reporting.facts.regions import (
    Region,
    cluster_table,
    interval_table,
    make_region,
    significant_regions,
    window_table,
)
from skfda_glht._reporting.results.band import ConfidenceBand
from skfda_glht._reporting.results.effect_table import effect_table
from skfda_glht._reporting.text.directions import carrier_direction
from skfda_glht._statistics.locating.bands import estimates, lacks_limits
from skfda_glht._statistics.locating.clusters import Clusters, find_clusters, observed_clusters
from skfda_glht._statistics.locating.signed import Scores
from skfda_glht._statistics.locating.tfce import enhanced_scores
from skfda_glht._statistics.locating.windows import choose_windows, score_windows
from skfda_glht._statistics.resampling.calibration.weights import BlockMap
from skfda_glht._statistics.resampling.multiplicity import Joint
from skfda_glht._statistics.resampling.source import Source

from .bands import confidence_band, resample_bands, warn_of_infinite_limits
from .refusals import check_has_windows

CLUSTER_THRESHOLD = 0.05

_Found = TypeVar("_Found")


class TestedClusters(NamedTuple):
    """One hypothesis's clusters, and the same as regions with their adjusted p-values."""

    clusters: Clusters
    regions: list[Region]


@dataclass(frozen=True, eq=False)
class Locations:
    """Results adjusted over the grid and, if `joint`, over the hypotheses too.

    A method that returns a list has one entry for each of the `outcomes`. Unless it says otherwise,
    an array has one value for each tested place.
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

    def needed_for(self, wanted: Sequence[Outcome]) -> "Locations":
        """Return the least that gives these hypotheses' results; a joint adjustment takes all."""
        return self if self.joint else replace(self, outcomes=wanted)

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
            regions.append(significant_regions(outcome.layout, statistic, p_values, outcome.alpha))
        return regions

    def intervals(self) -> list[pd.DataFrame]:
        """Return the significant intervals as tables."""
        pairs = zip(self.outcomes, self.regions, strict=True)
        return [interval_table(outcome.layout, regions) for outcome, regions in pairs]

    def _resample(
        self, test: Callable[[Sequence[Outcome], BlockMap], list[_Found]]
    ) -> list[_Found]:
        """Apply a test to each set of hypotheses that are adjusted together."""
        n_blocks = sum(outcome.result.source.n_blocks for outcome in self.outcomes)
        with block_workers(self.test.n_jobs, n_blocks, self.test.progress) as block_map:
            return [found for family in self._families for found in test(family, block_map)]

    @cached_property
    def significant_windows(self) -> list[list[Region]]:
        """The windows that are reported, which do not overlap."""
        check_has_windows(self.outcomes[0].grid)
        return self._resample(_test_windows)

    def windows(self) -> list[pd.DataFrame]:
        """Return those as tables."""
        return [
            window_table(outcome.layout, regions, _leading_directions(outcome, regions))
            for outcome, regions in zip(self.outcomes, self.significant_windows, strict=True)
        ]

    def test_clusters(self, threshold: float | None) -> list[TestedClusters]:
        """Return the clusters, significant or not."""
        return self._resample(partial(_test_clusters, level=read_threshold(threshold)))

    def clusters(self, threshold: float | None) -> list[pd.DataFrame]:
        """Return the clusters as tables."""
        tables = []
        for outcome, tested in zip(self.outcomes, self.test_clusters(threshold), strict=True):
            directions = _leading_directions(outcome, tested.regions)
            tables.append(cluster_table(outcome.layout, tested.regions, directions))
        return tables

    def cluster_labels(self, threshold: float | None) -> list[np.ndarray]:
        """Number the clusters from 1, on through all the hypotheses, and mark their places."""
        level = read_threshold(threshold)
        numbers = itertools.count(1)
        all_labels = []
        for outcome in self.outcomes:
            domain = outcome.layout.domain
            labels = np.zeros(domain.n_places, dtype=int)
            for places in observed_clusters(
                outcome.result.source, outcome.right_side, domain, level
            ):
                labels[places] = next(numbers)
            all_labels.append(outcome.layout.on_grid(labels, fill=0))
        return all_labels

    def tfce(self) -> list[Floats]:
        """Return the p-values of threshold-free cluster enhancement, on the whole grid."""
        return self._resample(_test_tfce)

    def significant(self, where: str, threshold: float | None = None) -> list[list[Region]]:
        """Return the significant "intervals", "windows" or "clusters"."""
        if where == "intervals":
            return self.regions
        if where == "windows":
            return self.significant_windows
        alpha = self.outcomes[0].alpha
        return [
            [region for region in tested.regions if region.p_value <= alpha]
            for tested in self.test_clusters(threshold)
        ]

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

    def effects(
        self, where: str, threshold: float | None, level: float | None
    ) -> list[pd.DataFrame]:
        """Return tables of the rows and channels that carry the regions that `where` names."""
        check_choice("where", where, ("intervals", "windows", "clusters"))
        if where != "clusters" and threshold is not None:
            raise ValueError("threshold is for clusters. Use effects('clusters', threshold=...).")
        level = self._read_level(level)
        if where == "clusters":
            regions = [tested.regions for tested in self.test_clusters(threshold)]
        else:
            regions = self.significant(where)
        tables = list(map(effect_table, self.outcomes, self.explain(regions, level)))
        alternative = self.outcomes[0].result.source.alternative
        if any(lacks_limits(table["lower"], table["upper"], alternative).any() for table in tables):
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


def _sources(family: Sequence[Outcome]) -> list[Source]:
    return [outcome.result.source for outcome in family]


def _jointly(scores: Sequence[Scores]) -> list[Floats]:
    """Return the p-values of several hypotheses' scores, adjusted for one another."""
    joint = Joint([each.largest for each in scores])
    return [joint.p_values(member, each.values, each.sides) for member, each in enumerate(scores)]


def _test_clusters(
    family: Sequence[Outcome], block_map: BlockMap, level: float
) -> list[TestedClusters]:
    members = [
        find_clusters(each.result.source, each.right_side, each.layout.domain, level, block_map)
        for each in family
    ]
    all_p_values = _jointly([clusters.masses for clusters in members])
    tested = []
    for outcome, clusters, p_values in zip(family, members, all_p_values, strict=True):
        regions = [
            make_region(outcome.layout, places, clusters.statistic, p_value)
            for places, p_value in zip(clusters.places, p_values, strict=True)
        ]
        tested.append(TestedClusters(clusters, regions))
    return tested


def _test_windows(family: Sequence[Outcome], block_map: BlockMap) -> list[list[Region]]:
    members = []
    for outcome in family:
        result = outcome.result
        skew = None if result.skew is None else result.skew.direction
        along = outcome.layout.domain_in_channels
        members.append(score_windows(result.source, outcome.right_side, skew, along, block_map))
    all_p_values = _jointly([windows.scores for windows in members])
    regions = []
    for outcome, windows, p_values in zip(family, members, all_p_values, strict=True):
        layout = outcome.layout
        chosen = choose_windows(windows, p_values, outcome.alpha, layout.domain_in_channels)
        statistic = outcome.result.pointwise.tested
        regions.append(
            [
                make_region(layout, each.places, statistic, each.p_value, each.sign)
                for each in chosen
            ]
        )
    return regions


def _test_tfce(family: Sequence[Outcome], block_map: BlockMap) -> list[Floats]:
    scores = [
        enhanced_scores(each.result.source, each.right_side, each.layout.domain, block_map)
        for each in family
    ]
    pairs = zip(family, _jointly(scores), strict=True)
    return [outcome.layout.on_grid(p_values, fill=1) for outcome, p_values in pairs]


def _leading_directions(outcome: Outcome, regions: Sequence[Region]) -> list[str]:
    """Return the direction of the row and channel that is strongest in each region."""
    if not regions:
        return []
    departure = Departure(outcome, *estimates(outcome.result.source))
    return [carrier_direction(departure, departure.leader(region)) for region in regions]


def read_threshold(threshold: float | None) -> float:
    """Return the pointwise level at which clusters are formed."""
    if threshold is None:
        return CLUSTER_THRESHOLD
    try:
        check_probability("threshold", threshold)
    except ValueError as error:
        raise ValueError(
            f"{error} It is a pointwise level, such as 0.05 or 0.01, and not a value of t or F."
        ) from None
    return float(threshold)
