import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from skfda_glht import contrasts

FACTORS = {"a": ["x", "y"], "b": [1, 2, 3]}


def test_polynomial_matches_the_textbook_table():
    table = np.array([[-3, -1, 1, 3], [1, -1, -1, 1], [-1, 3, -3, 1]])
    expected = table / np.linalg.norm(table, axis=1, keepdims=True)
    assert_allclose(contrasts.polynomial(list("dcba")), expected, atol=1e-15)


def test_distinct_levels_keep_their_order_and_repeats_are_sorted():
    assert contrasts.consecutive(["low", "high"]).columns.tolist() == ["low", "high"]
    assert contrasts.consecutive(["low", "high", "low"]).columns.tolist() == ["high", "low"]


def test_rows_say_what_they_subtract():
    assert contrasts.versus_control(["a", "b", "c"], "b").loc["c - b"].tolist() == [0, -1, 1]
    assert contrasts.pairwise(["a", "b", "c"]).loc["a - c"].tolist() == [1, 0, -1]


def test_terms_are_kronecker_products():
    against_last = [[1, 0, -1], [0, 1, -1]]
    assert_allclose(contrasts.main_effect(FACTORS, "b"), np.kron([0.5, 0.5], against_last))
    assert_allclose(contrasts.interaction(FACTORS, ["a", "b"]), np.kron([1, -1], against_last))


def test_factors_may_come_as_cells_or_a_table():
    cells = pd.MultiIndex.from_product(FACTORS.values(), names=list(FACTORS))
    expected = contrasts.main_effect(FACTORS, "a")
    for levels, factor in ((list(cells), 0), (cells, "a"), (cells.to_frame(), "a")):
        assert_allclose(contrasts.main_effect(levels, factor), expected)


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: contrasts.pairwise(["a"]), "2 or more"),
        (lambda: contrasts.versus_control(["a", "b"], "c"), "Unknown label 'c'"),
        (lambda: contrasts.polynomial([1, 2], 2), "degree of 1"),
        (lambda: contrasts.polynomial([1, 2], scores=[1, 1]), "distinct"),
        (lambda: contrasts.main_effect(FACTORS, "c"), "'a', 'b'"),
        (lambda: contrasts.interaction(FACTORS, "a"), "two or more"),
        (lambda: contrasts.linear_combination(["a", "b"], "a = b + 1"), "null_value"),
    ],
)
def test_bad_arguments(build, message):
    with pytest.raises(ValueError, match=message):
        build()
