"""Lay out a wide table with one curve a row, and check that layout against its values."""

from collections.abc import Hashable
from typing import Any

import numpy as np
import pandas as pd

from skfda_glht._arrays import Floats
from skfda_glht._tables.loops import check_axis_is_no_loop
from skfda_glht._tables.parsing.doubts import warn_of
from skfda_glht._tables.parsing.notation import Notation

from .cells import count_up, guess_number
from .first_line import check_header_is_no_curve, doubt_header
from .headers.layout import lay_out_headers
from .headers.positions import DESIGN_ADVICE
from .plan import TablePlan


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
    """Refuse or doubt a plan that the values, of shape (n, M, p), speak against."""
    for channel, places in enumerate(plan.point_places):
        left_to_right = places.argsort()
        headers = table.columns[places[left_to_right]]
        positions = plan.positions[left_to_right]
        columns = values[:, left_to_right, channel]
        if positions_from_headers and plan.time_unit is None:
            check_header_is_no_curve(positions, columns)
        check_axis_is_no_loop(
            positions, "The positions of the columns", f"pass positions=range({len(positions)})"
        )
        if not design_is_complete:
            _check_no_id(headers, columns)
        if positions_from_headers:
            warn_of(doubt_header(list(headers), columns, positions))
        elif list(map(guess_number, headers)) != positions.tolist():
            warn_of(doubt_header(list(headers), columns, None))


def _check_no_id(headers: pd.Index, values: Floats) -> None:
    """Refuse a first or last column of whole numbers, like ids or codes, beside measurements."""
    has_fraction = np.nan_to_num(values, posinf=0, neginf=0) % 1 != 0
    is_whole = ~has_fraction.any(axis=0)
    # Fractions in a single row, such as a mean or an axis, do not make the rest measurements.
    n_rows_with_fractions = has_fraction.any(axis=1).sum()
    most_have_fractions = is_whole.mean() <= 0.5 and (n_rows_with_fractions > 1 or len(values) < 4)
    for edge in (0, -1):
        column = values[:, edge]
        numbers_the_rows = len(column) > 3 and count_up(column)
        stands_out = is_whole[edge] and most_have_fractions and len(set(column)) > 1
        if numbers_the_rows or stands_out:
            raise ValueError(
                f"The column {headers[edge]!r} is headed like a position, but holds whole "
                f"numbers like an id or a code. {DESIGN_ADVICE}"
            )
