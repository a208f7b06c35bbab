"""Put clock times in order, where a recording may run past midnight.

All times are in nanoseconds. `curves` holds, for each curve, the places of its times in the table's
order. If the curves are not `aligned`, only the differences within each one matter.
"""

import numpy as np

from skfda_glht._arrays import Indices

from .kinds import BEYOND_THE_CLOCK, DAY, HOUR, MINUTE

_HALF_DAY = DAY // 2

# The daytime that a sorted night skips, against a pause in a recording: it lasts at least this
# long, and more than so many usual steps.
_LEAST_SKIPPED_DAYTIME = 4 * HOUR
_STEPS_IN_A_JUMP = 2

# A curve that starts this much after the others may have lost its first points.
_LATE_START = HOUR

_SAY_WHEN_DAY_STARTS = (
    "Pass day_starts='00:00' if they lie within one calendar day or are durations, or the time at "
    "which recording starts, such as day_starts='18:00'. Over several days, write the dates "
    "too; on a 12-hour clock, write AM and PM."
)


def unwrap(
    times: Indices, curves: list[Indices], start_of_day: int | None, *, aligned: bool
) -> Indices:
    """Return clock times as nanoseconds since the first midnight, so 23:00, 01:00 is 23 h, 25 h.

    Times before `start_of_day` belong to the second day. Without it, the order of each curve's
    times must tell where midnight is.
    """
    if start_of_day is not None:
        return np.where(times < start_of_day, times + DAY, times)
    are_durations = times.max() >= BEYOND_THE_CLOCK or times.min() < 0
    if are_durations:
        return times

    steps_by_curve = [np.diff(times[rows]) for rows in curves]
    if all((steps >= 0).all() for steps in steps_by_curve):
        if aligned:
            _check_not_sorted_night(times)
        else:
            for rows in curves:
                _check_not_sorted_night(times[rows])
        return times

    if all(_run_forwards(steps) for steps in steps_by_curve):
        return _count_days(times, curves, aligned=aligned)

    run_backwards = all(_run_forwards(-steps) for steps in steps_by_curve)
    if run_backwards and max(map(len, steps_by_curve)) > 1:
        reversed_curves = [rows[::-1] for rows in curves]
        return _count_days(times, reversed_curves, aligned=aligned)

    are_shuffled = any((steps < 0).sum() > 1 for steps in steps_by_curve)
    if are_shuffled and np.ptp(times) < _HALF_DAY:
        return times
    raise ValueError(
        f"The clock times, from {_as_clock(times.min())} to {_as_clock(times.max())}, are not in "
        f"order, so it is unclear whether they run past midnight. {_SAY_WHEN_DAY_STARTS}"
    )


def _run_forwards(steps: Indices) -> bool:
    """Tell whether each step back on the clock is a short step forward over midnight.

    Short is less than half a day, or just half a day if that is the longest step forward too.
    """
    steps_over_midnight = steps[steps < 0] + DAY
    if not len(steps_over_midnight):
        return True
    longest_forward = steps.max(initial=0)
    if longest_forward > _HALF_DAY or (steps_over_midnight <= 0).any():
        return False
    if longest_forward == _HALF_DAY:
        return bool((steps_over_midnight <= _HALF_DAY).all())
    return bool((steps_over_midnight < _HALF_DAY).all())


def _count_days(times: Indices, curves: list[Indices], *, aligned: bool) -> Indices:
    """Add a day to a curve's times from each step back on."""
    unwrapped = times.copy()
    for rows in curves:
        midnights_passed = np.cumsum(np.diff(times[rows]) < 0)
        unwrapped[rows[1:]] += DAY * midnights_passed
    overnight_curves = [rows for rows in curves if unwrapped[rows[-1]] != times[rows[-1]]]
    if not aligned:
        return unwrapped
    if overnight_curves:
        _move_late_starters(unwrapped, curves, overnight_curves)
    else:
        _check_not_sorted_night(times)
    return unwrapped


def _move_late_starters(
    unwrapped: Indices, curves: list[Indices], overnight_curves: list[Indices]
) -> None:
    """Move to the second day, in place, the curves that start after midnight.

    A curve that lacks its first points may do so. It gets the day on which its start is nearer to
    the time that the curves which pass midnight cover.
    """
    recording_starts = min(unwrapped[rows[0]] for rows in overnight_curves)
    recording_ends = max(unwrapped[rows[-1]] for rows in overnight_curves)
    most_points = max(map(len, curves))

    def distance_from_recording(time: int) -> int:
        return max(recording_starts - time, time - recording_ends, 0)

    for rows in curves:
        curve_starts = unwrapped[rows[0]]
        on_first_day = distance_from_recording(curve_starts)
        on_second_day = distance_from_recording(curve_starts + DAY)
        may_lack_start = len(rows) < most_points and curve_starts - recording_starts >= _LATE_START
        if on_second_day < on_first_day:
            unwrapped[rows] += DAY
        elif on_second_day == on_first_day and may_lack_start:
            raise ValueError(
                f"A curve starts at {_as_clock(curve_starts)} and others at "
                f"{_as_clock(recording_starts)}, and recording runs for more than a day, so its "
                "day is unclear. Write the dates too, or add empty rows for the times that it "
                "lacks."
            )


def _check_not_sorted_night(times: Indices) -> None:
    """Refuse times such as 00:00, 01:00, 22:00, 23:00: a night whose hours were sorted.

    They jump once, while the step from the last over midnight to the first is like the others.
    """
    times = np.unique(times)
    if len(times) < 3 or times[-1] >= DAY:
        return
    steps = np.diff(times)
    step_over_midnight = times[0] + DAY - times[-1]
    *_, usual_step, longest_step = np.sort(steps)  # the second longest stands for the usual one

    stands_out = longest_step > _STEPS_IN_A_JUMP * max(step_over_midnight, usual_step)
    skips_daytime = stands_out and longest_step >= _LEAST_SKIPPED_DAYTIME
    joins_at_midnight = step_over_midnight <= _STEPS_IN_A_JUMP * usual_step
    if skips_daytime and joins_at_midnight:
        before_jump = steps.argmax()
        raise ValueError(
            f"The clock times jump from {_as_clock(times[before_jump])} to "
            f"{_as_clock(times[before_jump + 1])}, as those of a night do once they are sorted. "
            f"{_SAY_WHEN_DAY_STARTS}"
        )


def _as_clock(time: int) -> str:
    """Write a time as "hh:mm"."""
    return f"{time // HOUR:02}:{time % HOUR // MINUTE:02}"
