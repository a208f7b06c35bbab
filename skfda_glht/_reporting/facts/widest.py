"""Where the sample's means depart most from a hypothesis. These facts have no limits."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from skfda_glht._arrays import Floats, Indices
from skfda_glht._hypotheses.outcome import Outcome
from skfda_glht._tolerances import SUM_ROUNDING

from .directions import Direction, null_value, read_directions


class Gap(NamedTuple):
    """The largest departure in one channel."""

    direction: Direction
    channel: int
    point: int
    difference: float
    is_a_row: bool  # and not a difference that only follows from the rows


@dataclass(frozen=True, eq=False)
class Departures:
    """The rows of a hypothesis, less their null value."""

    directions: Sequence[Direction]
    of_rows: Floats  # (rows, M, p)

    def widest(self, channel: int, points: Indices) -> Gap:
        """Return the largest departure at these points, in the data's units.

        Rows such as a - c and b - c also say how a and b differ, which may be the most.
        """
        of_rows = np.nan_to_num(self.of_rows[:, points, channel])
        row, place = map(int, np.unravel_index(np.abs(of_rows).argmax(), of_rows.shape))
        difference = float(of_rows[row, place])
        gap = Gap(self.directions[row], channel, int(points[place]), difference, is_a_row=True)
        if self._levels is None:
            return gap

        levels, weights = self._levels
        means = weights @ self.of_rows[:, points, channel]
        spreads = np.nan_to_num(np.ptp(means, axis=0))
        place = int(spreads.argmax())
        if spreads[place] <= (1 + SUM_ROUNDING) * abs(difference):
            return gap
        highest, lowest = levels[means[:, place].argmax()], levels[means[:, place].argmin()]
        direction = _with_levels(self.directions[0], highest, lowest)
        return Gap(direction, channel, int(points[place]), float(spreads[place]), is_a_row=False)

    @cached_property
    def _levels(self) -> tuple[list[Hashable], Floats] | None:
        """The levels that the rows link, with weights (levels, rows) that give their means.

        Those means are right but for a constant. None unless each row compares two levels of the
        same factor, in the same setting.
        """
        pairs = [direction.pair for direction in self.directions if direction.pair is not None]
        if len(pairs) < max(len(self.directions), 2):
            return None
        if len({_with_levels(direction, None, None) for direction in self.directions}) > 1:
            return None
        levels = list(dict.fromkeys(level for pair in pairs for level in (pair.first, pair.second)))
        place_of = {level: place for place, level in enumerate(levels)}
        signs = np.zeros((len(pairs), len(levels)))
        for row, pair in enumerate(pairs):
            signs[row, [place_of[pair.first], place_of[pair.second]]] = 1, -1
        if np.linalg.matrix_rank(signs) < len(levels) - 1:
            return None
        return levels, np.linalg.pinv(signs)


def _with_levels(direction: Direction, first: Hashable, second: Hashable) -> Direction:
    """Return the same comparison for two other levels; it has no name."""
    assert direction.meaning is not None
    pair = direction.meaning.pairs[0]._replace(first=first, second=second)
    return replace(direction, name="", meaning=replace(direction.meaning, pairs=(pair,)))


def widest_gap(outcome: Outcome, error_variances: Floats | None) -> Gap:
    """Return where the means of the sample depart most, for a test that locates nothing.

    Channels are compared in units of their standard deviations. `error_variances` has a number for
    each tested channel, which serves if the layout has no variances.
    """
    layout = outcome.layout
    weights = outcome.statement.contrast.weights
    channel = outcome.statement.channel
    tested = slice(None) if channel is None else slice(channel, channel + 1)
    used = weights.any(axis=0)
    estimate = np.tensordot(weights[:, used], layout.means[used, :, tested], axes=1)
    departures = Departures(read_directions(outcome), estimate - null_value(outcome))

    variances = np.ones(estimate.shape[2]) if error_variances is None else error_variances
    if layout.variances is not None:
        variances = np.nan_to_num(layout.variances[used][:, layout.tested_points, tested]).mean(
            axis=(0, 1)
        )
    all_points = np.flatnonzero(layout.tested_points)
    gaps = [departures.widest(channel, all_points) for channel in range(len(variances))]
    return max(gaps, key=lambda gap: gap.difference**2 / variances[gap.channel])
