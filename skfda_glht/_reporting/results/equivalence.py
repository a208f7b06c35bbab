"""The object that `equivalence()` returns."""

from typing import Any

import numpy as np
import pandas as pd

from skfda_glht._arrays import Floats
from skfda_glht._hypotheses.outcome import Outcome
from skfda_glht._reporting.facts.directions import null_value
from skfda_glht._reporting.facts.equivalence import PointwiseEquivalence
from skfda_glht._reporting.facts.settings import Settings
from skfda_glht._reporting.summaries.equivalence import summarize_equivalence
from skfda_glht._statistics.locating.equivalence import OneSided
from skfda_glht._storage.stored import Stored, published

from .band import as_long_column, make_band
from .summary import Summary


@published()
class Equivalence(Stored):
    """Whether a contrast stays within a margin at every grid point, row and channel.

    Each point gets two one-sided tests, and the p-value is the largest of them all. As every one
    must reject, no adjustment is needed. Get one from `BootstrapGLHT.equivalence`.

    Attributes
    ----------
    p_value : float
        Small if the difference is within the margin everywhere.
    equivalent : bool
        Whether `p_value` is at most the test's `alpha`. If not, no difference has been shown.
    smallest_margin : pandas.Series
        For each channel, the constant margin above which these data show equivalence.

    Examples
    --------
    >>> import skfda_glht as glht
    >>> X, y = glht.datasets.load_coffee(return_X_y=True)
    >>> test = glht.BootstrapGLHT(n_resamples=999, random_state=0).fit(X, y)
    >>> test.equivalence(0.05).equivalent, test.equivalence(1.0).equivalent
    (False, True)
    """

    def __init__(
        self, outcome: Outcome, settings: Settings | None, margin: Floats, tests: OneSided
    ) -> None:
        null = null_value(outcome)
        self._grid = outcome.grid
        self._rows = outcome.row_names
        self._alpha = outcome.alpha
        # Pickles hold these four as a plain list; `_pointwise` gives them their names.
        self._curves = [
            tests.estimate - null,
            tests.lower - null,
            tests.upper - null,
            np.array(margin),
        ]
        self._p_values = np.maximum(tests.p_above, tests.p_below)
        self._outcome = outcome
        self._settings = settings
        self.p_value = float(self._p_values.max())
        self.equivalent = self.p_value <= outcome.alpha

    def __repr__(self) -> str:
        return f"Equivalence(p_value={self.p_value:.3g}, equivalent={self.equivalent})"

    @property
    def _pointwise(self) -> PointwiseEquivalence:
        difference, lower, upper, margin = self._curves
        return PointwiseEquivalence(
            outcome=self._outcome,
            difference=difference,
            lower=lower,
            upper=upper,
            margin=margin,
            p_values=self._p_values,
        )

    @property
    def smallest_margin(self) -> pd.Series:
        """For each channel, the constant margin above which these data show equivalence."""
        index = pd.Index(self._grid.channels, name="channel")
        tests = self._pointwise
        margins = np.where(tests.is_tested.any(axis=(0, 1)), tests.reach.max(axis=(0, 1)), np.nan)
        return pd.Series(margins, index, name="smallest_margin")

    def to_frame(self) -> pd.DataFrame:
        """Return the pointwise results.

        Returns
        -------
        pandas.DataFrame
            One row for each contrast row, channel and grid point: the difference from the null
            value, its pointwise limits at the level 1 - 2 alpha, the margin and the p-value.
            Outside a `region`, all but the margin are NaN.
        """
        tests = self._pointwise
        band = make_band(
            self._grid,
            self._rows,
            tests.difference,
            tests.lower,
            tests.upper,
            tests.confidence_level,
        )
        table = band.to_frame().rename(columns={"estimate": "difference"})
        table["margin"] = as_long_column(tests.margin)
        table["p_value"] = as_long_column(np.where(tests.is_tested, tests.p_values, np.nan))
        return table

    def plot(self, *, rows: Any = None, channels: Any = None, ax: Any = None) -> Any:
        """Plot the difference with its limits, which equivalence needs inside the margins.

        Parameters
        ----------
        rows, channels : name, number or list of them, optional
            The rows of the contrast and the channels to show; all by default.
        ax : matplotlib Axes or array of Axes, optional
            Where to draw; a new figure by default.

        Returns
        -------
        matplotlib Axes or array of Axes
        """
        from skfda_glht._reporting.plots.equivalence import plot_equivalence

        return plot_equivalence(self._pointwise, rows, channels, ax)

    def summary(self) -> Summary:
        """Summarise the test.

        Returns
        -------
        Summary
            One row for each contrast row and channel, at its least favourable point.
        """
        return summarize_equivalence(self._pointwise, self.p_value, self._settings)
