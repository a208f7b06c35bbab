"""Tell by its values whether a curve is something else: far off, a summary, or a second axis."""

import numpy as np

from skfda_glht._arrays import Floats
from skfda_glht._tolerances import SAME_AXIS_IN_OTHER_UNITS, SAME_SUMMARY_CURVE, WRITTEN_ROUNDING

from .cells import keeps_direction, rounding_unit

# A curve is far if it stays this many times the range of all the others away from them.
_FAR = 5
# A summary can be recognised only if the curves spread over this many units of rounding.
_LEAST_SPREAD = 4
_CURVES_SHOWING_ROUNDING = 50  # so many are enough to tell how all were rounded
# A shorter curve may well rise throughout, or in equal steps, by chance.
_POINTS_TO_RISE = 10
_POINTS_TO_STEP_EVENLY = 5
# The steps of an axis differ from their neighbours by less than this fraction, beyond rounding.
_SMOOTH_STEPS = 0.01


def is_unlike(curve: Floats, others: Floats, positions: Floats, *, margin: float = 1) -> bool:
    """Tell whether a curve is a second axis, far from the `others`, or a statistic of them.

    `others` has one row a curve. A `margin` above 1 asks for evidence so many times clearer.
    """
    is_second_axis = is_axis(curve, positions) and not is_axis(others[0], positions)
    return (
        is_second_axis
        or is_far(curve, others, margin=margin)
        or _is_summary(curve, others, margin=margin)
    )


def is_axis(curve: Floats, positions: Floats) -> bool:
    """Tell whether a curve is the positions in another unit: a multiple of them or of 1 / them."""
    if len(curve) < 4 or np.ptp(curve) == 0:
        return False
    scales = [positions]
    if (positions > 0).all():
        scales.append(1 / positions)
    for scale in scales:
        largest = np.abs(scale).argmax()
        if np.allclose(
            curve, scale * curve[largest] / scale[largest], rtol=SAME_AXIS_IN_OTHER_UNITS, atol=0
        ):
            return True
    return False


def rises_alone(curve: Floats, others: Floats, *, has_odd_label: bool) -> bool:
    """Tell whether a curve rises or falls as an axis does, unlike the `others`; NaN is skipped.

    Among curves that all turn, that takes smooth steps, or an odd label. Among curves that rise
    too, as in growth, it takes equal steps and an odd label.
    """
    steps = _steps(curve)
    if len(steps) + 1 < _POINTS_TO_STEP_EVENLY or not _keeps_direction(steps):
        return False
    steps_of_others = [_steps(other) for other in others]
    if _are_equal(steps):
        is_like_another = _are_equal if has_odd_label else _keeps_direction
        return not any(map(is_like_another, steps_of_others))
    if len(steps) + 1 < _POINTS_TO_RISE or any(map(_keeps_direction, steps_of_others)):
        return False
    allowed_change = _SMOOTH_STEPS * np.abs(steps[1:]) + 2 * rounding_unit(curve)
    return has_odd_label or bool((np.abs(np.diff(steps)) <= allowed_change).all())


def _steps(curve: Floats) -> Floats:
    return np.diff(curve[np.isfinite(curve)])


def is_one_way(curve: Floats) -> bool:
    """Tell whether a curve rises throughout, or falls throughout; NaN is skipped."""
    return _keeps_direction(_steps(curve))


def _keeps_direction(steps: Floats) -> bool:
    return len(steps) > 1 and keeps_direction(steps)


def _are_equal(steps: Floats) -> bool:
    return _keeps_direction(steps) and np.allclose(steps, steps[0], rtol=WRITTEN_ROUNDING, atol=0)


def is_far(curve: Floats, others: Floats, *, margin: float = 1) -> bool:
    """Tell whether most of a curve is of another size than the others, and far off their range."""
    low = others.min()
    high = others.max()
    distance = np.median(np.maximum(low - curve, curve - high))
    has_other_size = 2 * distance > max(abs(low), abs(high))
    return bool(has_other_size and distance > margin * _FAR * (high - low) > 0)


def _is_summary(curve: Floats, others: Floats, *, margin: float) -> bool:
    """Tell whether a curve is a statistic of the others, up to the rounding of both."""
    spread = others.std(axis=0, ddof=1)
    rounding = max(
        rounding_unit(curve),
        rounding_unit(others[:_CURVES_SHOWING_ROUNDING]),
        SAME_SUMMARY_CURVE * np.abs(others).max(),
    )
    if len(curve) < 3 or _LEAST_SPREAD * margin * rounding >= np.median(spread):
        return False
    standard_error = spread / np.sqrt(len(others))
    statistics = [
        others.mean(axis=0),
        np.median(others, axis=0),
        others.sum(axis=0),
        spread,
        others.std(axis=0),
        standard_error,
    ]
    repeats_a_curve = (others == curve).all(axis=1).any()
    if repeats_a_curve:
        return False
    return any(np.abs(curve - statistic).max() <= rounding for statistic in statistics)
