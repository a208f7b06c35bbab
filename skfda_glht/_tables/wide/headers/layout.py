"""Turn the headers above curves in rows into places, positions, channels and the axis's name.

`from_wide` and the reader of `X` both call `lay_out_headers`, so they read the same headers alike.
"""

import re
from collections.abc import Hashable, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from skfda_glht._arrays import Floats, Indices
from skfda_glht._phrases import quoted_list
from skfda_glht._tables.curve_table import sort_positions
from skfda_glht._tables.parsing.doubts import Doubt, Doubts
from skfda_glht._tables.parsing.minus_signs import check_no_hidden_minus, doubt_all_negative
from skfda_glht._tables.parsing.notation import Notation
from skfda_glht._tables.parsing.patterns import HeaderPattern, Runs
from skfda_glht._tables.parsing.positions import Axis, apply_time_format, restore_repeated_headers
from skfda_glht._tables.parsing.times.kinds import TimeUnit
from skfda_glht._tables.parsing.vocabulary import is_time_unit, names_a_time, names_an_axis
from skfda_glht._tables.tidying.frame import (
    check_header_not_repeated,
    is_leftover_index,
    skip_advice,
)
from skfda_glht._tables.wide.cells import guess_number
from skfda_glht._tables.wide.first_line import repeat_error

from .names import name_runs
from .positions import DESIGN_ADVICE, axis_from_argument, axis_from_headers
from .runs import are_electrodes, places_in, position_runs, restore_times

# What may be left of a position: any digit, a missing or error value, or no word at all.
_DAMAGED_POSITION = re.compile(r"\d|^(nan|n/?a|-?inf(inity)?|null|none|#.*|\W*)$", re.IGNORECASE)
_GIVE_POSITIONS = (
    "Pass one number a column as positions=, or name a column that is no point in describing=."
)


class HeaderLayout(NamedTuple):
    """What a row of headers says. A place is the number of a header, counted from the left."""

    point_places: tuple[Indices, ...]  # for each channel, in the order of `positions`
    design_places: list[int]  # the columns that describe the curves
    positions: Floats  # ascending
    axis_name: str | None
    time_unit: TimeUnit | None  # if the positions were written as times
    channel_names: tuple[str | None, ...]
    doubts: Doubts


def lay_out_headers(
    headers: pd.Index,
    notation: Notation,
    *,
    design: Sequence[Hashable] = (),
    design_is_complete: bool = True,
    positions: Any = None,
    table: pd.DataFrame | None = None,
) -> HeaderLayout:
    """Find the position and channel of each of the tidied `headers`, or refuse them.

    The headers in `design` describe the curves. If `design_is_complete`, all others must be
    points; otherwise those that are no positions join the design. `positions`, one for each column
    of a channel, replace those that the headers state.

    `table` is what stands under the headers, if anything does. It serves to pass over columns of
    row numbers, and to refuse measurements that would end up in the design.
    """
    in_use = _places_in_use(headers, design, table)
    # None hides a header from the search for positions, and keeps the places of the others.
    candidates: list[Any] = [None] * len(headers)
    for place in in_use:
        if headers[place] not in design:
            candidates[place] = headers[place]

    labels = apply_time_format(restore_times(candidates), notation.time_format)
    if "X" in headers:
        labels.append("X")  # even as hidden row numbers, it shows that R's "X.1" may be a repeat
    runs = position_runs(labels, read_numbers=positions is None)
    if positions is not None and (design_is_complete or not runs):
        runs = _all_as_one_run(candidates)
    if not runs:
        raise ValueError(_no_positions_message(headers[in_use]))

    data_places = places_in(runs)
    if positions is None:
        check_no_hidden_minus(labels, data_places, _GIVE_POSITIONS)
    design_places = sorted(set(in_use) - set(data_places))
    if table is not None:
        check_header_not_repeated(table.iloc[:, design_places])
    for place in design_places:
        if candidates[place] is None:
            continue
        if positions is None:
            _check_no_duplicate(headers, place, data_places)
        if design_is_complete or (table is not None and _may_be_data(table, place, data_places)):
            raise ValueError(
                f"The column {headers[place]!r} is not headed like the other positions. "
                f"{DESIGN_ADVICE}"
            )

    axes = _read_axes(runs, candidates, positions, notation)
    layout = _sorted_layout(runs, axes, design_places)
    if positions is not None:
        return layout
    doubts = doubt_all_negative(runs, labels) + _doubt_electrodes(headers, layout)
    return layout._replace(doubts=layout.doubts + doubts)


