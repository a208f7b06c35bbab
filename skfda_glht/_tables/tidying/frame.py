"""Tidy a DataFrame as pandas read it, or say how the reading went wrong."""

import re
import unicodedata
from collections.abc import Hashable
from typing import Any

import numpy as np
import pandas as pd

from skfda_glht._arguments.labels import clean
from skfda_glht._phrases import quoted_list

from .other_libraries import as_pandas

_BYTE_ORDER_MARKS = ("\ufeff", "\xef\xbb\xbf")
_OFTEN_EMPTY = re.compile("^$|note|comment|remark|empty|blank|spare|unused", re.IGNORECASE)
_INDEX_NAME = re.compile(r"Unnamed: \d+(\.\d+|_level_\d+)?|index|level_0|X|\.\.\.1|")


def as_table(frame: Any) -> pd.DataFrame:
    """Return a table of pandas, polars or pyarrow as a pandas DataFrame that has cells."""
    frame = as_pandas(frame)
    if not isinstance(frame, pd.DataFrame):
        raise TypeError(
            f"The table must be a pandas or polars DataFrame, not {type(frame).__name__}. Read "
            "the file first, for example with pandas.read_csv."
        )
    if frame.empty:
        raise ValueError("The table is empty. Check the file, and how it was read.")
    return frame


def tidy(frame: Any) -> pd.DataFrame:
    """Return a copy without blanks around text or empty lines, with a meaningful index as columns.

    The rows are numbered by their place in the table as given.
    """
    frame = as_table(frame)
    _check_separator(frame)
    _check_shift(frame)
    index = frame.index
    numbering = index.nlevels == 1 and index.name is None and index.dtype.kind in "iu"
    frame = frame.copy().reset_index(drop=numbering, allow_duplicates=True)
    columns = [_strip(column) for _, column in frame.items()]
    kept = [i for i, column in enumerate(columns) if column.notna().any()]
    if not kept:
        raise ValueError("Every cell of the table is empty. Check the file, and how it was read.")
    table = pd.concat([columns[i] for i in kept], axis=1, ignore_index=True).dropna(how="all")
    names = [clean_name(frame.columns[i]) for i in kept]
    table.columns = pd.Index(names, dtype=object, tupleize_cols=False)
    if 2 * sum(map(is_unnamed, table.columns)) > table.shape[1]:
        raise ValueError(
            "Most columns have no name, so a title or an empty line seems to stand above the "
            "header. Read the file with skiprows= or header= set to the header's line, or with "
            "header=[0, 1] if variables stand above their positions."
        )
    return table


def clean_name(name: Any) -> Any:
    """Return a header without blanks or a byte-order mark around it."""
    for mark in _BYTE_ORDER_MARKS:
        if isinstance(name, str) and name.startswith(mark):
            name = name.removeprefix(mark).strip('"')
    name = clean(name)
    return tuple(map(composed, name)) if isinstance(name, tuple) else composed(name)


def composed(cell: Any) -> Any:
    """Return text with its accents composed, so that labels that look alike are equal."""
    return unicodedata.normalize("NFC", cell) if isinstance(cell, str) else cell


def same_name(cell: Any, name: Any) -> bool:
    """Tell whether a header or cell is what the caller typed, as a number or as text."""
    return str(cell) == str(clean_name(name))


def as_list(wanted: Any) -> list[Any]:
    """Return the names that a parameter holds, as one name or a list."""
    several = isinstance(wanted, list | tuple | set | pd.Index | np.ndarray)
    return list(wanted) if several else [wanted]


def is_unnamed(name: Any) -> bool:
    """Tell whether pandas or polars made this header up for an empty cell."""
    return isinstance(name, str) and (not name or name.startswith(("Unnamed: ", "_duplicated_")))


def is_leftover_index(name: Any, column: pd.Series) -> bool:
    """Tell whether a column holds row numbers that an earlier save wrote out."""
    if not (isinstance(name, str) and _INDEX_NAME.fullmatch(name)) or column.dtype.kind in "mM":
        return False
    numbers = pd.to_numeric(column, errors="coerce")
    return bool(numbers.is_unique and (numbers % 1 == 0).all())


