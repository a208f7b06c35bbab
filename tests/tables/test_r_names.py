"""Negative positions in headers that R's make.names has rewritten."""

import re

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal
from written import in_columns, in_long, in_rows, values_at

from skfda_glht import FunctionalGLHT, from_long, from_wide

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


def make_name(text):
    """Follow R's documented rule: a name starts with a letter, and other signs become points."""
    return re.sub(r"[^\w.]", ".", text if text[0].isalpha() else f"X{text}")


@pytest.mark.parametrize(
    "grid",
    [
        [-100, -50, 0, 50, 100, 150],
        [-100, -50, 50, 100],
        [-1, -0.5, 0, 0.5, 1],
        [-0.2, -0.1, 0, 0.1, 0.2],
        [-15, 0, 15, 30],
        [-10, -5, 0],
        [100, 50, 0, -50],
    ],
)
@pytest.mark.parametrize("form", ["{}", "{} ms", "t{}"])
def test_an_order_that_proves_the_signs(grid, form):
    names = [make_name(form.format(position)) for position in grid]
    rows = in_rows(names)
    for X, _ in [
        from_wide(rows),
        from_wide(in_columns(names)),
        from_long(in_long(names), curve="id", position="t", values="x"),
    ]:
        assert_array_equal(X.grid_points[0], sorted(grid))
        assert_array_equal(X.data_matrix[:, :, 0], values_at(len(grid))[:, np.argsort(grid)])


def test_a_table_passed_to_fit():
    table = in_rows(["X.10", "X.5", "X0", "X5"])
    test = FunctionalGLHT().fit(table.iloc[:, 2:], table["group"])
    assert_array_equal(test.means_.grid_points[0], [-10, -5, 0, 5])


@pytest.mark.parametrize(
    "names",
    [
        "X.5 X1 X2 X3",  # -5 or .5
        "X.50 X1.00 X1.50",
        "X0 X.5 X.10",  # -5 or +5
        "X.100 X.50 X0 X100 X50",
        "X.30 X.20 X.10",
    ],
)
def test_any_other_order_is_asked(names):
    names = names.split()
    for table in (in_rows(names), in_columns(names)):
        with pytest.raises(ValueError, match="may be a minus sign"):
            from_wide(table)
    X, _ = from_wide(in_rows(names), positions=range(len(names)))
    assert_array_equal(X.data_matrix[:, :, 0], values_at(len(names)))


@pytest.mark.parametrize("names", [["X.10", "X.20", "X.30"], ["t.30", "t.20", "t.10"]])
def test_points_that_may_all_be_minus_signs(names):
    with pytest.warns(UserWarning, match="not read as a minus"):
        from_wide(in_rows(names))


@pytest.mark.parametrize("names", [["X.0", "X.1", "X.2"], ["X.1", "X.2", "X.3"]])
def test_a_point_that_only_joins(names):
    assert from_wide(in_rows(names))[0].grid_points[0].tolist() == [int(n[2:]) for n in names]


def test_row_numbers_that_r_saved_twice_are_no_position():
    numbers = pd.DataFrame({"X.1": range(1, 9), "X": range(1, 9)})
    X, _ = from_wide(numbers.join(in_rows(["X0", "X1", "X2"])))
    assert X.grid_points[0].tolist() == [0, 1, 2]
    X, _ = from_wide(numbers[["X"]].join(in_rows(["X.2", "X.1", "X0", "X1"])))
    assert X.grid_points[0].tolist() == [-2, -1, 0, 1]
