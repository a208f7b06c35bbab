"""One new curve against a group of controls."""

import warnings
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar, Self

import numpy as np
import pandas as pd
from sklearn.base import BaseEstimator
from sklearn.exceptions import NotFittedError
from sklearn.utils import Tags
from sklearn.utils.metadata_routing import UNUSED

from skfda_glht._arguments.parameters import check_probability
from skfda_glht._arrays import Floats, Indices
from skfda_glht._reporting.cautions.caution import Caution, texts, without_alternatives
from skfda_glht._reporting.cautions.faulty_curves import screening_cautions
from skfda_glht._reporting.cautions.normative_band import infinite_band_cautions
from skfda_glht._reporting.facts.excursions import JudgedCurves, excursion_table
from skfda_glht._reporting.results.band import ConfidenceBand, make_band
from skfda_glht._reporting.text.numbers import quote_p
from skfda_glht._sample.curves.other_curves import read_like
from skfda_glht._sample.curves.reader import check_finite, read_curves, resolution_of
from skfda_glht._sample.curves.target import Target
from skfda_glht._sample.curves.template import Template
from skfda_glht._sample.screening.probe import Screening, screen
from skfda_glht._statistics.normative import (
    Controls,
    departures,
    fit_controls,
    least_controls,
    ranks,
)
from skfda_glht._storage.records import record
from skfda_glht._storage.stored import Stored, published


@record("norm")
@dataclass(frozen=True, eq=False)
class _Norm:
    """All that a fitted band holds."""

    template: Template
    controls: Controls
    screening: Screening
    level: float

    @property
    def margin(self) -> Floats:
        """The distance from the controls' mean to either limit, as (M, p)."""
        return self.controls.limit * self.controls.unit

    @property
    def limits(self) -> tuple[Floats, Floats]:
        """The lower and the upper limit, each (M, p)."""
        margin = self.margin
        return self.controls.mean - margin, self.controls.mean + margin

    def infinite_band_cautions(self) -> list[Caution]:
        """Say why the band is infinite, if it is."""
        return infinite_band_cautions(self.controls, self.screening.names, self.template.grid)


