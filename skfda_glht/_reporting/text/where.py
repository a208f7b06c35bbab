"""Sentences on where a hypothesis fails: in what, which way and by how much."""

from collections.abc import Sequence

from skfda_glht._arrays import Floats
from skfda_glht._hypotheses.outcome import Outcome
from skfda_glht._phrases import and_list, count, were
from skfda_glht._reporting.facts.effects import (
    Carrier,
    Departure,
    Effect,
    strongest_effects,
    widest_departure,
)
from skfda_glht._reporting.facts.located import Located

from .numbers import format_confidence, format_estimate, quote_p
from .positions import named_point_text, of_axes, point_text, span_text

MOST_SIZED_CARRIERS = 3  # of a region, which are given with their sizes
_MOST_FURTHER_DIRECTIONS = 6  # in which the other carriers of a region are named
_MOST_WEAKER_REGIONS = 12  # that a paragraph names without their sizes; more are only counted
_MOST_COUNTED_DIRECTIONS = 4  # by which they are then counted


def interval_noun(located: Located) -> str:
    """Return what a connected set of significant points is called: on a surface, a "region"."""
    return "interval" if len(located.outcome.grid.shape) == 1 else "region"


def adjusted_over(located: Located) -> str:
    """Return what the pointwise p-values are adjusted over."""
    return "the grid and all comparisons" if located.joint else "the grid"


def where_facts(locations: Sequence[Located]) -> dict[str, str]:
    """Return a summary's lines that count the intervals and clusters of these hypotheses."""
    if not locations:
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
    sentences = []
    if located.intervals:
        in_full, weaker = _split_by_strength(located.intervals, most_in_full)
        sentences.append(_interval_count_sentence(located))
        sentences += map(_interval_sentence, in_full)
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
    level = format_confidence(locations[0].confidence_level)
    return (
        "Sizes are in the data's units, at the point of the strongest evidence, with "
        f"{level} simultaneous confidence intervals (CI)."
    )


def widest_gap(outcome: Outcome, error_variances: Floats | None) -> str:
    """Return a clause on where the sample's means depart most, for a test that locates nothing.

    The arguments are those of `widest_departure`.
    """
    _, carriers, departure = widest_departure(outcome, error_variances)
    carrier = carriers[0]
    direction = departure.directions[carrier.row]
    clause = direction.clause(carrier.rises, departure.channels[carrier.channel])
    (size,) = format_estimate(carrier.difference)
    point = named_point_text(outcome.grid, carrier.point)
    return f"{clause} ({direction.size_name} {size} at {point})"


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
    name = located.outcome.statement.name
    opening = f"For {name}" if name else "After adjustment over the grid"
    intervals = count(len(located.intervals), interval_noun(located))
    axes = of_axes(located.outcome.grid)
    return f"{opening}, {intervals}{axes} {were(located.intervals)} significant."


def _cluster_count_sentence(located: Located) -> str:
    name = located.outcome.statement.name
    opening = f"For {name}, a" if name else "A"
    clusters = "no significant cluster"
    if located.clusters:
        clusters = count(len(located.clusters), "significant cluster")
    return (
        f"{opening} cluster-mass test found {clusters} "
        f"(cluster-forming threshold p = {located.threshold:g})."
    )


def _interval_sentence(effect: Effect) -> str:
    outcome = effect.departure.outcome
    span = span_text(outcome.grid, effect.region)
    evidence = quote_p(effect.region.p_value, outcome.alpha)
    return f"{span[0].upper()}{span[1:]} ({evidence}), {_carriers_text(effect)}."


def _cluster_sentence(effect: Effect) -> str:
    outcome = effect.departure.outcome
    span = span_text(outcome.grid, effect.region)
    (mass,) = format_estimate(effect.region.mass)
    evidence = f"mass = {mass}, {quote_p(effect.region.p_value, outcome.alpha)}"
    return f"In the cluster {span} ({evidence}), {_carriers_text(effect)}."


def _weaker_sentences(effects: Sequence[Effect], noun: str) -> list[str]:
    """Group regions by their leading direction, and name them or, if they are many, count them."""
    if not effects:
        return []
    spans_by_direction: dict[str, list[str]] = {}
    for region, carriers, departure in effects:
        spans = spans_by_direction.setdefault(departure.direction(carriers[0]), [])
        spans.append(span_text(departure.outcome.grid, region))

    opening = f"The {len(effects):,} weaker {noun}s"
    if len(effects) <= _MOST_WEAKER_REGIONS:
        named = [
            f"{direction} {and_list(spans, _MOST_WEAKER_REGIONS)}"
            for direction, spans in spans_by_direction.items()
        ]
        return [f"{opening} had {'; '.join(named)}."]
    tally = {direction: len(spans) for direction, spans in spans_by_direction.items()}
    commonest_first = sorted(tally, key=lambda direction: -tally[direction])
    counted = [f"{direction} ({tally[direction]:,})" for direction in commonest_first]
    return [f"{opening} were led by {and_list(counted, _MOST_COUNTED_DIRECTIONS)}."]


def _carriers_text(effect: Effect) -> str:
    """Say what carries a region: the strongest with their sizes, and the rest by direction."""
    if not effect.is_confirmed:
        clause = _sized_clause(effect, effect.carriers[0])
        if effect.departure.is_scalar:
            return clause
        return f"the clearest departure was that {clause}"
    sized = effect.carriers[:MOST_SIZED_CARRIERS]
    further = effect.carriers[MOST_SIZED_CARRIERS:]
    text = and_list([_sized_clause(effect, carrier) for carrier in sized])
    if further:
        text += f"; the limits also showed {_directions_text(further, effect.departure)}"
    return text


def _directions_text(carriers: Sequence[Carrier], departure: Departure) -> str:
    """List each direction once, with its channels if several were tested: "a > b in x and y"."""
    channels_by_direction: dict[str, list[str]] = {}
    for carrier in carriers:
        direction = departure.directions[carrier.row].short(carrier.rises)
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
    clause = direction.clause(carrier.rises, departure.channels[carrier.channel])
    size, lower, upper = format_estimate(carrier.difference, carrier.lower, carrier.upper)
    if len(effect.region.points) > 1:
        size += f" at {point_text(departure.outcome.grid, carrier.point)}"
    is_unbounded = lower == "-inf" and upper == "inf"
    limits = "unbounded" if is_unbounded else f"{lower} to {upper}"
    return f"{clause} ({direction.size_name} {size}, CI {limits})"
