"""Read one wide table: decide its layout, read by it, and check what came out."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import pandas as pd

from skfda_glht._tables.curve_table import CurveTable
from skfda_glht._tables.parsing.doubts import warn_of
from skfda_glht._tables.parsing.notation import Notation
from skfda_glht._tables.parsing.numbers import holds_text
from skfda_glht._tables.parsing.positions import apply_time_format
from skfda_glht._tables.tidying.amendments import (
    exclude_curves,
    exclude_lines,
    holds_date_and_time,
    join_date_and_time,
    place_labels,
)
from skfda_glht._tables.tidying.frame import as_list, as_table, clean_name, find_columns, tidy

from .by_columns import check_columns, lay_out_columns
from .by_rows import check_rows, lay_out_rows
from .first_line import check_has_header
from .headers.levels import promote_header, single_header
from .headers.merged_cells import fill_merged
from .headers.runs import as_headers, position_runs
from .left_out import warn_of_left_out
from .orientation import Orientation, judge_headers, orientation
from .plan import TablePlan
from .strays import warn_of_unlike


@dataclass(frozen=True, eq=False)
class Request:
    """The arguments of `from_wide` that bear on the layout of each table."""

    curves: str
    design: Any
    positions: Any
    key_columns: list[Any]  # those named by id and channel
    exclude: list[Any]
    include: list[Any]
    describing: list[Any]
    notation: Notation

    @property
    def allows_columns(self) -> bool:
        """Whether the arguments leave it open that each column is a curve."""
        return self.curves != "rows" and self.design is None


class _PlannedTable(NamedTuple):
    """A tidied table with its layout."""

    table: pd.DataFrame
    plan: TablePlan
    still_to_exclude: list[Any]  # the names in `exclude` that are no row or column of it


class Reading(NamedTuple):
    """The curves of a table, and how it was read."""

    curves: CurveTable
    lines: str  # what holds a curve: "rows" or "columns"
    decimal: str | None  # the decimal mark, if the caller or the curves tell it
    not_found: list[Any]  # the names in `exclude` that the table does not have


def as_names(wanted: Any) -> list[Any]:
    """Return an argument that holds no name, one or several as a list of clean names."""
    return [] if wanted is None else [clean_name(name) for name in as_list(wanted)]


def read_table(frame: Any, request: Request) -> Reading:
    """Read the curves of one table."""
    frame = as_table(frame)
    if frame.columns.nlevels > 1:
        frame = single_header(frame, request.curves)
    filled = fill_merged(frame) if request.allows_columns else frame
    table, plan, still_to_exclude = _plan_table(filled, request)
    if filled is not frame and plan.curves == "rows":
        # Merged cells are filled in only above curves in columns.
        table, plan, still_to_exclude = _plan_table(frame, request)

    warn_of(plan.doubts)
    curves = plan.read(table, request.notation.decimal)
    stated_design = [*request.describing, *request.key_columns, *as_names(request.design)]
    if plan.curves == "rows":
        from_headers = request.positions is None or isinstance(request.positions, Mapping)
        check_rows(
            table,
            plan,
            curves.values,
            design_is_complete=request.design is not None,
            positions_from_headers=from_headers,
        )
    else:
        check_columns(table, plan, curves.values, request.include)

    kept, not_found = exclude_curves(curves, still_to_exclude)
    warn_of_unlike(kept, plan.curves, request.include)
    warn_of_left_out(table, plan, curves.values, stated_design)
    return Reading(kept, plan.curves, plan.decimal_mark(table, request.notation.decimal), not_found)


def _plan_table(frame: pd.DataFrame, request: Request) -> _PlannedTable:
    """Tidy a table, amend it as the caller asks, and decide its layout."""
    table = tidy(frame)
    check_has_header(table)
    read_without_header = frame.columns.equals(pd.RangeIndex(frame.shape[1]))
    if read_without_header and request.design is None:
        table = promote_header(table)
    table, still_to_exclude = exclude_lines(table, request.exclude)

    positions = request.positions
    if isinstance(positions, Mapping):
        table = place_labels(table, positions)
        positions = None  # they stand in the table from here on
    if request.allows_columns:
        date_and_time = _date_and_time_headers(table, positions)
        if date_and_time is not None:
            table, positions = join_date_and_time(table, date_and_time, "positions")

    if _choose_orientation(table, positions, request) == "rows":
        plan = _plan_rows(table, positions, request)
    elif request.design is None:
        plan = lay_out_columns(table, positions, request.notation)
    else:
        raise ValueError("design is for curves in rows; header rows are found. Leave it out.")
    return _PlannedTable(table, plan, still_to_exclude)


def _plan_rows(table: pd.DataFrame, positions: Any, request: Request) -> TablePlan:
    """Lay out curves in rows, with every column that the caller names put in the design."""
    design = [] if request.design is None else find_columns(table, request.design, "design")
    design += find_columns(table, request.key_columns, "id or channel")
    design += find_columns(table, request.describing, "describing")
    return lay_out_rows(
        table, design, positions, request.notation, design_is_complete=request.design is not None
    )


def _date_and_time_headers(table: pd.DataFrame, positions: Any) -> list[Any] | None:
    """Return a column of dates and one of clock times, if they are named or plainly the axis."""
    if positions is None:
        is_logged = table.shape[1] > 2 and holds_date_and_time(table)
        if is_logged and judge_headers(table.columns, position_runs(table.columns)) == "names":
            return list(table.columns[:2])
        return None

    if not isinstance(positions, list | tuple) or len(positions) != 2:
        return None
    are_headers = all(isinstance(name, str) and clean_name(name) in table for name in positions)
    if are_headers and holds_text(table[clean_name(positions[1])]):
        return list(positions)
    return None


def _choose_orientation(table: pd.DataFrame, positions: Any, request: Request) -> str:
    """Return "rows" or "columns": as the arguments say or imply, or else as the table looks."""
    if request.curves != "auto":
        return request.curves
    if request.design is not None:
        return "rows"
    if positions is None:
        return _guess_orientation(table, request.notation.time_format)
    names_a_column = isinstance(positions, str | int)
    return "columns" if names_a_column else "rows"


def _guess_orientation(table: pd.DataFrame, time_format: str | None) -> Orientation:
    """Decide between rows and columns, with the times that fit `time_format` recognised."""
    if time_format is None:
        return orientation(table)
    headers = apply_time_format(list(table.columns), time_format)
    first_cells = apply_time_format(table.iloc[:, 0].tolist(), time_format)
    n_timed_headers = sum(
        read is not written for read, written in zip(headers, table.columns, strict=True)
    )
    table = table.set_axis(as_headers(headers), axis=1)
    if n_timed_headers < 2:
        table.isetitem(0, pd.Series(first_cells, table.index, dtype=object))
    return orientation(table)