@published()
class NormativeBand(Stored, BaseEstimator):
    """Tell whether one new curve is unlike a group of controls, and where.

    The new curve joins the n controls, and each of the n + 1 curves is scored by its largest
    studentised distance from the other n, over all points and channels. The p-value is the share
    of them that score at least as much as the new one. It is exact for curves of any
    distribution, if the new curve and the controls come from one population, each from another
    subject.

    Parameters
    ----------
    level : float, default=0.95
        The share of new curves from the controls' population that count as inside. It takes 19
        controls at 0.95, and 99 at 0.99.

    Attributes
    ----------
    band_ : ConfidenceBand
        The controls' mean as ``estimate``, and the prediction limits ``lower`` and ``upper``.
    n_controls_ : int
        The number of controls.
    cautions_ : tuple of str
        Faults among the controls.

    Notes
    -----
    A curve that leaves `band_` anywhere has a p-value of at most ``1 - level``. The reverse can
    fail for a curve just inside the edge, because each new curve also moves the scores of the
    controls, which no fixed band can follow. `predict` goes by the p-value.

    Examples
    --------
    >>> import skfda_glht as glht
    >>> X, y = glht.datasets.load_coffee(return_X_y=True)
    >>> arabica = X[y == "Arabica"]
    >>> norm = glht.NormativeBand().fit(arabica[:24])
    >>> new = arabica[24:26].copy()
    >>> norm.predict(new)
    array([1, 1])
    >>> new.data_matrix[1, 100:110] += 1
    >>> norm.predict(new)
    array([ 1, -1])
    >>> float(norm.p_values(new)[1])
    0.04
    """

    # scikit-learn takes any argument that is not called X or y for metadata.
    __metadata_request__predict: ClassVar = {"X_new": UNUSED}
    __metadata_request__decision_function: ClassVar = {"X_new": UNUSED}

    def __init__(self, *, level: float = 0.95) -> None:
        self.level = level

    def __sklearn_is_fitted__(self) -> bool:
        return "_norm" in vars(self)

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.estimator_type = "outlier_detector"
        tags.input_tags.three_d_array = True
        return tags

    @property
    def _fitted(self) -> _Norm:
        if not self.__sklearn_is_fitted__():
            raise NotFittedError("This NormativeBand is not fitted yet. Call fit first.")
        return self._norm

    def fit(self, X: Any, y: Any = None) -> Self:
        """Learn the band from the controls.

        Parameters
        ----------
        X : FDataGrid, FDataBasis, table, xarray or array of shape (n, M) or (n, M, p)
            The controls' curves or surfaces, one for each subject.
        y : None
            Ignored: every curve in `X` is a control.

        Returns
        -------
        self
            The fitted estimator.
        """
        self.__dict__.pop("_norm", None)
        check_probability("level", self.level)
        level = float(self.level)
        curves = read_curves(X)
        check_finite(curves)
        n_controls = len(curves.values)
        _check_enough_controls(n_controls, level)
        controls = fit_controls(curves.values, curves.resolution, level)
        if controls.constant.all():
            raise ValueError(
                "All the controls are the same curve, so they show no variation to compare a new "
                "curve with. Pass each control subject's own curve."
            )
        one_group = np.zeros(n_controls, dtype=np.intp)
        screening = screen(curves.values, one_group, curves.names)
        self._norm = _Norm(curves.template, controls, screening, level)
        for caution in self._norm.infinite_band_cautions():
            warnings.warn(caution.text, UserWarning, stacklevel=2)
        return self

    def p_values(self, X_new: Any) -> Floats:
        """Test each new curve by itself against the controls.

        Parameters
        ----------
        X_new : curves in any form that `fit` takes
            One or more curves, with the controls' grid and channels. Labels are matched, in any
            order; an array follows the order in which the controls were given.

        Returns
        -------
        ndarray of shape (n_new,)
            Multiples of 1 / (n + 1), adjusted for all points and channels but not for the number
            of new curves.
        """
        return self._judge(X_new).p_values

    def predict(self, X_new: Any) -> Indices:
        """Label new curves as scikit-learn's outlier detectors do: +1 inside, -1 outside.

        Parameters
        ----------
        X_new : curves in any form that `fit` takes
            As for `p_values`.

        Returns
        -------
        ndarray of shape (n_new,)
            -1 where the p-value is at most ``1 - level``, and +1 elsewhere.
        """
        return np.where(self.decision_function(X_new) < 0, -1, 1)

    def score_samples(self, X_new: Any) -> Floats:
        """Return `p_values`, under scikit-learn's name for a score that is low for outliers."""
        return self.p_values(X_new)

    def decision_function(self, X_new: Any) -> Floats:
        """Return `p_values` less `offset_`, which is negative for curves outside."""
        return self.p_values(X_new) - self.offset_

    def excursions(self, X_new: Any) -> pd.DataFrame:
        """List where new curves leave the band.

        Parameters
        ----------
        X_new : curves in any form that `fit` takes
            As for `p_values`.

        Returns
        -------
        pandas.DataFrame
            One row a stretch: the ``curve``, ``channel`` and ``direction`` ("above" or "below");
            its ``start``, ``end``, ``peak`` and ``n_points``; the curve's ``value`` and the band's
            ``limit`` at the peak; and the whole curve's ``p_value``. Exactly the curves that
            `predict` calls outside have rows; one that stays just inside the band is listed at
            its most extreme point. For surfaces, the positions are those of a bounding box.
        """
        norm = self._fitted
        return excursion_table(norm.template.grid, self._judge(X_new), *norm.limits)

    def plot(self, X_new: Any = None, *, channels: Any = None, ax: Any = None) -> Any:
        """Plot the band, with new curves and the points of their `excursions`.

        Parameters
        ----------
        X_new : curves in any form that `fit` takes, optional
            As for `p_values`. "overview" draws the band alone, as None does.
        channels : str, int or a sequence of them, optional
            The channels to show; all by default.
        ax : matplotlib Axes or array of Axes, optional
            Where to draw; a new figure by default.

        Returns
        -------
        matplotlib Axes or array of Axes
        """
        from skfda_glht._reporting.plots.normative import plot_normative

        norm = self._fitted
        new_curves = None
        is_overview = isinstance(X_new, str) and X_new == "overview"
        if X_new is not None and not is_overview:
            judged = self._judge(X_new)
            new_curves = (_legend_labels(judged), judged.values, judged.outside)
        title = f"{100 * norm.level:g}% prediction band (n = {self.n_controls_})"
        return plot_normative(
            norm.template.grid, norm.controls.mean, norm.margin, title, new_curves, channels, ax
        )

    def _judge(self, X_new: Any) -> JudgedCurves:
        """Rank each new curve among the controls, and mark where those outside are extreme."""
        controls = self._fitted.controls
        given, ids = read_like(X_new, Target(self._fitted.template, "X_new"))
        values = np.ascontiguousarray(given, dtype=np.float64)
        new_departures = departures(controls, values, resolution_of(given.dtype))
        new_ranks = ranks(controls, new_departures)

        # A curve can rank as outside and stay just within the band, so its peak is marked too.
        distances = np.abs(new_departures)
        is_peak = distances == distances.max(axis=(1, 2), keepdims=True)
        outside = (distances > controls.limit) | is_peak
        ranks_as_inside = new_ranks > controls.n_rejected
        outside[ranks_as_inside] = False
        return JudgedCurves(
            names=_new_curve_names(ids, len(values)),
            values=values,
            departures=new_departures,
            p_values=new_ranks / (self.n_controls_ + 1),
            outside=outside,
        )

    @property
    def band_(self) -> ConfidenceBand:
        """The band that holds a whole new control with a chance of at least `level`."""
        norm = self._fitted
        lower, upper = norm.limits
        return make_band(
            norm.template.grid,
            names=["controls"],
            estimate=norm.controls.mean[np.newaxis],
            lower=lower[np.newaxis],
            upper=upper[np.newaxis],
            level=norm.level,
        )

    @property
    def cautions_(self) -> tuple[str, ...]:
        """Faults among the controls, such as failed measurements, which distort the band."""
        norm = self._fitted
        faults = without_alternatives(screening_cautions(norm.screening, norm.template.grid))
        return texts([*norm.infinite_band_cautions(), *faults])

    @property
    def n_controls_(self) -> int:
        """The number of controls."""
        return len(self._fitted.controls.scaled)

    @property
    def n_features_in_(self) -> int:
        """The number of grid points."""
        return self._fitted.template.grid.size

    @property
    def offset_(self) -> float:
        """Halfway between the largest p-value that is outside and the smallest that is inside."""
        return (self._fitted.controls.n_rejected + 0.5) / (self.n_controls_ + 1)


def _check_enough_controls(n_controls: int, level: float) -> None:
    """Refuse a level that the smallest p-value, 1 / (n + 1), cannot reach."""
    needed = least_controls(level)
    if n_controls >= needed:
        return
    advice = "Add controls"
    if n_controls > 1:
        highest_level = np.floor(1000 * n_controls / (n_controls + 1)) / 1000  # to three decimals
        advice += f", or use level={highest_level:g}"
    raise ValueError(
        f"level={level:g} needs at least {needed:,} controls, but X has {n_controls:,}: no p-value "
        f"can fall below 1/{n_controls + 1}. {advice}."
    )


def _new_curve_names(ids: Sequence[Hashable] | None, n_curves: int) -> list[Hashable]:
    """Return each new curve's id, or its row if it has none."""
    rows = range(n_curves)
    if ids is None:
        return list(rows)
    return [row if ids[row] is None else ids[row] for row in rows]


def _legend_labels(curves: JudgedCurves) -> list[str]:
    labels = []
    for name, p_value in zip(curves.names, curves.p_values, strict=True):
        shown = name if isinstance(name, str) else f"curve {name}"
        labels.append(f"{shown} ({quote_p(p_value)})")
    return labels
