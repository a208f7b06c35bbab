"""Factorial and repeated-measures designs."""

from typing import Any

import pandas as pd

from skfda_glht._hypotheses.families.terms import read_terms
from skfda_glht._hypotheses.statement import Statement
from skfda_glht._reporting.results.summary import Summary
from skfda_glht._reporting.summaries.family import Analysis
from skfda_glht._sample.sample import Sample
from skfda_glht._storage.stored import published

from .base import HypothesisFamily

_ANALYSIS = Analysis(
    "Factorial MANOVA for functional data",
    "term",
    "Main effects and interactions were Type III hypotheses, which give the cells equal weights "
    "whatever their sizes.",
)


@published()
class FactorialGLHT(HypothesisFamily):
    """A MANOVA table for curves, with any number of between- and within-subject factors.

    Each term is the Type III hypothesis: it averages over the other factors with equal weights,
    and depends on neither coding nor order. Cells may be unbalanced and heteroscedastic, but none
    may be empty. With ``subjects``, the factors that vary inside subjects are found and treated
    as repeated measures, with no need for sphericity. The terms' p-values are not adjusted for
    one another, as in a classical table.

    Parameters
    ----------
    terms : str or list, optional
        The terms to test, such as ``["group", "group:time"]`` or ``"group * time"``. By default
        every main effect and interaction. Terms are named in the order of the columns of ``y``.
    test : FunctionalGLHT or BootstrapGLHT, optional
        The test of each term, which also sets `statistic`, `alpha`, `quadrature`, `missing`
        and any `robust`. ``FunctionalGLHT()`` by default.

    Attributes
    ----------
    p_value_ : Series
        The p-value of each term, for the test's chosen statistic.
    p_values_, statistics_ : DataFrame
        The same for every statistic, and their values.
    effect_size_ : Series
        Partial omega squared, corrected for the number of channels.
    significant_intervals_, calibration_ : DataFrame, str
        With the bootstrap: where each hypothesis fails, and the calibration that was used.
    calibrations_ : Series
        That of each hypothesis; `calibration_` is "resampling" if any of them is.
    tests_ : dict
        A fitted test for each hypothesis.
    classes_, group_sizes_, means_, contrast_matrix_
        The cells, their sizes and mean curves, and the contrasts.
    cautions_ : tuple of str
        What to know before quoting the p-values.

    Examples
    --------
    >>> import pandas as pd
    >>> import skfda_glht as glht
    >>> X, cell = glht.datasets.make_curves(delta=2, random_state=0, return_X_y=True)
    >>> y = pd.DataFrame({"diet": cell // 2, "sex": cell % 2})
    >>> (glht.FactorialGLHT().fit(X, y).p_value_ < 0.01).to_dict()
    {'diet': True, 'sex': False, 'diet:sex': False}
    """

    def __init__(self, terms: Any = None, *, test: Any = None) -> None:
        self.terms = terms
        self.test = test

    def _statements(self, sample: Sample) -> list[Statement]:
        return read_terms(self.terms, sample.layout.design)

    def summary(
        self, *, clusters: bool | float | str = "auto", windows: bool | str = "auto"
    ) -> Summary:
        """Summarise the design that was found, and the test of each term.

        Parameters
        ----------
        clusters : bool, float or "auto", default="auto"
            Whether to add the bootstrap's significant clusters; a number is their threshold.
            "auto" looks for them with an `adjacency`, or where a rejection has no interval.
        windows : bool or "auto", default="auto"
            Whether to give significant windows in place of intervals; "auto" does so for
            ``statistic="windows"``.

        Returns
        -------
        Summary
            One row a term, for the test's chosen statistic.
        """
        return self._summarize(_ANALYSIS, pd.DataFrame(), clusters, windows)
