"""Tell positions that turn back, as in a loading loop, from rows that are merely out of order.

Sorting mends the latter, but would weave the branches of a loop into a zigzag.
"""

from collections.abc import Iterable
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from skfda_glht._arrays import Floats

_LEAST_RETREAT = 0.05  # of the range, for a turn; less is the noise of a measured position
# A sweep has as many steps as there are sweeps, within these bounds. Sorting the rows of a wave by
# their values gives many short ones.
_STEPS_OF_A_SWEEP = (3, 8)
_LEAST_SHARE_IN_SWEEPS = 0.8  # of a loop's steps; shuffled positions turn every step or two
_FEWEST_INTERLEAVED = 2  # points of either sweep, within the range that both cover


class Loop(NamedTuple):
    """The first of several series that turns back, and the position at which it does."""

    series: int
    turn: float


def find_loop(positions_by_series: Iterable[Floats]) -> Loop | None:
    """Find a series that sweeps one way and then back over the same ground, in the order given.

    A short series can do so by chance if it is shuffled. But then most others are in plain
    disorder, so loops count only if they outnumber those.
    """
    loops = []
    n_shuffled = 0
    for series, given in enumerate(positions_by_series):
        positions = given[np.isfinite(given)]
        steps = np.diff(positions)
        if (steps >= 0).all() or (steps <= 0).all() or _are_sorted_as_text(positions):
            continue
        positions = positions[np.append(True, steps != 0)]  # a pause is no step
        ends = _ends_of_sweeps(positions)
        lengths = np.diff(ends)
        is_long = lengths >= np.clip(len(lengths), *_STEPS_OF_A_SWEEP)
        if lengths[is_long].sum() < _LEAST_SHARE_IN_SWEEPS * ends[-1]:
            n_shuffled += 1
            continue
        sweeps = [positions[start : end + 1] for start, end in pairwise(ends)]
        turns = [back[0] for out, back in pairwise(sweeps) if _interleave(out, back)]
        if turns:
            loops.append(Loop(series, float(turns[0])))
    return loops[0] if len(loops) > n_shuffled else None


def check_axis_is_no_loop(positions: Floats, title: str, way_out: str) -> None:
    """Refuse the positions that all curves share, if they turn back; `title` names them."""
    loop = find_loop([positions])
    if loop is not None:
        raise ValueError(
            f"{title} turn back at {loop.turn:g}, as in a loading loop, and sorting would mix its "
            f"branches. Select the points of one branch. Or follow the loop: {way_out}. If the "
            "points are only out of order, sort them."
        )


def _are_sorted_as_text(positions: Floats) -> bool:
    """Tell whether the order is that of labels: "t1", "t10", "t2", or "10nm", "1nm", "2nm"."""
    for ending in ("", "x"):
        texts = (f"{position:.15g}{ending}" for position in positions.tolist())
        if all(first <= second for first, second in pairwise(texts)):
            return True
    return False


def _ends_of_sweeps(positions: Floats) -> list[int]:
    """Return the index of the first position, of each turn, and of the last."""
    least_retreat = _LEAST_RETREAT * np.ptp(positions)
    points = positions.tolist()
    first_move = int(np.argmax(np.abs(positions - points[0]) > least_retreat))
    direction = 1 if points[first_move] > points[0] else -1
    ends = [0]
    farthest = first_move
    for index in range(first_move + 1, len(points)):
        advance = direction * (points[index] - points[farthest])
        if advance > 0:
            farthest = index
        elif advance < -least_retreat:
            ends.append(farthest)
            direction = -direction
            farthest = index
    return [*ends, len(points) - 1]


def _interleave(out: Floats, back: Floats) -> bool:
    """Tell whether each of two sweeps passes through the range of the other, and does not jump."""
    lowest = max(out.min(), back.min())
    highest = min(out.max(), back.max())
    for sweep in (out, back):
        on_the_way = sweep[1:-1]
        n_inside = np.count_nonzero((on_the_way >= lowest) & (on_the_way <= highest))
        if n_inside < _FEWEST_INTERLEAVED:
            return False
    return True
