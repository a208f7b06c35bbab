"""One new curve against n controls: its exact rank, and the band that holds every accepted curve.

Each of the N = n + 1 curves is scored by its largest studentised distance from the other n. At any
point that distance is one rising function of u = |x - mean| / sqrt(sum of squares), with the mean
and the squares taken over all N, so u ranks the curves alike. With the controls' own mean as origin
and the root of their sum of squares as unit, a control at a and the new curve at z have

    u = |a - z / N| / sqrt(1 + w z^2)   and   u = w |z| / sqrt(1 + w z^2),   where w = n / N.
"""

import math
from dataclasses import dataclass

import numpy as np

from skfda_glht._arrays import Floats, Indices, Mask
from skfda_glht._storage.records import record
from skfda_glht._tolerances import COUNT_SLACK, EPSILON, LARGEST_DEPARTURE, TIED_SCORES, TINY

# Widens what a control can reach, so that no control that ties is passed over.
_ROOM_FOR_TIES = 1 + 4 * TIED_SCORES
_FEWEST_CONTROLS = 2


@record("controls")
@dataclass(frozen=True, eq=False)
class Controls:
    """The control curves, centred and scaled at each point and channel."""

    mean: Floats  # (M, p)
    unit: Floats  # (M, p): the root of the sum of squares, or the size of rounding if that is more
    constant: Mask  # (M, p): where the controls differ by rounding at most
    scaled: Floats  # (n, M, p)
    reaches: Floats  # (n,): the largest |z| of a new curve that each control can still outscore
    n_rejected: int  # how many of the N ranks count as outside

    @property
    def limit(self) -> float:
        """The |z| past which a new curve is outside, whatever it does at its other points."""
        return float(np.sort(self.reaches)[-self.n_rejected])


def least_controls(level: float) -> int:
    """Return the number of controls whose smallest p-value, 1 / (n + 1), reaches 1 - level."""
    n_ranks = math.ceil((1 - COUNT_SLACK) / (1 - level))
    return max(n_ranks - 1, _FEWEST_CONTROLS)


def fit_controls(values: Floats, resolution: float, level: float) -> Controls:
    """Centre and scale at least `least_controls` curves of shape (n, M, p).

    `resolution` is the relative rounding of the values, and `level` the share of new curves from
    the same population that are to count as inside.
    """
    n_controls = len(values)
    residuals = values - values[0]  # which leaves exact zeros where all are equal
    shift = residuals.mean(axis=0)
    residuals -= shift

    sizes = np.abs(values).max(axis=0)
    scale = np.where(sizes > 0, sizes, 1)  # keeps the squares within the range of floats
    root_of_squares = scale * np.linalg.norm(residuals / scale, axis=0)
    value_rounding = np.maximum(resolution * sizes, EPSILON * sizes.max(axis=0))
    root_of_rounding = np.maximum(value_rounding * math.sqrt(n_controls), TINY)
    unit = np.maximum(root_of_squares, root_of_rounding)
    scaled = residuals / unit

    n_rejected = math.floor((1 - level) * (n_controls + 1) * (1 + COUNT_SLACK))
    return Controls(
        mean=values[0] + shift,
        unit=unit,
        constant=root_of_squares <= root_of_rounding,
        scaled=scaled,
        reaches=_reaches(np.abs(scaled).max(axis=(1, 2))),
        n_rejected=min(max(n_rejected, 1), n_controls),
    )


def _reaches(peaks: Floats) -> Floats:
    """Solve for the |z| at which a new curve's score meets the most that each control can score.

    A control with peak a scores most, sqrt(a^2 + 1 / (n N)), if the new curve is at -1 / (n a)
    there. A new curve that stays closer to the mean than that meets it at a N / (n - 1).
    """
    n = len(peaks)
    weight = n / (n + 1)
    best_squared_score = (peaks**2 + 1 / (n * (n + 1))) * _ROOM_FOR_TIES
    # u^2 = w^2 z^2 / (1 + w z^2) gives z^2 = u^2 / (w (w - u^2)), and no z reaches u^2 >= w.
    headroom = np.maximum(weight - best_squared_score, 0)
    with np.errstate(divide="ignore"):
        reach_of_best_score = np.sqrt(best_squared_score / (weight * headroom))
    reach_near_mean = peaks * (n + 1) / (n - 1) * _ROOM_FOR_TIES
    stays_near_mean = n * peaks * reach_near_mean < 1
    return np.where(stays_near_mean, reach_near_mean, reach_of_best_score)


def departures(controls: Controls, values: Floats, resolution: float) -> Floats:
    """Return z, the offset from the controls' mean in their unit, for curves of shape (m, M, p).

    Where the controls are constant, an offset within rounding is zero. `resolution` is the relative
    rounding of the new values.
    """
    offsets = values - controls.mean
    rounding = np.maximum(controls.unit, resolution * np.abs(controls.mean))
    offsets[controls.constant & (np.abs(offsets) <= rounding)] = 0
    with np.errstate(over="ignore"):
        return (offsets / controls.unit).clip(-LARGEST_DEPARTURE, LARGEST_DEPARTURE)


def ranks(controls: Controls, departures: Floats) -> Indices:
    """Return how many of the N curves score at least as much as each new one, itself included.

    `departures` holds the z of the new curves, of shape (m, M, p). Each is ranked by itself.
    """
    n = len(controls.scaled)
    weight = n / (n + 1)
    new_ranks = np.ones(len(departures), dtype=np.intp)
    for curve, z in enumerate(departures):
        peak = np.abs(z).max()
        new_score = weight * peak / math.sqrt(1 + weight * peak**2)
        rivals = controls.scaled[controls.reaches >= peak]  # no other control can score as much
        pooled_unit = np.sqrt(1 + weight * z**2)
        rival_scores = (np.abs(rivals - z / (n + 1)) / pooled_unit).max(axis=(1, 2))
        new_ranks[curve] += np.count_nonzero(rival_scores >= new_score * (1 - TIED_SCORES))
    return new_ranks
