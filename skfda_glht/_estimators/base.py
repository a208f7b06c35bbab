"""What all estimators share."""

from abc import ABC, abstractmethod
from typing import Any, ClassVar

import numpy as np
from skfda import FDataGrid
from sklearn.base import BaseEstimator
from sklearn.exceptions import NotFittedError
from sklearn.utils import Tags

from skfda_glht._arguments.labels import as_array
from skfda_glht._arguments.parameters import (
    check_choice,
)
from skfda_glht._hypotheses.outcome import Outcome
from skfda_glht._reporting.cautions.caution import Caution, texts
from skfda_glht._reporting.facts.settings import Settings
from skfda_glht._reporting.results.summary import Summary
from skfda_glht._storage.stored import Stored

# Each kind of plot, and what it takes.
_PLOTS = {
    "means": "any estimator",
    "differences": "BootstrapGLHT, or PostHocGLHT(test=BootstrapGLHT())",
    "pointwise": "BootstrapGLHT, alone or as the test of a family",
    "clusters": "BootstrapGLHT, alone or as the test of a family",
    "matrix": "PostHocGLHT",
}


class CurveEstimator(Stored, BaseEstimator, ABC):
    """An estimator whose fitted attributes are built on request from one stored outcome."""

    _default_plot: ClassVar[str] = "means"
    _settings: Settings | None = None  # older pickles have none

    def __sklearn_is_fitted__(self) -> bool:
        return "_outcome" in vars(self)

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.input_tags.three_d_array = True
        return tags

    def _forget(self) -> None:
        """Drop the last outcome, so that a failed fit cannot leave its p-values behind."""
        self.__dict__.pop("_outcome", None)

    @property
    def _fitted(self) -> Any:
        if not self.__sklearn_is_fitted__():
            raise NotFittedError(f"This {type(self).__name__} is not fitted yet. Call fit first.")
        return self._outcome

    def plot(self, kind: str | None = None, *, ax: Any = None, **options: Any) -> Any:
        """Plot the result.

        Parameters
        ----------
        kind : {"means", "differences", "pointwise", "clusters", "matrix"}, optional
            "matrix" needs a `PostHocGLHT`, and the others but "means" the bootstrap. The default
            is "matrix" or else "differences" where they apply, and otherwise "means".
        ax : matplotlib Axes or array of Axes, optional
            Where to draw; a new figure by default.
        **options
            Those of the matching function in `plotting`, such as ``channels``.

        Returns
        -------
        matplotlib Axes or array of Axes
        """
        kind = self._default_plot if kind is None else kind
        check_choice("kind", kind, _PLOTS)
        if not hasattr(self, f"_plot_{kind}"):
            raise ValueError(f"{type(self).__name__} has no {kind!r} plot. Fit {_PLOTS[kind]}.")
        return getattr(self, f"_plot_{kind}")(ax=ax, **options)

    def _plot_means(self, *, channels: Any = None, spread: Any = "sd", ax: Any) -> Any:
        from skfda_glht._reporting.plots.means import plot_means

        return plot_means(self._fitted.layout, self._members, channels, spread, ax)

    @property
    @abstractmethod
    def _members(self) -> list[Outcome]:
        """The outcome of each hypothesis that was tested."""

    @abstractmethod
    def summary(self) -> Summary:
        """Summarise the result."""

    @abstractmethod
    def _cautions(self) -> list[Caution]:
        """Return the summary's cautions, without the cost of its bands."""

    @property
    def cautions_(self) -> tuple[str, ...]:
        """What to know before quoting the p-values: the cautions of `summary`, for scripts."""
        return texts(self._cautions())

    @property
    def n_features_in_(self) -> int:
        """The number of grid points."""
        return self._fitted.layout.grid.size

    @property
    def classes_(self) -> np.ndarray:
        """The labels of the groups; tuples for the cells of several factors."""
        return as_array(self._fitted.layout.design.classes)

    @property
    def group_sizes_(self) -> np.ndarray:
        """The number of subjects in each of `classes_`."""
        return self._fitted.layout.design.sizes.copy()

    @property
    def means_(self) -> FDataGrid:
        """The mean curve of each of `classes_`, adjusted to the average of any covariates.

        With ``robust=True`` these are Huber's centres.
        """
        layout = self._fitted.layout
        return layout.grid.to_fdata(layout.means, layout.design.names)
