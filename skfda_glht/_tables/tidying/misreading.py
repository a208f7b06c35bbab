"""Refuse a table that pandas read with the wrong options, and say which option to change."""

import re
from collections.abc import Hashable, Iterable, Sequence

import pandas as pd

_UTF_16_MARKS = ("\xff\xfe", "\xfe\xff")  # its byte-order marks, read as Latin-1

# So many in one header separate cells; a single one may be part of a name.
_LEAST_SEPARATORS = 2

_OFTEN_EMPTY = re.compile("^$|note|comment|remark|empty|blank|spare|unused", re.IGNORECASE)


def check_split_into_columns(
    names: Iterable[Hashable], index_names: Sequence[Hashable] = (None,)
) -> None:
    """Refuse a table whose lines were not split into their cells, or whose header is a title.

    It is judged by the names of its columns, and those of the levels of its index.
    """
    headers = [str(name) for name in names]
    if any("\0" in header or header.startswith(_UTF_16_MARKS) for header in headers):
        raise ValueError("The file seems to be UTF-16. Read it with encoding='utf-16'.")

    has_one_column = len(headers) == 1
    has_index_levels = len(index_names) > 1
    if headers[0].startswith("# ") and (has_one_column or has_index_levels):
        raise ValueError("The header is a comment or title. Read the file with comment='#'.")

    separators = [";", "\t", "|"]
    if has_one_column:
        separators.append(",")
    if has_one_column and not has_index_levels:
        separators.append(" ")
    for separator in separators:
        _check_not_separated_by(separator, headers)

    if has_index_levels and not any(index_names):
        raise ValueError(
            "The lines have more cells than the header, and pandas made the rest an index. Either "
            "a title stands above the header (read the file with skiprows=), or the separator is "
            "wrong or is also the decimal mark (sep=, decimal=)."
        )
    if has_one_column and (has_index_levels or index_names[0] is None):
        raise ValueError(
            f"The table has the one column {headers[0]!r}. Either it was read with the wrong "
            "separator (sep=), or a title stands above the header (skiprows=)."
        )


def _check_not_separated_by(separator: str, headers: list[str]) -> None:
    if any(header.strip().count(separator) >= _LEAST_SEPARATORS for header in headers):
        advice = r"sep=r'\s+'" if separator == " " else f"sep={separator!r}"
        raise ValueError(
            f"A header holds several {separator!r}, so the file seems to have been read with "
            f"the wrong separator. Read it with {advice}; if that line is a title, skip it "
            "with skiprows=."
        )


def check_headers_not_shifted(frame: pd.DataFrame) -> None:
    """Refuse a table whose headers moved one column because its lines end in a separator.

    pandas then makes the first column an index without a name, and the last header gets no cells.
    """
    if frame.iloc[:, -1].notna().any() or frame.index.name:
        return
    last_header = str(frame.columns[-1]).strip()
    if _OFTEN_EMPTY.search(last_header):
        return
    index_counts_rows = frame.index.equals(pd.RangeIndex(len(frame)))
    header_has_digit = re.search(r"\d", last_header)
    if not index_counts_rows or header_has_digit:
        raise ValueError(
            f"The last column, {frame.columns[-1]!r}, is empty. If the lines end in a separator, "
            "pandas has shifted every header by one: read the file with index_col=False. If it "
            "is really empty, drop it."
        )
