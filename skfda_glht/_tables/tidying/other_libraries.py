"""Tables of other libraries become pandas tables, without those libraries being imported."""

from typing import Any

import pandas as pd

_PYARROW_CLASSES = {("pyarrow", "Table"), ("pyarrow", "RecordBatch"), ("pyarrow", "ChunkedArray")}


def as_pandas(value: Any) -> Any:
    """Return the pandas equal of a polars or pyarrow table or column; anything else unchanged."""
    # The value's class and its bases, each as (library, name).
    classes = {(base.__module__.partition(".")[0], base.__name__) for base in type(value).__mro__}
    if ("polars", "LazyFrame") in classes:
        return as_pandas(value.collect())
    if ("polars", "DataFrame") in classes:
        return pd.DataFrame({column.name: _from_polars_column(column) for column in value})
    if ("polars", "Series") in classes:
        return _from_polars_column(value)
    if classes & _PYARROW_CLASSES:
        return value.to_pandas()
    return value


def _from_polars_column(column: Any) -> pd.Series:
    """Convert one column; polars' own ``to_pandas`` needs pyarrow."""
    dtype_name = type(column.dtype).__name__
    name = column.name or None
    if dtype_name == "Enum":
        levels = column.dtype.categories.to_list()
        return pd.Series(pd.Categorical(column.to_list(), levels, ordered=True), name=name)
    if dtype_name == "Datetime" and column.dtype.time_zone:
        in_utc = pd.Series(column.to_numpy(), name=name).dt.tz_localize("UTC")
        return in_utc.dt.tz_convert(column.dtype.time_zone)
    if dtype_name == "Decimal":
        column = column.cast(float)
    if dtype_name in ("Datetime", "Date", "Duration") or column.dtype.is_float():
        return pd.Series(column.to_numpy(), name=name, copy=True)
    if column.dtype.is_integer() and column.null_count():
        # As floats, large ids would merge.
        return pd.Series(pd.array(column.to_list()), name=name)
    return pd.Series(column.to_list(), name=name)
