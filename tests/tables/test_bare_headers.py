"""Headers without a table are refused as those of a table are."""

import pandas as pd
import pytest

from skfda_glht._tables.tidying.frame import tidy
from skfda_glht._tables.wide.headers.bare import tidy_headers


@pytest.mark.parametrize(
    "headers",
    [
        [],
        ["t1"],
        ["# title"],
        ["t1,t2,t3"],
        ["t1 t2 t3"],
        ["t1;t2;t3", "t4"],
        ["t\x001", "t2"],
        ["t1", "Unnamed: 1", "Unnamed: 2"],
    ],
)
def test_the_refusal_is_that_of_a_table(headers):
    with pytest.raises(ValueError) as of_table:
        tidy(pd.DataFrame(0.5, index=range(2), columns=headers))
    with pytest.raises(ValueError) as of_headers:
        tidy_headers(pd.Index(headers))
    assert str(of_headers.value) == str(of_table.value)
