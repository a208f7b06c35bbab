"""The stretches where new curves leave a normative band, as a table."""

from collections.abc import Hashable, Sequence

import numpy as np
import pandas as pd

from skfda_glht._arrays import Floats, Mask
from skfda_glht._sample.curves.grid import Grid


def excursion_table(
    grid: Grid,
    names: Sequence[Hashable],
    values: Floats,
    departures: Floats,
    outside: Mask,
    limits: tuple[Floats, Floats],
    p_values: Floats,
) -> pd.DataFrame:
    """List each run of marked points on one side of the band; for surfaces, its bounding box."""
    rows, channels = [], grid.channels
    for curve, channel in zip(*np.nonzero(outside.any(axis=1)), strict=True):
        z, found = departures[curve, :, channel], []
        for direction, sign, limit in (("below", -1, limits[0]), ("above", 1, limits[1])):
            marked = outside[curve, :, channel] & (sign * z > 0)
            for points in grid.domain.connected_sets(marked):
                peak = points[np.abs(z[points]).argmax()]
                row = [names[curve], channels[channel], direction, *_span(grid, points, peak)]
                row += [len(points), values[curve, peak, channel], limit[peak, channel]]
                found.append((points[0], [*row, p_values[curve]]))
        rows += [row for _, row in sorted(found, key=lambda pair: pair[0])]
    suffixes = [""] if len(grid.shape) == 1 else [f"_{i}" for i in range(len(grid.shape))]
    spans = [name + suffix for suffix in suffixes for name in ("start", "end", "peak")]
    types = {**dict.fromkeys(spans, float), "n_points": int}
    types |= dict.fromkeys(("value", "limit", "p_value"), float)
    return pd.DataFrame(rows, columns=["curve", "channel", "direction", *types]).astype(types)


def _span(grid: Grid, points: np.ndarray, peak: int) -> list[float]:
    places = zip(
        grid.points,
        np.unravel_index(points, grid.shape),
        np.unravel_index(peak, grid.shape),
        strict=True,
    )
    return [axis[i] for axis, its, top in places for i in (its.min(), its.max(), top)]
