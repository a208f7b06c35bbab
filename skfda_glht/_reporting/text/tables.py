"""Tables as plain text, HTML and LaTeX.

A table of results comes with the test's `alpha`, so that a rounded p-value stays on its side of it.
"""

import math
from collections.abc import Mapping, Sequence

import pandas as pd

from .latex import escape_latex
from .numbers import finest_step, format_cell, is_position
from .paragraphs import escape_html

_HEADINGS = {"p_value": "p-value", "raw_p_value": "raw p-value", "mc_error": "MC error"}
_MOST_COLUMNS_AT_FULL_SIZE = 5  # in LaTeX, beside the index

# Colours are inherited, so that a table follows light and dark themes.
_TABLE = '<table style="border-collapse:collapse;table-layout:auto;width:auto;margin:0.6em 0">'
_LEFT = 'style="text-align:left;vertical-align:top;padding:0.2em 0.7em"'
_RIGHT = 'style="text-align:right;white-space:nowrap;padding:0.2em 0.7em"'


def text_table(table: pd.DataFrame, alpha: float | None) -> list[str]:
    """Return the lines of a table, with its index flush left and its columns flush right."""
    rows = _formatted_rows(table, alpha)
    index_width, *widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = []
    for label, *cells in rows:
        padded = [cell.rjust(width) for cell, width in zip(cells, widths, strict=True)]
        lines.append("  ".join([label.ljust(index_width), *padded]))
    header, *body = lines
    return [header, "-" * len(header), *(line.rstrip() for line in body)]


def latex_table(caption: str, table: pd.DataFrame, alpha: float | None) -> str:
    """Return a ``table`` environment, which needs the ``booktabs`` package."""
    header, *body = [_latex_row(cells) for cells in _formatted_rows(table, alpha)]
    n_columns = table.shape[1]
    lines = [r"\begin{table}", r"\centering", rf"\caption{{{escape_latex(caption)}}}"]
    if n_columns > _MOST_COLUMNS_AT_FULL_SIZE:
        lines.append(r"\footnotesize")
    alignment = "l" + "r" * n_columns
    lines += [
        rf"\begin{{tabular}}{{{alignment}}}",
        r"\toprule",
        header,
        r"\midrule",
        *body,
        r"\bottomrule",
        r"\end{tabular}",
        r"\end{table}",
    ]
    return "\n".join(lines) + "\n"


def html_table(table: pd.DataFrame, alpha: float | None) -> str:
    """Return a ``table`` element, with its index flush left and its columns flush right."""
    header, *body = _formatted_rows(table, alpha)
    head = _html_row(header, "th")
    rows = "".join(_html_row(cells, "td") for cells in body)
    return f"{_TABLE}<thead>{head}</thead><tbody>{rows}</tbody></table>"


def html_facts(facts: Mapping[str, str], opening_tag: str = _TABLE) -> str:
    """Return a ``table`` element with a row for each heading and its text."""
    rows = "".join(
        f"<tr><th {_LEFT}>{escape_html(heading)}</th><td {_LEFT}>{escape_html(text)}</td></tr>"
        for heading, text in facts.items()
    )
    return f"{opening_tag}<tbody>{rows}</tbody></table>"


def _latex_row(cells: Sequence[str]) -> str:
    return " & ".join(map(escape_latex, cells)) + r" \\"


def _html_row(cells: Sequence[str], tag: str) -> str:
    """Return a row whose first cell is its heading, and whose other cells have this tag."""
    label, *values = cells
    shown = "".join(f"<{tag} {_RIGHT}>{escape_html(value)}</{tag}>" for value in values)
    return f"<tr><th {_LEFT}>{escape_html(label)}</th>{shown}</tr>"


def _formatted_rows(table: pd.DataFrame, alpha: float | None) -> list[list[str]]:
    """Return every cell as text, with the header first and the index in the first column."""
    names = [table.index.name or "", *table.columns]
    rows = [[_HEADINGS.get(name, name.replace("_", " ")) for name in names]]
    steps = [_grid_step(table, column) for column in table.columns]
    for label, *values in table.itertuples(name=None):
        cells = [
            format_cell(column, value, alpha, step)
            for column, value, step in zip(table.columns, values, steps, strict=True)
        ]
        rows.append([str(label), *cells])
    return rows


def _grid_step(table: pd.DataFrame, column: str) -> float:
    """Return the step that sets the precision of a column of positions; infinite for any other.

    It is the grid's step if the table notes that, or else the finest one among the table's
    positions along the same axis.
    """
    if not is_position(column) or table[column].dtype.kind != "f":
        return math.inf
    noted_step = table.attrs.get("steps", {}).get(column)
    if noted_step:
        return noted_step
    axis = column.partition("_")[2]  # as in "start_1"; empty for curves
    along_axis = [
        name for name in table.columns if is_position(name) and name.partition("_")[2] == axis
    ]
    return finest_step(table[along_axis].select_dtypes("number"))
