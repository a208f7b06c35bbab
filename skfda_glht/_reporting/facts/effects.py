"""The direction and size of the difference in each region, and the channels that carry it."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from skfda_glht._arrays import Floats, Indices, Mask
from skfda_glht._hypotheses.outcome import Outcome
from skfda_glht._tolerances import VALUE_ROUNDING

from .directions import Direction, channel_names, null_value, read_directions
from .regions import Region, axis_suffixes, region_columns

# Where no band leaves the null value, a carrier needs this share of the leading sum of t squared,
# and only so many are named.
_LEAST_SHARE = 0.5
_MOST_UNCONFIRMED = 3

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


class Carrier(NamedTuple):
    """One row and channel that departs one way in a region, at the point where that is clearest."""

    row: int
    channel: int
    point: int
    difference: float  # the estimate less the null value
    lower: float  # the limits of that difference
    upper: float

    @property
    def rises(self) -> bool:
        """Whether the estimate is above the null value."""
        return self.difference > 0

    @property
    def is_confirmed(self) -> bool:
        """Whether the limits exclude the null value."""
        return self.lower > 0 or self.upper < 0


@dataclass(frozen=True, eq=False)
class Departure:
    """How one hypothesis's rows depart from the null value. The arrays are (rows, M, p)."""

    outcome: Outcome
    estimate: Floats
    standard_error: Floats
    limits: tuple[Floats, Floats] | None = None  # simultaneous: the lower and the upper

    @cached_property
    def directions(self) -> list[Direction]:
        """What each row compares."""
        return read_directions(self.outcome)

    @cached_property
    def channels(self) -> Sequence[str | None]:
        """The names of the channels, for sentences."""
        return channel_names(self.outcome)

    @property
    def is_scalar(self) -> bool:
        """Whether there is one row and one channel."""
        return len(self.estimate) == len(self.channels) == 1

    def direction(self, carrier: Carrier) -> str:
        """Return a carrier's direction, with its channel if there are several."""
        channel = self.channels[carrier.channel] if len(self.channels) > 1 else None
        return self.directions[carrier.row].short(carrier.rises, channel)

    def carriers(self, region: Region) -> list[Carrier]:
        """Return what carries the difference in a region, the strongest first.

        These are the rows and channels whose band leaves the null value, or else the leading few.
        The limits are simultaneous, so they hold although the data chose the point.
        """
        null = null_value(self.outcome)[:, region.points]
        estimate = self.estimate[:, region.points]
        error = self.standard_error[:, region.points]
        difference = estimate - null
        varies = error > VALUE_ROUNDING * np.abs(estimate)
        t = np.nan_to_num(difference / np.where(varies, error, np.inf))
        if self.limits is None:
            lower = np.full_like(t, -np.inf)
            upper = np.full_like(t, np.inf)
        else:
            lower, upper = (limit[:, region.points] - null for limit in self.limits)

        # A row can both rise and fall in one region, so these are (2 sides, rows, points, p).
        t_by_side = np.array([t, -t]).clip(min=0)
        leaves_null = np.array([lower > 0, upper < 0]) & (t_by_side > 0)

        carriers = []
        for side, row, channel in _choose_carriers(t_by_side, leaves_null):
            clearest = int(t_by_side[side, row, :, channel].argmax())
            carriers.append(
                Carrier(
                    row=int(row),
                    channel=int(channel),
                    point=int(region.points[clearest]),
                    difference=float(difference[row, clearest, channel]),
                    lower=float(lower[row, clearest, channel]),
                    upper=float(upper[row, clearest, channel]),
                )
            )
        return carriers


def _choose_carriers(t_by_side: Floats, leaves_null: Mask) -> Indices:
    """Return the side, row and channel of each carrier, by falling sum of t squared."""
    strength = (t_by_side**2).sum(axis=2)
    chosen = leaves_null.any(axis=2)
    most = None
    if not chosen.any():
        chosen = strength >= _LEAST_SHARE * strength.max()
        most = _MOST_UNCONFIRMED
    strongest_first = np.argsort(-strength[chosen], kind="stable")
    return np.argwhere(chosen)[strongest_first[:most]]


class Effect(NamedTuple):
    """A region, with what carries it."""

    region: Region
    carriers: list[Carrier]  # the strongest first
    departure: Departure

    @property
    def is_confirmed(self) -> bool:
        """Whether the limits of the strongest carrier exclude the null value."""
        return self.carriers[0].is_confirmed


def strongest_effects(effects: Sequence[Effect], most: int) -> list[int]:
    """Return the ascending indices of the strongest few: by p-value, and among ties by mass."""

    def weakness(index: int) -> tuple[float, float]:
        region = effects[index].region
        return region.p_value, -region.mass

    strongest_first = sorted(range(len(effects)), key=weakness)
    return sorted(strongest_first[:most])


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
                    "direction": departure.directions[carrier.row].short(carrier.rises),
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


def widest_departure(outcome: Outcome, error_variances: Floats | None) -> Effect:
    """Return the whole grid as an effect, whose first carrier is where the means depart most.

    This describes the sample for a test that locates nothing, so it has no limits or p-value.
    `error_variances` has a number for each tested channel. It makes the channels comparable if
    the layout has no variances; without either, they are compared in their own units.
    """
    layout = outcome.layout
    weights = outcome.statement.contrast.weights
    channel = outcome.statement.channel
    tested = slice(None) if channel is None else slice(channel, channel + 1)
    estimate = np.tensordot(weights, layout.means[:, :, tested], axes=1)

    # One scale for each row and channel, so that the point is that of the largest difference.
    if layout.variances is not None:
        of_means = layout.variances[:, :, tested] / layout.design.sizes.reshape(-1, 1, 1)
        of_estimate = np.tensordot(weights**2, np.nan_to_num(of_means), axes=1)
        scale = of_estimate.mean(axis=1) ** 0.5
    elif error_variances is not None:
        scale = np.sqrt(error_variances[np.newaxis])
    else:
        scale = np.ones((1, 1))

    departure = Departure(outcome, estimate, np.broadcast_to(scale[:, np.newaxis], estimate.shape))
    whole_grid = Region(np.arange(outcome.grid.size), peak=0, p_value=np.nan, mass=np.nan)
    return Effect(whole_grid, departure.carriers(whole_grid), departure)
