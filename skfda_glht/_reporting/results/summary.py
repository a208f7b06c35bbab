"""The object that `summary()` returns, with its text, HTML and LaTeX forms."""

import html
import math
import textwrap
from collections.abc import Mapping, Sequence
from itertools import repeat
from typing import Any

import pandas as pd

from skfda_glht._reporting.cautions.limitations import limitations_text, without_advice
from skfda_glht._reporting.text.latex import escape
from skfda_glht._reporting.text.methods import ZHU, paragraph, software_sentence
from skfda_glht._reporting.text.numbers import finest_step, format_cell, is_position
from skfda_glht._storage.stored import Stored, published

_WIDTH = 88
_MOST_ROWS = 12  # shown of a secondary table
_HEADINGS = {"p_value": "p-value", "raw_p_value": "raw p-value", "mc_error": "MC error"}
# Colours are inherited, so that the summary follows light and dark themes.
_LEFT = 'style="text-align:left;vertical-align:top;padding:0.2em 0.7em"'
_RIGHT = 'style="text-align:right;white-space:nowrap;padding:0.2em 0.7em"'
_TABLE = '<table style="border-collapse:collapse;table-layout:auto;width:auto;margin:0.6em 0">'


@published()
class Summary(Stored):
    """The result of a test, for reading and for publishing.

    It prints as a text table and renders as HTML in a notebook. Get one from the ``summary()``
    of a fitted estimator; the constructor is not public.

    Attributes
    ----------
    cautions : tuple of str
        What to know about these data before quoting the p-values.
    notes : tuple of str
        Why results that seem to conflict do not, and what a cluster shows.

    Examples
    --------
    >>> import skfda_glht as glht
    >>> X, y = glht.datasets.load_coffee(return_X_y=True)
    >>> summary = glht.FunctionalGLHT().fit(X, y).summary()
    >>> summary.to_frame().columns.tolist()
    ['statistic', 'F', 'df1', 'df2', 'p_value']
    >>> summary.cautions
    ()
    """

    # Older pickles have none of these.
    _alpha: float | None = None
    _methods: str | None = None
    _drivers: list[str] | None = None  # of each row's adaptive statistic, in a family
    notes: tuple[str, ...] = ()

    def __init__(
        self,
        title: str,
        facts: Mapping[str, str],
        table: pd.DataFrame,
        sentence: str,
        cautions: Sequence[str] = (),
        details: Mapping[str, pd.DataFrame] | None = None,
        *,
        alpha: float | None = None,
        notes: Sequence[str] = (),
        methods: str | None = None,
        drivers: list[str] | None = None,
    ) -> None:
        self._methods = methods
        self._drivers = drivers
        self.notes = tuple(notes)
        self._alpha = alpha
        self._title = title
        self._facts = dict(facts)
        self._table = table
        self._sentence = sentence
        self._details = dict(details or {})
        self.cautions = tuple(cautions)

    def to_frame(self) -> pd.DataFrame:
        """Return the table at full precision.

        Returns
        -------
        pandas.DataFrame
            One row for each statistic, or for each hypothesis of a family.
        """
        return self._table.copy()

    def report(self) -> str:
        """Return a results paragraph for a paper.

        Returns
        -------
        str
            The decision; where, in which channels, which way and by how much the curves differ;
            and any cautions, as limitations.
        """
        return paragraph(self._sentence, limitations_text(self.cautions))

    def methods(self) -> str:
        """Return a methods paragraph for a paper.

        Returns
        -------
        str
            The data, the test, the weighting of cells, the calibration, resamples and seed, the
            correction, missing data, the version, what to cite, and any limitations.
        """
        text = self._methods
        if text is None:
            cited = software_sentence(None, f"; see {ZHU}")
            text = paragraph(*self._caption(), cited)
        return paragraph(text, limitations_text(self.cautions))

    def to_latex(self, *, details: bool = False) -> str:
        """Return the table as LaTeX, with the hypothesis and cautions as its caption.

        Parameters
        ----------
        details : bool, default=False
            Add the tables of intervals and clusters.

        Returns
        -------
        str
            A ``table`` environment for each, which needs the ``booktabs`` package. Greek letters,
            accents and common signs compile with pdflatex. Labels in other scripts, such as
            Cyrillic or Chinese, need XeLaTeX or LuaLaTeX and a font that has them.
        """
        caption = [*self._caption(), *(f"Caution: {without_advice(c)}" for c in self.cautions)]
        tables = [(" ".join(caption), self._shown_table())]
        tables += [(f"{heading}.", table) for heading, table in self._shown_details() if details]
        return "\n".join(_latex_table(text, table, self._alpha) for text, table in tables)

    def to_html(self) -> str:
        """Return the summary as HTML.

        Returns
        -------
        str
            A fragment without scripts, in which labels are escaped.
        """
        facts = "".join(
            f"<tr><th {_LEFT}>{_html(key)}</th><td {_LEFT}>{_html(text)}</td></tr>"
            for key, text in self._facts.items()
        )
        parts = [
            '<div class="skfda-glht tex2jax_ignore mathjax_ignore">',
            f"<p><strong>{_html(self._title)}</strong></p>",
            f"{_TABLE}<tbody>{facts}</tbody></table>",
            _html_table(self._shown_table(), self._alpha),
        ]
        for heading, table in self._shown_details():
            parts += [f"<p><strong>{_html(heading)}</strong></p>", _html_table(table, self._alpha)]
        parts += [
            f"<p><strong>{kind}:</strong> {_html(text)}</p>" for kind, text in self._remarks()
        ]
        return "\n".join([*parts, "</div>"])

    def _repr_html_(self) -> str:
        return self.to_html()

    def __repr__(self) -> str:
        indent = max(map(len, self._facts)) + 2
        lines = [self._title, "=" * len(self._title)]
        lines += [_wrap(f"{key}:".ljust(indent), text) for key, text in self._facts.items()]
        lines += ["", *_text_table(self._shown_table(), self._alpha)]
        for heading, table in self._shown_details():
            lines += ["", heading, *_text_table(table, self._alpha)]
        for kind, text in self._remarks():
            lines += ["", _wrap(f"{kind}: ", text)]
        return "\n".join(lines)

    def _caption(self) -> list[str]:
        return [f"{self._title}.", *(f"{key}: {text}." for key, text in self._facts.items())]

    def _remarks(self) -> list[tuple[str, str]]:
        return [*zip(repeat("Note"), self.notes), *zip(repeat("Caution"), self.cautions)]

    def _shown_table(self) -> pd.DataFrame:
        """Leave out the adaptive statistic, whose size only reflects the number of resamples."""
        table = self._table
        if self._facts.get("Test", "").startswith("the adaptive "):
            table = table.drop(columns="statistic")
            if self._drivers is not None:
                table["driven_by"] = ["all three" if "," in its else its for its in self._drivers]
        elif "Test" not in self._facts and "adaptive" in table.index:
            table = table.astype({"statistic": object})
            table.loc["adaptive", "statistic"] = ""
        return table

    def _shown_details(self) -> list[tuple[str, pd.DataFrame]]:
        return [
            (f"{heading}, first {_MOST_ROWS} of {len(table)}", table.head(_MOST_ROWS))
            if len(table) > _MOST_ROWS and not table.attrs.get("is_cut")
            else (heading, table)
            for heading, table in self._details.items()
            if len(table)
        ]


