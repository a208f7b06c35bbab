"""Lay out a wide table with one curve a row, and check that layout against its values."""

from collections.abc import Hashable
from typing import Any

import numpy as np
import pandas as pd

from skfda_glht._arrays import Floats
from skfda_glht._tables.parsing.notation import Notation

from .cells import count_up
from .headers.layout import lay_out_headers
from .headers.positions import DESIGN_ADVICE
from .plan import EVEN_STEPS, TablePlan

# Headers may be a curve if more than this share of them lie among the values of their columns,
_SHARE_AMONG_VALUES = 0.9
# if they take more characters than a position usually does, and if their steps are uneven.
_LENGTH_OF_A_POSITION = 3


def lay_out_rows(
    table: pd.DataFrame,
    design: list[Hashable],
    positions: Any,
    notation: Notation,
    *,
    design_is_complete: bool,
) -> TablePlan:
    """Lay out a tidied table with one curve a row; `lay_out_headers` explains the arguments."""
    layout = lay_out_headers(
        table.columns,
        notation,
        design=design,
        design_is_complete=design_is_complete,
        positions=positions,
        table=table,
    )
    return TablePlan(
        curves="rows",
        curve_places=np.arange(len(table)),
        point_places=layout.point_places,
        design_places=tuple((table.columns[place], place) for place in layout.design_places),
        positions=layout.positions,
        axis_name=layout.axis_name,
        time_unit=layout.time_unit,
        channel_names=layout.channel_names,
        doubts=layout.doubts,
    )


def check_rows(
    table: pd.DataFrame,
    plan: TablePlan,
    values: Floats,
    *,
    design_is_complete: bool,
    positions_from_headers: bool,
) -> None:
    """Refuse a plan that the values of shape (n, M, p), once they are read, speak against."""
    for channel, places in enumerate(plan.point_places):
        left_to_right = places.argsort()
        if positions_from_headers and plan.time_unit is None:
            check_header_is_no_curve(
                plan.positions[left_to_right], values[:, left_to_right, channel]
            )
        if not design_is_complete:
            _check_no_id(table.columns[places[left_to_right]], values[:, left_to_right, channel])


def check_header_is_no_curve(positions: Floats, values: Floats) -> None:
    """Refuse headers that follow the curves, as the first line of a file without a header does."""
    if len(values) < 3 or np.isnan(values).any():
        return
    low = values.min(axis=0)
    high = values.max(axis=0)
    is_among_values = np.abs(positions - (low + high) / 2) <= high - low
    follow_the_curves = is_among_values.mean() > _SHARE_AMONG_VALUES

    steps = np.diff(positions)
    are_ordered = (steps > 0).all() or (steps < 0).all()
    ascending = np.sort(positions)
    shortest_text = min((len(f"{position:.12g}") for position in ascending[1:-1]), default=0)
    if not follow_the_curves or are_ordered or shortest_text <= _LENGTH_OF_A_POSITION:
        return
    sorted_steps = np.diff(ascending)
    if not np.allclose(sorted_steps, sorted_steps[0], rtol=EVEN_STEPS):
        raise ValueError(
            "The headers look like the values of a curve, so the file may have no header line. "
            "Read it with header=None, and pass positions=."
        )


def _check_no_id(headers: pd.Index, values: Floats) -> None:
    """Refuse a first or last column of whole numbers, like ids or codes, beside measurements."""
    is_whole = (np.nan_to_num(values, posinf=0, neginf=0) % 1 == 0).all(axis=0)
    for edge in (0, -1):
        column = values[:, edge]
        numbers_the_rows = len(column) > 3 and count_up(column)
        stands_out = is_whole[edge] and is_whole.mean() <= 0.5 and len(set(column)) > 1
        if numbers_the_rows or stands_out:
            raise ValueError(
                f"The column {headers[edge]!r} is headed like a position, but holds whole "
                f"numbers like an id or a code. {DESIGN_ADVICE}"
            )
