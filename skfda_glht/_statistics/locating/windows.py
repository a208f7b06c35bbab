"""Test all the windows, and choose those to report ("Windows" in where.md)."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from skfda_glht._arrays import Floats, Indices
from skfda_glht._statistics.resampling.calibration.plan import prepare
from skfda_glht._statistics.resampling.calibration.weights import BlockMap
from skfda_glht._statistics.resampling.field import tested_direction
from skfda_glht._statistics.resampling.source import Source
from skfda_glht._statistics.resampling.statistics.maximum import prepare_maximum
from skfda_glht._statistics.resampling.statistics.windows import average_windows, window_field

from .domain import Domain
from .signed import Scores
from .window_sets import WindowSet


@dataclass(frozen=True, eq=False)
class Windows:
    """All the windows of one hypothesis, each with the statistic of its average."""

    windows: WindowSet
    scores: Scores
    # For one row and channel, the sign of each window's departure; otherwise 0.
    signs: Floats


class ChosenWindow(NamedTuple):
    """A significant window, or single places that touch."""

    places: Indices  # in the curve's order
    p_value: float
    sign: int  # as in `Windows`; 0 also for single places that have both signs


def score_windows(
    source: Source,
    null_value: Floats | None,
    skew: Floats | None,
    along: Domain,
    block_map: BlockMap,
) -> Windows:
    """Resample the largest statistic of any window; `skew` is the direction of the errors' skew."""
    prepared = prepare(source.problem(null_value), source.places)
    problem = prepared.problem
    direction = tested_direction(source, problem, skew)
    maximum = prepare_maximum(prepared, direction, by_traces=source.takes_traces)
    windows, of_windows = average_windows(maximum, direction, along)
    field = window_field(maximum, windows, of_windows, source)
    largest = source.evaluate(field.maxima, block_map)
    largest[:, 0] = field.observed.maxima()
    scores = Scores(field.observed.ranked, field.observed.sides, source.as_resamples(largest))
    signs = np.zeros(len(scores.values))
    if problem.is_scalar:
        signs = np.sign(of_windows.prepared.problem.departure.ravel()) * problem.orientation
    return Windows(windows, scores, signs)


def choose_windows(
    tested: Windows, p_values: Floats, alpha: float, along: Domain
) -> list[ChosenWindow]:
    """Return significant windows that do not overlap: the narrowest, and of those the strongest."""
    widths = tested.windows.widths
    significant = np.flatnonzero(p_values <= alpha)
    keys = -tested.scores.values[significant], p_values[significant], widths[significant]
    significant = significant[np.lexsort(keys)]  # the last key counts first

    single = significant[widths[significant] == 1]
    window_at = np.full(along.n_places, -1)
    window_at[tested.windows.members[tested.windows.starts[single]]] = single
    is_taken = window_at >= 0
    chosen = []
    for places in along.connected_sets(is_taken):
        signs = tested.signs[window_at[places]]
        sign = int(signs[0]) if np.ptp(signs) == 0 else 0
        chosen.append(ChosenWindow(places, p_values[window_at[places]].min(), sign))

    for window in significant[len(single) :]:
        places = tested.windows.places_of(window)
        if not is_taken[places].any():
            is_taken[places] = True
            chosen.append(ChosenWindow(places, p_values[window], int(tested.signs[window])))
    return sorted(chosen, key=lambda window: window.places.min())
