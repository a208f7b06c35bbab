"""Choose the intervals, windows and clusters that a summary reports."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from skfda_glht._hypotheses.outcome import Outcome
from skfda_glht._reporting.facts.located import Located
from skfda_glht._reporting.facts.regions import Region
from skfda_glht._statistics.resampling.statistics.named import WINDOWS

from .locations import CLUSTER_THRESHOLD, Locations, read_threshold


class _ClusterRequest(NamedTuple):
    """When a summary looks for clusters, and at what pointwise level it forms them."""

    always: bool
    is_auto: bool  # only where a rejection has no interval
    threshold: float


def locate(
    locations: Locations, rejected: Sequence[bool], clusters: Any, windows: Any
) -> list[Located]:
    """Return what a summary says of each hypothesis; `clusters` and `windows` are its arguments."""
    outcomes = locations.outcomes
    by_windows = _wants_windows(windows, outcomes[0])
    request = _read_cluster_request(clusters, outcomes[0], by_windows)
    if outcomes[0].grid.size == 1:  # which has no windows, and clusters only of its channels
        by_windows = False
        if outcomes[0].layout.places.per_point == 1:
            request = request._replace(always=False, is_auto=False)
    stretches = locations.significant_windows if by_windows else locations.regions
    wanted = []
    for outcome, is_rejected, found in zip(outcomes, rejected, stretches, strict=True):
        if request.always or (request.is_auto and is_rejected and not found):
            wanted.append(outcome)
    significant = _significant_clusters(locations, wanted, request.threshold)

    regions = [
        found + significant.get(outcome, [])
        for outcome, found in zip(outcomes, stretches, strict=True)
    ]
    all_effects = locations.explain(regions, 1 - outcomes[0].alpha)
    return [
        Located(
            outcome=outcome,
            intervals=effects[: len(found)],
            clusters=effects[len(found) :] if outcome in significant else None,
            threshold=request.threshold,
            joint=locations.joint,
            on_request=not request.is_auto,
            by_windows=by_windows,
        )
        for outcome, found, effects in zip(outcomes, stretches, all_effects, strict=True)
    ]


def _significant_clusters(
    locations: Locations, wanted: Sequence[Outcome], threshold: float
) -> dict[Outcome, list[Region]]:
    if not wanted:
        return {}
    needed = locations.needed_for(wanted)
    found = dict(zip(needed.outcomes, needed.significant("clusters", threshold), strict=True))
    return {outcome: found[outcome] for outcome in wanted}


def _wants_windows(windows: Any, outcome: Outcome) -> bool:
    if isinstance(windows, str) and windows == "auto":
        return outcome.statistic == WINDOWS.name
    if isinstance(windows, bool | np.bool_):
        return bool(windows)
    raise ValueError(f"windows must be True, False or 'auto'; got {windows!r}.")


def _read_cluster_request(clusters: Any, outcome: Outcome, by_windows: bool) -> _ClusterRequest:
    if isinstance(clusters, str) and clusters == "auto":
        # An adjacency is given for the sake of clusters, unless windows were chosen.
        always = outcome.layout.places.adjacency is not None and not by_windows
        return _ClusterRequest(always, is_auto=not always, threshold=CLUSTER_THRESHOLD)
    if isinstance(clusters, bool | np.bool_):
        return _ClusterRequest(always=bool(clusters), is_auto=False, threshold=CLUSTER_THRESHOLD)
    if isinstance(clusters, float):
        return _ClusterRequest(always=True, is_auto=False, threshold=read_threshold(clusters))
    raise ValueError(
        f"clusters must be True, False, 'auto' or a level such as 0.01; got {clusters!r}."
    )
