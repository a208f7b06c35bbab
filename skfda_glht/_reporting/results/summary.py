"""The object that `summary()` returns, with its text, HTML and LaTeX forms."""

from collections.abc import Mapping, Sequence

import pandas as pd

from skfda_glht._reporting.cautions.caution import Caution, texts
from skfda_glht._reporting.text.methods import ZHU, software_sentence
from skfda_glht._reporting.text.paragraphs import (
    html_fragment,
    html_heading,
    html_paragraph,
    paragraph,
    wrap,
)
from skfda_glht._reporting.text.tables import html_facts, html_table, latex_table, text_table
from skfda_glht._storage.stored import Stored, published

_MOST_DETAIL_ROWS = 12  # shown of a table of intervals or clusters that comes uncut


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
    notes: tuple[str, ...] = ()

    def __init__(
        self,
        title: str,
        facts: Mapping[str, str],
        table: pd.DataFrame,
        sentence: str,
        cautions: Sequence[Caution] = (),
        details: Mapping[str, pd.DataFrame] | None = None,
        *,
        alpha: float | None = None,
        notes: Sequence[str] = (),
        methods: str | None = None,
        shown_table: pd.DataFrame | None = None,
        limitations: Sequence[Caution] = (),
    ) -> None:
        self._title = title
        self._facts = dict(facts)  # the lines above the table, by heading
        self._table = table
        self._sentence = sentence  # the results paragraph, without the limitations
        self._details = dict(details or {})  # tables of intervals and clusters, by heading
        self._alpha = alpha
        self._methods = methods
        self._shown_table = table if shown_table is None else shown_table
        self._caution_facts = [caution.fact for caution in cautions]
        self._limitations = [caution.fact for caution in limitations]  # that bear on the paragraphs
        self.notes = tuple(notes)
        self.cautions = texts(cautions)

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
        return paragraph(self._sentence, self._limitations_text())

    def methods(self) -> str:
        """Return a methods paragraph for a paper.

        Returns
        -------
        str
            The data, the test, the weighting of cells, the calibration, resamples and seed, the
            correction, missing data, the version, what to cite, and any limitations.
        """
        text = self._methods
        if text is None:  # an older pickle
            citation = software_sentence(settings=None, credit=f"; see {ZHU}")
            text = paragraph(*self._facts_as_sentences(), citation)
        return paragraph(text, self._limitations_text())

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
        cautions = [f"Caution: {fact}" for fact in self._caution_facts]
        caption = paragraph(*self._facts_as_sentences(), *cautions)
        environments = [latex_table(caption, self._shown_table, self._alpha)]
        if details:
            for heading, table in self._shown_details():
                environments.append(latex_table(f"{heading}.", table, self._alpha))
        return "\n".join(environments)

    def to_html(self) -> str:
        """Return the summary as HTML.

        Returns
        -------
        str
            A fragment without scripts, in which labels are escaped.
        """
        elements = [
            html_heading(self._title),
            html_facts(self._facts),
            html_table(self._shown_table, self._alpha),
        ]
        for heading, table in self._shown_details():
            elements += [html_heading(heading), html_table(table, self._alpha)]
        for label, text in self._remarks():
            elements.append(html_paragraph(label, text))
        return html_fragment(elements)

    def _repr_html_(self) -> str:
        return self.to_html()

    def __repr__(self) -> str:
        lines = [self._title, "=" * len(self._title)]
        indent = max(len(f"{heading}: ") for heading in self._facts)
        for heading, text in self._facts.items():
            lines.append(wrap(f"{heading}:".ljust(indent), text))
        lines += ["", *text_table(self._shown_table, self._alpha)]
        for heading, table in self._shown_details():
            lines += ["", heading, *text_table(table, self._alpha)]
        for label, text in self._remarks():
            lines += ["", wrap(f"{label}: ", text)]
        return "\n".join(lines)

    def _limitations_text(self) -> str:
        """Return the limitations as the last sentences of a paragraph."""
        if not self._limitations:
            return ""
        is_one = len(self._limitations) == 1
        opening = "One limitation applies." if is_one else "These limitations apply."
        return paragraph(opening, *self._limitations)

    def _facts_as_sentences(self) -> list[str]:
        """Return the title and each line above the table, each with a full stop."""
        facts = [f"{heading}: {text}." for heading, text in self._facts.items()]
        return [f"{self._title}.", *facts]

    def _remarks(self) -> list[tuple[str, str]]:
        """Return the notes and then the cautions, each after its label."""
        notes = [("Note", note) for note in self.notes]
        cautions = [("Caution", caution) for caution in self.cautions]
        return notes + cautions

    def _shown_details(self) -> list[tuple[str, pd.DataFrame]]:
        """Return the tables of intervals and clusters that have rows, each after its heading."""
        shown = []
        for heading, table in self._details.items():
            n_rows = len(table)
            if n_rows > _MOST_DETAIL_ROWS and not table.attrs.get("is_cut"):
                cut_heading = f"{heading}, first {_MOST_DETAIL_ROWS} of {n_rows}"
                shown.append((cut_heading, table.head(_MOST_DETAIL_ROWS)))
            elif n_rows > 0:
                shown.append((heading, table))
        return shown
