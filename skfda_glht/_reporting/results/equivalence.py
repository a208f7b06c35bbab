"""The object that `equivalence()` returns."""

from typing import Any

import numpy as np
import pandas as pd

from skfda_glht._arrays import Floats
from skfda_glht._hypotheses.outcome import Outcome
from skfda_glht._phrases import and_list, count
from skfda_glht._reporting.facts.directions import null_value
from skfda_glht._reporting.facts.regions import list_points, point_text
from skfda_glht._reporting.facts.settings import Settings
from skfda_glht._reporting.summaries.single import tested_text
from skfda_glht._reporting.text import methods
from skfda_glht._reporting.text.missing_and_covariates import leverage_cautions, sample_cautions
from skfda_glht._reporting.text.numbers import format_estimate, quote_p
from skfda_glht._reporting.text.sample import axis_names, contrast_cautions, sample_facts
from skfda_glht._statistics.locating.equivalence import OneSided, needs_resamples
from skfda_glht._storage.stored import Stored, published

from .band import make_band
from .summary import Summary

_MEANS_ONLY = "This concerns the mean curves; single subjects can differ by more."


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
        self._grid, self._rows, self._alpha = outcome.grid, outcome.row_names, outcome.alpha
        self._curves = [its - null for its in tests[:3]] + [np.array(margin)]
        self._p_values = np.maximum(tests.p_above, tests.p_below)
        self._outcome, self._settings = outcome, settings
        self.p_value = float(self._p_values.max())
        self.equivalent = self.p_value <= outcome.alpha

    def __repr__(self) -> str:
        return f"Equivalence(p_value={self.p_value:.3g}, equivalent={self.equivalent})"

    @property
    def _reach(self) -> Floats:
        """How far the limits lie from the null value."""
        return np.maximum(-self._curves[1], self._curves[2])

    @property
    def _level(self) -> str:
        return f"{100 * (1 - 2 * self._alpha):.10g}%"

    @property
    def smallest_margin(self) -> pd.Series:
        """For each channel, the constant margin above which these data show equivalence."""
        index = pd.Index(self._grid.channels, name="channel")
        return pd.Series(self._reach.max(axis=(0, 1)), index, name="smallest_margin")

    def to_frame(self) -> pd.DataFrame:
        """Return the pointwise results.

        Returns
        -------
        pandas.DataFrame
            One row for each contrast row, channel and grid point: the difference from the null
            value, its pointwise limits at the level 1 - 2 alpha, the margin and the p-value.
        """
        difference, lower, upper, margin = self._curves
        table = make_band(self._grid, self._rows, difference, lower, upper, 0).to_frame()
        return table.rename(columns={"estimate": "difference"}).assign(
            margin=margin.swapaxes(1, 2).ravel(), p_value=self._p_values.swapaxes(1, 2).ravel()
        )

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

        unshown, chosen = self._p_values > self._alpha, (rows, channels)
        return plot_equivalence(
            self._grid, self._rows, self._curves, unshown, self._level, chosen, ax
        )

    def summary(self) -> Summary:
        """Summarise the test.

        Returns
        -------
        Summary
            One row for each contrast row and channel, at its least favourable point.
        """
        outcome, alpha = self._outcome, self._alpha
        margin, hypothesis = self._margin_text(), tested_text(outcome, in_prose=True)
        if len(self._rows) > 1:  # "a = b = c" would claim a bound on a - b too
            hypothesis = f"in {and_list(self._rows)}"
        verdict = "shown" if self.equivalent else "not shown"
        quoted = quote_p(self.p_value, alpha)
        facts = {
            "Equivalence": f"{hypothesis}, to within {margin}, everywhere",
            **sample_facts(outcome.layout),
            "Method": self._method(),
            "Decision": f"equivalence {verdict} at alpha = {alpha:g}, {quoted}",
        }
        unshown = np.asarray((self._p_values > alpha).any(axis=(0, 2)))
        where = ""
        if unshown.any():
            points = f"{unshown.sum():,} of {count(unshown.size, 'grid point')}"
            facts["Not shown"] = f"at {points}: {list_points(self._grid, unshown)}"
            where = f"It failed at {points}, which by itself is no evidence of a difference."
        report = methods.paragraph(
            f"Equivalence ({hypothesis}) to within {margin} was {verdict} at the {100 * alpha:g}% "
            f"level by two one-sided tests at each grid point ({quoted}, "
            f"N = {outcome.n_subjects}).",
            where,
            self._weakest_text(),
            *self._notes(),
        )
        described = methods.paragraph(
            methods.data_sentences(outcome.layout),
            f"Equivalence ({hypothesis}) to within {margin} was tested at the {100 * alpha:g}% "
            f"level by {self._method()}. The p-value is the largest over grid points, contrasts "
            "and channels, which by the intersection-union principle needs no adjustment.",
            methods.software_sentence(self._settings, ""),
        )
        return Summary(
            "Equivalence of mean curves",
            facts,
            self._table(),
            report,
            self._cautions(),
            alpha=alpha,
            notes=self._notes(),
            methods=described,
        )

    def _weakest(self) -> np.ndarray:
        """Return the least favourable point of each row and channel; the limits break ties."""
        worst = self._p_values == self._p_values.max(axis=1, keepdims=True)
        return np.where(worst, self._reach / self._curves[3], -np.inf).argmax(axis=1)

    def _table(self) -> pd.DataFrame:
        grid, rows, names = self._grid, [], []
        for (row, channel), point in np.ndenumerate(self._weakest()):
            names.append(self._name(row, channel))
            values = (its[row, point, channel] for its in (*self._curves, self._p_values))
            rows.append([point_text(grid, point), *values])
        columns = ["weakest_at", "difference", "lower", "upper", "margin", "p_value"]
        return pd.DataFrame(rows, index=names, columns=columns)

    def _name(self, row: int, channel: int) -> str:
        name = "mean" if self._rows[row] == "all" else self._rows[row]
        return name + f" in {self._grid.channels[channel]}" * (len(self._grid.channels) > 1)

    def _weakest_text(self) -> str:
        row, channel = divmod(int(self._p_values.max(axis=1).argmax()), len(self._grid.channels))
        point = self._weakest()[row, channel]
        size, lower, upper = format_estimate(
            *(its[row, point, channel] for its in self._curves[:3])
        )
        where = f"{', '.join(axis_names(self._grid))} = {point_text(self._grid, point)}"
        if size == "nan":
            return f"The difference could not be estimated at {where}."
        less = " less the null value" * (self._outcome.statement.null_value is not None)
        return (
            f"The evidence was weakest at {where}, where {self._name(row, channel)}{less} was "
            f"{size} ({self._level} confidence interval {lower} to {upper})."
        )

    def _margin_text(self) -> str:
        margin = self._curves[3]
        if np.ptp(margin) == 0:
            return f"{margin.flat[0]:g}"
        if np.ptp(margin, axis=(0, 1)).any():
            return f"a margin that varies from {margin.min():.4g} to {margin.max():.4g}"
        pairs = zip(margin[0, 0], self._grid.channels, strict=True)
        return and_list([f"{size:g} in {name}" for size, name in pairs], 12)

    def _method(self) -> str:
        weights = self._outcome.result.weights
        text = "two one-sided t tests at each point, with Welch's degrees of freedom"
        if needs_resamples(self._outcome.result.source):
            text += (
                f", each checked against a studentised bootstrap ({weights.n_resamples:,} "
                f"resamples, seed {weights.seed}) whose critical values were raised to their upper "
                "quartile over the grid"
            )
        return text

    def _notes(self) -> list[str]:
        rows = "The margin bounds the listed contrasts; other differences can be larger."
        return [_MEANS_ONLY, *[rows] * (len(self._rows) > 1)]

    def _cautions(self) -> list[str]:
        outcome, result = self._outcome, self._outcome.result
        cautions = sample_cautions(outcome.layout, outcome.statement.channel)
        cautions += contrast_cautions(outcome.statement, outcome.layout) + leverage_cautions(
            outcome
        )
        unknown = np.asarray(np.isnan(self._curves[0]).any(axis=(0, 2)))
        if unknown.any():
            cautions.append(
                f"Too few subjects have values at {list_points(self._grid, unknown)}, so "
                "equivalence cannot be shown there. Leave those points out of the curves."
            )
        if needs_resamples(result.source):
            if result.weights.count * self._alpha < 1:
                cautions.append(
                    f"So few resamples cannot give a p-value of {self._alpha:g}. Raise n_resamples."
                )
        elif result.skew is not None and (result.skew_matters or result.skew.is_hinted()):
            cautions.append(
                "The errors look skewed, and one-sided t tests can then show equivalence too "
                "often. Use calibration='resampling'."
            )
        return cautions
