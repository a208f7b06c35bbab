"""Intervals and clusters with their directions and sizes, as tables and as sentences."""

from collections.abc import Sequence
from dataclasses import dataclass

import pandas as pd

from skfda_glht._hypotheses.outcome import Outcome
from skfda_glht._phrases import and_list, count, were
from skfda_glht._reporting.facts.effects import Carrier, Effect
from skfda_glht._reporting.facts.regions import axis_suffixes, point_text, span_text, spans
from skfda_glht._sample.curves.grid import Grid

from .numbers import format_estimate, format_on_axis, format_p, quote_p
from .sample import axis_names

_MOST_ROWS = 12  # regions in a summary's table
_MOST_CARRIERS = 3  # of a region that are given with their sizes
_MOST_LISTED = 12  # regions that a paragraph names without their sizes
CLUSTER_CLAIM = (
    "A significant cluster shows that there is an effect somewhere in it, not that each of its "
    "points differs, nor where the effect begins and ends."
)


@dataclass(frozen=True, eq=False)
class Located:
    """Where one hypothesis fails."""

    outcome: Outcome
    intervals: Sequence[Effect]
    clusters: Sequence[Effect] | None  # the significant ones; None if none were looked for
    threshold: float  # of the clusters
    joint: bool  # whether all of it is adjusted over a family too
    on_request: bool  # whether clusters were asked for, and not sought for want of an interval

    @property
    def unit(self) -> str:
        """What a run of significant points is called."""
        return "interval" if len(self.outcome.grid.shape) == 1 else "region"

    @property
    def level(self) -> str:
        """The level of the limits."""
        return f"{100 * (1 - self.outcome.alpha):.10g}%"

    @property
    def scope(self) -> str:
        """What the p-values are adjusted over."""
        return "the grid" + " and all comparisons" * self.joint


def where_facts(found: Sequence[Located]) -> dict[str, str]:
    """Count the intervals and clusters."""
    first = found[0]
    intervals = count(sum(len(its.intervals) for its in found), first.unit)
    facts = {
        "Where": f"{intervals} significant at alpha = {first.outcome.alpha:g}, adjusted over "
        + first.scope
    }
    sought = [its.clusters for its in found if its.clusters is not None]
    if sought:
        why = "" if first.on_request else f"; sought where a rejection has no {first.unit}"
        facts["Clusters"] = (
            f"{sum(map(len, sought)):,} significant, formed at a pointwise level of "
            f"{first.threshold:g}{why}"
        )
    return facts


def detail_tables(found: Sequence[Located]) -> dict[str, pd.DataFrame]:
    """Return a summary's tables of intervals and clusters, by heading."""
    tables = {}
    for its in found:
        grid, name = its.outcome.grid, its.outcome.statement.name
        for kind, effects in (("intervals", its.intervals), ("clusters", its.clusters)):
            if effects:
                heading = f"Significant {kind}{of_axes(grid)}" + (f" for {name}" if name else "")
                if len(effects) > _MOST_ROWS:
                    heading += f", the {_MOST_ROWS} strongest of {len(effects):,}"
                tables[heading] = _table(effects, its)
    return tables


def of_axes(grid: Grid) -> str:
    """Return " of time", or nothing if the axes have no names."""
    return f" of {' and '.join(axis_names(grid))}" if any(grid.axis_names) else ""


def where_sentences(found: Located, most: int) -> list[str]:
    """Say where, in what, which way and by how much; in full for the `most` strongest regions."""
    name, axes = found.outcome.statement.name, of_axes(found.outcome.grid)
    sentences = []
    if effects := found.intervals:
        number = f"{count(len(effects), found.unit)}{axes} {were(effects)} significant"
        sentences.append(
            f"For {name}, {number}." if name else f"After adjustment over the grid, {number}."
        )
        sentences += _regions(effects, most, None, found.unit)
    if found.clusters is not None:
        effects = found.clusters
        number = count(len(effects), "significant cluster") if effects else "no significant cluster"
        opening = f"For {name}, a" if name else "A"
        sentences.append(
            f"{opening} cluster-mass test found {number} "
            f"(cluster-forming threshold p = {found.threshold:g})."
        )
        sentences += _regions(effects, most, "In the cluster", "cluster")
    return sentences


def sizes_sentence(found: Sequence[Located]) -> str:
    """Say what the sizes in a paragraph are, if it has any."""
    if not any(its.intervals or its.clusters for its in found):
        return ""
    return (
        "Sizes are in the data's units, at the point of the strongest evidence, with "
        f"{found[0].level} simultaneous confidence intervals (CI)."
    )


