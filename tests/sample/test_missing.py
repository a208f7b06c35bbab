import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from samples import draw, mixed

from skfda_glht import BootstrapGLHT, FactorialGLHT, FunctionalGLHT, PostHocGLHT, RegressionGLHT


def bootstrap(missing="available", **options):
    return BootstrapGLHT(n_resamples=99, random_state=0, missing=missing, **options)


def words(estimator):
    return " ".join(str(estimator.summary()).split())


@pytest.mark.parametrize(
    "estimator",
    [
        FunctionalGLHT([1, -1, 0, 0, 0, 0], missing="drop"),
        bootstrap("drop", contrast=[1, 0, 0, -1, 0, 0]),
        FactorialGLHT(test=FunctionalGLHT(missing="drop")),
        PostHocGLHT(factor="time", test=bootstrap("drop")),
    ],
    ids=["F", "bootstrap", "factorial", "post hoc"],
)
def test_drop_is_the_fit_to_the_complete_subjects_and_names_the_rest(estimator):
    _, X, y, numbers = mixed()
    ids, age = np.char.add("s", numbers.astype(str)), np.sin(numbers)
    X[4, 2, 1], age[40], given = np.nan, np.nan, np.arange(69) != 62

    def fit(rows):
        return estimator.fit(X[rows], y[rows], subjects=ids[rows], covariates=age[rows])

    expected = fit(~np.isin(numbers, [1, 13, 20])).p_values_
    assert "Left out" not in words(estimator)
    assert_allclose(fit(given).p_values_, expected)
    for part in ["3 of 23 subjects", "covariate: 's13'", "gap: 's1'", "condition: 's20'"]:
        assert part in words(estimator)


@pytest.mark.parametrize(("missing", "lost"), [("drop", [2, 5]), ("available", [5])])
def test_a_regression_leaves_out_what_it_cannot_use(missing, lost):
    X, group = draw((10, 12))
    table = pd.DataFrame({"group": group, "age": np.sin(np.arange(22)), "unused": np.nan})
    X[2, 3], table.loc[5, "group"] = np.nan, None
    model, kept = RegressionGLHT("group + age", test=bootstrap(missing)), ~table.index.isin(lost)
    expected = model.fit(X[kept], table[kept]).p_values_
    assert_allclose(model.fit(X, table).p_values_, expected)
    assert f"{len(lost)} of 22 curves, with a missing covariate: 5" in words(model)


def test_a_visit_of_nan_is_a_missing_visit():
    _, X, y, subjects = mixed()
    model, kept = FactorialGLHT(test=bootstrap()), np.arange(69) != 7
    expected = model.fit(X[kept], y[kept], subjects=subjects[kept]).p_values_
    X[7] = np.nan
    assert_allclose(model.fit(X, y, subjects=subjects).p_values_, expected)
    for part in ["1 of 23 subjects lacks a condition", "no values: 7", "missing at random"]:
        assert part in words(model)


@pytest.mark.parametrize("missing", ["drop", "available"])
def test_complete_data_keep_their_numbers(missing):
    X, y = draw()
    assert words(bootstrap(missing).fit(X, y)) == words(bootstrap("raise").fit(X, y))


def test_points_with_too_few_subjects_are_left_out_and_reported():
    X, y = draw((6, 8), shift=1)
    expected = bootstrap(calibration="signs").fit(X[:, :9], y).pointwise_statistic_
    X[2:6, 9:] = np.nan
    test = bootstrap(calibration="signs").fit(X, y)
    assert_allclose(test.pointwise_statistic_, np.r_[expected, 0, 0, 0])
    assert (test.pointwise_p_values_[9:] == 1).all()
    assert np.isinf(test.confidence_band().upper.data_matrix[0, 9:]).all()
    assert any("Too few subjects have values at 3 grid points" in c for c in test.cautions_)
    X[2:6, :5], X[:2, 5:] = np.nan, np.nan
    X[5, 5:], X[4, 5:] = np.nan, np.nan
    with pytest.raises(ValueError, match="No grid point has values from three subjects"):
        bootstrap().fit(X, y)


@pytest.mark.parametrize("informative", [False, True])
def test_those_who_differed_before_they_left_are_cautioned(informative):
    rng = np.random.default_rng(0)
    X = rng.normal(size=(40, 1)) + rng.normal(size=(40, 12)) / 3
    leavers = (X[:, 5] if informative else rng.random(40)).argsort()[-10:]
    subjects, visit = np.divmod(np.arange(80), 2)
    kept = (visit == 0) | ~np.isin(subjects, leavers)
    paired = bootstrap().fit(X.reshape(80, 6)[kept], visit[kept], subjects=subjects[kept])
    formula = RegressionGLHT("C(visit)", test=bootstrap("raise"))
    formula.fit(X.reshape(80, 6)[kept], {"visit": visit[kept]}, subjects=subjects[kept])
    assert "10 of 40 subjects lack a condition" in words(formula)
    X[leavers, 6:] = np.nan
    for test in (
        paired,
        formula,
        bootstrap().fit(X, np.arange(40) % 2),
        bootstrap("drop").fit(X, np.arange(40) % 2),
    ):
        assert any("before they left" in text for text in test.cautions_) == informative


def test_errors_give_the_way_out():
    _, X, y, subjects = mixed()
    with pytest.raises(ValueError, match=r"lacks the condition.*missing='available'"):
        FactorialGLHT().fit(X[1:], y[1:], subjects=subjects[1:])
    X[:27, 0] = np.nan
    with pytest.raises(ValueError, match=r"NaN.*missing="):
        FactorialGLHT().fit(X, y, subjects=subjects)
    with pytest.raises(ValueError, match="leaves nobody in 'a': each has a gap"):
        bootstrap("drop").fit(X, y["group"])
    with pytest.raises(ValueError, match="needs curves without gaps"):
        bootstrap(statistic="ridge").fit(X, y["group"])
    X[:, :, 1] = np.nan
    with pytest.raises(ValueError, match="A channel is NaN throughout"):
        bootstrap().fit(X, y["group"])


@pytest.mark.parametrize(
    "route", ["F", "signs", "F age", "age", "speed", "missing visit", "gaps", "regression"]
)
@pytest.mark.parametrize("second", ["copy", "float32 round trip", "round trip", "shifted"])
def test_conditions_that_do_not_differ_by_chance_are_named(second, route):
    rng = np.random.default_rng(1)
    kg = (70 + 10 * rng.normal(size=(12, 30))).astype("f4" if "32" in second else "f8")
    other = {"copy": kg, "shifted": kg + 1}.get(second, kg * 2.20462 * (1 / 2.20462))
    X, (y, subjects) = np.r_[kg, other], np.divmod(np.arange(24), 12)
    rows, extras = slice(int(route == "missing visit"), None), {}
    if "age" in route or route == "speed":
        extras["covariates"] = np.sin(subjects if "age" in route else np.arange(24))
    if route == "gaps":
        X[rng.random(X.shape) < 0.1] = np.nan
    test = FunctionalGLHT() if "F" in route else bootstrap()
    if route == "regression":
        test, y = RegressionGLHT("visit", test=test), pd.DataFrame({"visit": y})
    how = "differ by the same curve" if second == "shifted" else "are the same"
    with pytest.raises(ValueError, match=f"Constant channel.*{how} in every subject"):
        test.fit(X[rows], y[rows], subjects=subjects[rows], **extras)
