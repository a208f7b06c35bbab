import math

import literal
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import stats
from statsmodels.multivariate.multivariate_ols import multivariate_stats

from skfda_glht._statistics.f_tests.f_approximations import lawley_hotelling, pillai, wilks

TESTS = {"Wilks' lambda": wilks, "Hotelling-Lawley trace": lawley_hotelling}
TESTS["Pillai's trace"] = pillai


@given(st.integers(1, 7), st.integers(1, 9), st.sampled_from([1, 2, 4, 5, 30]), st.integers(0, 99))
def test_equals_statsmodels_at_whole_degrees_of_freedom(p, q, spare, seed):
    roots = np.zeros(p)
    roots[: min(p, q)] = np.random.default_rng(seed).uniform(0.05, 2, min(p, q))
    table = multivariate_stats(roots / (1 + roots), p, q, p + spare)
    for name, function in TESTS.items():
        if function is lawley_hotelling and spare == 1 and min(p, q) != 2:
            continue  # statsmodels has s (s n + 1) here for 2 (s n + 1); see the next test
        test = function(roots.tolist(), q, p + spare)
        expected = table.loc[name, ["Value", "F Value", "Num DF", "Den DF", "Pr > F"]]
        assert_allclose([*test, test.p_value], expected.astype(float), rtol=1e-9)


def test_lawley_hotelling_is_hotellings_exact_test_with_one_spare_degree_of_freedom():
    p, d_E, root = 3, 4, 2.5
    exact = stats.f.sf(root * (d_E - p + 1) / p, p, d_E - p + 1)
    assert lawley_hotelling([0, 0, root], 1, d_E).p_value == pytest.approx(exact)


@pytest.mark.parametrize(
    ("p", "d_B", "d_E"),
    [(2, 0.8, 9.3), (2, 5.5, 2.7), (3, 2.5, 4.0), (3, 7.7, 5.2), (6, 3.3, 41.5)],
)
def test_every_branch_equals_the_printed_formulas(p, d_B, d_E):
    roots = np.linspace(0.02, 0.3, p)
    expected = literal.f_tests(np.diag(roots) * d_E / d_B, np.eye(p), d_B, d_E)
    tests = [function(roots.tolist(), d_B, d_E) for function in TESTS.values()]
    assert_allclose([(*test, test.p_value) for test in tests], expected, rtol=1e-10)


@pytest.mark.parametrize("step", [0, 1e-15, 1e-12, -1e-12])
def test_lawley_hotelling_is_smooth_at_its_pole(step):
    roots, d_B, d_E = np.array([0.4, 1.1]), 3.5, 5.0
    beside = [
        literal.f_tests(np.diag(roots) * d / d_B, np.eye(2), d_B, d)[1, 4]
        for d in (d_E - 1e-5, d_E + 1e-5)
    ]
    assert lawley_hotelling(roots, d_B, d_E + step).p_value == pytest.approx(np.mean(beside))


def test_lawley_hotelling_stays_positive_where_the_printed_f_is_negative():
    roots, d_B, d_E = np.full(6, 500.0), 10, 7.2
    assert literal.f_tests(np.diag(roots) * d_E / d_B, np.eye(6), d_B, d_E)[1, 1] < 0
    assert lawley_hotelling(roots, d_B, d_E).p_value < 0.01


@pytest.mark.parametrize(("roots", "d_B"), [([0.7], 2), ([0.7, 0.0], 1)])
@pytest.mark.parametrize("step", [0, 1e-15, 1e-12, -1e-12])
def test_rao_is_stable_where_it_is_zero_over_zero(roots, d_B, step):
    exact = lawley_hotelling(roots, d_B, 12).p_value  # an exact F test at these dimensions
    assert wilks(roots, d_B + step, 12).p_value == pytest.approx(exact, rel=1e-9)


def test_pillai_past_its_maximum_takes_the_limit():
    test = pillai([50.0, 40.0, 30.0], 1.5, 30)
    assert test.statistic > 1.5
    assert (test.f, test.p_value) == (math.inf, 0)


def test_no_p_value_without_positive_degrees_of_freedom():
    assert all(math.isnan(test([0.5] * 6, 2, 3).p_value) for test in TESTS.values())
