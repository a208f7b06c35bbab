"""The pointwise statistic of the curves' averages over windows ("Windows" in where.md)."""

from dataclasses import replace

from skfda_glht._arrays import Floats
from skfda_glht._statistics.locating.domain import Domain
from skfda_glht._statistics.locating.window_sets import WindowSet, all_windows
from skfda_glht._statistics.resampling.calibration.plan import Prepared
from skfda_glht._statistics.resampling.field import Field, make_field
from skfda_glht._statistics.resampling.source import Source

from .evaluator import Evaluator
from .maximum import Maximum, maximum_with_spherer
from .named import WINDOWS


def average_windows(
    maximum: Maximum, direction: Floats | None, along: Domain
) -> tuple[WindowSet, Maximum]:
    """Test each window as `maximum` tests a point; `along` joins the places along the curve."""
    windows = all_windows(along, maximum.observed.is_tested)
    problem, shares, fit = maximum.prepared
    problem, shares, flips = problem.averaged(shares, fit.flips, windows.weights)
    averaged = Prepared(problem, shares, replace(fit, flips=flips))
    return windows, maximum_with_spherer(averaged, direction, maximum.spherer)


def window_field(
    of_points: Maximum, windows: WindowSet, of_windows: Maximum, source: Source
) -> Field:
    """Prepare the resamples. Any wide window varies little, so it is quiet if its points are."""
    return make_field(of_windows, source, lambda: windows.weights @ of_points.variances())


def prepare_windows(
    maximum: Maximum, source: Source, direction: Floats | None, along: Domain
) -> Evaluator:
    """Prepare the largest statistic of any window."""
    field = window_field(maximum, *average_windows(maximum, direction, along), source)
    return Evaluator({WINDOWS: field.observed.maxima()}, field.maxima)
