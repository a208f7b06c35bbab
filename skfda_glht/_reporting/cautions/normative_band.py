"""The caution about a normative band that is infinite."""

import numpy as np

from skfda_glht._reporting.text.curve_names import CurveIds, list_curves
from skfda_glht._reporting.text.positions import list_points
from skfda_glht._sample.curves.grid import Grid
from skfda_glht._statistics.normative import Controls
from skfda_glht._tolerances import WHOLE_LEVERAGE

from .caution import Caution


def infinite_band_cautions(controls: Controls, ids: CurveIds, grid: Grid) -> list[Caution]:
    """Name the controls and points that make the band infinite, if it is."""
    if np.isfinite(controls.limit):
        return []
    lone_controls = np.flatnonzero(np.isinf(controls.reaches))
    # Where n - 1 values are equal, the other holds (n - 1) / n of the sum of squares.
    n = len(controls.scaled)
    largest_shares = (controls.scaled[lone_controls] ** 2).max(axis=(0, 2))
    has_lone_value = largest_shares > (1 - WHOLE_LEVERAGE) * (n - 1) / n
    fact = (
        f"The band is infinite: at {list_points(grid, has_lone_value)}, all the controls but "
        f"one have the same value ({list_curves(lone_controls, ids)}, counting from 0). "
        "That one is infinitely far from the rest, so a new curve can hardly rank as more extreme."
    )
    return [Caution(fact, "Leave out the points where the controls barely vary, or add controls.")]
