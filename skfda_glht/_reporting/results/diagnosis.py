"""The object that `diagnose` returns."""

from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from skfda_glht._arguments.labels import label_text
from skfda_glht._arrays import Floats
from skfda_glht._sample.curves.grid import Grid
from skfda_glht._storage.stored import Stored, published

from .summary import _html, _wrap

_TITLE = "Diagnosis of the curves"
_NOTHING = (
    "No curve stands out. There are no flat curves, copies, wrapping angles or gaps, and no sign "
    "of other units, outlying curves or skew. A small group can hide any but the gravest of these."
)
_MOST_SHOWN = 20
_CELL = 'style="text-align:left;vertical-align:top;padding:0.2em 0.7em"'


@published()
class Diagnosis(Stored):
    """The curves to look at before believing a p-value, and why.

    It prints as text and renders as HTML in a notebook. Get one from `diagnose`; the constructor
    is not public.

    Attributes
    ----------
    findings : tuple of str
        One paragraph for each kind of fault; empty if there is none.

    Examples
    --------
    >>> import skfda_glht as glht
    >>> X, y = glht.datasets.load_coffee(return_X_y=True)
    >>> diagnosis = glht.diagnose(X, y)
    >>> diagnosis.to_frame().columns.tolist()
    ['group', 'flags']
    >>> print(diagnosis.findings[0])
    The mean skewness of absorbance is 0.2 in group Robusta (-2.0 to 2.0 by point). ...
    """

    def __init__(
        self,
        facts: Mapping[str, str],
        findings: Sequence[tuple[str, str]],
        table: pd.DataFrame,
        grid: Grid,
        values: Floats,
        marks: Sequence[tuple[str, int | None, Any]],
    ) -> None:
        self._facts = dict(facts)
        self._headings = [heading for heading, _ in findings]
        self._table = table
        self._grid = grid
        self._values = values
        self._marks = list(marks)  # a heading, a channel or None for all, and its curves
        self.findings = tuple(text for _, text in findings)

    def to_frame(self) -> pd.DataFrame:
        """Return one row for each curve, in the order of `X`.

        Returns
        -------
        pandas.DataFrame
            The curve's ``name``, ``group`` and ``subject``, where these were given, and its
            ``flags``: text that is empty for a clean curve.
        """
        return self._table.copy()

    def plot(self, *, channels: Any = None, ax: Any = None) -> Any:
        """Plot all the curves in grey, and the flagged ones in the colour of their gravest flag.

        Surfaces are drawn as curves over their points, row after row.

        Parameters
        ----------
        channels : str, int or a sequence of them, optional
            The channels to show; all by default.
        ax : matplotlib Axes or array of Axes, optional
            Where to draw; a new figure by default.

        Returns
        -------
        matplotlib Axes or array of Axes
        """
        from skfda_glht._reporting.plots.diagnosis import plot_diagnosis

        return plot_diagnosis(self._grid, self._values, self._marks, channels, ax)

    def to_html(self) -> str:
        """Return the diagnosis as HTML.

        Returns
        -------
        str
            A fragment without scripts, in which labels are escaped.
        """
        parts = ['<div class="skfda-glht tex2jax_ignore mathjax_ignore">']
        parts += [f"<p><strong>{_TITLE}</strong></p>", _html_rows(self._facts)]
        parts += [
            f"<p><strong>{_html(heading)}:</strong> {_html(text)}</p>"
            for heading, text in self._paragraphs()
        ]
        heading, flagged = self._flagged()
        if flagged:
            parts += [f"<p><strong>{heading}</strong></p>", _html_rows(flagged)]
        return "\n".join([*parts, "</div>"])

    def _repr_html_(self) -> str:
        return self.to_html()

    def __repr__(self) -> str:
        lines = [_TITLE, "=" * len(_TITLE), *_text_rows(self._facts)]
        for heading, text in self._paragraphs():
            lines += ["", heading, _wrap("  ", text)]
        heading, flagged = self._flagged()
        if flagged:
            lines += ["", heading, *_text_rows(flagged, "  ")]
        return "\n".join(lines)

    def _paragraphs(self) -> list[tuple[str, str]]:
        return list(zip(self._headings, self.findings, strict=True)) or [("Result", _NOTHING)]

    def _flagged(self) -> tuple[str, dict[str, str]]:
        """Return a heading, and the flags of the curves with the gravest faults."""
        curves = list(dict.fromkeys(int(c) for _, _, its in self._marks for c in its))
        rows = {}
        for curve in curves[:_MOST_SHOWN]:
            labels = {column: self._table[column].iloc[curve] for column in self._table}
            flags = labels.pop("flags")
            known = ", ".join(
                label_text(label) if column == "name" else f"{column} {label_text(label)}"
                for column, label in labels.items()
                if label is not None
            )
            rows[f"{curve} ({known})" if known else str(curve)] = flags
        more = f", first {_MOST_SHOWN} of {len(curves):,}; to_frame() has all"
        return f"Flagged curves{more if len(curves) > _MOST_SHOWN else ''}", rows


def _text_rows(rows: Mapping[str, str], margin: str = "") -> list[str]:
    width = min(max(map(len, rows)) + 2, 40)
    return [_wrap(margin + f"{key}: ".ljust(width), text) for key, text in rows.items()]


def _html_rows(rows: Mapping[str, str]) -> str:
    body = "".join(
        f"<tr><th {_CELL}>{_html(key)}</th><td {_CELL}>{_html(text)}</td></tr>"
        for key, text in rows.items()
    )
    return f'<table style="table-layout:auto;width:auto"><tbody>{body}</tbody></table>'