def _strongest(effects: Sequence[Effect], most: int) -> list[int]:
    """Return the places of the strongest few, in the grid's order."""
    keys = [(effect.region.p_value, -effect.region.mass) for effect in effects]
    return sorted(sorted(range(len(keys)), key=keys.__getitem__)[:most])


def _table(effects: Sequence[Effect], found: Located) -> pd.DataFrame:
    """Lay out the regions as text, with a line for each of their leading carriers."""
    grid, rows, numbers = found.outcome.grid, [], []
    for place in _strongest(effects, _MOST_ROWS):
        region, carriers, departure = effects[place]
        for line, carrier in enumerate(carriers[:_MOST_CARRIERS]):
            row: dict[str, str] = {}
            boxes = spans(grid, region.points, carrier.point)
            for suffix, axis, box in zip(axis_suffixes(grid), grid.points, boxes, strict=True):
                start, end, peak = (format_on_axis(axis, i) for i in box)
                row |= {"start" + suffix: start * (not line), "end" + suffix: end * (not line)}
                row["peak" + suffix] = peak
            size, lower, upper = format_estimate(carrier.difference, carrier.lower, carrier.upper)
            row["p_value"] = format_p(region.p_value, found.outcome.alpha) * (not line)
            row |= {"direction": departure.direction(carrier), "size": size}
            rows.append({**row, f"{found.level} limits": f"{lower} to {upper}"})
            numbers.append("" if line else str(place + 1))
        if len(carriers) > _MOST_CARRIERS:
            rows.append({"direction": f"and {len(carriers) - _MOST_CARRIERS:,} more"})
            numbers.append("")
    table = pd.DataFrame(rows, index=numbers).fillna("")
    table.attrs["is_cut"] = True
    return table


def _regions(effects: Sequence[Effect], most: int, opening: str | None, unit: str) -> list[str]:
    chosen = _strongest(effects, most if len(effects) > most + 1 else len(effects))
    sentences = [_region(effects[place], opening) for place in chosen]
    rest = [effect for place, effect in enumerate(effects) if place not in chosen]
    by_direction: dict[str, list[str]] = {}
    for region, carriers, departure in rest:
        places = by_direction.setdefault(departure.direction(carriers[0]), [])
        places.append(span_text(departure.outcome.grid, region))
    if len(rest) > _MOST_LISTED:
        common = sorted(by_direction.items(), key=lambda pair: -len(pair[1]))
        parts = [f"{way} ({len(its):,})" for way, its in common]
        sentences.append(f"The {len(rest):,} weaker {unit}s were led by {and_list(parts, 4)}.")
    elif rest:
        parts = [f"{way} {and_list(its, _MOST_LISTED)}" for way, its in by_direction.items()]
        sentences.append(f"The {len(rest)} weaker {unit}s had {'; '.join(parts)}.")
    return sentences


def _region(effect: Effect, opening: str | None) -> str:
    region, carriers, departure = effect
    outcome = departure.outcome
    where, evidence = span_text(outcome.grid, region), quote_p(region.p_value, outcome.alpha)
    start = where[0].upper() + where[1:] if opening is None else f"{opening} {where}"
    if opening is not None:
        evidence = f"mass = {format_estimate(region.mass)[0]}, {evidence}"
    if not carriers[0].is_confirmed:
        lead = "" if departure.is_scalar else "the clearest departure was that "
        return f"{start} ({evidence}), {lead}{_clause(effect, carriers[0])}."
    text = and_list([_clause(effect, its) for its in carriers[:_MOST_CARRIERS]])
    others: dict[str, list[str]] = {}
    for its in carriers[_MOST_CARRIERS:]:
        way = departure.directions[its.row].short(its.rises)
        others.setdefault(way, []).append(str(departure.channels[its.channel]))
    several = len(departure.channels) > 1
    parts = [way + f" in {and_list(names)}" * several for way, names in others.items()]
    also = f"; the limits also showed {and_list(parts, 6)}" if parts else ""
    return f"{start} ({evidence}), {text}{also}."


def _clause(effect: Effect, carrier: Carrier) -> str:
    departure = effect.departure
    direction = departure.directions[carrier.row]
    size, lower, upper = format_estimate(carrier.difference, carrier.lower, carrier.upper)
    limits = "CI unbounded" if (lower, upper) == ("-inf", "inf") else f"CI {lower} to {upper}"
    at = f" at {point_text(departure.outcome.grid, carrier.point)}"
    return (
        f"{direction.clause(carrier.rises, departure.channels[carrier.channel])} "
        f"({direction.size_name} {size}{at * (len(effect.region.points) > 1)}, {limits})"
    )