def _doubt_electrodes(headers: pd.Index, layout: HeaderLayout) -> Doubts:
    if not are_electrodes(headers, position_runs(headers)):
        return ()
    fact = (
        f"Headers such as {headers[layout.point_places[0][0]]!r} look like electrodes, but their "
        "numbers are read as positions."
    )
    advice = (
        "Pass design= and one number a column as positions=; if the numbers are positions, write "
        "the headers like 'F_3'."
    )
    return (Doubt(fact, advice),)


def _places_in_use(
    headers: pd.Index, design: Sequence[Hashable], table: pd.DataFrame | None
) -> list[int]:
    """Return the places of all columns but the row numbers that an earlier save wrote out."""
    if table is None:
        return list(range(len(headers)))
    return [
        place
        for place, (header, cells) in enumerate(table.items())
        if header in design or not is_leftover_index(header, cells)
    ]


def _all_as_one_run(candidates: list[Any]) -> Runs:
    run = {place: header for place, header in enumerate(candidates) if header is not None}
    return {HeaderPattern("", ""): run}


def _no_positions_message(headers: pd.Index) -> str:
    axis_headers = [header for header in headers if names_an_axis(header) or names_a_time(header)]
    position = repr(axis_headers[0]) if axis_headers else "..."
    how_to_skip = skip_advice(pd.DataFrame(columns=headers))
    return (
        f"No run of headers looks like positions, such as 900, 't10' or '22:30', among "
        f"{quoted_list(headers)}. If the table has one row for each curve and position, use "
        f"from_long(frame, curve=..., position={position}, values=...). If a title stands above "
        f"the header, {how_to_skip} Otherwise pass design= and positions=, or time_format= "
        "for dates and times in an unusual form."
    )


def _check_no_duplicate(headers: pd.Index, place: int, data_places: list[int]) -> None:
    """Refuse a header that fits no run only because pandas renamed it as a repeat."""
    as_written = restore_repeated_headers(list(headers[: place + 1]))[-1]
    if as_written in list(headers[data_places]):
        fact = f"The table has a duplicate position, {headers[place]!r}."
        raise repeat_error(fact, "Drop or rename it.", list(headers))


def _may_be_data(table: pd.DataFrame, place: int, data_places: list[int]) -> bool:
    """Tell whether a column that fits no run could be a point whose header is damaged."""
    header = str(table.columns[place])
    numbers = [guess_number(cell) or 0 for cell in table.iloc[:, place].dropna().tolist()]
    if any(numbers) and header[:1].isdigit():
        return True
    has_fractions = any(number % 1 for number in numbers)
    stands_among_data = data_places[0] < place < data_places[-1]
    return has_fractions and (stands_among_data or bool(_DAMAGED_POSITION.search(header)))


def _read_axes(runs: Runs, headers: list[Any], positions: Any, notation: Notation) -> list[Axis]:
    """Return the positions of each run: the caller's, or else those that its headers state."""
    if positions is None:
        return [axis_from_headers(pattern, run, headers, notation) for pattern, run in runs.items()]
    return [
        axis_from_argument(pattern, positions, len(run), notation) for pattern, run in runs.items()
    ]


def _sorted_layout(runs: Runs, axes: list[Axis], design_places: list[int]) -> HeaderLayout:
    """Make each run a channel, with its headers in ascending order of position."""
    orders = [sort_positions(axis.points) for axis in axes]
    point_places = [
        np.array(list(run))[order] for run, order in zip(runs.values(), orders, strict=True)
    ]
    first_axis = axes[0]
    if len(axes) > 1:
        _check_runs_are_variables(axes)
    axis_pattern, channel_names = name_runs(list(runs))
    return HeaderLayout(
        point_places=tuple(point_places),
        design_places=design_places,
        positions=first_axis.points[orders[0]],
        axis_name=Axis(first_axis.points, axis_pattern, first_axis.time_unit).name(),
        time_unit=first_axis.time_unit,
        channel_names=channel_names,
        doubts=tuple(doubt for axis in axes for doubt in axis.doubts),
    )


def _check_runs_are_variables(axes: list[Axis]) -> None:
    """Refuse several runs, unless each has a name in letters and all have the same positions."""
    forms = [f"{axis.pattern.lead}...{axis.pattern.suffix}" for axis in axes]
    all_have_letters = all(re.search(r"[^\W\d_]", form) for form in forms)
    share_a_grid = all(
        axis.time_unit == axes[0].time_unit
        and np.array_equal(np.sort(axis.points), np.sort(axes[0].points))
        for axis in axes
    )
    are_time_units = all(is_time_unit(axis.pattern.lead) for axis in axes)  # "Day 1", "Week 1"
    if not all_have_letters or not share_a_grid or are_time_units:
        raise ValueError(
            f"The headers come in several forms, {quoted_list(forms)}, that are not variables at "
            f"the same positions. {DESIGN_ADVICE} If they are dates or times, pass time_format=."
        )
