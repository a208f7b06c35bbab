"""The stretches where new curves leave a normative band, as a table."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from skfda_glht._arrays import Floats, Indices, Mask
from skfda_glht._sample.curves.grid import Grid

from .regions import box_column_names, box_positions


@dataclass(frozen=True, eq=False)
class JudgedCurves:
    """New curves as a normative band judges them."""

    names: Sequence[Hashable]
    values: Floats  # (curves, M, p)
    departures: Floats  # (curves, M, p): from the controls' mean, in units of their spread
    p_values: Floats  # (curves,)
    outside: Mask  # (curves, M, p): the points of the excursions


class _Excursion(NamedTuple):
    """A connected set of points at which one channel of one curve is on one side of the band."""

    direction: str  # "below" or "above"
    points: Indices
    peak: int  # the point that departs most


def excursion_table(grid: Grid, curves: JudgedCurves, lower: Floats, upper: Floats) -> pd.DataFrame:
    """List each excursion from the band whose limits, both (M, p), are `lower` and `upper`.

    The rows go by curve, then by channel, then along the grid. Surfaces get a bounding box.
    """
    limits = {"below": lower, "above": upper}
    channel_names = grid.channels
    rows = []
    for curve, channel in np.argwhere(curves.outside.any(axis=1)):
        departures = curves.departures[curve, :, channel]
        outside = curves.outside[curve, :, channel]
        for direction, points, peak in _excursions(grid, departures, outside):
            rows.append(
                [
                    curves.names[curve],
                    channel_names[channel],
                    direction,
                    *box_positions(grid, points, peak),
                    len(points),
                    curves.values[curve, peak, channel],
                    limits[direction][peak, channel],
                    curves.p_values[curve],
                ]
            )
    number_types = {
        **dict.fromkeys(box_column_names(grid), float),
        "n_points": int,
        "value": float,
        "limit": float,
        "p_value": float,
    }
    table = pd.DataFrame(rows, columns=["curve", "channel", "direction", *number_types])
    return table.astype(number_types)


def _excursions(grid: Grid, departures: Floats, outside: Mask) -> list[_Excursion]:
    """Split the marked points of one channel of one curve into excursions, in the grid's order."""
    sides = {"below": departures < 0, "above": departures > 0}
    excursions = []
    for direction, is_on_side in sides.items():
        for points in grid.domain.connected_sets(outside & is_on_side):
            peak = points[np.abs(departures[points]).argmax()]
            excursions.append(_Excursion(direction, points, peak))
    return sorted(excursions, key=lambda excursion: excursion.points[0])
