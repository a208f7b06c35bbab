import datetime as dt
from decimal import Decimal

import numpy as np
import pandas as pd
import pytest

from skfda_glht._tables.tidying.other_libraries import as_pandas

pl = pytest.importorskip("polars")


@pytest.mark.parametrize("lazy", [False, True])
def test_a_polars_table_keeps_its_values_and_the_order_of_an_enum(lazy):
    table = pl.DataFrame(
        {
            "dose": pl.Series(["low", "high"], dtype=pl.Enum(["none", "low", "high"])),
            "site": pl.Series(["b", None], dtype=pl.Categorical),
            "id": [2**60 + 1, None],
            "x": pl.Series([0.5, None], dtype=pl.Float32),
            "price": [Decimal("1.25"), Decimal("2.50")],
            "day": [dt.date(2024, 2, 29), None],
            "lap": [dt.timedelta(seconds=90), None],
            "at": pl.Series([dt.datetime(2024, 7, 1, 12)] * 2).dt.replace_time_zone("Europe/Oslo"),
        }
    )
    found = as_pandas(table.lazy() if lazy else table)
    assert found["dose"].cat.categories.tolist() == ["none", "low", "high"]
    assert found.astype(object).iloc[0].tolist() == [
        *("low", "b", 2**60 + 1, 0.5, 1.25),
        *(pd.Timestamp("2024-02-29"), pd.Timedelta("90s"), pd.Timestamp("2024-07-01 10:00Z")),
    ]
    assert found.columns[found.iloc[1].isna()].tolist() == ["site", "id", "x", "day", "lap"]
    assert found["x"].dtype == np.float32


def test_a_series_keeps_its_name_and_other_values_pass():
    pd.testing.assert_series_equal(as_pandas(pl.Series("g", [1, 2])), pd.Series([1, 2], name="g"))
    for value in [None, [1], np.zeros(2), pd.DataFrame()]:
        assert as_pandas(value) is value
