"""The transformation against a long upper tail that the curves allow."""

from skfda_glht._hypotheses.outcome import Outcome


def helpful_transformation(outcome: Outcome) -> str | None:
    """Return "logarithms" for positive values, "square roots" if some are 0, and otherwise None."""
    if outcome.least_value is None or outcome.least_value < 0:
        return None
    return "logarithms" if outcome.least_value > 0 else "square roots"
