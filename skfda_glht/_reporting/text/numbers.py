"""How numbers are shown: p-values, positions on the grid, estimates and the cells of tables."""

import math
from collections.abc import Iterable
from typing import Any

import numpy as np

from skfda_glht._arrays import Floats
from skfda_glht._tolerances import POWER_OF_TEN_SLACK, SUM_ROUNDING, TINY, WRITTEN_ROUNDING

_USUAL_LEVELS = (0.001, 0.01, 0.05, 0.1)  # readers hold a p-value to these, whatever alpha is
_SMALLEST_SHOWN_P = TINY
_SMALLEST_P_WITHOUT_EXPONENT = 0.0001
_JOURNAL_FLOOR = 0.001  # below which journals ask for "p < 0.001"
_P_DIGITS = range(3, 18)  # significant ones, tried in turn
_JOURNAL_DECIMALS = (3, *range(5, 21))  # tried in turn

_RELIABLE_DIGITS = 15  # of a double
_LEAST_POSITION_DIGITS = 6
_COARSEST_STEP = 100.0  # a hundredth of it is 1, so that whole numbers are shown whole
_MOST_FIXED_DECIMALS = 6
_NEIGHBOURS = 3  # on each side of a grid point, which show whether the grid has round positions

_COLUMN_FORMATS = {"df1": ".2f", "df2": ".2f", "effect_size": ".3f", "mc_error": ".2g"}


def format_p(p: float, alpha: float | None = None) -> str:
    """Show a p-value to three significant digits, or to as many as show its side of alpha."""
    if p < _SMALLEST_SHOWN_P:
        return f"<{_SMALLEST_SHOWN_P:g}"
    if p < _SMALLEST_P_WITHOUT_EXPONENT:
        formats = (f".{digits - 1}e" for digits in _P_DIGITS)
    else:
        formats = (f".{digits}g" for digits in _P_DIGITS)
    return _first_faithful(p, alpha, formats)


def quote_p(p: float, alpha: float | None = None) -> str:
    """Show a p-value as journals ask for it, with more digits if they show its side of alpha."""
    if p >= _JOURNAL_FLOOR or math.isnan(p):
        formats = (f".{decimals}f" for decimals in _JOURNAL_DECIMALS)
        return f"p = {_first_faithful(p, alpha, formats)}"
    if alpha is None or alpha >= _JOURNAL_FLOOR:
        return f"p < {_JOURNAL_FLOOR:g}"
    if p < _SMALLEST_SHOWN_P:
        return f"p < {_SMALLEST_SHOWN_P:g}"
    return f"p = {format_p(p, alpha)}"


def _first_faithful(p: float, alpha: float | None, formats: Iterable[str]) -> str:
    """Show `p` in the first format that leaves it on its side of alpha and the usual levels."""
    levels = _USUAL_LEVELS if alpha is None else (alpha, *_USUAL_LEVELS)
    for specification in formats:
        text = format(p, specification)
        if all(_is_on_same_side(float(text), p, level, alpha) for level in levels):
            return text
    return repr(float(p))


def _is_on_same_side(shown: float, p: float, level: float, alpha: float | None) -> bool:
    """Tell whether the rounded value `shown` is above, at or below the level, as `p` is."""
    # A hair above alpha decides the test, so only there is rounding error worth showing.
    is_above_alpha = level == alpha and p > level
    if math.isclose(p, level, rel_tol=SUM_ROUNDING) and not is_above_alpha:
        return shown == float(f"{level:g}")
    if p > level:
        return shown > level
    return shown < level


def format_confidence(level: float) -> str:
    """Show a confidence level as a percentage, such as "95%" or "99.99%"."""
    return f"{100 * level:.10g}%"


def finest_step(positions: Any) -> float:
    """Return the least distance between distinct positions; infinite if there is only one."""
    steps = np.diff(np.unique(positions))
    return float(steps[steps > 0].min(initial=math.inf))


def format_position(position: float, step: float) -> str:
    """Show a position to six significant digits, or to a hundredth of the step if that is finer."""
    if position == 0 or not math.isfinite(position):
        return f"{position:g}"
    last_exponent = _exponent(min(step, _COARSEST_STEP)) - 2
    digits = _exponent(position) - last_exponent + 1
    if digits > _RELIABLE_DIGITS:
        return _shortest_exact(position)
    return f"{position:.{max(digits, _LEAST_POSITION_DIGITS)}g}"


