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
from skfda_glht._arrays import Floats, Indices, Mask
from skfda_glht._reporting.cautions.faulty_curves import curves_text, screening_cautions
from skfda_glht._reporting.facts.excursions import excursion_table
from skfda_glht._reporting.facts.regions import list_points
from skfda_glht._reporting.results.band import ConfidenceBand
from skfda_glht._reporting.text.numbers import quote_p
from skfda_glht._sample.curves.new_curves import Template, read_new_curves, template_of
from skfda_glht._sample.curves.reader import check_finite, read_curves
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
        return self.controls.limit * self.controls.unit


@dataclass(frozen=True, eq=False)
class _Verdict:
    """New curves as the band judges them."""

    names: Sequence[Hashable]
    values: Floats
    departures: Floats
    p_values: Floats
    outside: Mask  # (curves, M, p)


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
        X : FDataGrid, FDataBasis or array of shape (n, M) or (n, M, p)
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
        curves, level = read_curves(X), float(self.level)
        check_finite(curves)
        n = len(curves.values)
        if n < least_controls(level):
            lower = f", or use level={np.floor(1000 * n / (n + 1)) / 1000:g}" if n > 1 else ""
            raise ValueError(
                f"level={level:g} needs at least {least_controls(level):,} controls, but X has "
                f"{n:,}: no p-value can fall below 1/{n + 1}. Add controls{lower}."
            )
        controls = fit_controls(curves.values, curves.resolution, level)
        if controls.constant.all():
            raise ValueError(
                "All the controls are the same curve, so they show no variation to compare a new "
                "curve with. Pass each control subject's own curve."
            )
        screening = screen(curves.values, np.zeros(n, dtype=np.intp), curves.names)
        self._norm = _Norm(template_of(X, curves), controls, screening, level)
        for text in _unbounded(self._norm):
            warnings.warn(text, UserWarning, stacklevel=2)
        return self

    def p_values(self, X_new: Any) -> Floats:
        """Test each new curve by itself against the controls.

        Parameters
        ----------
        X_new : FDataGrid, FDataBasis or array
            One or more curves, with the controls' grid and channels.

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
        X_new : FDataGrid, FDataBasis or array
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
        X_new : FDataGrid, FDataBasis or array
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
        norm, new = self._fitted, self._judge(X_new)
        limits = norm.controls.mean - norm.margin, norm.controls.mean + norm.margin
        return excursion_table(
            norm.template.grid,
            new.names,
            new.values,
            new.departures,
            new.outside,
            limits,
            new.p_values,
        )

    def plot(self, X_new: Any = None, *, channels: Any = None, ax: Any = None) -> Any:
        """Plot the band, with new curves and the points of their `excursions`.

        Parameters
        ----------
        X_new : FDataGrid, FDataBasis or array, optional
            As for `p_values`.
        channels : str, int or a sequence of them, optional
            The channels to show; all by default.
        ax : matplotlib Axes or array of Axes, optional
            Where to draw; a new figure by default.

        Returns
        -------
        matplotlib Axes or array of Axes
        """
        from skfda_glht._reporting.plots.normative import plot_normative

        norm, shown = self._fitted, None
        if X_new is not None:
            new = self._judge(X_new)
            names = [name if isinstance(name, str) else f"curve {name}" for name in new.names]
            labels = [f"{name} ({quote_p(p)})" for name, p in zip(names, new.p_values, strict=True)]
            shown = labels, new.values, new.outside
        title = f"{100 * norm.level:g}% prediction band (n = {self.n_controls_})"
        grid, mean = norm.template.grid, norm.controls.mean
        return plot_normative(grid, mean, norm.margin, title, shown, channels, ax)

    def _judge(self, X_new: Any) -> _Verdict:
        controls = self._fitted.controls
        curves = read_new_curves(X_new, self._fitted.template)
        z = departures(controls, curves.values, curves.resolution)
        found, sizes = ranks(controls, z), np.abs(z)
        outside = (sizes > controls.limit) | (sizes == sizes.max(axis=(1, 2), keepdims=True))
        outside[found > controls.n_rejected] = False
        ids = X_new.index if isinstance(X_new, pd.DataFrame) else curves.names
        names = [i if ids is None or ids[i] is None else ids[i] for i in range(len(z))]
        return _Verdict(names, curves.values, z, found / (self.n_controls_ + 1), outside)

    @property
    def band_(self) -> ConfidenceBand:
        """The band that holds a whole new control with a chance of at least `level`."""
        norm = self._fitted
        mean, margin = norm.controls.mean[np.newaxis], norm.margin
        estimate, lower, upper = (
            norm.template.grid.to_fdata(values, ["controls"])
            for values in (mean, mean - margin, mean + margin)
        )
        return ConfidenceBand(estimate, lower, upper, norm.level)

    @property
    def cautions_(self) -> tuple[str, ...]:
        """Faults among the controls, such as failed measurements, which distort the band."""
        norm = self._fitted
        return (*_unbounded(norm), *screening_cautions(norm.screening, norm.template.grid))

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


def _unbounded(norm: _Norm) -> list[str]:
    """Say why the band is infinite, if it is."""
    controls = norm.controls
    if np.isfinite(controls.limit):
        return []
    lonely, n = np.flatnonzero(np.isinf(controls.reaches)), len(controls.scaled)
    points = (controls.scaled[lonely] ** 2).max(axis=(0, 2)) > (1 - 1e-8) * (n - 1) / n
    return [
        f"The band is infinite: at {list_points(norm.template.grid, points)}, all the controls but "
        f"one have the same value ({curves_text(lonely, norm.screening.names)}, counting from 0). "
        "That one is infinitely far from the rest, so a new curve can hardly rank as more extreme. "
        "Leave out the points where the controls barely vary, or add controls."
    ]
