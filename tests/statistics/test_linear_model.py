import literal
import numpy as np
import pandas as pd
import plain_model
import pytest
import statsmodels.formula.api as smf
from numpy.testing import assert_allclose, assert_array_equal
from samples import draw, mixed, reference
from skfda import FDataGrid

from skfda_glht import BootstrapGLHT, FactorialGLHT, FunctionalGLHT, RegressionGLHT
from skfda_glht._statistics.models import workspace
from skfda_glht._statistics.models.linear import flips

GRID = np.linspace(0, 2, 9) ** 2
W = literal.trapezoid(GRID)


def bootstrap(*contrast, **options):
    options = {"n_resamples": 19, "random_state": 0, "calibration": "signs", **options}
    return BootstrapGLHT(*contrast, missing="available", **options)


def weights_of(test):
    source = test._fitted.result.source
    blocks = [source.weights.block(i, source.subjects) for i in range(source.weights.n_blocks)]
    return np.vstack(blocks)


def study(kind, gaps, channels=2):
    """Return the arguments of a fit, and the same as a plain model with a contrast and strata."""
    rng, strata = np.random.default_rng(1), np.repeat([0, 1], [7, 9])
    conditions = 1 if kind == "one row" else 3
    subjects, time = np.divmod(np.arange(16 * conditions), conditions)
    if kind == "missing visits":
        subjects, time = (np.delete(x, [2, 4, 5, 23, 28, 47]) for x in (subjects, time))
    age, speed = rng.normal(size=16) + strata, rng.normal(size=len(subjects))
    Y = rng.normal(size=(len(subjects), 9, channels)) + rng.normal(size=(16, 9, channels))[subjects]
    Y = Y * (2 - strata[subjects, None, None]) + (age[subjects] + 0.3 * time)[:, None, None]
    if gaps:
        Y[np.arange(0, len(Y), 3), rng.integers(9, size=-(-len(Y) // 3)), 0] = np.nan
        Y[-1, 5:] = np.nan

    average = np.mean(np.bincount(subjects, speed) / np.bincount(subjects))
    slopes = (age - age.mean())[subjects, None] * np.eye(conditions)[time]
    cells = np.eye(2 * conditions)[strata[subjects] * conditions + time]
    Z = np.column_stack([cells, slopes, speed - average])
    C = np.array([[1.0, -1]] if conditions == 1 else [[1.0, -1, 0, -1, 1, 0], [1, 0, -1, -1, 0, 1]])
    labels = pd.DataFrame({"group": strata[subjects], "time": time})
    given = {"subjects": subjects, "covariates": np.column_stack([age[subjects], speed])}
    padded = np.pad(C, [(0, 0), (0, conditions + 1)])
    return (FDataGrid(Y, GRID), labels), given, C, (Y, Z, subjects), padded, strata


@pytest.fixture(params=["written out", "by rows", "in pieces"])
def size_route(request, monkeypatch):
    if request.param != "written out":
        monkeypatch.setattr(workspace, "_NUMBERS", 0)
        monkeypatch.setattr(flips, "_MOST_COPIES", 0)
        monkeypatch.setattr(flips, "_MOST_COPIES_IN_RECIPES", 1000 * (request.param == "by rows"))


def check_against_plain(test, expected):
    result = test._fitted.result
    assert_allclose(test.statistics_.iloc[: len(expected)], expected[:, 0], rtol=1e-8)
    assert_allclose(result.maxima, expected[1], rtol=1e-8)
    counts = (expected[:, :, None] >= expected[:, None, :] * (1 - 1e-9)).sum(axis=1)
    assert_array_equal(result.counts[: len(expected)], counts)


@pytest.mark.parametrize("gaps", [False, True], ids=["whole", "gaps"])
@pytest.mark.parametrize("kind", ["one row", "three visits", "missing visits"])
def test_signs_and_bands_equal_plain_numpy(kind, gaps, size_route):
    data, given, C, model, padded, strata = study(kind, gaps)
    null = np.random.default_rng(0).normal(size=(len(C), 9, 2)) / 5
    test = bootstrap(C, null_value=null).fit(*data, **given)
    signs = weights_of(test)
    check_against_plain(test, plain_model.flipped(model, padded, null, strata, W, signs))
    assert np.isnan(test.p_values_["ridge"]) == gaps

    estimate, error, maxima = plain_model.band(model, padded, W, signs)
    band, margin = test.confidence_band(0.9), np.sort(maxima)[17] * error
    assert_allclose(band.lower.data_matrix, estimate - margin, atol=1e-8)
    assert_allclose(band.upper.data_matrix, estimate + margin, atol=1e-8)
    assert_allclose(np.tensordot(C, test.means_.data_matrix, axes=1), estimate, atol=1e-9)


@pytest.mark.parametrize("gaps", [False, True], ids=["whole", "gaps"])
@pytest.mark.parametrize("kind", ["one row", "missing visits"])
def test_resampling_equals_plain_numpy(kind, gaps):
    data, given, C, model, padded, strata = study(kind, gaps)
    test = bootstrap(C, calibration="resampling").fit(*data, **given)
    expected = plain_model.resampled(model, padded, strata, W, weights_of(test)[1:])
    result = test._fitted.result
    assert_allclose(result.maxima.max(axis=0)[1:], expected[1], rtol=1e-7)
    observed = plain_model.flipped(model, padded, 0, strata, W, np.ones((1, 16)))[0, 0]
    assert test.p_values_["integral"] == (1 + np.sum(expected[0] >= observed)) / 20


@pytest.mark.parametrize("gaps", [False, True], ids=["whole", "gaps"])
def test_slopes_within_and_between_subjects_equal_plain_numpy(gaps, size_route):
    rng = np.random.default_rng(2)
    subjects = np.arange(12).repeat(rng.integers(1, 9, 12))
    x, z = rng.normal(size=len(subjects)), rng.normal(size=12)[subjects]
    Y = rng.normal(size=(len(x), 9, 1)) + rng.normal(size=(12, 9, 1))[subjects] * x[:, None, None]
    Y += rng.normal(size=(12, 9, 1))[subjects]
    Y[(rng.random(Y.shape) < 0.05) & gaps] = np.nan
    table = pd.DataFrame({"x": x, "z": z})
    fitted = RegressionGLHT("x + z", test=bootstrap()).fit(
        FDataGrid(Y, GRID), table, subjects=subjects
    )
    model = Y, np.column_stack([np.ones(len(x)), x, z]), subjects
    for test, row in zip(fitted.tests_.values(), np.eye(3)[1:, None], strict=True):
        strata, between = np.zeros(12, int), bool(row[0, 2])
        expected = plain_model.flipped(model, row, 0, strata, W, weights_of(test), between)
        check_against_plain(test, expected)
        estimate, error, maxima = plain_model.band(model, row, W, weights_of(test), between)
        upper = test.confidence_band(0.9).upper.data_matrix
        assert_allclose(upper, estimate + np.sort(maxima)[17] * error, atol=1e-8)


def test_the_reference_file():
    data = reference("covariates")
    X, table = np.array(data["X"]), pd.DataFrame({k: data[k] for k in ("group", "age", "speed")})
    expected, covariates = data["expected"], table[["age", "speed"]]
    model = RegressionGLHT("C(group) + age + speed", test=bootstrap(quadrature="uniform"))
    for term, (_, found) in zip(expected, model.fit(X, table).statistics_.iterrows(), strict=True):
        assert_allclose(found.iloc[:2], [expected[term][k] for k in found.index[:2]], rtol=1e-8)

    group = expected["group"]
    test = bootstrap(quadrature="uniform").fit(X, table["group"], covariates=covariates)
    assert_allclose(test.statistics_.iloc[:2], [group["integral"], group["maximum"]], rtol=1e-8)
    test = FunctionalGLHT(quadrature="uniform").fit(X, table["group"], covariates=covariates)
    assert_allclose(
        [test.df_hypothesis_, test.df_error_, test.p_value_],
        [group["df_hypothesis"], group["df_error"], group["pillai_p_value"]],
        rtol=1e-8,
    )


@pytest.mark.parametrize("gaps", [False, True], ids=["whole", "gaps"])
def test_each_point_is_the_hc2_test_of_statsmodels(gaps):
    rng = np.random.default_rng(3)
    X, group = draw((9, 14), 5, 1)
    X[(rng.random(X.shape) < 0.1) & gaps] = np.nan
    table = pd.DataFrame({"group": group, "age": rng.normal(50, 9, 23)})
    model = RegressionGLHT("group * age", test=bootstrap()).fit(X, table)
    table = table.assign(group=(group == "b") - 0.5, age=table["age"] - table["age"].mean())
    for t in range(5):
        fit = smf.ols("y ~ group * age", table.assign(y=X[:, t, 0])).fit(cov_type="HC2")
        assert_allclose(model.coef_.data_matrix[:, t, 0], fit.params, rtol=1e-9)
        for term, test in model.tests_.items():
            assert test.pointwise_statistic_[t] == pytest.approx(fit.tvalues[term] ** 2, rel=1e-9)


@pytest.mark.parametrize("calibration", ["signs", "resampling"])
def test_the_general_path_gives_the_fast_paths_results(calibration):
    _, X, y, subjects = mixed()
    test = bootstrap(calibration=calibration, n_resamples=199)
    for ids in (subjects, None):
        fast = FactorialGLHT(test=test).fit(X, y, subjects=ids)
        general = RegressionGLHT("group * time", test=test)
        general.fit(X, y.astype("category"), subjects=ids)
        assert_allclose(general.statistics_.iloc[:, :3], fast.statistics_.iloc[:, :3], rtol=1e-8)
        assert_allclose(general.effect_size_, fast.effect_size_, rtol=1e-8)
        assert_allclose(general.means_.data_matrix, fast.means_.data_matrix, atol=1e-10)
        assert_allclose(general.p_values_, fast.p_values_, atol=0.1)


def test_f_tests_of_a_mixed_design_are_those_of_each_subjects_contrasts():
    wide, X, y, subjects = mixed()
    age, group = np.random.default_rng(0).normal(size=23), y["group"][::3].to_numpy()
    table = FactorialGLHT(test=FunctionalGLHT(quadrature="uniform"))
    table.fit(X, y, subjects=subjects, covariates=age[subjects])
    helmert = np.array([[1, -1, 0] / np.sqrt(2), [1, 1, -2] / np.sqrt(6)])
    changes = np.einsum("cw,jwta->jcta", helmert, wide).reshape(23, 20, 2)
    for term, curves, contrast in [
        ("group", wide.mean(axis=1), [1, -1]),
        ("time", changes, [1, 1]),
        ("group:time", changes, [1, -1]),
    ]:
        alone = FunctionalGLHT(contrast, quadrature="uniform").fit(curves, group, covariates=age)
        assert_allclose(table.p_values_.loc[term], alone.p_values_, rtol=1e-8)

    flipping = FactorialGLHT(test=bootstrap(quadrature="uniform"))
    flipping.fit(X, y, subjects=subjects, covariates=age[subjects])
    for term, test in table.tests_.items():
        ratio = plain_model.trace(test.hypothesis_variation_, test.error_variation_)
        assert flipping.statistics_.loc[term, "integral"] == pytest.approx(ratio, rel=1e-8)


def test_a_subject_at_its_groups_mean_age_is_no_special_case():
    X, y = draw((10, 10, 5))
    age = np.arange(25.0) % 5
    nudged = age + 1e-5 * np.random.default_rng(0).normal(size=25)
    exact, near = (FunctionalGLHT("a = b").fit(X, y, covariates=x) for x in (age, nudged))
    assert exact.df_error_ == pytest.approx(near.df_error_, rel=1e-4)
    assert exact.p_value_ == pytest.approx(near.p_value_, rel=1e-4)
