"""Tables of other libraries become pandas tables, without those libraries being imported."""

from typing import Any

import pandas as pd


def as_pandas(value: Any) -> Any:
    """Return the pandas equal of a polars or pyarrow table or column; anything else unchanged."""
    kinds = {(kind.__module__.partition(".")[0], kind.__name__) for kind in type(value).__mro__}
    if ("polars", "LazyFrame") in kinds:
        return as_pandas(value.collect())
    if ("polars", "DataFrame") in kinds:
        return pd.DataFrame({column.name: _polars_column(column) for column in value})
    if ("polars", "Series") in kinds:
        return _polars_column(value)
    if kinds & {("pyarrow", "Table"), ("pyarrow", "RecordBatch"), ("pyarrow", "ChunkedArray")}:
        return value.to_pandas()
    return value


def _polars_column(column: Any) -> pd.Series:
    """Convert one column; polars' own ``to_pandas`` needs pyarrow."""
    kind, name = type(column.dtype).__name__, column.name or None
    if kind == "Enum":
        levels = column.dtype.categories.to_list()
        return pd.Series(pd.Categorical(column.to_list(), levels, ordered=True), name=name)
    if kind == "Datetime" and column.dtype.time_zone:
        in_utc = pd.Series(column.to_numpy(), name=name).dt.tz_localize("UTC")
        return in_utc.dt.tz_convert(column.dtype.time_zone)
    if kind == "Decimal":
        column = column.cast(float)
    if kind in ("Datetime", "Date", "Duration") or column.dtype.is_float():
        return pd.Series(column.to_numpy(), name=name, copy=True)
    if column.dtype.is_integer() and column.null_count():
        # As floats, large ids would merge.
        return pd.Series(pd.array(column.to_list()), name=name)
    return pd.Series(column.to_list(), name=name)
