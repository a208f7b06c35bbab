"""Cautions about the F approximations of the Wilks, Lawley-Hotelling and Pillai tests."""

import math

from skfda_glht._hypotheses.outcome import Outcome
from skfda_glht._sample.curves.steps import is_registered
from skfda_glht._statistics.f_tests.modified_tests import ModifiedTests

from .caution import Caution
from .noisy_group import noisy_group_cautions

_BOUNDED_MOMENTS = Caution(
    "A variance behind the degrees of freedom was estimated as not positive, so the fourth "
    "moments were raised to their theoretical bound. The p-values are rough."
)
_PILLAI_AT_ITS_MAXIMUM = Caution(
    "Pillai's trace reached its nominal maximum, min(channels, hypothesis df). Its F is taken as "
    "infinite and its p-value as 0, which is a limit and not a measured tail.",
    "Quote the p-value of statistic='wilks' instead.",
    statistic="pillai",
)


def f_approximation_cautions(outcome: Outcome) -> list[Caution]:
    """Say where the approximations behind the three p-values fall short."""
    result: ModifiedTests = outcome.result
    cautions = []
    advice = f"Use {outcome.statement.bootstrap_line}."
    if result.is_fragile:
        fact = (
            "A group is small, or the error rests on few subjects for the number of "
            f"{outcome.grid.channel_noun}s. The F approximations then reject too often, at worst "
            "many times over."
        )
        cautions.append(Caution(fact, advice, doubts_rejection=True))
    elif outcome.grid.size > 1 and any(map(is_registered, outcome.grid.histories)):
        fact = "On registered curves the F approximations reject somewhat too often."
        cautions.append(Caution(fact, advice, doubts_rejection=True))
    if result.df.bounded:
        cautions.append(_BOUNDED_MOMENTS)
    pillai = result.tests[result.names.index("pillai")]
    if pillai.f == math.inf:
        cautions.append(_PILLAI_AT_ITS_MAXIMUM)
    return cautions + noisy_group_cautions(outcome)
