"""Curves with their descriptions, on the way from a table to an FDataGrid."""

from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from skfda import FDataGrid

from skfda_glht._arguments.parameters import check_choice
from skfda_glht._arrays import Floats, Indices, Mask
from skfda_glht._phrases import quoted_list
from skfda_glht._tables.parsing.times.kinds import TimeUnit
from skfda_glht._tolerances import SUM_ROUNDING

from .bridging import account_of, bridge, read_max_gap
from .gap_advice import advise_on_table_gaps
from .preparation import Preparation, attach

# So many columns of the design name a curve in a message.
_DESCRIBING_COLUMNS = 3


@dataclass(frozen=True, eq=False)
class CurveTable:
    """Values (curves, points, channels) at ascending positions, and one row of `design` a curve."""

    values: Floats
    positions: Floats
    design: pd.DataFrame
    axis_name: str | None
    channel_names: tuple[str | None, ...]
    time_unit: TimeUnit | None = None  # if the positions were written as times
    layout: str | None = None  # how a wide table was read, in words
    preparation: Preparation | None = None  # if the values were interpolated onto the positions

    def describe(self, curve: int) -> str:
        """Name a curve for a message, such as "curve 3 (id = 'a', group = 'control')"."""
        return describe_curve(self.design, curve)

    def finish(
        self, gaps: str, axis_name: str | None, max_gap: Any = None
    ) -> tuple[FDataGrid, pd.DataFrame]:
        """Return the curves and the design, as the readers do; the arguments are theirs.

        An infinite value is refused, and so is a NaN that is left unless `gaps` is "keep".
        """
        check_gaps_choice(gaps)
        self._check_no_infinity()
        axis_name = self.axis_name if axis_name is None else axis_name
        values = self.values
        preparation = self.preparation
        if preparation is None:
            values, readings = bridge(values, self.positions, read_max_gap(max_gap, self.time_unit))
            preparation = account_of(values, readings, axis_name)
        if gaps != "keep":
            check_no_gaps(values, self.positions, self.channel_names, self.describe)
        X = FDataGrid(
            np.ascontiguousarray(values),
            grid_points=self.positions,
            argument_names=[axis_name],
            coordinate_names=self.channel_names,
        )
        attach(X, preparation)
        design = self.design.reset_index(drop=True).infer_objects()
        if self.layout is not None:
            design.attrs["layout"] = self.layout
        return X, design

    def _check_no_infinity(self) -> None:
        infinite = np.isinf(self.values)
        if infinite.any():
            location = _locate_first(infinite, self.positions, self.channel_names, self.describe)
            raise ValueError(
                f"There is an infinite value in {location}; in all: {infinite.sum():,}. Correct "
                "them, or make them NaN and pass gaps='keep'."
            )


def check_gaps_choice(gaps: Any) -> None:
    """Refuse a value that the readers' `gaps` does not have."""
    check_choice("gaps", gaps, ("raise", "keep"))


def check_no_gaps(
    values: Floats,
    positions: Floats,
    channel_names: tuple[str | None, ...],
    describe: Callable[[int], str],
) -> None:
    """Refuse NaN in values (curves, points, channels); `describe` names a curve by its number."""
    missing = np.isnan(values)
    if missing.any():
        raise ValueError(
            f"There is a gap in {_locate_first(missing, positions, channel_names, describe)}; "
            f"missing values in all: {missing.sum():,}. "
            f"{advise_on_table_gaps(values, positions, describe)}"
        )


def _locate_first(
    marked: Mask,
    positions: Floats,
    channel_names: tuple[str | None, ...],
    describe: Callable[[int], str],
) -> str:
    """Name the curve, position and channel of the first marked value."""
    curve, point, channel = map(int, np.unravel_index(marked.argmax(), marked.shape))
    location = f"{describe(curve)} at position {positions[point]:g}"
    channel_name = channel_names[channel]
    return location if channel_name is None else f"{location} of {channel_name!r}"


def describe_curve(design: pd.DataFrame, curve: int) -> str:
    """Name a curve for a message, by its number and the first cells of its row of the design."""
    labels = []
    # One record, or none if the design has no columns.
    for record in design.iloc[[curve], :_DESCRIBING_COLUMNS].to_dict("records"):
        labels += [f"{header} = {cell!r}" for header, cell in record.items()]
    if not labels:
        return f"curve {curve}"
    return f"curve {curve} ({', '.join(labels)})"


def sort_positions(positions: Floats) -> Indices:
    """Return the order of the positions, which must be distinct."""
    order = positions.argsort()
    ascending = positions[order]
    repeated = ascending[1:][np.diff(ascending) == 0]
    if len(repeated):
        raise ValueError(
            f"The table has the duplicate position {repeated[0]:g}. Drop or average the repeats."
        )
    return order


