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


class Leader(NamedTuple):
    """The row and channel that depart most in a region, and whether they do so upwards."""

    row: int
    channel: int
    rises: bool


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
        return Departures(self.directions, self._difference)

    @property
    def is_scalar(self) -> bool:
        """Whether there is one row and one channel."""
        return len(self.estimate) == len(self.channels) == 1

    def carriers(self, region: Region) -> list[Carrier]:
        """Return what carries the difference in a region, the strongest first.

        These are the rows and channels whose band leaves the null value, or else the leading few.
        The limits are simultaneous, so they hold although the data chose the point.
        """
        t_by_side = self._t_in(region)
        lower, upper = (limit[:, region.points] for limit in self._limits_of_difference)
        leaves_null = np.array([lower > 0, upper < 0]) & (t_by_side > 0)

        carriers = []
        for side, row, channel in _choose_carriers(t_by_side, leaves_null):
            t = t_by_side[side, row, :, channel]
            clearest = int(t.argmax())
            point = int(region.points[clearest])
            t_inside = t if region.members is None else t[region.members[:, channel]]
            carriers.append(
                Carrier(
                    row=int(row),
                    channel=int(channel),
                    point=point,
                    difference=float(self._difference[row, point, channel]),
                    lower=float(lower[row, clearest, channel]),
                    upper=float(upper[row, clearest, channel]),
                    is_throughout=bool(t_inside.all()),
                )
            )
        return carriers

    def leader(self, region: Region) -> Leader:
        """Return the row and channel with the largest sum of t squared, whatever the limits."""
        t_by_side = self._t_in(region)
        strength = _strength(t_by_side)
        side, row, channel = np.unravel_index(strength.argmax(), strength.shape)
        point = region.points[t_by_side[side, row, :, channel].argmax()]
        return Leader(int(row), int(channel), bool(self._difference[row, point, channel] > 0))

    def _t_in(self, region: Region) -> Floats:
        """Return `_t_by_side` at a region's points, with zeros for what is no part of it."""
        t_by_side = self._t_by_side.take(region.points, axis=2)
        if region.members is not None:
            t_by_side *= region.members
        if region.sign:  # the claim is of that direction, whatever single points do
            t_by_side[1 if region.sign > 0 else 0] = 0
        return t_by_side

    @cached_property
    def _t_by_side(self) -> Floats:
        """The size of t as (2 sides, rows, M, p), since a row can rise and fall in one region."""
        varies = self.standard_error > VALUE_ROUNDING * np.abs(self.estimate)
        t = np.nan_to_num(self._difference / np.where(varies, self.standard_error, np.inf))
        return np.array([t, -t]).clip(min=0)

    @cached_property
    def _difference(self) -> Floats:
        return self.estimate - null_value(self.outcome)

    @cached_property
    def _limits_of_difference(self) -> list[Floats]:
        if self.limits is None:
            return [np.full(self.estimate.shape, limit) for limit in (-np.inf, np.inf)]
        return [limit - null_value(self.outcome) for limit in self.limits]


def _strength(t_by_side: Floats) -> Floats:
    """Return the sum of t squared, as (2 sides, rows, p)."""
    return (t_by_side * t_by_side).sum(axis=2)


def _choose_carriers(t_by_side: Floats, leaves_null: Mask) -> Indices:
    """Return the side, row and channel of each carrier, by falling sum of t squared."""
    strength = _strength(t_by_side)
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
