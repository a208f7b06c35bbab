"""Notes on results that seem to contradict one another."""

from skfda_glht._phrases import and_list
from skfda_glht._reporting.facts.located import Located
from skfda_glht._reporting.text.centre import NO_ROBUST_LIMITS, centre_words
from skfda_glht._reporting.text.numbers import format_confidence
from skfda_glht._reporting.text.where import has_several_places, interval_noun
from skfda_glht._statistics.locating.bands import lacks_limits
from skfda_glht._statistics.resampling.statistics.named import ADAPTIVE, MAXIMUM, WINDOWS

CLUSTER_CLAIM = (
    "A significant cluster shows that there is an effect somewhere in it, not that each of its "
    "points differs, nor where the effect begins and ends."
)
FEATURE_CLUSTER_CLAIM = (
    "A significant cluster shows that some of its features differ, not that each of them does."
)
WINDOW_CLAIM = (
    "A significant window shows that there is an effect somewhere in it, not that each of its "
    "points differs, nor that the effect ends with it."
)
# These are of no hypothesis in particular.
GENERAL_CLAIMS = (CLUSTER_CLAIM, FEATURE_CLUSTER_CLAIM, WINDOW_CLAIM)


def conflict_notes(located: Located, *, rejected: bool) -> list[str]:
    """Explain each apparent conflict between one hypothesis's decision, regions and limits."""
    if not has_several_places(located):
        return _lone_place_notes(located, rejected=rejected)
    notes = []
    if located.intervals and not rejected:
        notes.append(_interval_without_rejection(located))
    if rejected and not located.intervals:
        notes.append(_rejection_without_interval(located))
    if located.by_windows and located.intervals:
        notes.append(WINDOW_CLAIM)
    if located.has_regions and not located.has_limits:
        notes.append(NO_ROBUST_LIMITS)
    elif not all(effect.is_confirmed for effect in located.intervals):
        notes.append(
            _unconfirmed_window(located) if located.by_windows else _unconfirmed_interval(located)
        )
    if located.clusters:
        notes.append(CLUSTER_CLAIM if located.outcome.grid.size > 1 else FEATURE_CLUSTER_CLAIM)
        if located.has_limits and not all(effect.is_confirmed for effect in located.clusters):
            notes.append(_unconfirmed_cluster(located))
        if not rejected and not located.intervals:
            notes.append(_cluster_alone(located))
    return notes


def _lone_place_notes(located: Located, *, rejected: bool) -> list[str]:
    """Explain the same for features that are tested alone or jointly, where there is no "where"."""
    notes = []
    rule = "Sizes are given by the maximum statistic"
    if located.joint:
        rule += ", adjusted for all comparisons in one step"
    if located.intervals and not rejected:
        notes.append(
            f"A size is given though there is no rejection. {rule}, which can disagree with the "
            "decision where the evidence is marginal."
        )
    if rejected and not located.intervals:
        notes.append(
            f"There is a rejection but no size is given. {rule}, which can be stricter than the "
            "decision."
        )
    if located.intervals and not located.has_limits:
        notes.append(NO_ROBUST_LIMITS)
    elif not all(effect.is_confirmed for effect in located.intervals):
        notes.append(_unconfirmed_interval(located))
    return notes


def _own_statistic(located: Located) -> str:
    """Name the statistic that rejects just where there is an interval, or a window."""
    return WINDOWS.name if located.by_windows else MAXIMUM.name


def _extent(located: Located) -> str:
    """Name what the test ranges over."""
    if located.outcome.grid.size == 1:
        return "set of features"
    return "grid" if located.outcome.layout.places.region is None else "region"


