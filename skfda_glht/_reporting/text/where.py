"""Sentences on where a hypothesis fails: in what, which way and by how much."""

from collections.abc import Sequence

from skfda_glht._hypotheses.outcome import Outcome
from skfda_glht._phrases import and_list, count, were
from skfda_glht._reporting.facts.directions import Direction, channel_names
from skfda_glht._reporting.facts.effects import Carrier, Departure, Effect, strongest_effects
from skfda_glht._reporting.facts.located import Located
from skfda_glht._reporting.facts.widest import Gap
from skfda_glht._sample.curves.steps import timing_step
from skfda_glht._statistics.locating.bands import is_withheld

from .centre import centre_words
from .delays import describe_delay, is_delay
from .directions import (
    carrier_direction,
    direction_clause,
    setting_text,
    short_direction,
    size_name,
)
from .numbers import format_confidence, format_estimate, quote_p
from .positions import named_point_text, of_axes, point_text, span_text
from .scope import tested_extent

MOST_SIZED_CARRIERS = 3  # of a region, which are given with their sizes
_MOST_FURTHER_DIRECTIONS = 6  # in which the other carriers of a region are named
_MOST_WEAKER_REGIONS = 12  # that a paragraph names without their sizes; more are only counted
_MOST_COUNTED_DIRECTIONS = 4  # by which they are then counted
_MOST_CHANNELS = 6  # of a cluster, that are named


def has_several_places(located: Located) -> bool:
    """Tell whether there is a "where": several points, or several channels that are apart."""
    return located.outcome.grid.size * located.outcome.layout.places.per_point > 1


def interval_noun(located: Located) -> str:
    """Return what a connected set of significant points is called: on a surface, a "region"."""
    if located.outcome.grid.size == 1:
        return "feature" if has_several_places(located) else "difference"
    if located.by_windows:
        return "window"
    return "interval" if len(located.outcome.grid.shape) == 1 else "region"


def adjusted_over(located: Located) -> str:
    """Return what the pointwise p-values are adjusted over."""
    return tested_extent(located.outcome.layout, comparisons=located.joint)


def where_facts(locations: Sequence[Located]) -> dict[str, str]:
    """Return a summary's lines that count the intervals and clusters of these hypotheses."""
    if not locations or not has_several_places(locations[0]):
        return {}
    first = locations[0]
    noun = interval_noun(first)
    n_intervals = sum(len(located.intervals) for located in locations)
    facts = {
        "Where": f"{count(n_intervals, noun)} significant at alpha = {first.outcome.alpha:g}, "
        f"adjusted over {adjusted_over(first)}"
    }
    n_clusters = [len(located.clusters) for located in locations if located.clusters is not None]
    if n_clusters:
        facts["Clusters"] = (
            f"{sum(n_clusters):,} significant, formed at a pointwise level of {first.threshold:g}"
        )
        if not first.on_request:
            facts["Clusters"] += f"; sought where a rejection has no {noun}"
    return facts


def where_sentences(located: Located, most_in_full: int) -> list[str]:
    """Describe one hypothesis's intervals and clusters, the strongest few of each in full."""
    if not has_several_places(located):
        return [_lone_point_sentence(located, effect) for effect in located.intervals]
    sentences = []
    if located.intervals:
        in_full, weaker = _split_by_strength(located.intervals, most_in_full)
        sentences.append(_interval_count_sentence(located))
        sentences += [_stretch_sentence(located, effect) for effect in in_full]
        sentences += _weaker_sentences(weaker, interval_noun(located))
    if located.clusters is not None:
        in_full, weaker = _split_by_strength(located.clusters, most_in_full)
        sentences.append(_cluster_count_sentence(located))
        sentences += map(_cluster_sentence, in_full)
        sentences += _weaker_sentences(weaker, "cluster")
    return sentences


def sizes_sentence(locations: Sequence[Located]) -> str:
    """Say what the sizes in a paragraph are, if it has any."""
    if not any(located.has_regions for located in locations):
        return ""
    first = locations[0]
    parts = ["Sizes are in the data's units"]
    if not first.outcome.layout.weighs_cells and first.outcome.layout.adjustment is not None:
        parts[0] += " (slopes per unit of their predictor)"
    if any(map(timing_step, first.outcome.layout.grid.histories)):
        parts[0] += " unless others are given"
    if first.outcome.grid.size > 1:
        parts.append("at the point of the strongest evidence")
    if any(located.has_regions and located.has_limits for located in locations):
        level = format_confidence(first.confidence_level)
        if first.outcome.result.source.alternative:
            level = f"one-sided {level}"
        parts.append(f"with {level} simultaneous confidence intervals (CI)")
    return ", ".join(parts) + "."


