"""The fitted attributes that only the bootstrap has."""

from abc import abstractmethod
from typing import Any

import numpy as np
import pandas as pd

from skfda_glht._arrays import Floats
from skfda_glht._estimators.single import ResamplingTest

from .locations import Locations


class PointwiseAttributes(ResamplingTest):
    """A resampling test with a calibration, and a result at each grid point."""

    @property
    @abstractmethod
    def _locations(self) -> Locations:
        """The means to say where the hypothesis fails."""

    def _on_grid(self, values: np.ndarray, outside: Any = 0) -> Any:
        return self._fitted.layout.on_grid(values, outside)

    @property
    def calibration_(self) -> str:
        """The calibration that was used: "signs", "resampling" or "rotations"."""
        return self._fitted.result.scheme.name

    @property
    def pooled_variance_(self) -> bool:
        """Whether "auto" pooled the groups' variances, for their skew or outliers."""
        return self._fitted.result.source.pooled_at is not None

    @property
    def grid_points_(self) -> tuple[Floats, ...]:
        """The ascending points of each axis, which the pointwise attributes follow."""
        return tuple(axis.copy() for axis in self._fitted.grid.points)

    @property
    def pointwise_statistic_(self) -> Floats:
        """tr(inv(E(t)) B(t)) at each grid point; 0 at `constant_points_` or outside `region`."""
        return self._on_grid(self._fitted.result.pointwise.statistic)

    @property
    def pointwise_p_values_(self) -> Floats:
        """The p-value at each grid point, adjusted over the grid; 1 where nothing is tested."""
        return self._on_grid(self._locations.p_values()[0], outside=1)

    @property
    def pointwise_effect_size_(self) -> Floats:
        """The effect-size curve: partial omega squared at each grid point."""
        return self._on_grid(self._fitted.result.pointwise.effect_size)

    @property
    def pointwise_threshold_(self) -> float:
        """The value that `pointwise_statistic_` must exceed; infinite if none is enough.

        `pointwise_thresholds_` has the one that applies at each point. Where those differ under
        resampling, this is the lowest. With a pooled variance or other weights, it is the lowest
        that only significant points exceed.
        """
        result = self._fitted.result
        thresholds = self.pointwise_thresholds_
        if result.pointwise.substitute is None or result.scheme.keeps_tails_apart:
            return float(thresholds.min())
        statistic = self.pointwise_statistic_
        is_below = (statistic <= thresholds) & np.isfinite(thresholds)
        return float(statistic.max(where=is_below, initial=thresholds.min()))

    @property
    def pointwise_thresholds_(self) -> Floats:
        """The value above which `pointwise_statistic_` is significant, at each grid point."""
        (thresholds,) = self._locations.thresholds()
        return self._on_grid(
            self._fitted.result.pointwise.for_statistic(thresholds), outside=np.inf
        )

    @property
    def constant_points_(self) -> np.ndarray:
        """True at the grid points where nothing varies within groups."""
        return self._on_grid(self._fitted.result.pointwise.constant)

    @property
    def significant_intervals_(self) -> pd.DataFrame:
        """Where `pointwise_p_values_` is at most `alpha`, in the grid's own units.

        The columns are start, end, peak, n_points and the p_value at the peak. For surfaces each
        row is the bounding box of a connected region: start_0, end_0, peak_0, start_1 and so on.
        With `by_channel`, each row lies in one channel, which it names.
        """
        return self._locations.intervals()[0]
