"""Cautions about the published tests that serve as baselines."""

from .caution import Caution

REJECTS_MORE_THAN_PUBLISHED = Caution(
    "This is a reconstruction that rejects more often than the published test.",
    doubts_rejection=True,
)
ADJUSTMENT_UNCONFIRMED = Caution(
    "This is a reconstruction whose small-sample adjustment is not confirmed."
)
_POOLS_COVARIANCES = Caution("This test assumes that all groups have the same covariance.")
_USES_CHI_SQUARED = Caution(
    "The chi-squared approximation can be far off in small samples.", doubts_rejection=True
)


def baseline_cautions(
    *, pools_covariances: bool, uses_chi_squared: bool, caveat: Caution | None
) -> list[Caution]:
    """Say what a baseline assumes and approximates, and end with its own `caveat`, if any."""
    cautions = []
    if pools_covariances:
        cautions.append(_POOLS_COVARIANCES)
    if uses_chi_squared:
        cautions.append(_USES_CHI_SQUARED)
    if caveat is not None:
        cautions.append(caveat)
    return cautions
