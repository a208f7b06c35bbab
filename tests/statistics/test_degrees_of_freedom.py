import literal
import numpy as np
import pytest
from numpy.testing import assert_allclose
from samples import draw, reference
from skfda import FDataGrid
from threadpoolctl import threadpool_info, threadpool_limits

from skfda_glht import FunctionalGLHT
from skfda_glht._statistics.f_tests import degrees_of_freedom
from skfda_glht._statistics.models.groups import model as grouped


def check_case(X, y, case):
    test = FunctionalGLHT(
        case["contrast"],
        null_value=case.get("null_value"),
        quadrature=case.get("quadrature", "trapezoid"),
    ).fit(X, y)
    expected = dict(case["expected"])
    table = test.summary().to_frame()
    for name, row in expected.pop("tests").items():
        assert_allclose(table.loc[name, list(row)], list(row.values()), rtol=1e-10)
    for name, value in expected.items():
        assert_allclose(getattr(test, f"{name}_"), value, rtol=1e-10)


@pytest.mark.parametrize("case", reference("small")["cases"], ids=lambda case: case["name"])
def test_small_reference(case, route):
    data = reference("small")
    check_case(FDataGrid(data["values"], data["grid"]), data["labels"], case)


@pytest.mark.parametrize("case", reference("olive_oil")["cases"], ids=lambda case: case["name"])
def test_olive_oil_reference(case, route, olive_oil):
    check_case(*olive_oil, case)


@pytest.mark.parametrize(
    ("sizes", "channels", "contrast"),
    [
        ((5,), 2, [[1]]),
        ((4, 6), 1, [[1, -1]]),
        ((5, 4, 6), 3, [[1, 0, -1], [0, 1, -1]]),
        ((6, 1, 5), 4, [[2, 0, 1]]),
    ],
)
def test_literal_sums_with_lagged_channels(sizes, channels, contrast, route):
    X, y = draw(sizes, 7, channels)
    grid = np.array([0, 0.1, 0.15, 0.4, 0.7, 0.75, 2])
    null = np.random.default_rng(1).normal(size=(len(contrast), 7, channels)) / 4
    test = FunctionalGLHT(contrast, null_value=null).fit(FDataGrid(X, grid), y)
    expected = literal.degrees_of_freedom(X, y, contrast, literal.trapezoid(grid), null)
    assert_allclose(test.hypothesis_variation_, expected[0], rtol=1e-11)
    assert_allclose(test.error_variation_, expected[1], rtol=1e-11)
    assert_allclose([test.df_hypothesis_, test.df_error_], expected[2:], rtol=1e-10)
    assert_allclose(test.summary().to_frame(), literal.f_tests(*expected), rtol=1e-8)


@pytest.mark.parametrize(("sizes", "points"), [((5, 6), 1100), ((700, 600), 9)])
def test_routes_agree_past_one_blas_call(sizes, points, monkeypatch):
    X, y = draw(sizes, points)
    found = []
    for choice in (False, True):
        monkeypatch.setattr(degrees_of_freedom, "_points_are_cheaper", lambda *_, c=choice: c)
        test = FunctionalGLHT().fit(X, y)
        found.append([test.df_hypothesis_, test.df_error_])
    assert_allclose(*found, rtol=1e-11)


@pytest.mark.parametrize(("sizes", "points"), [((5, 6, 4), 1100), ((2100, 30, 600), 9)])
@pytest.mark.parametrize("tile_side", [8, 768])
def test_parts_add_up_alike_on_any_number_of_threads(sizes, points, tile_side, monkeypatch):
    def estimates(n_threads):
        with threadpool_limits(n_threads):
            before = threadpool_info()
            test = FunctionalGLHT().fit(*draw(sizes, points))
            assert threadpool_info() == before
        return [test.df_hypothesis_, test.df_error_, *test.error_variation_.flat]

    whole = estimates(1)
    monkeypatch.setattr(degrees_of_freedom, "_TILE_SIDE", tile_side)
    monkeypatch.setattr(degrees_of_freedom, "count_parts", lambda size, most: 1)
    assert_allclose(estimates(2), whole, rtol=1e-11)  # through NumPy's BLAS
    for module in (degrees_of_freedom, grouped):
        monkeypatch.setattr(module, "count_parts", lambda size, most: 4)
    assert_allclose(estimates(1), whole, rtol=1e-11)
    assert estimates(2) == estimates(1)


def test_route_follows_cost():
    assert not degrees_of_freedom._points_are_cheaper(84, 3501, 2, 3, False)
    assert degrees_of_freedom._points_are_cheaper(20000, 100, 3, 4, False)


def test_fourth_moments_are_bounded_only_where_a_denominator_is_not_positive():
    w, outcomes = literal.trapezoid(np.linspace(0, 1, 3)), set()
    for seed in range(150):
        X, y = draw((4, 4), 3, 1, seed)
        negative = literal.degrees_of_freedom(X, y, [1, -1], w)[3] <= 0
        expected = literal.degrees_of_freedom(X, y, [1, -1], w, bound=negative)
        test = FunctionalGLHT().fit(X, y)
        assert_allclose([test.df_hypothesis_, test.df_error_], expected[2:], rtol=1e-8)
        assert any("theoretical bound" in text for text in test.summary().cautions) == negative
        outcomes.add(bool(negative))
    assert outcomes == {False, True}
