"""The object that `diagnose` returns."""

from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from skfda_glht._arguments.labels import label_text
from skfda_glht._arrays import Floats
from skfda_glht._reporting.text.paragraphs import html_fragment, html_heading, html_paragraph, wrap
from skfda_glht._reporting.text.tables import html_facts
from skfda_glht._sample.curves.grid import Grid
from skfda_glht._storage.stored import Stored, published

_TITLE = "Diagnosis of the curves"
_NOTHING_FOUND = (
    "No curve stands out. There are no flat curves, copies, wrapping angles or gaps, and no sign "
    "of other units, outlying curves or skew. A small group can hide any but the gravest of these."
)
_MOST_CURVES = 20  # whose flags are shown
_WIDEST_INDENT = 40  # of the text beside a column of headings
_HTML_TABLE = '<table style="table-layout:auto;width:auto">'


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
        elements = [html_heading(_TITLE), html_facts(self._facts, _HTML_TABLE)]
        for heading, text in self._paragraphs():
            elements.append(html_paragraph(heading, text))
        heading, flags = self._gravest_flags()
        if flags:
            elements += [html_heading(heading), html_facts(flags, _HTML_TABLE)]
        return html_fragment(elements)

    def _repr_html_(self) -> str:
        return self.to_html()

    def __repr__(self) -> str:
        lines = [_TITLE, "=" * len(_TITLE), *_aligned_lines(self._facts)]
        for heading, text in self._paragraphs():
            lines += ["", heading, wrap("  ", text)]
        heading, flags = self._gravest_flags()
        if flags:
            lines += ["", heading, *_aligned_lines(flags, margin="  ")]
        return "\n".join(lines)

    def _paragraphs(self) -> list[tuple[str, str]]:
        """Return each finding after its heading, or say that there is none."""
        if not self.findings:
            return [("Result", _NOTHING_FOUND)]
        return list(zip(self._headings, self.findings, strict=True))

    def _gravest_flags(self) -> tuple[str, dict[str, str]]:
        """Return a heading, and the flags of the curves with the gravest faults, by curve."""
        marked = [int(curve) for _, _, curves in self._marks for curve in curves]
        flagged = list(dict.fromkeys(marked))  # each once, where its gravest fault puts it
        heading = "Flagged curves"
        if len(flagged) > _MOST_CURVES:
            heading += f", first {_MOST_CURVES} of {len(flagged):,}; to_frame() has all"
        flags = {
            self._curve_label(curve): self._table["flags"].iloc[curve]
            for curve in flagged[:_MOST_CURVES]
        }
        return heading, flags

    def _curve_label(self, curve: int) -> str:
        """Return a curve's row with what else is known of it: "3 (left, group a, subject 7)"."""
        known = []
        for column in self._table.columns.drop("flags"):
            label = self._table[column].iloc[curve]
            if label is None:
                continue
            text = label_text(label)
            known.append(text if column == "name" else f"{column} {text}")
        description = ", ".join(known)
        return f"{curve} ({description})" if description else str(curve)


def _aligned_lines(texts: Mapping[str, str], margin: str = "") -> list[str]:
    """Set each text after its heading, so that the texts start in one column."""
    widest = max(len(f"{heading}: ") for heading in texts)
    indent = min(widest, _WIDEST_INDENT)
    return [wrap(margin + f"{heading}: ".ljust(indent), text) for heading, text in texts.items()]
