"""Search for the smallest size of a study that reaches a power."""

import math
from typing import NamedTuple

from skfda_glht._arguments.parameters import check_count

from .study import PowerRow, Study

_SMALLEST_GROUP = 5  # subjects; below it no test here holds its level
_RUNS_OF_EARLY_LOOKS = (100, 400)  # after which a size that is far from the target is settled
_FAR_FROM_TARGET = 4  # standard errors


class SearchResult(NamedTuple):
    """The row of the size that was found, and those of all that were tried, by ascending size."""

    best: PowerRow
    tried: list[PowerRow]


def search_size(study: Study, target: float, *, max_size: int, n_runs: int) -> SearchResult:
    """Double the size until its power reaches the `target`, and then bisect.

    Sizes near the target get `n_runs` runs. It is an error if `max_size` is not enough.
    """
    smallest_size = math.ceil(_SMALLEST_GROUP / min(study.allocation))
    check_count("max_size", max_size, least=smallest_size)
    row_of_size: dict[int, PowerRow] = {}

    def reaches_target(size: int) -> bool:
        row_of_size[size] = _power_near_target(study, size, target, n_runs)
        return bool(row_of_size[size]["power"] >= target)

    too_small = smallest_size - 1
    size = smallest_size
    while not reaches_target(size):
        if size == max_size:
            raise ValueError(_why_not_reached(row_of_size[size], max_size))
        too_small = size
        size = min(2 * size, max_size)

    large_enough = size
    while large_enough - too_small > 1:
        middle = (too_small + large_enough) // 2
        if reaches_target(middle):
            large_enough = middle
        else:
            too_small = middle
    tried = [row_of_size[size] for size in sorted(row_of_size)]
    return SearchResult(row_of_size[large_enough], tried)


def _power_near_target(study: Study, size: int, target: float, n_runs: int) -> PowerRow:
    """Simulate the power with more and more runs, for as long as it stays near the target."""
    looks = {min(n_runs, runs) for runs in _RUNS_OF_EARLY_LOOKS} | {n_runs}
    for runs in sorted(looks):
        row = study.power(size, runs)
        standard_error = math.sqrt(target * (1 - target) / runs)
        is_near = abs(row["power"] - target) <= _FAR_FROM_TARGET * standard_error  # False for NaN
        if not is_near:
            break
    return row


def _why_not_reached(row: PowerRow, max_size: int) -> str:
    """Word the error for a power that falls short at the largest size, whose row this is."""
    if row["n_failed"] == row["n_runs"]:
        return (
            f"Every fit failed with max_size={max_size} subjects a group, the first with "
            f"{row['error']}"
        )
    message = (
        f"The power is only {row['power']:.2f} with max_size={max_size} subjects a group. Raise "
        "max_size, or check that the effect violates the hypothesis."
    )
    if row["error"]:
        message += f" Fits failed with {row['error']}"
    return message