def find_columns(table: pd.DataFrame, wanted: Any, parameter: str) -> list[Hashable]:
    """Return the headers that a parameter names, as one name or a list."""
    names = []
    for given in as_list(wanted):
        name = composed(clean(given))
        matches = [header for header in table.columns if header == name] or [
            header for header in table.columns if _fold(header) == _fold(name)
        ]
        if len(matches) > 1:
            raise ValueError(f"The table has several columns named {name!r}. Rename or drop one.")
        if not matches:
            raise ValueError(
                f"{parameter} names {given!r}, but the columns are {quoted_list(table.columns)}. "
                f"If those are not the headers, a title may stand above them: {skip_advice(table)}"
            )
        names.append(matches[0])
    return names


def skip_advice(table: pd.DataFrame) -> str:
    """Say how to skip what stands above the header."""
    commented = str(table.columns[0]).startswith("#")
    return f"read the file with {'comment=' + repr('#') if commented else 'skiprows='}."


def check_header_not_repeated(design: pd.DataFrame) -> None:
    """Refuse a header that also stands among its column's labels."""
    for name, column in design.items():
        if isinstance(name, str) and column.dtype.kind == "O" and column.isin([name]).any():
            raise ValueError(
                f"The column {name!r} holds its own header, in row {column.isin([name]).idxmax()}. "
                "Drop a repeated header line; if the file has no header, give it one."
            )


def _fold(name: Any) -> str:
    return str(name).rstrip(": ").casefold()


def _strip(column: pd.Series) -> pd.Series:
    if isinstance(column.dtype, pd.CategoricalDtype):
        order = pd.unique(_strip(column.cat.categories.to_series()).dropna())
        dtype = pd.CategoricalDtype(order, column.cat.ordered)
        return _strip(column.astype(object)).astype(dtype)
    if column.dtype.kind not in "OU":
        return column
    cells = [(composed(c.strip()) or None) if isinstance(c, str) else c for c in column.tolist()]
    return pd.Series(cells, index=column.index, dtype=object)


def _check_separator(frame: pd.DataFrame) -> None:
    headers = [str(name) for name in frame.columns]
    if any("\0" in name or name.startswith(("\xff\xfe", "\xfe\xff")) for name in headers):
        raise ValueError("The file seems to be UTF-16. Read it with encoding='utf-16'.")
    alone = len(headers) == 1
    if headers[0].startswith("# ") and (alone or frame.index.nlevels > 1):
        raise ValueError("The header is a comment or title. Read the file with comment='#'.")
    for separator in ";\t|" + ", " * alone:
        if any(name.strip().count(separator) >= 2 for name in headers) and (
            separator != " " or frame.index.nlevels == 1
        ):
            advice = r"sep=r'\s+'" if separator == " " else f"sep={separator!r}"
            raise ValueError(
                f"A header holds several {separator!r}, so the file seems to have been read with "
                f"the wrong separator. Read it with {advice}; if that line is a title, skip it "
                "with skiprows=."
            )
    if frame.index.nlevels > 1 and not any(frame.index.names):
        raise ValueError(
            "The lines have more cells than the header, and pandas made the rest an index. Either "
            "a title stands above the header (read the file with skiprows=), or the separator is "
            "wrong or is also the decimal mark (sep=, decimal=)."
        )
    if alone and frame.index.name is None:
        raise ValueError(
            f"The table has the one column {headers[0]!r}. Either it was read with the wrong "
            "separator (sep=), or a title stands above the header (skiprows=)."
        )


def _check_shift(frame: pd.DataFrame) -> None:
    """Refuse a table whose headers moved one column because its lines end in a separator."""
    if is_unnamed(frame.columns[-1]) or frame.iloc[:, -1].notna().any() or frame.index.name:
        return
    name = str(frame.columns[-1]).strip()
    counted = frame.index.equals(pd.RangeIndex(len(frame)))
    if (not counted or re.search(r"\d", name)) and not _OFTEN_EMPTY.search(name):
        raise ValueError(
            f"The last column, {frame.columns[-1]!r}, is empty. If the lines end in a separator, "
            "pandas has shifted every header by one: read the file with index_col=False. If it "
            "is really empty, drop it."
        )
