"""How numbers are shown."""

import math
from collections.abc import Iterable
from typing import Any

import numpy as np

from skfda_glht._arrays import Floats

_USUAL_LEVELS = (0.001, 0.01, 0.05, 0.1)  # readers hold a p-value to these, whatever alpha is


def format_p(p: float, alpha: float | None = None) -> str:
    """Show a p-value to three significant digits, or to as many as show its side of alpha."""
    if p < 1e-300:
        return "<1e-300"
    styles = (f".{digits - 1}e" if p < 1e-4 else f".{digits}g" for digits in range(3, 18))
    return _first_faithful(p, alpha, styles)


def quote_p(p: float, alpha: float | None = None) -> str:
    """Show a p-value as journals ask for it, with more digits if they show its side of alpha."""
    if not p < 0.001:
        return "p = " + _first_faithful(p, alpha, (f".{n}f" for n in (3, *range(5, 21))))
    if alpha is None or alpha >= 0.001:
        return "p < 0.001"
    return "p < 1e-300" if p < 1e-300 else f"p = {format_p(p, alpha)}"


def _first_faithful(p: float, alpha: float | None, styles: Iterable[str]) -> str:
    def is_faithful(shown: float, level: float) -> bool:
        # A hair above alpha decides the test, so only there is rounding error worth showing.
        if math.isclose(p, level, rel_tol=1e-12) and (p <= level or level != alpha):
            return shown == float(f"{level:g}")
        return shown > level if p > level else shown < level

    levels = _USUAL_LEVELS if alpha is None else (alpha, *_USUAL_LEVELS)
    for style in styles:
        if all(is_faithful(float(format(p, style)), level) for level in levels):
            return format(p, style)
    return repr(float(p))


def finest_step(positions: Any) -> float:
    """Return the least distance between distinct positions; infinite if there is only one."""
    steps = np.diff(np.unique(positions))
    return float(steps[steps > 0].min(initial=math.inf))


def format_position(position: float, step: float) -> str:
    """Show a position to six significant digits, or to a hundredth of the step if that is finer."""
    step = min(step, 100.0)  # whole numbers are shown whole
    if position == 0 or not math.isfinite(position):
        return f"{position:g}"
    digits = math.floor(math.log10(abs(position))) - math.floor(math.log10(step)) + 3
    shortest = repr(float(position)).removesuffix(".0")
    return shortest if digits > 15 else f"{position:.{max(digits, 6)}g}"


def format_on_axis(axis: Floats, place: int) -> str:
    """Show a grid point to a tenth of the step beside it, or whole if that takes one digit more."""
    position = float(axis[place])
    step = finest_step(axis[max(place - 1, 0) : place + 2])
    if not math.isfinite(step):
        return f"{position:.15g}"
    decimals = max(1 - math.floor(math.log10(step) + 1e-3), 0)
    near = axis[max(place - 3, 0) : place + 4]
    is_short = bool(np.abs(near.round(decimals + 1) - near).max() < 1e-6 * step)
    rounded = round(position, decimals + is_short) + 0.0
    if is_short or decimals > 6:
        return repr(rounded).removesuffix(".0")
    return f"{rounded:.{decimals}f}"


def format_estimate(*values: float) -> list[str]:
    """Show an estimate and any limits alike, to the two leading digits of their half-width.

    Nothing is rounded to zero, as the side of zero on which a limit lies is its message.
    """
    gaps = [abs(limit - values[0]) for limit in values[1:]]
    scale = min([gap for gap in gaps if 0 < gap < math.inf] or [abs(values[0]) / 10])
    if not 0 < scale < math.inf:
        return [f"{value:.3g}" for value in values]
    decimals = 1 - math.floor(math.log10(scale))
    shown = []
    for value in values:
        rounded = round(float(value), decimals)
        if rounded == 0 or not math.isfinite(value):
            shown.append(f"{value + 0.0:.1g}")
        elif -7 < decimals < 7:
            shown.append(f"{rounded:.{max(decimals, 0)}f}")
        else:
            digits = math.floor(math.log10(abs(rounded))) + decimals
            shown.append(f"{rounded:.{min(max(digits, 0), 15)}e}")
    return shown


def is_position(column: str) -> bool:
    """Tell whether a column of a table holds positions on the grid."""
    return column.partition("_")[0] in ("start", "end", "peak")


def format_cell(column: str, value: Any, alpha: float | None = None, step: float = math.inf) -> str:
    """Show an entry of a table; `step` is that of the grid, for a column of positions."""
    if not isinstance(value, float):
        return str(value)
    if column.endswith("p_value"):
        return format_p(value, alpha)
    if column in ("df1", "df2"):
        return f"{value:.2f}"
    if column == "effect_size":
        return f"{value:.3f}"
    if column == "mc_error":
        return f"{value:.2g}"
    return format_position(value, step) if is_position(column) else f"{value:.4g}"
