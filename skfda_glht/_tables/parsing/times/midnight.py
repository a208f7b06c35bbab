"""Put clock times in order, where a recording may run past midnight."""

import numpy as np

from skfda_glht._arrays import Indices

from .moments import DAY, HOUR, MINUTE

_ASK = (
    "Pass day_starts='00:00' if they lie within one calendar day or are durations, or the time at "
    "which recording starts, such as day_starts='18:00'. Over several days, write the dates "
    "too; on a 12-hour clock, write AM and PM."
)


def unwrap(times: Indices, curves: list[Indices], start: int | None, aligned: bool) -> Indices:
    """Return clock times as nanoseconds since the first midnight.

    `curves` holds the places of each curve's times in the table's order. If not `aligned`, only
    the differences within a curve matter.
    """
    if start is not None:
        return np.where(times < start, times + DAY, times)
    if times.max() >= DAY + HOUR or times.min() < 0:
        return times  # durations
    steps = [np.diff(times[rows]) for rows in curves]
    if all((step >= 0).all() for step in steps):
        for own in [times] if aligned else [times[rows] for rows in curves]:
            _check_not_sorted_night(np.unique(own))
        return times
    if all(_run_on(step) for step in steps):
        return _count_days(times, curves, aligned)
    if all(_run_on(-step) for step in steps) and max(map(len, steps)) > 1:
        return _count_days(times, [rows[::-1] for rows in curves], aligned)
    if np.ptp(times) < DAY // 2 and any((step < 0).sum() > 1 for step in steps):
        return times  # shuffled, within half a day
    raise ValueError(
        f"The clock times, from {_show(times.min())} to {_show(times.max())}, are not in order, "
        f"so it is unclear whether they run past midnight. {_ASK}"
    )


def _run_on(steps: Indices) -> bool:
    """Tell whether each step back is a short step forward over midnight."""
    over = steps[steps < 0] + DAY
    longest = steps.max(initial=0)
    usual = (over < DAY // 2) | ((over == DAY // 2) & (longest == DAY // 2))
    return bool(usual.all() and (over > 0).all() and (not len(over) or longest <= DAY // 2))


def _count_days(times: Indices, curves: list[Indices], aligned: bool) -> Indices:
    counted = times.copy()
    for rows in curves:
        counted[rows[1:]] += DAY * np.cumsum(np.diff(times[rows]) < 0)
    crossing = [rows for rows in curves if counted[rows[-1]] != times[rows[-1]]]
    if not aligned:
        return counted
    if not crossing:
        _check_not_sorted_night(np.unique(times))
        return counted
    first = min(counted[rows[0]] for rows in crossing)
    last = max(counted[rows[-1]] for rows in crossing)
    for rows in curves:
        # A curve that lacks its first points may start after midnight: take the nearer day.
        begins = counted[rows[0]]
        today, tomorrow = (max(first - t, t - last, 0) for t in (begins, begins + DAY))
        if tomorrow < today:
            counted[rows] += DAY
        elif tomorrow == today and len(rows) < max(map(len, curves)) and begins - first >= HOUR:
            raise ValueError(
                f"A curve starts at {_show(begins)} and others at {_show(first)}, and recording "
                "runs for more than a day, so its day is unclear. Write the dates too, or add "
                "empty rows for the times that it lacks."
            )
    return counted


def _check_not_sorted_night(times: Indices) -> None:
    """Refuse times such as 00:00, 01:00, 22:00, 23:00: a night whose hours were sorted."""
    if len(times) < 3 or times[-1] >= DAY:
        return
    steps, over = np.diff(times), times[0] + DAY - times[-1]
    *_, usual, longest = np.sort(steps)
    if longest > 2 * max(over, usual) and longest >= 4 * HOUR and over <= 2 * usual:
        before = steps.argmax()
        raise ValueError(
            f"The clock times jump from {_show(times[before])} to {_show(times[before + 1])}, as "
            f"those of a night do once they are sorted. {_ASK}"
        )


def _show(time: int) -> str:
    return f"{time // HOUR:02}:{time % HOUR // MINUTE:02}"