def gap_text(outcome: Outcome, gap: Gap, *, stands_alone: bool = True) -> str:
    """Return "knee was higher for a than for b (difference 2.1 at t = 0.4)".

    Unless it `stands_alone`, its sentence has already given the axis and the other variables.
    """
    place = named_point_text if stands_alone else point_text
    if is_delay(outcome, gap.direction, gap.channel):
        clause, _ = describe_delay(outcome, gap.direction, gap.channel, gap.difference)
        clause = _with_setting(clause, gap.direction) if stands_alone else clause
        return f"{clause} (at {place(outcome.grid, gap.point)})"
    channel = channel_names(outcome)[gap.channel]
    clause = _clause(gap.direction, gap.difference > 0, channel, with_setting=stands_alone)
    (size,) = format_estimate(gap.difference)
    if outcome.grid.size > 1:
        size += f" at {place(outcome.grid, gap.point)}"
    return f"{clause} ({size_name(gap.direction)} {size})"


def _clause(direction: Direction, rises: bool, channel: str | None, *, with_setting: bool) -> str:
    clause = direction_clause(direction, rises, channel)
    return _with_setting(clause, direction) if with_setting else clause


def _with_setting(clause: str, direction: Direction) -> str:
    setting = setting_text(direction)
    return f"{clause}, {setting}" if setting else clause


def _shared_setting(departure: Departure) -> str:
    """Say where the other variables stand, if that is the same in all rows."""
    settings = {setting_text(direction) for direction in departure.directions}
    return settings.pop() if len(settings) == 1 else ""


def _hypothesis_opening(located: Located, effects: Sequence[Effect]) -> str:
    """Return "For diet, averaged over sex", or as much of it as applies."""
    name = located.outcome.statement.name
    setting = _shared_setting(effects[0].departure) if effects else ""
    if name:
        return f"For {name}, {setting}" if setting else f"For {name}"
    centres = centre_words(located.outcome.layout.robust).several
    return f"With the {centres} taken {setting}" if setting else ""


def _lone_point_sentence(located: Located, effect: Effect) -> str:
    """Describe a difference in data that have one value a curve, and so no place to name."""
    opening = _hypothesis_opening(located, [effect]) or "In the sample"
    return f"{opening}, {_carriers_text(effect)}."


def _split_by_strength(
    effects: Sequence[Effect], most_in_full: int
) -> tuple[list[Effect], list[Effect]]:
    """Return the effects to describe in full and the weaker rest, which is never a lone one."""
    if len(effects) <= most_in_full + 1:
        return list(effects), []
    strongest = strongest_effects(effects, most_in_full)
    in_full = [effects[number] for number in strongest]
    weaker = [effect for number, effect in enumerate(effects) if number not in strongest]
    return in_full, weaker


def _interval_count_sentence(located: Located) -> str:
    adjusted = f"After adjustment over {tested_extent(located.outcome.layout)}"
    opening = _hypothesis_opening(located, located.intervals) or adjusted
    intervals = count(len(located.intervals), interval_noun(located))
    axes = of_axes(located.outcome.grid)
    return f"{opening}, {intervals}{axes} {were(located.intervals)} significant."


def _cluster_count_sentence(located: Located) -> str:
    hypothesis = _hypothesis_opening(located, located.clusters or ())
    opening = f"{hypothesis}, a" if hypothesis else "A"
    clusters = "no significant cluster"
    if located.clusters:
        clusters = count(len(located.clusters), "significant cluster")
    return (
        f"{opening} cluster-mass test found {clusters} "
        f"(cluster-forming threshold p = {located.threshold:g})."
    )


def _stretch_sentence(located: Located, effect: Effect) -> str:
    """Describe an interval, a window or, in data with one value a channel, a channel."""
    outcome = located.outcome
    span = span_text(outcome.grid, effect.region)
    evidence = quote_p(effect.region.p_value, outcome.alpha)
    if outcome.grid.size == 1:
        return f"With {evidence}, {_carriers_text(effect)}."
    opening = f"In the window {span}" if located.by_windows else span[0].upper() + span[1:]
    return f"{opening} ({evidence}), {_carriers_text(effect)}."


def _cluster_sentence(effect: Effect) -> str:
    outcome = effect.departure.outcome
    span = f" {span_text(outcome.grid, effect.region)}" if outcome.grid.size > 1 else ""
    span += _over_channels(effect)
    (mass,) = format_estimate(effect.region.mass)
    evidence = f"mass = {mass}, {quote_p(effect.region.p_value, outcome.alpha)}"
    return f"In the cluster{span} ({evidence}), {_carriers_text(effect)}."


def _over_channels(effect: Effect) -> str:
    """Return " over Cz and Pz" for a cluster that has several channels."""
    names = [str(effect.departure.channels[channel]) for channel in effect.region.channels]
    if len(names) < 2:
        return ""
    if len(names) > _MOST_CHANNELS:
        return f" over {count(len(names), effect.departure.outcome.grid.channel_noun)}"
    return f" over {and_list(names)}"


