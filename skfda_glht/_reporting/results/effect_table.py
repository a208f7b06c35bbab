"""The table that `effects()` returns."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from skfda_glht._hypotheses.outcome import Outcome
from skfda_glht._reporting.facts.effects import Effect
from skfda_glht._reporting.facts.regions import axis_suffixes, region_columns
from skfda_glht._reporting.text.directions import short_direction

_CARRIER_COLUMNS = {
    "p_value": float,
    "contrast": str,
    "channel": str,
    "direction": str,
    "difference": float,
    "lower": float,
    "upper": float,
    "excludes_null": bool,
}


def effect_table(outcome: Outcome, effects: Sequence[Effect]) -> pd.DataFrame:
    """List each region's carriers, one a row, each at its own peak."""
    grid = outcome.grid
    row_names = outcome.row_names
    channels = grid.channels
    regions = []
    peaks = []
    rows = []
    for region, carriers, departure in effects:
        for carrier in carriers:
            regions.append(region)
            peaks.append(carrier.point)
            rows.append(
                {
                    "p_value": region.p_value,
                    "contrast": row_names[carrier.row],
                    "channel": channels[carrier.channel],
                    "direction": short_direction(departure.directions[carrier.row], carrier.rises),
                    "difference": carrier.difference,
                    "lower": carrier.lower,
                    "upper": carrier.upper,
                    "excludes_null": carrier.is_confirmed,
                }
            )
    columns = region_columns(grid, regions)
    peaks_by_axis = np.unravel_index(np.array(peaks, dtype=np.intp), grid.shape)
    for suffix, axis, places in zip(axis_suffixes(grid), grid.points, peaks_by_axis, strict=True):
        columns["peak" + suffix] = axis[places].astype(float)
    carrier_table = pd.DataFrame(rows, columns=list(_CARRIER_COLUMNS)).astype(_CARRIER_COLUMNS)
    return pd.DataFrame(columns).join(carrier_table)
