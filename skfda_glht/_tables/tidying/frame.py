"""Tidy a DataFrame as pandas read it, and find its columns by the names that the caller types."""

import re
import unicodedata
from collections.abc import Collection, Hashable
from typing import Any

import numpy as np
import pandas as pd

from skfda_glht._arguments.labels import clean
from skfda_glht._phrases import quoted_list

from .misreading import check_headers_not_shifted, check_split_into_columns
from .other_libraries import as_pandas

EMPTY_TABLE = "The table is empty. Check the file, and how it was read."
_BYTE_ORDER_MARKS = ("\ufeff", "\xef\xbb\xbf")  # that of UTF-8, read as UTF-8 and as Latin-1

# The headers that saved row numbers get when they are read again; the last is the empty one.
_INDEX_HEADER = re.compile(r"Unnamed: \d+(\.\d+|_level_\d+)?|index|level_0|X|\.\.\.1|")


def as_table(frame: Any) -> pd.DataFrame:
    """Return a table of pandas, polars or pyarrow as a pandas DataFrame that has cells."""
    frame = as_pandas(frame)
    if not isinstance(frame, pd.DataFrame):
        raise TypeError(
            f"The table must be a pandas or polars DataFrame, not {type(frame).__name__}. Read "
            "the file first, for example with pandas.read_csv."
        )
    if frame.empty:
        raise ValueError(EMPTY_TABLE)
    return frame


def tidy(frame: Any) -> pd.DataFrame:
    """Return a copy without blanks around text or empty lines, with a meaningful index as columns.

    The rows are numbered by their place in the table as given. A table that shows signs of having
    been read with the wrong options is refused.
    """
    frame = as_table(frame)
    check_split_into_columns(frame.columns, frame.index.names)
    if not is_unnamed(frame.columns[-1]):
        check_headers_not_shifted(frame)

    index = frame.index
    index_is_row_numbers = index.nlevels == 1 and index.name is None and index.dtype.kind in "iu"
    frame = frame.copy().reset_index(drop=index_is_row_numbers, allow_duplicates=True)
    table = _without_blanks(frame)
    check_mostly_named(table.columns)
    return table


def check_mostly_named(headers: Collection[Hashable]) -> None:
    """Refuse headers of which most were made up for empty cells."""
    if 2 * sum(map(is_unnamed, headers)) > len(headers):
        raise ValueError(
            "Most columns have no name, so a title or an empty line seems to stand above the "
            "header. Read the file with skiprows= or header= set to the header's line, or with "
            "header=[0, 1] if variables stand above their positions."
        )


def _without_blanks(frame: pd.DataFrame) -> pd.DataFrame:
    """Strip the cells and headers, and drop the rows and columns that are then empty."""
    columns = [_strip_column(column) for _, column in frame.items()]
    filled_places = [place for place, column in enumerate(columns) if column.notna().any()]
    if not filled_places:
        raise ValueError("Every cell of the table is empty. Check the file, and how it was read.")
    table = pd.concat([columns[place] for place in filled_places], axis=1, ignore_index=True)
    table = table.dropna(how="all")
    headers = [clean_name(frame.columns[place]) for place in filled_places]
    table.columns = pd.Index(headers, dtype=object, tupleize_cols=False)
    return table


def _strip_column(column: pd.Series) -> pd.Series:
    """Strip each text of a column. Categories keep their order, and merge if they become equal."""
    if isinstance(column.dtype, pd.CategoricalDtype):
        categories = _strip_column(column.cat.categories.to_series())
        dtype = pd.CategoricalDtype(pd.unique(categories.dropna()), column.cat.ordered)
        return _strip_column(column.astype(object)).astype(dtype)
    if column.dtype.kind not in "OU":
        return column
    cells = [_strip_cell(cell) for cell in column.tolist()]
    return pd.Series(cells, index=column.index, dtype=object)


def _strip_cell(cell: Any) -> Any:
    """Return text composed and without blanks around it, or None if nothing is left."""
    if not isinstance(cell, str):
        return cell
    return composed(cell.strip()) or None


def clean_name(name: Any) -> Any:
    """Return a header without blanks or a byte-order mark around it."""
    for mark in _BYTE_ORDER_MARKS:
        if isinstance(name, str) and name.startswith(mark):
            name = name.removeprefix(mark).strip('"')
    name = clean(name)
    if isinstance(name, tuple):
        return tuple(map(composed, name))
    return composed(name)


def composed(cell: Any) -> Any:
    """Return text with its accents composed, so that labels that look alike are equal."""
    return unicodedata.normalize("NFC", cell) if isinstance(cell, str) else cell


def same_name(cell: Any, name: Any) -> bool:
    """Tell whether a header or cell is what the caller typed, as a number or as text."""
    return str(cell) == str(clean_name(name))


def as_list(wanted: Any) -> list[Any]:
    """Return the names that a parameter holds, as one name or a list."""
    if isinstance(wanted, list | tuple | set | pd.Index | np.ndarray):
        return list(wanted)
    return [wanted]


def is_unnamed(name: Any) -> bool:
    """Tell whether pandas or polars made this header up for an empty cell."""
    if not isinstance(name, str):
        return False
    return not name or name.startswith(("Unnamed: ", "_duplicated_"))


def is_leftover_index(name: Any, column: pd.Series) -> bool:
    """Tell whether a column holds row numbers that an earlier save wrote out."""
    has_index_header = isinstance(name, str) and _INDEX_HEADER.fullmatch(name)
    if not has_index_header:
        return False
    if column.dtype.kind in "mM":  # times, which would convert to whole numbers
        return False
    numbers = pd.to_numeric(column, errors="coerce")
    return bool(numbers.is_unique and (numbers % 1 == 0).all())


def find_columns(table: pd.DataFrame, wanted: Any, parameter: str) -> list[Hashable]:
    """Return the headers that a parameter names, as one name or a list.

    `wanted` is the parameter's value, and `parameter` its name for messages. If no header is
    exactly a name, case and a colon at the end are ignored.
    """
    return [_find_column(table, typed, parameter) for typed in as_list(wanted)]


def _find_column(table: pd.DataFrame, typed: Any, parameter: str) -> Hashable:
    name = composed(clean(typed))
    matches = [header for header in table.columns if header == name]
    if not matches:
        matches = [header for header in table.columns if loosely(header) == loosely(name)]
    if len(matches) > 1:
        raise ValueError(f"The table has several columns named {name!r}. Rename or drop one.")
    if not matches:
        raise ValueError(
            f"{parameter} names {typed!r}, but the columns are {quoted_list(table.columns)}. "
            f"If those are not the headers, a title may stand above them: {skip_advice(table)}"
        )
    return matches[0]


def loosely(name: Any) -> str:
    """Return a name as text in lower case, without a colon at its end."""
    return str(name).rstrip(": ").casefold()


def skip_advice(table: pd.DataFrame) -> str:
    """Say how to skip what stands above the header, as the end of a sentence."""
    if str(table.columns[0]).startswith("#"):
        return "read the file with comment='#'."
    return "read the file with skiprows=."


def check_header_not_repeated(design: pd.DataFrame) -> None:
    """Refuse a header that also stands among its column's labels."""
    for name, column in design.items():
        if not isinstance(name, str) or column.dtype.kind != "O":
            continue
        repeats_header = column.isin([name])
        if repeats_header.any():
            raise ValueError(
                f"The column {name!r} holds its own header, in row {repeats_header.idxmax()}. "
                "Drop a repeated header line; if the file has no header, give it one."
            )