def curve_keys(design: pd.DataFrame, ids: list[Hashable]) -> pd.MultiIndex:
    """Return each row's cells in the columns `ids`, which must not be missing."""
    missing = design[ids].isna().any(axis=1)
    if missing.any():
        raise ValueError(
            f"The id {quoted_list(ids)} is missing in row {missing.idxmax()}. Fill it in, for "
            "example with .ffill() if it is written only once for each curve, or drop that row."
        )
    return pd.MultiIndex.from_frame(design[ids])


def join(tables: Mapping[str, CurveTable], ids: list[Hashable], *, strict: bool) -> CurveTable:
    """Make each table a channel, named by its key, matching curves on the columns `ids`.

    The curves are in the order of the first table, and the design has the columns of all. A column
    on which the tables disagree is an error if `strict`, and is dropped otherwise.
    """
    first_name, first_table = next(iter(tables.items()))
    first_keys = curve_keys(first_table.design, ids)
    design = first_table.design.reset_index(drop=True)
    values_by_table = []
    channel_names = []
    disputed_headers = set()
    for name, table in tables.items():
        both_names = f"{first_name!r} and {name!r}"
        keys = _distinct_keys(table, ids, name)
        _check_same_curves(first_keys, keys, both_names)
        _check_same_positions(first_table, table, both_names)

        rows = keys.get_indexer(first_keys)
        values_by_table.append(table.values[rows])
        for channel in table.channel_names:
            channel_names.append(name if channel is None else f"{name} {channel}")

        for header, cells in table.design.iloc[rows].reset_index(drop=True).items():
            if header not in design:
                design[header] = cells
                continue
            disagree = _disagree(design[header], cells)
            if not disagree.any():
                continue
            if strict:
                curve = first_table.describe(int(disagree.argmax()))
                raise ValueError(
                    f"{both_names} disagree on {header!r} for {curve}. Correct it, or drop the "
                    "column."
                )
            disputed_headers.add(header)

    return replace(
        first_table,
        values=np.concatenate(values_by_table, axis=2),
        design=design.drop(columns=list(disputed_headers)),
        channel_names=tuple(channel_names),
    )


def _distinct_keys(table: CurveTable, ids: list[Hashable], name: str) -> pd.MultiIndex:
    """Return the `curve_keys` of the table called `name`, which must tell its curves apart."""
    keys = curve_keys(table.design, ids)
    if keys.has_duplicates:
        first_repeat = int(keys.duplicated().argmax())
        raise ValueError(
            f"{name!r} has a duplicate id: {table.describe(first_repeat)}. "
            "Pass as id all the columns that together identify a curve."
        )
    return keys


def _check_same_curves(first: pd.MultiIndex, second: pd.MultiIndex, both_names: str) -> None:
    unpaired_keys = first.symmetric_difference(second, sort=False)
    if len(unpaired_keys):
        unpaired_ids = [key[0] if len(key) == 1 else key for key in unpaired_keys]
        raise ValueError(
            f"The ids {quoted_list(unpaired_ids)} are in only one of {both_names}. Every curve "
            "needs every variable: add or drop them."
        )


def _check_same_positions(first: CurveTable, second: CurveTable, both_names: str) -> None:
    if second.time_unit != first.time_unit:
        raise ValueError(
            f"{both_names} have different positions, in {first.time_unit or 'numbers'} and in "
            f"{second.time_unit or 'numbers'}. Give them the same times."
        )
    same_positions = second.positions.shape == first.positions.shape and np.allclose(
        second.positions, first.positions, rtol=SUM_ROUNDING, atol=0
    )
    if not same_positions:
        raise ValueError(
            f"{both_names} have different positions. Read each on its own, and bring them onto "
            "one grid with FDataGrid.to_grid."
        )


def _disagree(first: pd.Series, second: pd.Series) -> Mask:
    """Mark the rows in which both columns have a value, and not the same."""
    both_filled = (first.notna() & second.notna()).to_numpy()
    first_cells = first.astype(object).where(both_filled)
    second_cells = second.astype(object).where(both_filled)
    return both_filled & (first_cells != second_cells).to_numpy()


def stack(table: CurveTable, ids: list[Hashable], variable: pd.Series) -> CurveTable:
    """Make channels of the curves that share an id; `variable` names each curve's channel."""
    if variable.isna().any():
        curve = int(variable.isna().argmax())
        raise ValueError(f"The channel of {table.describe(curve)} is missing. Fill it in.")
    table_by_channel = {}
    for channel in variable.unique():
        rows = (variable == channel).to_numpy()
        design = table.design[rows].drop(columns=[variable.name], errors="ignore")
        table_by_channel[str(channel)] = replace(table, values=table.values[rows], design=design)
    return join(table_by_channel, ids, strict=False)
