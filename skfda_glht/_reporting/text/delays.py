"""A difference in the timing of registered curves, in words: later or earlier, and by how much."""

from typing import NamedTuple

import numpy as np

from skfda_glht._hypotheses.outcome import Outcome
from skfda_glht._reporting.facts.directions import Direction
from skfda_glht._sample.curves.steps import timing_step
from skfda_glht._tables.interpolation import PERCENT

from .directions import levels_compared
from .numbers import format_estimate
from .positions import axis_names


class Delay(NamedTuple):
    """A clause that gives a delay, and its limits in the same direction and units."""

    clause: str
    limits: list[str]  # the lower and the upper, if any were given


def is_delay(outcome: Outcome, direction: Direction, channel: int) -> bool:
    """Tell whether a row is one level's timing less another's, in this tested channel."""
    return direction.pair is not None and timing_step(outcome.grid.history(channel)) is not None


def describe_delay(
    outcome: Outcome, direction: Direction, channel: int, difference: float, *limits: float
) -> Delay:
    """Return "the curves were later by 4.1% of the cycle for a than for b", with any limits."""
    assert direction.pair is not None
    sign = 1 if difference > 0 else -1
    amounts = [sign * difference, *sorted(sign * limit for limit in limits)]
    whole = _known_whole(outcome, channel)
    if whole is None:
        size, *shown_limits = format_estimate(*amounts)
        (axis_name,) = axis_names(outcome.grid)
        (share,) = format_estimate(100 * amounts[0] / float(np.ptp(outcome.grid.points[0])))
        amount = f"{size} units of {axis_name}, or {share}% of its range,"
    else:
        name, length = whole
        percentages = format_estimate(*(100 * amount / length for amount in amounts))
        size, *shown_limits = (text if "inf" in text else f"{text}%" for text in percentages)
        amount = f"{size} of {name}"
    word = "later" if sign > 0 else "earlier"
    clause = f"the curves were {word} by {amount} {levels_compared(direction.pair)}"
    return Delay(clause, shown_limits)


def _known_whole(outcome: Outcome, channel: int) -> tuple[str, float] | None:
    """Return what the grid is known to run along, and the length of that in the grid's units."""
    step = timing_step(outcome.grid.history(channel))
    assert step is not None
    if step.cycle is not None:
        return "the cycle", step.cycle
    preparation = outcome.layout.preparation
    if preparation is not None and preparation.rescaled and outcome.grid.axis_names == (PERCENT,):
        return "their length", 100
    return None