def _interval_without_rejection(located: Located) -> str:
    statistic = located.outcome.statistic
    noun = interval_noun(located)
    own = _own_statistic(located)
    if statistic == own:
        reason = f"The {noun}s and the p-values are adjusted for the comparisons in different ways"
    elif located.by_windows or (
        statistic == ADAPTIVE.name and not located.outcome.result.pointwise.usable
    ):
        reason = f"The {noun}s rest on the {own} statistic, which was no part of the decision"
    else:
        reason = (
            f"The {noun}s rest on the maximum statistic alone, and the decision on the {statistic} "
            f"statistic, which also weighs the rest of the {_extent(located)}"
        )
    return (
        f"There is a significant {noun} but no rejection. {reason}. Each holds its own error "
        "rate, so they can disagree where the evidence is marginal."
    )


def _rejection_without_interval(located: Located) -> str:
    noun = interval_noun(located)
    unit = noun if noun in ("window", "feature") else "point"
    if located.outcome.statistic == _own_statistic(located):
        reason = (
            f"{unit.capitalize()}s are adjusted for all comparisons in one step, which is stricter"
        )
    elif located.outcome.statistic == MAXIMUM.name:
        reason = "Windows are adjusted for more tests than single points, which is stricter"
    elif located.outcome.statistic == WINDOWS.name:
        reason = "A window's average can be significant though no single point in it is"
    else:
        has_shapes = located.outcome.grid.size > 1 and not located.outcome.result.source.alternative
        of_shape = " or one of shape" if has_shapes else ""
        reason = (
            f"The test adds up evidence over the whole {_extent(located)}, so a broad, weak "
            f"difference{of_shape} can be significant though no single {unit} is"
        )
    return f"There is a rejection but no significant {noun}. {reason}."


def _unconfirmed_interval(located: Located) -> str:
    """Explain why the limits hold the null value in a significant interval."""
    unconfirmed = [effect.carriers[0] for effect in located.intervals if not effect.is_confirmed]
    alternative = located.outcome.result.source.alternative
    if all(lacks_limits(carrier.lower, carrier.upper, alternative) for carrier in unconfirmed):
        level = format_confidence(located.confidence_level)
        return f"The resamples could not give finite limits at the {level} level."

    departure = located.intervals[0].departure
    opening = f"In at least one significant {interval_noun(located)},"
    if not has_several_places(located):
        opening = "Though the difference is significant,"
    grid = located.outcome.grid
    by_channel = located.outcome.layout.places.by_channel
    if departure.is_scalar or (by_channel and len(departure.estimate) == 1):
        centres = centre_words(located.outcome.layout.robust).several
        return (
            f"{opening} the limits still hold {_null_name(located)}. They are resampled about the "
            f"observed {centres} and the test under the hypothesis, so they can disagree where "
            "the evidence is marginal."
        )
    tested_jointly = []
    if len(departure.channels) > 1 and not by_channel:
        tested_jointly.append(grid.channel_noun)
    if len(departure.estimate) > 1:
        tested_jointly.append("contrast")
    plurals = [f"{noun}s" for noun in tested_jointly]
    band, holds = ("band", "holds") if grid.size > 1 else ("limits", "hold")
    return (
        f"{opening} the {band} of every {and_list(tested_jointly)} {holds} "
        f"{_null_name(located)}. The "
        f"test takes the {and_list(plurals)} jointly, and a combination of them can differ clearly "
        "though none does alone."
    )


def _unconfirmed_window(located: Located) -> str:
    return (
        f"A window can be significant though the limits at its clearest point hold "
        f"{_null_name(located)}: its test is of an average, and the limits judge one value."
    )


def _unconfirmed_cluster(located: Located) -> str:
    places = "points" if located.outcome.grid.size > 1 else "features"
    return (
        f"A cluster can be significant though the limits at its peak hold {_null_name(located)}: "
        f"it adds up the evidence of many {places}, and the limits judge one."
    )


def _cluster_alone(located: Located) -> str:
    return (
        f"There is a significant cluster but no rejection and no {interval_noun(located)}. Cluster "
        f"mass is another statistic than {located.outcome.statistic}, with an error rate of its "
        "own, so the two can disagree where the evidence is marginal."
    )


def _null_name(located: Located) -> str:
    return "zero" if located.outcome.statement.null_value is None else "the null value"