def format_as_typed(number: float) -> str:
    """Show a number with all the digits that a person may have given, and none of its rounding."""
    return f"{number + 0.0:.{_RELIABLE_DIGITS - 1}g}"


def format_on_axis(axis: Floats, place: int) -> str:
    """Show a grid point to a tenth of the step beside it, or whole if that takes one digit more."""
    position = float(axis[place])
    step = finest_step(_around(axis, place, reach=1))
    if not math.isfinite(step):
        return f"{position:.{_RELIABLE_DIGITS}g}"
    step_exponent = math.floor(math.log10(step) + POWER_OF_TEN_SLACK)
    decimals = max(1 - step_exponent, 0)

    # Here and below, adding 0.0 turns -0.0 into 0.0.
    neighbours = _around(axis, place, reach=_NEIGHBOURS)
    lost_with_one_more = np.abs(neighbours.round(decimals + 1) - neighbours).max()
    if lost_with_one_more < WRITTEN_ROUNDING * step:
        return _shortest_exact(round(position, decimals + 1) + 0.0)
    rounded = round(position, decimals) + 0.0
    if decimals > _MOST_FIXED_DECIMALS:
        return _shortest_exact(rounded)
    return f"{rounded:.{decimals}f}"


def format_estimate(estimate: float, *limits: float) -> list[str]:
    """Show an estimate and any limits alike, to the two leading digits of their half-width.

    Without a finite limit the estimate gets three digits. Nothing is rounded to zero, as the side
    of zero on which a limit lies is its message.
    """
    values = (estimate, *limits)
    half_widths = [abs(limit - estimate) for limit in limits]
    usable = [half_width for half_width in half_widths if 0 < half_width < math.inf]
    scale = min(usable, default=abs(estimate) / 10)
    if not 0 < scale < math.inf:
        return [f"{value:.3g}" for value in values]
    decimals = 1 - _exponent(scale)
    return [_format_to_decimals(value, decimals) for value in values]


def _format_to_decimals(value: float, decimals: int) -> str:
    """Round to so many decimals, which may be negative; what would vanish keeps one digit."""
    rounded = round(float(value), decimals)
    if rounded == 0 or not math.isfinite(value):
        return f"{value + 0.0:.1g}"
    if abs(decimals) <= _MOST_FIXED_DECIMALS:
        return f"{rounded:.{max(decimals, 0)}f}"
    mantissa_decimals = max(_exponent(rounded) + decimals, 0)
    return f"{rounded:.{min(mantissa_decimals, _RELIABLE_DIGITS)}e}"


def format_ratio(ratio: float) -> str:
    """Show a ratio of sizes to two digits: "1,000 times", or "1/1,000 of" if it is small."""
    larger_to_smaller = max(ratio, 1 / ratio)
    rounded = float(f"{larger_to_smaller:.2g}")
    return f"{rounded:,g} times" if ratio > 1 else f"1/{rounded:,g} of"


def range_text(start: str, end: str) -> str:
    """Return "3 to 8", or only "3" if both ends read alike."""
    return start if start == end else f"{start} to {end}"


def is_position(column: str) -> bool:
    """Tell whether a column of a table holds positions on the grid."""
    return column.partition("_")[0] in ("start", "end", "peak")


def format_cell(column: str, value: Any, alpha: float | None = None, step: float = math.inf) -> str:
    """Show an entry of a table; `step` is that of the grid, for a column of positions."""
    if not isinstance(value, float):
        return str(value)
    if column in ("p_value", "raw_p_value"):
        return format_p(value, alpha)
    if is_position(column):
        return format_position(value, step)
    return format(value, _COLUMN_FORMATS.get(column, ".4g"))


def _exponent(number: float) -> int:
    """Return the power of ten of the leading digit."""
    return math.floor(math.log10(abs(number)))


def _shortest_exact(number: float) -> str:
    """Return the shortest text that reads back as this very number."""
    return repr(float(number)).removesuffix(".0")


def _around(axis: Floats, place: int, reach: int) -> Floats:
    """Return a position with up to `reach` neighbours on each side."""
    return axis[max(place - reach, 0) : place + reach + 1]
