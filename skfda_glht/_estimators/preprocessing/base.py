"""What the transformers share: reading curves, and handing on what is known about them."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple, Self

import numpy as np
from skfda import FDataGrid
from sklearn.base import BaseEstimator, TransformerMixin
from sklearn.exceptions import NotFittedError
from sklearn.utils import Tags

from skfda_glht._arguments.labels import place_of
from skfda_glht._arrays import Floats
from skfda_glht._sample.curves.grid import Grid
from skfda_glht._sample.curves.history import attach_histories, histories_of
from skfda_glht._sample.curves.other_curves import read_like
from skfda_glht._sample.curves.reader import Curves, check_finite, read_curves, resolution_of
from skfda_glht._sample.curves.scope import Scope
from skfda_glht._sample.curves.target import Target
from skfda_glht._sample.curves.template import Template
from skfda_glht._storage.stored import Stored
from skfda_glht._tables.preparation import attach, preparation_of

_ANY_NUMBER_OF_CHANNELS = Scope(by_channel=True)  # that some test takes


class Transformed(NamedTuple):
    """New values (n, M, p), and their grid with the history of every channel."""

    values: Floats
    grid: Grid


class CurveTransformer(Stored, TransformerMixin, BaseEstimator, ABC):
    """A transformer of curves that keeps the layout of `X` and one record of what it learnt."""

    def __sklearn_is_fitted__(self) -> bool:
        return "_learnt" in vars(self)

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.input_tags.three_d_array = True
        tags.input_tags.allow_nan = True
        tags.transformer_tags.preserves_dtype = []
        return tags

    def fit(self, X: Any, y: Any = None) -> Self:
        """Learn from the curves.

        Parameters
        ----------
        X : FDataGrid, FDataBasis or array of shape (n, M) or (n, M, p)
            The curves, in any form that the tests take. An array lies on an even grid over [0, 1].
        y : ignored

        Returns
        -------
        self
            The fitted transformer.
        """
        self._learnt = self._learn(self._start_fit(X))
        return self

    def transform(self, X: Any) -> FDataGrid:
        """Transform curves by what `fit` learnt.

        Parameters
        ----------
        X : FDataGrid, FDataBasis or array of shape (n, M) or (n, M, p)
            Curves with the grid and the channels of those in `fit`.

        Returns
        -------
        FDataGrid
            In double precision, on an ascending grid, with the curves' names.
        """
        self._check_is_fitted()
        curves = _read_new_curves(X, self._template)
        _check_no_infinity(curves)
        return self._wrap(self._apply(curves), curves)

    def fit_transform(self, X: Any, y: Any = None) -> FDataGrid:
        """Learn from the curves, and transform them.

        Parameters
        ----------
        X : FDataGrid, FDataBasis or array of shape (n, M) or (n, M, p)
            The curves, in any form that the tests take. An array lies on an even grid over [0, 1].
        y : ignored

        Returns
        -------
        FDataGrid
            In double precision, on an ascending grid, with the curves' names.
        """
        curves = self._start_fit(X)
        return self._wrap(self._learn_and_apply(curves), curves)

    def _start_fit(self, X: Any) -> Curves:
        self.__dict__.pop("_learnt", None)  # so that a failed fit leaves nothing behind
        curves = read_curves(X, _ANY_NUMBER_OF_CHANNELS)
        if len(curves.grid.shape) > 1:
            raise ValueError(
                f"{type(self).__name__} works along the one axis of a curve, and X holds surfaces. "
                "If one of their axes counts channels, pass an array of shape (curves, grid "
                "points, channels)."
            )
        _check_no_infinity(curves)
        self._template = curves.template
        return curves

    def _learn_and_apply(self, curves: Curves) -> Transformed:
        """Do both in turn. A transformer whose two steps share work can save it here."""
        self._learnt = self._learn(curves)
        return self._apply(curves)

    def _wrap(self, transformed: Transformed, curves: Curves) -> FDataGrid:
        values, grid = transformed
        wrapped = grid.to_fdata(values, curves.names)
        if curves.preparation is not None:
            attach(wrapped, curves.preparation)
        attach_histories(wrapped, grid.histories)
        return wrapped

    @abstractmethod
    def _learn(self, curves: Curves) -> Any:
        """Check the parameters, and return a record of all that `_apply` needs."""

    @abstractmethod
    def _apply(self, curves: Curves) -> Transformed:
        """Transform curves by that record."""

    def _check_is_fitted(self) -> None:
        if not self.__sklearn_is_fitted__():
            raise NotFittedError(f"This {type(self).__name__} is not fitted yet. Call fit first.")

    @property
    def n_features_in_(self) -> int:
        """The number of grid points."""
        self._check_is_fitted()
        return self._template.grid.size


def read_channels(chosen: Any, grid: Grid, name: str) -> list[int]:
    """Return the ascending numbers of one channel or several, given by name or number."""
    numbers = range(len(grid.channels))
    if chosen is None:
        return list(numbers)
    channels: Sequence[Any] = list(chosen) if np.ndim(chosen) else [chosen]
    if not channels:
        raise ValueError(f"{name} is empty. Name at least one channel, or use None for all.")
    places = [
        place_of(channel, grid.channels if isinstance(channel, str) else numbers, "channel")
        for channel in channels
    ]
    return sorted(set(places))


def _check_no_infinity(curves: Curves) -> None:
    if np.isinf(curves.values).any():
        check_finite(curves)


def _read_new_curves(X: Any, template: Template) -> Curves:
    """Match curves with those of `fit`. What was done to them before is their own history."""
    matched = read_like(X, Target(template, "X_new"), may_have_gaps=True)
    values = np.ascontiguousarray(matched.values, dtype=np.float64)
    return Curves(
        values=values,
        grid=replace(template.grid, histories=histories_of(X, values, template.grid)),
        resolution=resolution_of(matched.values.dtype),
        point_order=template.point_order,
        template=template,
        names=matched.names,
        preparation=preparation_of(X),
    )
