"""Size and power by simulation, and the planning of a study."""

from ._studies.planning import SampleSize, power_curve, sample_size
from ._studies.rates import average_relative_error, rejection_rates, simulate_p_values

__all__ = [
    "SampleSize",
    "average_relative_error",
    "power_curve",
    "rejection_rates",
    "sample_size",
    "simulate_p_values",
]
