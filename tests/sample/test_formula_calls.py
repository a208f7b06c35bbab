"""Calls in a formula: what they are computed from, and what they give."""

import numpy as np
import pandas as pd
import pytest

from skfda_glht._sample.design import formula

TABLE = pd.DataFrame(
    {"dose": [0, 10, 20] * 4, "body mass": np.arange(60.0, 72), "sex": ["F", "M"] * 6}
)


def variable_of(text, table=TABLE):
    (variable,) = formula.evaluate(formula.parse(text, list(table)), table).values()
    return variable


@pytest.mark.parametrize(
    ("text", "sources", "label"),
    [
        ("dose", ("dose",), None),
        ("sex", ("sex",), None),
        ("C(dose)", ("dose",), "dose"),
        ("C(dose, Treatment(10))", ("dose",), "dose"),
        ("C(`body mass` > 65)", ("body mass",), None),
        ("I(dose / `body mass`)", ("dose", "body mass"), None),
    ],
)
def test_a_variable_knows_its_columns(text, sources, label):
    variable = variable_of(text)
    assert (variable.sources, variable.label) == (sources, label)
