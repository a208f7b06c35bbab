"""Read one wide table: decide its layout, read by it, and check what came out."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import pandas as pd

from skfda_glht._arguments.caller import warn
from skfda_glht._tables.curve_table import CurveTable
from skfda_glht._tables.parsing.notation import Notation
from skfda_glht._tables.parsing.numbers import holds_text
from skfda_glht._tables.parsing.positions import with_format
from skfda_glht._tables.tidying.amendments import (
    exclude_curves,
    exclude_lines,
    holds_date_and_time,
    join_date_and_time,
    place_labels,
)
from skfda_glht._tables.tidying.frame import as_list, as_table, clean_name, find_columns, tidy

from .by_columns import check_columns, lay_out_columns
from .by_rows import check_rows, lay_out_rows, position_patterns
from .header_rows import fill_merged, promote_header, single_header
from .orientation import are_electrodes, judge_headers, orientation
from .plan import TablePlan
from .strays import warn_of_left_out, warn_of_unlike


@dataclass(frozen=True, eq=False)
class Request:
    """The arguments that bear on the layout of each table."""

    curves: str
    design: Any
    positions: Any
    keys: list[Any]  # the columns named by id and channel
    exclude: list[Any]
    include: list[Any]
    describing: list[Any]
    notation: Notation


def as_names(wanted: Any) -> list[Any]:
    return [] if wanted is None else [clean_name(name) for name in as_list(wanted)]


def read_table(frame: Any, request: Request) -> tuple[CurveTable, list[Any]]:
    """Return the curves of one table, and the names in `exclude` that it does not have."""
    frame = as_table(frame)
    if frame.columns.nlevels > 1:
        frame = single_header(frame, request.curves)
    merged = fill_merged(frame) if request.curves != "rows" and request.design is None else frame
    table, layout, absent = _lay_out(merged, request)
    if merged is not frame and layout.curves == "rows":
        table, layout, absent = _lay_out(frame, request)

    curves = layout.read(table, request.notation.decimal)
    stated = [*request.describing, *request.keys, *as_names(request.design)]
    if layout.curves == "rows":
        by_header = request.positions is None or isinstance(request.positions, Mapping)
        check_rows(table, layout, curves.values, request.design is not None, by_header)
    else:
        check_columns(table, layout, curves.values, request.include)
    curves, absent = exclude_curves(curves, absent)
    warn_of_unlike(curves, layout.curves.removesuffix("s"), request.include)
    if request.design is None:
        warn_of_left_out(curves, layout, stated)
    return curves, absent


def _lay_out(frame: pd.DataFrame, request: Request) -> tuple[pd.DataFrame, TablePlan, list[Any]]:
    """Return the tidied table, its layout, and the names in `exclude` that are still to find."""
    design, positions, notation = request.design, request.positions, request.notation
    table = tidy(frame)
    if frame.columns.equals(pd.RangeIndex(frame.shape[1])) and design is None:
        table = promote_header(table)
    table, absent = exclude_lines(table, request.exclude)
    if isinstance(positions, Mapping):
        table, positions = place_labels(table, positions), None
    if request.curves != "rows" and design is None:
        table, positions = _with_timestamps(table, positions)
    curves = request.curves
    if curves == "auto":
        named = isinstance(positions, str | int)
        stated = design is not None or (positions is not None and not named)
        curves = "rows" if stated else "columns" if named else _guess(table, notation)
    if curves == "columns":
        if design is not None:
            raise ValueError("design is for curves in rows; header rows are found. Leave it out.")
        return table, lay_out_columns(table, positions, notation), absent
    described = [] if design is None else find_columns(table, design, "design")
    described += find_columns(table, request.keys, "id or channel")
    described += find_columns(table, request.describing, "describing")
    layout = lay_out_rows(table, described, design is not None, positions, notation)
    if positions is None and are_electrodes(table, position_patterns(list(table.columns))):
        warn(
            f"Headers such as {table.columns[layout.points[0][0]]!r} look like electrodes, but "
            "their numbers are read as positions. Pass design= and one number a column as "
            "positions=; if the numbers are positions, write the headers like 'F_3'."
        )
    return table, layout, absent


def _with_timestamps(table: pd.DataFrame, positions: Any) -> tuple[pd.DataFrame, Any]:
    """Join a column of dates and one of clock times, if they are named or plainly the axis."""
    if positions is None:
        logged = table.shape[1] > 2 and holds_date_and_time(table)
        logged = logged and judge_headers(table, position_patterns(list(table))) == "names"
        names = list(table.columns[:2]) if logged else None
    else:
        pair = isinstance(positions, list | tuple) and len(positions) == 2
        named = pair and all(isinstance(p, str) and clean_name(p) in table for p in positions)
        names = list(positions) if named and holds_text(table[clean_name(positions[1])]) else None
    return (table, positions) if names is None else join_date_and_time(table, names, "positions")


def _guess(table: pd.DataFrame, notation: Notation) -> str:
    """Decide between rows and columns, with the times that fit `time_format` recognised."""
    if notation.time_format is not None:
        headers = with_format(list(table.columns), notation.time_format)
        cells = with_format(table.iloc[:, 0].tolist(), notation.time_format)
        in_headers = sum(new is not old for new, old in zip(headers, table.columns, strict=True))
        table = table.set_axis(pd.Index(headers, dtype=object, tupleize_cols=False), axis=1)
        if in_headers < 2:
            table.isetitem(0, pd.Series(cells, table.index, dtype=object))
    return orientation(table)