def _cells(table: pd.DataFrame, alpha: float | None) -> list[list[str]]:
    """Return the formatted table, with the header first and the index in the first column."""
    header = [table.index.name or "", *table.columns]
    steps = [_step(table, column) for column in table.columns]
    return [
        [_HEADINGS.get(name, name.replace("_", " ")) for name in header],
        *(
            [str(name), *map(format_cell, table.columns, values, repeat(alpha), steps)]
            for name, *values in table.itertuples(name=None)
        ),
    ]


def _step(table: pd.DataFrame, column: str) -> float:
    """Return the grid's step if the table notes it, or else the finest one among its positions."""
    if not is_position(column) or table[column].dtype.kind != "f":
        return math.inf
    axis = column.partition("_")[2]
    along = [name for name in table.columns if is_position(name) and name.partition("_")[2] == axis]
    steps = table.attrs.get("steps", {})
    return steps.get(column) or finest_step(table[along].select_dtypes("number"))


def _wrap(lead: str, text: str) -> str:
    return textwrap.fill(
        text,
        _WIDTH,
        initial_indent=lead,
        subsequent_indent=" " * len(lead),
        break_long_words=False,
        break_on_hyphens=False,
    )


def _text_table(table: pd.DataFrame, alpha: float | None) -> list[str]:
    rows = _cells(table, alpha)
    first, *widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = ["  ".join([row[0].ljust(first), *map(str.rjust, row[1:], widths)]) for row in rows]
    return [lines[0], "-" * len(lines[0]), *map(str.rstrip, lines[1:])]


def _latex_table(caption: str, table: pd.DataFrame, alpha: float | None) -> str:
    head, *body = [" & ".join(map(escape, row)) + r" \\" for row in _cells(table, alpha)]
    return "\n".join(
        [
            r"\begin{table}",
            r"\centering",
            rf"\caption{{{escape(caption)}}}",
            *([r"\footnotesize"] if table.shape[1] > 5 else []),
            rf"\begin{{tabular}}{{l{'r' * table.shape[1]}}}",
            r"\toprule",
            head,
            r"\midrule",
            *body,
            r"\bottomrule",
            r"\end{tabular}",
            r"\end{table}",
            "",
        ]
    )


def _html(text: Any) -> str:
    # A dollar sign in an element of its own cannot open mathematics in a notebook.
    return html.escape(str(text)).replace("$", "<span>$</span>")


def _html_table(table: pd.DataFrame, alpha: float | None) -> str:
    def row(cells: list[str], tag: str) -> str:
        rest = "".join(f"<{tag} {_RIGHT}>{_html(cell)}</{tag}>" for cell in cells[1:])
        return f"<tr><th {_LEFT}>{_html(cells[0])}</th>{rest}</tr>"

    head, *body = _cells(table, alpha)
    rows = "".join(row(cells, "td") for cells in body)
    return f"{_TABLE}<thead>{row(head, 'th')}</thead><tbody>{rows}</tbody></table>"
