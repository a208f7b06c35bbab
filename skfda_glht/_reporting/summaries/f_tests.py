"""The part of a summary for the modified Wilks, Lawley-Hotelling and Pillai tests."""

from skfda_glht._hypotheses.outcome import Outcome
from skfda_glht._reporting.cautions.f_approximations import f_approximation_cautions
from skfda_glht._reporting.text.methods import ZHU
from skfda_glht._statistics.f_tests.modified_tests import ModifiedTests

from .findings import Findings

_TEST_NAMES = {"wilks": "Wilks", "lawley_hotelling": "Lawley-Hotelling", "pillai": "Pillai"}


def describe_modified_tests(outcome: Outcome) -> Findings:
    """Describe the three tests of one hypothesis."""
    result: ModifiedTests = outcome.result
    rows = {}
    for name, test, p_value in zip(result.names, result.tests, result.p_values, strict=True):
        rows[name] = {
            "statistic": test.statistic,
            "F": test.f,
            "df1": test.df1,
            "df2": test.df2,
            "p_value": p_value,
        }
    chosen = rows[outcome.statistic]
    estimated_df = f"hypothesis {result.df.hypothesis:.2f}, error {result.df.error:.2f}"
    variation = "integrated variation" if outcome.grid.size > 1 else "variation"
    data = "curves" if outcome.grid.size > 1 else "data"
    return Findings(
        title="Modified MANOVA tests for functional data",
        method=f"the modified functional {_TEST_NAMES[outcome.statistic]} test",
        evidence=f"F({chosen['df1']:.1f}, {chosen['df2']:.1f}) = {chosen['F']:.2f}",
        rows=rows,
        cautions=f_approximation_cautions(outcome),
        procedure=[
            f"The test compares the {variation} due to the hypothesis with that due to "
            "error, and does not assume equal covariances.",
            "P-values came from an F approximation whose degrees of freedom were estimated from "
            f"the {data}, with no resampling.",
        ],
        credit=f", which implements the tests of {ZHU}",
        facts={"Estimated df": estimated_df},
        error_variances=result.error_variation.diagonal(),
    )
