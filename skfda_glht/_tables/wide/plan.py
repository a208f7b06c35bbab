"""Where everything stands in a wide table, as one value, and the reading that follows from it."""

from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
import pandas as pd

from skfda_glht._arrays import Floats, Indices
from skfda_glht._phrases import quoted_list
from skfda_glht._tables.curve_table import CurveTable
from skfda_glht._tables.parsing.numbers import read_block
from skfda_glht._tables.parsing.positions import unmangle
from skfda_glht._tables.tidying.frame import is_unnamed

from .header_rows import fill_rightwards

HEADER = -1  # the place of the header among the rows


@dataclass(frozen=True, eq=False)
class TablePlan:
    """Places count the rows and columns of a tidied table.

    With curves in rows, `lines` are rows, and `points` and `described` are columns. With curves in
    columns it is the other way round.
    """

    curves: Literal["rows", "columns"]
    lines: Indices  # one a curve
    points: tuple[Indices, ...]  # for each channel, in the order of `positions`
    described: tuple[tuple[Hashable, int], ...]  # name and place of each column of the design
    positions: Floats  # ascending
    axis_name: str | None
    time_unit: str | None
    channel_names: tuple[str | None, ...]

    def __str__(self) -> str:
        axis = f"{len(self.positions):,} from {self.positions[0]:g} to {self.positions[-1]:g}"
        channels = [name for name in self.channel_names if name is not None]
        return "\n".join(
            [
                f"Curves:    {len(self.lines):,}, in {self.curves}",
                f"Positions: {axis}{'' if self.axis_name is None else f', {self.axis_name}'}",
                f"Channels:  {quoted_list(channels) or 'one'}",
                f"Design:    {quoted_list(name for name, _ in self.described) or 'none'}",
            ]
        )

    def read(self, table: pd.DataFrame, decimal: str | None) -> CurveTable:
        """Take the curves and the design from their places."""
        if self.curves == "rows":
            blocks = [_numbers(table.iloc[self.lines, own], decimal) for own in self.points]
            design = table.iloc[self.lines, [place for _, place in self.described]]
        else:
            blocks = [_numbers(table.iloc[own, self.lines], decimal).T for own in self.points]
            design = pd.DataFrame(
                {name: _labels(header_row(table, row, self.lines)) for name, row in self.described}
            )
        values, names = np.dstack(blocks), self.channel_names
        return CurveTable(
            values, self.positions, design, self.axis_name, names, self.time_unit, str(self)
        )


def header_row(table: pd.DataFrame, row: int, columns: Indices) -> list[Any]:
    """Return a row above the positions, with merged cells filled in."""
    if row != HEADER:
        return fill_rightwards(table.iloc[row, columns].tolist())
    headers = unmangle(list(table.columns[columns]))
    return fill_rightwards([None if is_unnamed(name) else name for name in headers])


def _numbers(block: pd.DataFrame, decimal: str | None) -> Floats:
    return read_block(
        block, decimal, lambda i, j: f"row {block.index[i]}, column {block.columns[j]!r}"
    )


def _labels(cells: list[Any]) -> pd.Series:
    """Return a header row, as numbers if that merges no labels."""
    labels = pd.Series(cells, dtype=object)
    numbers = pd.to_numeric(labels, errors="coerce")
    same = numbers.notna().all() and numbers.nunique() == labels.nunique()
    if same and (numbers % 1 == 0).all():
        return numbers.astype(np.int64)
    return numbers if same else labels
