"""Findings of the modified Wilks, Lawley-Hotelling and Pillai tests."""

import math

from skfda_glht._hypotheses.outcome import Outcome
from skfda_glht._reporting.text.methods import ZHU
from skfda_glht._statistics.f_tests.modified_tests import ModifiedTests

from .single import Findings

_NAMES = {"wilks": "Wilks", "lawley_hotelling": "Lawley-Hotelling", "pillai": "Pillai"}


def describe_modified_tests(outcome: Outcome) -> Findings:
    """Describe the three tests."""
    result, statistic = outcome.result, outcome.statistic
    rows = {
        name: {"statistic": t.statistic, "F": t.f, "df1": t.df1, "df2": t.df2, "p_value": p}
        for name, t, p in zip(result.names, result.tests, result.p_values, strict=True)
    }
    chosen = rows[statistic]
    return Findings(
        title="Modified MANOVA tests for functional data",
        method=f"the modified functional {_NAMES[statistic]} test",
        evidence=f"F({chosen['df1']:.1f}, {chosen['df2']:.1f}) = {chosen['F']:.2f}",
        rows=rows,
        cautions=_cautions(result, outcome.statement.bootstrap_line),
        procedure="The test compares the integrated variation due to the hypothesis with that due "
        "to error, and does not assume equal covariances. P-values came from an F approximation "
        "whose degrees of freedom were estimated from the curves, with no resampling.",
        credit=f", which implements the tests of {ZHU}",
        facts={
            "Estimated df": f"hypothesis {result.df.hypothesis:.2f}, error {result.df.error:.2f}"
        },
    )


def _cautions(result: ModifiedTests, line: str) -> list[str]:
    cautions = []
    if result.is_fragile:
        cautions.append(
            "A group is small, or the error rests on few subjects for this many channels. The F "
            f"approximations then reject too often, at worst many times over. Use {line}."
        )
    if result.df.bounded:
        cautions.append(
            "A variance behind the degrees of freedom was estimated as not positive, so the "
            "fourth moments were raised to their theoretical bound. The p-values are rough."
        )
    if result.tests[2].f == math.inf:
        cautions.append(
            "Pillai's trace reached its nominal maximum, min(channels, hypothesis df). Its F is "
            "taken as infinite and its p-value as 0, which is a limit and not a measured tail; "
            "quote Wilks' p-value instead."
        )
    return cautions
