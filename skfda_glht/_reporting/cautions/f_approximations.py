"""Cautions about the F approximations of the Wilks, Lawley-Hotelling and Pillai tests."""

import math

from skfda_glht._hypotheses.outcome import Outcome
from skfda_glht._statistics.f_tests.modified_tests import ModifiedTests


def f_approximation_cautions(outcome: Outcome) -> list[str]:
    """Say where the approximations behind the three p-values fall short."""
    result: ModifiedTests = outcome.result
    cautions = []
    if result.is_fragile:
        cautions.append(
            "A group is small, or the error rests on few subjects for this many channels. The F "
            "approximations then reject too often, at worst many times over. Use "
            f"{outcome.statement.bootstrap_line}."
        )
    if result.df.bounded:
        cautions.append(
            "A variance behind the degrees of freedom was estimated as not positive, so the "
            "fourth moments were raised to their theoretical bound. The p-values are rough."
        )
    pillai = result.tests[result.names.index("pillai")]
    if pillai.f == math.inf:
        cautions.append(
            "Pillai's trace reached its nominal maximum, min(channels, hypothesis df). Its F is "
            "taken as infinite and its p-value as 0, which is a limit and not a measured tail; "
            "quote Wilks' p-value instead."
        )
    return cautions
