"""Curves with their descriptions, on the way from a table to an FDataGrid."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from skfda import FDataGrid

from skfda_glht._arguments.parameters import check_choice
from skfda_glht._arrays import Floats, Indices
from skfda_glht._phrases import quoted_list

from .gap_advice import gap_advice


@dataclass(frozen=True, eq=False)
class CurveTable:
    """Values (n, M, p) at ascending positions, and one row of `design` a curve."""

    values: Floats
    positions: Floats
    design: pd.DataFrame
    axis_name: str | None
    channel_names: tuple[str | None, ...]
    time_unit: str | None = None  # with the origin of dates
    layout: str | None = None  # how a wide table was read, in words

    def describe(self, curve: int) -> str:
        """Name a curve for a message."""
        cells = self.design.iloc[[curve], :3].to_dict("records")
        known = ", ".join(f"{k} = {v!r}" for row in cells for k, v in row.items())
        return f"curve {curve} ({known})" if known else f"curve {curve}"

    def finish(self, gaps: str, axis_name: str | None) -> tuple[FDataGrid, pd.DataFrame]:
        """Return the public pair."""
        check_choice("gaps", gaps, ("raise", "keep"))
        self._check_values(gaps == "keep")
        X = FDataGrid(
            np.ascontiguousarray(self.values),
            grid_points=self.positions,
            argument_names=[self.axis_name if axis_name is None else axis_name],
            coordinate_names=self.channel_names,
        )
        design = self.design.reset_index(drop=True).infer_objects()
        if self.layout is not None:
            design.attrs["layout"] = self.layout
        return X, design

    def _check_values(self, keep_gaps: bool) -> None:
        infinite = np.isinf(self.values)
        bad = infinite if keep_gaps or infinite.any() else np.isnan(self.values)
        if not bad.any():
            return
        curve, point, channel = map(int, np.argwhere(bad)[0])
        name = self.channel_names[channel]
        where = f"{self.describe(curve)} at position {self.positions[point]:g}"
        where += "" if name is None else f" of {name!r}"
        if infinite.any():
            raise ValueError(
                f"There is an infinite value in {where}; in all: {bad.sum():,}. Correct them, or "
                "make them NaN and pass gaps='keep'."
            )
        raise ValueError(
            f"There is a gap in {where}; missing values in all: {bad.sum():,}. "
            f"{gap_advice(self.values, self.positions, self.describe)}"
        )


def sort_positions(positions: Floats) -> Indices:
    """Return the order of the positions, which must be distinct."""
    order = positions.argsort()
    repeated = positions[order][1:][np.diff(positions[order]) == 0]
    if len(repeated):
        raise ValueError(
            f"The table has the duplicate position {repeated[0]:g}. Drop or average the repeats."
        )
    return order


def curve_keys(design: pd.DataFrame, ids: list[Hashable]) -> pd.MultiIndex:
    """Return each row's id, which must not be missing."""
    missing = design[ids].isna().any(axis=1)
    if missing.any():
        raise ValueError(
            f"The id {quoted_list(ids)} is missing in row {missing.idxmax()}. Fill it in, for "
            "example "
            "with .ffill() if it is written only once for each curve, or drop that row."
        )
    return pd.MultiIndex.from_frame(design[ids])


def join(tables: Mapping[str, CurveTable], ids: list[Hashable], *, strict: bool) -> CurveTable:
    """Make each table a channel, matching curves on their ids.

    A column on which the tables disagree is an error if `strict`, and is dropped otherwise.
    """
    (first_name, first), *_ = tables.items()
    keys = curve_keys(first.design, ids)
    design, blocks, names = first.design.reset_index(drop=True), [], []
    conflicts = set()
    for name, table in tables.items():
        own = curve_keys(table.design, ids)
        if own.has_duplicates:
            raise ValueError(
                f"{name!r} has a duplicate id: {table.describe(int(own.duplicated().argmax()))}. "
                "Pass as id all the columns that together identify a curve."
            )
        if len(odd := keys.symmetric_difference(own, sort=False)):
            raise ValueError(
                f"The ids {quoted_list(k[0] if len(k) == 1 else k for k in odd)} are in only one "
                "of "
                f"{first_name!r} and {name!r}. Every curve needs every variable: add or drop them."
            )
        if table.time_unit != first.time_unit:
            raise ValueError(
                f"{first_name!r} and {name!r} have different positions, in "
                f"{first.time_unit or 'numbers'} and in {table.time_unit or 'numbers'}. Give them "
                "the same times."
            )
        if table.positions.shape != first.positions.shape or not np.allclose(
            table.positions, first.positions, rtol=1e-12, atol=0
        ):
            raise ValueError(
                f"{first_name!r} and {name!r} have different positions. Read each on its own, and "
                "bring them onto one grid with FDataGrid.to_grid."
            )
        rows = own.get_indexer(keys)
        blocks.append(table.values[rows])
        names += [name if own is None else f"{name} {own}" for own in table.channel_names]
        for column, cells in table.design.iloc[rows].reset_index(drop=True).items():
            if column not in design:
                design[column] = cells
            elif (differs := _differs(design[column], cells)).any():
                if strict:
                    raise ValueError(
                        f"{first_name!r} and {name!r} disagree on {column!r} for "
                        f"{first.describe(int(differs.argmax()))}. Correct it, or drop the column."
                    )
                conflicts.add(column)
    return replace(
        first,
        values=np.concatenate(blocks, axis=2),
        design=design.drop(columns=list(conflicts)),
        channel_names=tuple(names),
    )


def stack(table: CurveTable, ids: list[Hashable], variable: pd.Series) -> CurveTable:
    """Make channels of the curves that share an id; `variable` names each curve's channel."""
    if variable.isna().any():
        curve = int(variable.isna().argmax())
        raise ValueError(f"The channel of {table.describe(curve)} is missing. Fill it in.")
    parts = {}
    for name in variable.unique():
        rows = (variable == name).to_numpy()
        design = table.design[rows].drop(columns=[variable.name], errors="ignore")
        parts[str(name)] = replace(table, values=table.values[rows], design=design)
    return join(parts, ids, strict=False)


def _differs(first: pd.Series, second: pd.Series) -> np.ndarray:
    both = (first.notna() & second.notna()).to_numpy()
    return both & (first.astype(object).where(both) != second.astype(object).where(both)).to_numpy()
