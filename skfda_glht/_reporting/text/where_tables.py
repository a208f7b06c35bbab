"""A summary's tables of significant intervals and clusters, whose cells are already text."""

from collections.abc import Sequence

import pandas as pd

from skfda_glht._reporting.facts.effects import Carrier, Effect, strongest_effects
from skfda_glht._reporting.facts.located import Located
from skfda_glht._reporting.facts.regions import axis_suffixes, bounding_box

from .numbers import format_confidence, format_estimate, format_on_axis, format_p
from .positions import of_axes
from .where import MOST_SIZED_CARRIERS

_MOST_REGIONS = 12  # in one table


def where_tables(locations: Sequence[Located]) -> dict[str, pd.DataFrame]:
    """Return, by heading, a table of each hypothesis's intervals and one of its clusters."""
    tables = {}
    for located in locations:
        name = located.outcome.statement.name
        for kind, effects in (("intervals", located.intervals), ("clusters", located.clusters)):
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
    first, *later = effect.carriers[:MOST_SIZED_CARRIERS]
    lines = [_carrier_line(effect, first, located)]
    for carrier in later:
        line = _carrier_line(effect, carrier, located)
        for column in line:
            if column.startswith(("start", "end", "p_value")):
                line[column] = ""
        lines.append(line)
    n_further = len(effect.carriers) - MOST_SIZED_CARRIERS
    if n_further > 0:
        lines.append({"direction": f"and {n_further:,} more"})
    return lines


def _carrier_line(effect: Effect, carrier: Carrier, located: Located) -> dict[str, str]:
    """Return every cell of one carrier's line, by column; the peak is the carrier's own."""
    grid = located.outcome.grid
    box = bounding_box(grid, effect.region.points, carrier.point)
    line = {}
    for suffix, axis, span in zip(axis_suffixes(grid), grid.points, box, strict=True):
        for name, place in span._asdict().items():
            line[name + suffix] = format_on_axis(axis, place)
    size, lower, upper = format_estimate(carrier.difference, carrier.lower, carrier.upper)
    line["p_value"] = format_p(effect.region.p_value, located.outcome.alpha)
    line["direction"] = effect.departure.direction(carrier)
    line["size"] = size
    line[f"{format_confidence(located.confidence_level)} limits"] = f"{lower} to {upper}"
    return line
