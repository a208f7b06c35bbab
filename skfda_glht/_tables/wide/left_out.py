"""Name the numbers that are left out of the curves, although they look like grid points."""

import re
from collections.abc import Collection
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from skfda_glht._arguments.caller import warn
from skfda_glht._arrays import Floats
from skfda_glht._phrases import quoted_list
from skfda_glht._tables.parsing.patterns import match_patterns
from skfda_glht._tables.parsing.vocabulary import names_a_trait, names_a_visit
from skfda_glht._tables.tidying.frame import loosely

from .cells import count_up, form_of, guess_number, rounding_unit
from .plan import HEADER, TablePlan, header_row

# A visit, such as "Fasting", may lie this many times the range of the curves outside that range.
_REACH_OF_A_VISIT = 2
# Standard deviations are alike if neither is this many times the other.
_LIKE_SPREAD = 4


class _Line(NamedTuple):
    """A column or row in which most cells are numbers."""

    name: Any
    place: int
    numbers: Floats


def warn_of_left_out(
    table: pd.DataFrame, plan: TablePlan, values: Floats, stated: Collection[Any]
) -> None:
    """Warn of numbers outside the curves, whose `values` are (n, M, p), that look like points.

    The names in `stated` are those that the caller put in the design, and draw no warning.
    """
    stated = set(map(loosely, stated))
    lines = [line for line in _other_lines(table, plan) if loosely(line.name) not in stated]
    in_part_of_a_run = _parts_of_runs(lines, plan.positions)
    data_places = np.concatenate(plan.point_places)
    first, last = data_places.min(), data_places.max()
    headers = table.columns[data_places] if plan.curves == "rows" else []
    stems = {_stem(header) for header in headers}

    suspects = set()
    # Outwards from the curves, so that a line beside a suspect adjoins them too.
    for line in sorted(lines, key=lambda line: max(first - line.place, line.place - last)):
        is_headed_alike = bool(re.search(r"\d", str(line.name))) and _stem(line.name) in stems
        adjoins_data = first - 1 <= line.place <= last + 1
        nearest = int(np.abs(data_places - line.place).argmin())
        channel, nearest_point = divmod(nearest, len(plan.positions))
        name = None if is_headed_alike else line.name  # "X.5" beside "X1" names no coordinate
        may_be_point = adjoins_data or is_headed_alike or names_a_visit(name)
        if line.place in in_part_of_a_run or (
            may_be_point
            and _is_like_a_point(name, line.numbers, values[:, :, channel], nearest_point)
        ):
            suspects.add(line.place)
            if adjoins_data:
                first, last = min(first, line.place), max(last, line.place)

    names = [line.name for line in lines if line.place in suspects]
    if names:
        kind = "column" if plan.curves == "rows" else "row"
        warn(
            f"The {kind} {quoted_list(names)} holds numbers like those of the curves, but has no "
            "position among theirs, so it is left out of them. If it is a point of the curves, "
            f"give its position, as in positions={{{names[0]!r}: 0}}; another variable needs a "
            f"{kind} at every position. If it describes the curves, pass describing={names!r}."
        )


def _other_lines(table: pd.DataFrame, plan: TablePlan) -> list[_Line]:
    """Return the columns or rows of numbers that are not in the curves, in the table's order."""
    if plan.curves == "rows":
        in_design = {place for _, place in plan.design_places}
        places = np.setdiff1d(np.arange(table.shape[1]), np.concatenate(plan.point_places))
        cells_of = {
            (table.columns[place], place): table.iloc[:, place].tolist()
            for place in places
            # The others were passed over as row numbers, which the first or a rising one surely is.
            if place in in_design or (place and not table.iloc[:, place].is_monotonic_increasing)
        }
    else:
        cells_of = {
            (name, row): header_row(table, row, plan.curve_places)
            for name, row in plan.design_places
            if row != HEADER
        }
    lines = []
    for (name, place), cells in cells_of.items():
        filled = [cell for cell in cells if form_of(cell)]
        numbers = [number for number in map(guess_number, filled) if number is not None]
        if 2 * len(numbers) > len(filled):
            lines.append(_Line(name, int(place), np.array(numbers)))
    return lines


def _stem(header: Any) -> str:
    """Return the letters with which a header starts, in lower case."""
    return re.split(r"[\W\d_]", str(header))[0].casefold()


def _parts_of_runs(lines: list[_Line], positions: Floats) -> set[int]:
    """Return the places of another variable at a few of the positions, as "hip_0" and "hip_50".

    Headers that count from 1, such as "score1" and "score2", are not meant.
    """
    places: set[int] = set()
    for run in match_patterns([line.name for line in lines]).values():
        numbers = np.array([guess_number(written) for written in run.values()], dtype=float)
        only_count = numbers[0] == 1 and count_up(numbers)
        if len(run) > 1 and np.isin(numbers, positions).all() and not only_count:
            places.update(lines[number].place for number in run)
    return places


def _is_like_a_point(name: Any, numbers: Floats, values: Floats, nearest_point: int) -> bool:
    """Compare the `numbers` under `name` with one channel's values, of shape (n, M)."""
    observed = values[np.isfinite(values)]
    neighbours = values[np.isfinite(values[:, nearest_point]), nearest_point]
    if len(set(numbers)) < 2 or len(neighbours) < 2 or not np.isfinite(numbers).all():
        return False
    if names_a_visit(name):
        return _is_like_a_visit(name, numbers, observed)
    if names_a_trait(name) or len(numbers) < 4 or count_up(np.sort(numbers)):
        return False
    return _is_like_its_neighbours(numbers, neighbours, observed)


def _is_like_a_visit(name: Any, numbers: Floats, observed: Floats) -> bool:
    """Tell whether numbers that are named as a visit lie near the values of the curves."""
    low = observed.min()
    high = observed.max()
    # "baseline_age" describes; "baseline_weight" may well start a curve of weights.
    reach = 0 if names_a_trait(name) else _REACH_OF_A_VISIT * (high - low)
    are_flags = set(numbers) <= {0, 1} and len(set(observed)) > 2
    return bool(low - reach <= np.median(numbers) <= high + reach) and not are_flags


def _is_like_its_neighbours(numbers: Floats, neighbours: Floats, observed: Floats) -> bool:
    """Tell whether numbers vary, lie and are rounded as the values at the nearest point are."""
    spread = neighbours.std()
    vary_as_much = 2 * len(set(numbers)) > len(set(neighbours))
    if not (vary_as_much and spread / _LIKE_SPREAD < numbers.std() < _LIKE_SPREAD * spread):
        return False
    lie_among_values = observed.min() - spread <= np.median(numbers) <= observed.max() + spread
    return bool(lie_among_values and rounding_unit(numbers) == rounding_unit(neighbours) > 0)
