"""Refuse values that are too large to square."""

import numpy as np

from skfda_glht._statistics.models.groups.model import GroupedCurves
from skfda_glht._tolerances import LARGEST_NOISE, LARGEST_SCATTER, LARGEST_VALUE

from .curves.reader import Curves, check_finite


def check_magnitude(curves: Curves) -> None:
    """Look at the values themselves, other than NaN."""
    highest = np.fmax.reduce(curves.values, axis=None)
    lowest = np.fmin.reduce(curves.values, axis=None)
    largest = max(highest, -lowest)
    if largest > LARGEST_VALUE:
        raise _too_large(largest)


def check_moments(grouped: GroupedCurves, curves: Curves) -> None:
    """Look at the curves' moments, which saves a pass over the data and shows any NaN as well."""
    if grouped.scatter.max() < LARGEST_SCATTER and grouped.noise.max() < LARGEST_NOISE:
        return
    check_finite(curves)
    raise _too_large(np.abs(curves.values).max())


def _too_large(largest: float) -> ValueError:
    return ValueError(
        f"The values in X, up to {largest:.3g}, are too large to square. Divide each channel by a "
        "constant; the tests do not depend on units."
    )
