"""Cautions about the published tests that serve as baselines."""

REJECTS_MORE_THAN_PUBLISHED = (
    "This is a reconstruction that rejects more often than the published test."
)
ADJUSTMENT_UNCONFIRMED = "This is a reconstruction whose small-sample adjustment is not confirmed."


def baseline_cautions(*, pools_covariances: bool, uses_chi_squared: bool, caveat: str) -> list[str]:
    """Say what a baseline assumes and approximates, and end with its own `caveat`, if any."""
    cautions = []
    if pools_covariances:
        cautions.append("This test assumes that all groups have the same covariance.")
    if uses_chi_squared:
        cautions.append("Its chi-squared approximation can be far off in small samples.")
    if caveat:
        cautions.append(caveat)
    return cautions
