"""A summary's tables of significant intervals and clusters, whose cells are already text."""

from collections.abc import Sequence

import pandas as pd

from skfda_glht._reporting.facts.effects import Carrier, Effect, strongest_effects
from skfda_glht._reporting.facts.located import Located
from skfda_glht._reporting.facts.regions import axis_suffixes, bounding_box
from skfda_glht._reporting.facts.widest import Gap

from .directions import carrier_direction, short_direction
from .numbers import format_confidence, format_estimate, format_on_axis, format_p
from .positions import of_axes
from .where import MOST_SIZED_CARRIERS, interval_noun, limits_text

_MOST_REGIONS = 12  # in one table


def where_tables(locations: Sequence[Located]) -> dict[str, pd.DataFrame]:
    """Return, by heading, a table of each hypothesis's intervals and one of its clusters."""
    tables = {}
    for located in locations:
        name = located.outcome.statement.name
        stretches = "windows" if located.by_windows else "intervals"
        if located.outcome.grid.size == 1:
            stretches = f"{interval_noun(located)}s"
        for kind, effects in ((stretches, located.intervals), ("clusters", located.clusters)):
            if not effects:
                continue
            heading = f"Significant {kind}{of_axes(located.outcome.grid)}"
            if name:
                heading += f" for {name}"
            if len(effects) > _MOST_REGIONS:
                heading += f", the {_MOST_REGIONS} strongest of {len(effects):,}"
            tables[heading] = _region_table(effects, located)
    return tables


def _region_table(effects: Sequence[Effect], located: Located) -> pd.DataFrame:
    """Lay out the strongest regions, numbered from 1, with a line for each leading carrier."""
    lines = []
    labels = []
    for index in strongest_effects(effects, _MOST_REGIONS):
        region_lines = _region_lines(effects[index], located)
        lines += region_lines
        labels += [str(index + 1)] + [""] * (len(region_lines) - 1)
    table = pd.DataFrame(lines, index=labels).fillna("")
    table.attrs["is_cut"] = True  # so that a summary does not shorten it again
    return table


def _region_lines(effect: Effect, located: Located) -> list[dict[str, str]]:
    """Return the lines of one region. Only the first gives its ends and its p-value."""
    lines = [
        _carrier_line(effect, carrier, located, is_first=number == 0)
        for number, carrier in enumerate(effect.carriers[:MOST_SIZED_CARRIERS])
    ]
    n_further = len(effect.carriers) - MOST_SIZED_CARRIERS
    if n_further > 0:
        lines.append({"direction": f"and {n_further:,} more"})
    gap = effect.wider_gap
    if gap is not None:
        lines.append(_gap_line(effect, gap, located))
    return lines


def _carrier_line(
    effect: Effect, carrier: Carrier, located: Located, *, is_first: bool
) -> dict[str, str]:
    """Return the cells of one carrier's line, by column; the peak is the carrier's own."""
    line = _position_cells(effect, carrier.point, located, with_ends=is_first)
    if is_first:
        if located.outcome.layout.places.adjacency is not None and _is_cluster(effect, located):
            line[f"{located.outcome.grid.channel_noun}s"] = f"{len(effect.region.channels):,}"
        line["p_value"] = format_p(effect.region.p_value, located.outcome.alpha)
    size, lower, upper = format_estimate(carrier.difference, carrier.lower, carrier.upper)
    line["direction"] = carrier_direction(effect.departure, carrier)
    line["size"] = size
    line[_limits_heading(located)] = limits_text(located.outcome, lower, upper)
    return line


def _is_cluster(effect: Effect, located: Located) -> bool:
    return any(effect is cluster for cluster in located.clusters or ())


def _gap_line(effect: Effect, gap: Gap, located: Located) -> dict[str, str]:
    """Return the line of the two levels that differ most, which has no limits."""
    channels = effect.departure.channels
    channel = channels[gap.channel] if len(channels) > 1 else None
    line = _position_cells(effect, gap.point, located, with_ends=False)
    line["direction"] = short_direction(gap.direction, gap.difference > 0, channel)
    (line["size"],) = format_estimate(gap.difference)
    line[_limits_heading(located)] = "(widest gap)"
    return line


def _position_cells(
    effect: Effect, peak: int, located: Located, *, with_ends: bool
) -> dict[str, str]:
    grid = located.outcome.grid
    if grid.size == 1:
        return {}
    box = bounding_box(grid, effect.region.points, peak, wraps=effect.region.wraps)
    cells = {}
    for suffix, axis, span in zip(axis_suffixes(grid), grid.points, box, strict=True):
        places = span._asdict() if with_ends else {"peak": span.peak}
        for name, place in places.items():
            cells[name + suffix] = format_on_axis(axis, place)
    return cells


def _limits_heading(located: Located) -> str:
    return f"{format_confidence(located.confidence_level)} limits"
