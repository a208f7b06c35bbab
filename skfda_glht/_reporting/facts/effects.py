"""The direction and size of the difference in each region, and the channels that carry it."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from skfda_glht._arrays import Floats
from skfda_glht._hypotheses.outcome import Outcome
from skfda_glht._reporting.text.numbers import format_estimate
from skfda_glht._reporting.text.sample import axis_names

from .directions import Direction, channel_names, null_value, read_directions
from .regions import Region, axis_suffixes, point_text, region_columns

_LEAST_SHARE = 0.5  # of the leading sum of t squared, to be named where no band leaves the null
_MOST_UNCONFIRMED = 3


class Carrier(NamedTuple):
    """One row and channel that departs one way in a region, at the point where that is clearest."""

    row: int
    channel: int
    point: int
    difference: float  # the estimate less the null value
    lower: float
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
    limits: tuple[Floats, Floats] | None = None  # simultaneous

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
        """Return those whose band leaves the null value, or else the leading few; strongest first.

        The limits are simultaneous, so they hold although the data chose the point.
        """
        null = null_value(self.outcome)[:, region.points]
        estimate, error = self.estimate[:, region.points], self.standard_error[:, region.points]
        difference, varies = estimate - null, error > 1e-14 * np.abs(estimate)
        t = np.nan_to_num(difference / np.where(varies, error, np.inf))
        lower, upper = np.full_like(t, -np.inf), np.full_like(t, np.inf)
        if self.limits is not None:
            lower, upper = (limit[:, region.points] - null for limit in self.limits)
        sides = np.array([t, -t]).clip(min=0)
        strength = (sides**2).sum(axis=2)
        confirmed = (np.array([lower, -upper]) > 0) & (sides > 0)
        chosen = confirmed.any(axis=2)
        if not (is_confirmed := chosen.any()):
            chosen = strength >= _LEAST_SHARE * strength.max()
        found = []
        for side, row, channel in np.argwhere(chosen)[(-strength[chosen]).argsort(kind="stable")]:
            at = int(sides[side, row, :, channel].argmax())
            values = (float(x[row, at, channel]) for x in (difference, lower, upper))
            found.append(Carrier(int(row), int(channel), int(region.points[at]), *values))
        return found if is_confirmed else found[:_MOST_UNCONFIRMED]


class Effect(NamedTuple):
    """A region, with what carries it."""

    region: Region
    carriers: list[Carrier]
    departure: Departure


def effect_table(outcome: Outcome, effects: Sequence[Effect]) -> pd.DataFrame:
    """List each region's carriers."""
    grid, names = outcome.grid, outcome.row_names
    pairs = [(effect, carrier) for effect in effects for carrier in effect.carriers]
    columns = region_columns(grid, [effect.region for effect, _ in pairs])
    points = np.array([carrier.point for _, carrier in pairs], dtype=np.intp)
    for suffix, axis, places in zip(
        axis_suffixes(grid), grid.points, np.unravel_index(points, grid.shape), strict=True
    ):
        columns["peak" + suffix] = axis[places].astype(float)
    channels = grid.channels
    rows = [
        (
            effect.region.p_value,
            names[its.row],
            channels[its.channel],
            effect.departure.directions[its.row].short(its.rises),
            its.difference,
            its.lower,
            its.upper,
            its.is_confirmed,
        )
        for effect, its in pairs
    ]
    types = {
        "p_value": float,
        **dict.fromkeys(("contrast", "channel", "direction"), str),
        **dict.fromkeys(("difference", "lower", "upper"), float),
        "excludes_null": bool,
    }
    return pd.DataFrame(columns).join(pd.DataFrame(rows, columns=list(types)).astype(types))


def widest_gap(outcome: Outcome) -> str:
    """Describe where the sample's means depart most, for a test that locates nothing."""
    layout, channel = outcome.layout, outcome.statement.channel
    chosen = slice(None) if channel is None else slice(channel, channel + 1)
    weights = outcome.statement.contrast.weights
    estimate = np.tensordot(weights, layout.means[:, :, chosen], axes=1)
    if layout.variances is not None:
        variances = layout.variances[:, :, chosen] / layout.design.sizes.reshape(-1, 1, 1)
        scale = np.tensordot(weights**2, np.nan_to_num(variances), axes=1).mean(axis=1) ** 0.5
    elif hasattr(outcome.result, "error_variation"):
        scale = np.sqrt(outcome.result.error_variation.diagonal()[np.newaxis])
    else:
        scale = np.ones((1, 1))
    # One scale a row and channel, so that the point is that of the largest difference.
    departure = Departure(outcome, estimate, np.broadcast_to(scale[:, np.newaxis], estimate.shape))
    carrier = departure.carriers(Region(np.arange(outcome.grid.size), 0, np.nan, np.nan))[0]
    direction, grid = departure.directions[carrier.row], outcome.grid
    return (
        f"{direction.clause(carrier.rises, departure.channels[carrier.channel])} "
        f"({direction.size_name} {format_estimate(carrier.difference)[0]} at "
        f"{', '.join(axis_names(grid))} = {point_text(grid, carrier.point)})"
    )
