"""The plots that need the bootstrap, for one hypothesis or a family.

The modules that draw are imported on first use, as matplotlib is slow to load.
"""

from abc import abstractmethod
from typing import TYPE_CHECKING, Any

from skfda_glht._arguments.parameters import check_choice
from skfda_glht._estimators.base import CurveEstimator
from skfda_glht._hypotheses.outcome import Outcome
from skfda_glht._reporting.facts.directions import null_value
from skfda_glht._statistics.locating.bands import estimates
from skfda_glht._statistics.resampling.statistics.named import WINDOWS

from .locations import Locations, read_threshold

if TYPE_CHECKING:
    from skfda_glht._reporting.plots.overview.content import Content, Effect
    from skfda_glht._reporting.plots.stretches import Stretches


class PlotMethods(CurveEstimator):
    """An estimator that draws where its hypotheses fail."""

    @property
    @abstractmethod
    def _locations(self) -> Locations:
        """The means to say where."""

    def _plot_windows(self, **options: Any) -> Any:
        return plot_bands(self._locations, "windows", **options)

    def _plot_pointwise(self, *, rows: Any = None, channels: Any = None, ax: Any) -> Any:
        from skfda_glht._reporting.plots.pointwise import plot_pointwise

        locations = self._locations
        return plot_pointwise(
            locations.outcomes, locations.thresholds(), locations.regions, (rows, channels), ax
        )

    def _plot_clusters(
        self, *, threshold: float | None = None, rows: Any = None, channels: Any = None, ax: Any
    ) -> Any:
        from skfda_glht._reporting.plots.clusters import plot_clusters

        locations = self._locations
        tests = locations.test_clusters(threshold)
        level = read_threshold(threshold)
        return plot_clusters(locations.outcomes, tests, level, (rows, channels), ax)


def plot_bands(
    locations: Locations,
    where: str = "intervals",
    /,
    *,
    rows: Any = None,
    channels: Any = None,
    level: float | None = None,
    ax: Any,
) -> Any:
    """Draw the band of each row of each hypothesis, with the stretches that `where` names."""
    from skfda_glht._reporting.plots.differences import BandRow, plot_differences

    outcomes = locations.outcomes
    band_rows = []
    for outcome, stretches in zip(outcomes, find_stretches(locations, where), strict=True):
        names = _row_titles(outcome) if len(outcomes) > 1 else outcome.row_names
        for name, null in zip(names, null_value(outcome), strict=True):
            band_rows.append(BandRow(name, null, stretches))
    return plot_differences(outcomes[0], locations.band(level), band_rows, rows, channels, ax)


def _row_titles(outcome: Outcome) -> list[str]:
    """Name the rows; those of a factorial's term with the term, as levels can be named alike."""
    statement = outcome.statement
    if statement.name is None or statement.place is not None or not outcome.layout.weighs_cells:
        return outcome.row_names
    return [f"{statement.name}: {row}" for row in outcome.row_names]


def find_stretches(
    locations: Locations, where: str, threshold: float | None = None
) -> list["Stretches"]:
    """Return the significant intervals, windows or clusters of each hypothesis."""
    from skfda_glht._reporting.plots.stretches import Stretches

    return [Stretches(where, regions) for regions in locations.significant(where, threshold)]


def located_effects(
    locations: Locations,
    content: "Content",
    where: str | None,
    level: float | None,
    threshold: float | None,
) -> list["Effect"]:
    """Return the effects that an overview shows, with their stretches and any bands."""
    from skfda_glht._reporting.plots.differences import BandValues, band_values
    from skfda_glht._reporting.plots.overview.content import Effect
    from skfda_glht._reporting.plots.overview.figure import effect_sheets

    p_values = dict(zip(content.outcomes, content.p_values, strict=True))
    shown = [content.outcomes[each] for each in content.shown]
    locations = locations.needed_for(shown)
    stretches = _overview_stretches(locations, p_values, where, threshold)
    if effect_sheets(content):
        if level is not None:
            raise ValueError(
                "level is that of the band, which an image does not show. Leave it at None, or "
                "choose a few channels of a curve with channels=."
            )
        return [
            Effect(each, p_values[each], estimates(each.result.source)[0], stretches[each])
            for each in shown
        ]

    band = locations.band(level)
    all_rows = band_values(band)
    effects = {}
    start = 0
    for outcome in locations.outcomes:
        stop = start + len(outcome.row_names)
        own = BandValues(*(values[start:stop] for values in all_rows))
        effects[outcome] = Effect(
            outcome, p_values[outcome], own.estimate, stretches[outcome], own, band.level
        )
        start = stop
    return [effects[outcome] for outcome in shown]


def _overview_stretches(
    locations: Locations, p_values: dict[Outcome, float], where: str | None, threshold: float | None
) -> dict[Outcome, "Stretches"]:
    """Return the stretches that `where` names, or by default those that a summary reports."""
    outcomes = locations.outcomes
    kind = _reported_kind(outcomes[0]) if where is None else where
    check_choice("where", kind, ("intervals", "windows", "clusters"))
    if kind != "clusters" and threshold is not None:
        raise ValueError("threshold is for clusters. Add where='clusters'.")
    stretches = dict(zip(outcomes, find_stretches(locations, kind, threshold), strict=True))
    if where is not None:
        return stretches

    # A rejection that has no such stretch is located by the other kind that its summary lists.
    other_kind = "intervals" if kind == "clusters" else "clusters"
    unlocated = [
        each for each in outcomes if p_values[each] <= each.alpha and not stretches[each].regions
    ]
    if unlocated:
        needed = locations.needed_for(unlocated)
        for outcome, found in zip(needed.outcomes, find_stretches(needed, other_kind), strict=True):
            if outcome in unlocated and found.regions:
                stretches[outcome] = found
    return stretches


def _reported_kind(outcome: Outcome) -> str:
    if outcome.statistic == WINDOWS.name:
        return "windows"
    return "intervals" if outcome.layout.places.adjacency is None else "clusters"
