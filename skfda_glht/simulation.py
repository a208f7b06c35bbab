"""Size and power by simulation, and the planning of a study."""

from ._studies.rates import average_relative_error, rejection_rates, simulate_p_values

__all__ = ["average_relative_error", "rejection_rates", "simulate_p_values"]
