"""The direction and size of the difference in each region, and the channels that carry it."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from skfda_glht._arrays import Floats, Indices, Mask
from skfda_glht._hypotheses.outcome import Outcome
from skfda_glht._tolerances import VALUE_ROUNDING

from .directions import Direction, channel_names, null_value, read_directions
from .regions import Region
from .widest import Departures, Gap

# Where no band leaves the null value, a carrier needs this share of the leading sum of t squared,
# and only so many are named.
_LEAST_SHARE = 0.5
_MOST_UNCONFIRMED = 3


class Carrier(NamedTuple):
    """One row and channel that departs one way in a region, at the point where that is clearest."""

    row: int
    channel: int
    point: int
    difference: float  # the estimate less the null value
    lower: float  # the limits of that difference
    upper: float
    is_throughout: bool  # whether the estimate is on this side at every point of the region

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

    @cached_property
    def departures(self) -> Departures:
        """The estimates less the null value."""
        return Departures(self.directions, self.estimate - null_value(self.outcome))

    @property
    def is_scalar(self) -> bool:
        """Whether there is one row and one channel."""
        return len(self.estimate) == len(self.channels) == 1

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
        is_inside = np.ones(t.shape[1:], dtype=bool) if region.members is None else region.members
        t_by_side *= is_inside
        if region.sign:  # the claim is of that direction, whatever single points do
            t_by_side[1 if region.sign > 0 else 0] = 0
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
                    is_throughout=bool(t_by_side[side, row, is_inside[:, channel], channel].all()),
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

    @property
    def wider_gap(self) -> Gap | None:
        """Two levels that no row compares, if they differ more than any row does here.

        It is sought in the channel of the strongest carrier.
        """
        channel = self.carriers[0].channel
        gap = self.departure.departures.widest(channel, self.region.points_in(channel))
        return None if gap.is_a_row else gap


def strongest_effects(effects: Sequence[Effect], most: int) -> list[int]:
    """Return the ascending indices of the strongest few: by p-value, and among ties by mass."""

    def weakness(index: int) -> tuple[float, float]:
        region = effects[index].region
        return region.p_value, -region.mass

    strongest_first = sorted(range(len(effects)), key=weakness)
    return sorted(strongest_first[:most])
