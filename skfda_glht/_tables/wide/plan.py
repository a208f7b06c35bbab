"""Where everything stands in a wide table, as one value, and the reading that follows from it."""

from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
import pandas as pd

from skfda_glht._arrays import Floats, Indices
from skfda_glht._tables.curve_table import CurveTable
from skfda_glht._tables.parsing.doubts import Doubts
from skfda_glht._tables.parsing.numbers import known_decimal, read_block
from skfda_glht._tables.parsing.positions import restore_repeated_headers
from skfda_glht._tables.parsing.times.kinds import TimeUnit
from skfda_glht._tables.tidying.frame import is_unnamed

from .headers.merged_cells import fill_rightwards

HEADER = -1  # the place of the header among the rows
EVEN_STEPS = 0.05  # positions are evenly spaced if their steps differ by less than this fraction


@dataclass(frozen=True, eq=False)
class TablePlan:
    """The layout of a tidied table, in which a place is the number of a row or a column.

    With curves in rows, `curve_places` are rows, and `point_places` and `design_places` are
    columns. With curves in columns it is the other way round.
    """

    curves: Literal["rows", "columns"]
    curve_places: Indices
    point_places: tuple[Indices, ...]  # for each channel, in the order of `positions`
    design_places: tuple[tuple[Hashable, int], ...]  # name and place of each column of the design
    positions: Floats  # ascending
    axis_name: str | None
    time_unit: TimeUnit | None  # if the positions were written as times
    channel_names: tuple[str | None, ...]
    doubts: Doubts  # about the positions

    def read(self, table: pd.DataFrame, decimal: str | None) -> CurveTable:
        """Take the curves and the design from their places; `decimal` is the mark, if known."""
        channels = [self._read_channel(table, places, decimal) for places in self.point_places]
        return CurveTable(
            values=np.dstack(channels),
            positions=self.positions,
            design=self._read_design(table),
            axis_name=self.axis_name,
            channel_names=self.channel_names,
            time_unit=self.time_unit,
        )

    def decimal_mark(self, table: pd.DataFrame, decimal: str | None) -> str | None:
        """Return the caller's `decimal`, or else a comma if the curves show one."""
        marks = [
            known_decimal(self._cells_at(table, places), decimal) for places in self.point_places
        ]
        return next(filter(None, marks), None)

    def _read_channel(self, table: pd.DataFrame, places: Indices, decimal: str | None) -> Floats:
        """Return the values at one channel's places, with one row a curve."""
        numbers = _read_numbers(self._cells_at(table, places), decimal)
        return numbers if self.curves == "rows" else numbers.T

    def _cells_at(self, table: pd.DataFrame, places: Indices) -> pd.DataFrame:
        if self.curves == "rows":
            return table.iloc[self.curve_places, places]
        return table.iloc[places, self.curve_places]

    def _read_design(self, table: pd.DataFrame) -> pd.DataFrame:
        if self.curves == "rows":
            return table.iloc[self.curve_places, [place for _, place in self.design_places]]
        labels = {}
        for name, row in self.design_places:
            labels[name] = _as_labels(header_row(table, row, self.curve_places))
        return pd.DataFrame(labels)


def header_row(table: pd.DataFrame, row: int, columns: Indices) -> list[Any]:
    """Return a row above the positions, or the `HEADER` itself, with merged cells filled in."""
    if row != HEADER:
        return fill_rightwards(table.iloc[row, columns].tolist())
    headers = restore_repeated_headers(list(table.columns[columns]))
    return fill_rightwards([None if is_unnamed(name) else name for name in headers])


def _read_numbers(block: pd.DataFrame, decimal: str | None) -> Floats:
    def locate(row: int, column: int) -> str:
        return f"row {block.index[row]}, column {block.columns[column]!r}"

    return read_block(block, decimal, locate)


def _as_labels(cells: list[Any]) -> pd.Series:
    """Return a header row as numbers, if all cells are numbers and that merges no labels."""
    labels = pd.Series(cells, dtype=object)
    numbers = pd.to_numeric(labels, errors="coerce")
    if numbers.isna().any() or numbers.nunique() != labels.nunique():
        return labels
    if (numbers % 1 == 0).all():
        return numbers.astype(np.int64)
    return numbers