def _weaker_sentences(effects: Sequence[Effect], noun: str) -> list[str]:
    """Group regions by their leading direction, and name them or, if they are many, count them."""
    if not effects:
        return []
    spans_by_direction: dict[str, list[str]] = {}
    for region, carriers, departure in effects:
        spans = spans_by_direction.setdefault(carrier_direction(departure, carriers[0]), [])
        spans.append(span_text(departure.outcome.grid, region))

    opening = f"The {len(effects):,} weaker {noun}s"
    if effects[0].departure.outcome.grid.size == 1:
        leading = [effect.carriers[0] for effect in effects]
        return [f"{opening} had {_directions_text(leading, effects[0].departure)}."]
    if len(effects) <= _MOST_WEAKER_REGIONS:
        named = [
            f"{direction} {and_list(spans, _MOST_WEAKER_REGIONS)}"
            for direction, spans in spans_by_direction.items()
        ]
        return [f"{opening} were led by {'; '.join(named)}."]
    tally = {direction: len(spans) for direction, spans in spans_by_direction.items()}
    commonest_first = sorted(tally, key=lambda direction: -tally[direction])
    counted = [f"{direction} ({tally[direction]:,})" for direction in commonest_first]
    return [f"{opening} were led by {and_list(counted, _MOST_COUNTED_DIRECTIONS)}."]


def _carriers_text(effect: Effect) -> str:
    """Say what carries a region: the strongest with their sizes, and the rest by direction."""
    departure = effect.departure
    if effect.is_confirmed:
        sized = effect.carriers[:MOST_SIZED_CARRIERS]
        clauses = [and_list([_sized_clause(effect, carrier) for carrier in sized])]
        further = effect.carriers[MOST_SIZED_CARRIERS:]
        if further:
            clauses.append(f"the limits also showed {_directions_text(further, departure)}")
    else:
        opening = "" if departure.is_scalar else "the clearest departure tested was that "
        clauses = [opening + _sized_clause(effect, effect.carriers[0])]
    gap = effect.wider_gap
    if gap is not None:
        widest = gap_text(departure.outcome, gap, stands_alone=False)
        centres = centre_words(departure.outcome.layout.robust).several
        clauses.append(f"descriptively, where two {centres} were furthest apart, {widest}")
    return "; ".join(clauses)


def _directions_text(carriers: Sequence[Carrier], departure: Departure) -> str:
    """List each direction once, with its channels if several were tested: "a > b in x and y"."""
    channels_by_direction: dict[str, list[str]] = {}
    for carrier in carriers:
        direction = short_direction(departure.directions[carrier.row], carrier.rises)
        channel = str(departure.channels[carrier.channel])
        channels_by_direction.setdefault(direction, []).append(channel)
    if len(departure.channels) == 1:
        return and_list(list(channels_by_direction), _MOST_FURTHER_DIRECTIONS)
    with_channels = [
        f"{direction} in {and_list(channels)}"
        for direction, channels in channels_by_direction.items()
    ]
    return and_list(with_channels, _MOST_FURTHER_DIRECTIONS)


def _sized_clause(effect: Effect, carrier: Carrier) -> str:
    """Return "knee was higher for a than for b (difference 2.1 at 0.4, CI 1.0 to 3.2)"."""
    departure = effect.departure
    direction = departure.directions[carrier.row]
    if is_delay(departure.outcome, direction, carrier.channel):
        return _delay_clause(departure, carrier)
    channel = departure.channels[carrier.channel]
    clause = _clause(direction, carrier.rises, channel, with_setting=not _shared_setting(departure))
    if not carrier.is_throughout:
        clause = f"in part of it {clause}"
    size, lower, upper = format_estimate(carrier.difference, carrier.lower, carrier.upper)
    if len(effect.region.points) > 1:
        size += f" at {point_text(departure.outcome.grid, carrier.point)}"
    if is_withheld(departure.outcome.result.source):
        return f"{clause} ({size_name(direction)} {size})"
    is_unbounded = lower == "-inf" and upper == "inf"
    limits = "unbounded" if is_unbounded else limits_text(departure.outcome, lower, upper)
    return f"{clause} ({size_name(direction)} {size}, CI {limits})"


def _delay_clause(departure: Departure, carrier: Carrier) -> str:
    """Return "the curves were later by 4.1% of the cycle for a than for b (at 40, CI ...)"."""
    outcome = departure.outcome
    direction = departure.directions[carrier.row]
    clause, (lower, upper) = describe_delay(
        outcome, direction, carrier.channel, carrier.difference, carrier.lower, carrier.upper
    )
    if not _shared_setting(departure):
        clause = _with_setting(clause, direction)
    if not carrier.is_throughout:
        clause = f"in part of it {clause}"
    place = f"at {point_text(outcome.grid, carrier.point)}"
    if is_withheld(outcome.result.source):
        return f"{clause} ({place})"
    is_unbounded = lower == "-inf" and upper == "inf"
    limits = limits_text(outcome, lower, upper, is_turned=not carrier.rises)
    return f"{clause} ({place}, CI {'unbounded' if is_unbounded else limits})"


def limits_text(outcome: Outcome, lower: str, upper: str, *, is_turned: bool = False) -> str:
    """Return "1.0 to 3.2" or, for a one-sided test, "at least 1.0".

    Limits that are turned are those of the difference with the opposite sign.
    """
    alternative = outcome.result.source.alternative * (-1 if is_turned else 1)
    if alternative:
        return f"at least {lower}" if alternative > 0 else f"at most {upper}"
    return f"{lower} to {upper}"
