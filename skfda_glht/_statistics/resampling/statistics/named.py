"""The bootstrap's statistics: their names, and when each one can be trusted."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

from skfda_glht._statistics.resampling.calibration.schemes import Scheme


@dataclass(frozen=True)
class Statistic:
    """One way to measure a departure from the hypothesis."""

    name: str  # the value of `statistic` that asks for it; it is stored in pickles
    joins_adaptive: bool = False  # wherever it exists and is valid
    needs_whole_curves: bool = False  # with gaps it is NaN
    needs_symmetry: bool = False  # no scheme makes it valid under skew
    is_pointwise: bool = False  # it inverts E(t) at each point, and each point lies on one side
    is_on_request: bool = False  # it is evaluated only when it is chosen

    def is_valid_under(self, scheme: Scheme) -> bool:
        """Tell whether its p-value holds for all the errors that the scheme is meant for."""
        return scheme.assumes_symmetry or not self.needs_symmetry


INTEGRAL = Statistic("integral", joins_adaptive=True)
MAXIMUM = Statistic("maximum", joins_adaptive=True, is_pointwise=True)
RIDGE = Statistic("ridge", joins_adaptive=True, needs_whole_curves=True, needs_symmetry=True)
WINDOWS = Statistic("windows", is_pointwise=True, is_on_request=True)
ADAPTIVE = Statistic("adaptive")  # combines the p-values of the others

# In the order in which results list them.
STATISTICS = {each.name: each for each in (INTEGRAL, MAXIMUM, RIDGE, WINDOWS, ADAPTIVE)}


def adaptive_parts(
    observed: Mapping[Statistic, float], scheme: Scheme, points_have_df: bool
) -> list[Statistic]:
    """Choose the statistics that `adaptive` combines.

    `points_have_df` says whether E(t) has enough degrees of freedom for its channels.
    """
    parts = []
    for statistic, value in observed.items():
        if not statistic.joins_adaptive or math.isnan(value):
            continue
        is_informative = points_have_df or not statistic.is_pointwise
        if is_informative and statistic.is_valid_under(scheme):
            parts.append(statistic)
    return parts
