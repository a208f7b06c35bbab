"""What all estimators share."""

from abc import ABC, abstractmethod
from typing import TYPE_CHECKING, Any, ClassVar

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

if TYPE_CHECKING:
    from .bootstrap.locations import Locations

# Each kind of plot, and what it takes.
_PLOTS = {
    "overview": "any estimator",
    "means": "any estimator",
    "differences": "BootstrapGLHT, or PostHocGLHT(test=BootstrapGLHT())",
    "pointwise": "BootstrapGLHT, alone or as the test of a family",
    "windows": "BootstrapGLHT, alone or as the test of a family",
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
        kind : str, optional
            "overview" is the one figure for a paper: the means, and each effect with its p-value.
            "means" also serves any estimator, and "matrix" a `PostHocGLHT`. "differences",
            "windows", "pointwise" and "clusters" need the bootstrap. The default is "matrix" or
            else "differences" where they apply, and otherwise "means".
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

    def _draw_overview(
        self,
        p_values: list[float],
        correction: str | None,
        locations: "Locations | None",
        *,
        where: str | None = None,
        rows: Any = None,
        channels: Any = None,
        level: float | None = None,
        threshold: float | None = None,
        spread: Any = "auto",
        ax: Any,
    ) -> Any:
        """Draw the overview. `correction` names what adjusted the members' `p_values`, if any."""
        from skfda_glht._reporting.plots.overview.content import choose_content, estimated_effects
        from skfda_glht._reporting.plots.overview.figure import plot_overview

        from .bootstrap.plots import located_effects

        layout = self._fitted.layout
        content = choose_content(layout, self._members, p_values, correction, rows, channels)
        if locations is not None:
            effects = located_effects(locations, content, where, level, threshold)
        elif where is None and level is None and threshold is None:
            effects = estimated_effects(content)
        else:
            raise ValueError(
                "where, level and threshold need the bootstrap, as this test has no band and does "
                f"not say where. Leave them out, or fit {_PLOTS['windows']}."
            )
        return plot_overview(content, effects, spread, ax)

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
