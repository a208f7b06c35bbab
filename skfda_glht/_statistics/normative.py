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

_TIE = 1e-10  # scores this close are equal, and count against rejection
_FAR = 1e12  # past this z, u no longer changes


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
    return max(math.ceil((1 - 1e-9) / (1 - level)) - 1, 2)


def fit_controls(values: Floats, resolution: float, level: float) -> Controls:
    """Prepare at least `least_controls` curves of shape (n, M, p)."""
    n = len(values)
    residuals = values - values[0]  # which leaves exact zeros where all are equal
    shift = residuals.mean(axis=0)
    residuals -= shift
    mean, sizes = values[0] + shift, np.abs(values).max(axis=0)
    scale = np.where(sizes > 0, sizes, 1)  # keeps the squares within the range of floats
    root = scale * np.linalg.norm(residuals / scale, axis=0)
    rounding = np.maximum(resolution * sizes, np.finfo(float).eps * sizes.max(axis=0))
    rounding = np.maximum(rounding * math.sqrt(n), 1e-300)
    unit = np.maximum(root, rounding)
    scaled = residuals / unit
    n_rejected = min(max(math.floor((1 - level) * (n + 1) * (1 + 1e-9)), 1), n)
    reaches = _reaches(np.abs(scaled).max(axis=(1, 2)), n)
    return Controls(mean, unit, root <= rounding, scaled, reaches, n_rejected)


def _reaches(peaks: Floats, n: int) -> Floats:
    """Solve for the |z| at which a new curve's score meets the most that each control can score.

    A control with peak a scores most, sqrt(a^2 + 1 / (n N)), if the new curve is at -1 / (n a)
    there. A new curve that stays closer to the mean than that meets it at a N / (n - 1).
    """
    w = n / (n + 1)
    best = (peaks**2 + 1 / (n * (n + 1))) * (1 + 4 * _TIE)
    with np.errstate(divide="ignore"):
        free = np.sqrt(best / (w * np.maximum(w - best, 0)))
    bound = peaks * (n + 1) / (n - 1) * (1 + 4 * _TIE)
    return np.where(n * peaks * bound < 1, bound, free)


def departures(controls: Controls, values: Floats, resolution: float) -> Floats:
    """Return z for new curves of shape (m, M, p)."""
    offsets = values - controls.mean
    rounding = np.maximum(controls.unit, resolution * np.abs(controls.mean))
    offsets[controls.constant & (np.abs(offsets) <= rounding)] = 0
    with np.errstate(over="ignore"):
        return (offsets / controls.unit).clip(-_FAR, _FAR)


def ranks(controls: Controls, departures: Floats) -> Indices:
    """Return how many of the N curves score at least as much as each new one, itself included."""
    n = len(controls.scaled)
    w = n / (n + 1)
    found = np.ones(len(departures), dtype=np.intp)
    for i, z in enumerate(departures):
        peak = np.abs(z).max()
        own = w * peak / math.sqrt(1 + w * peak**2)
        rivals = controls.scaled[controls.reaches >= peak]
        scores = (np.abs(rivals - z / (n + 1)) / np.sqrt(1 + w * z**2)).max(axis=(1, 2))
        found[i] += np.count_nonzero(scores >= own * (1 - _TIE))
    return found
