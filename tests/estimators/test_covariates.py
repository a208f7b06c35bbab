import _thread
import copy
import pickle
from decimal import Decimal

import numpy as np
import pandas as pd
import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from samples import draw, mixed
from sklearn import config_context
from sklearn.base import clone
from sklearn.pipeline import Pipeline
from sklearn.preprocessing import FunctionTransformer

import skfda_glht as glht
from skfda_glht import BootstrapGLHT, FactorialGLHT, FunctionalGLHT, PostHocGLHT, RegressionGLHT
from skfda_glht._statistics.resampling.statistics import resamplers

X, y = draw((8, 10, 9), shift=0.3)
RNG = np.random.default_rng(0)
AGE, SEX = RNG.permutation(27) + 30.0, RNG.choice(["f", "m"], 27)
TABLE = pd.DataFrame({"age": AGE, "sex": SEX})


def bootstrap(*contrast, **options):
    return BootstrapGLHT(*contrast, **{"n_resamples": 99, "random_state": 0, **options})


@settings(max_examples=6)
@given(st.integers(0, 2**32 - 1), st.integers(-40, 40), st.sampled_from(["whole", "incomplete"]))
def test_units_origin_coding_and_order_do_not_matter(seed, exponent, kind):
    rng = np.random.default_rng(seed)
    _, curves, labels, subjects = mixed(seed=seed)
    table = pd.DataFrame(
        {
            "age": rng.normal(size=23)[subjects],
            "speed": rng.normal(size=69),
            "site": rng.permutation(np.arange(23) % 2)[subjects].astype(bool),
        }
    )
    tests, rows = [(bootstrap(missing="available"), list(table))], np.arange(69)
    if kind == "whole":
        tests.append((FunctionalGLHT(), ["age", "site"]))
    else:
        curves[rng.random(curves.shape) < 0.02] = np.nan
        rows = np.delete(rows, [1, 8, 40, 68])
    recoded = pd.DataFrame(
        {
            "age": (table["age"] + 2000) * -(10.0**exponent),
            "speed": table["speed"] * 3.6 - 7,
            "site": np.where(table["site"], "a", "b"),
        }
    )
    order = rng.permutation(rows)
    for test, columns in tests:
        first, second = (
            FactorialGLHT(test=test).fit(
                curves[i], labels.iloc[i], subjects=ids[i], covariates=covariates.iloc[i]
            )
            for i, ids, covariates in [
                (rows, subjects, table[columns]),
                (order, 99 - subjects, recoded[columns[::-1]]),
            ]
        )
        assert_allclose(second.statistics_, first.statistics_, rtol=1e-7)
        assert_allclose(second.p_values_, first.p_values_, rtol=1e-7)
        assert_allclose(second.means_.data_matrix, first.means_.data_matrix, atol=1e-8)


@pytest.mark.parametrize(
    "covariates",
    [
        TABLE.convert_dtypes(),
        TABLE.set_index(np.arange(27) * 3),
        {"age": list(map(Decimal, AGE)), "sex": pd.Categorical(SEX, ["unused", "m", "f"])},
        {"walking speed": AGE.astype(np.uint8), "1/0": pd.array(SEX == "m", dtype="boolean")},
        {"age": AGE, "sex": np.where(SEX == "m", "1/0", "__import__('os').abort()")},
        pl.DataFrame({"age": AGE, "sex": SEX}),
        TABLE.to_numpy(),
        TABLE.to_numpy().tolist(),
        np.column_stack([AGE, SEX == "m"]),
    ],
)
def test_any_table_gives_the_same_test(covariates):
    expected = FunctionalGLHT().fit(X, y, covariates=TABLE).p_values_
    assert_allclose(FunctionalGLHT().fit(X, y, covariates=covariates).p_values_, expected)


@pytest.mark.parametrize(
    ("covariates", "message"),
    [
        ({"age": np.ones(27)}, "'age' is constant"),
        ({"site": ["a"] * 27}, "'site' is constant"),
        ({"age": np.r_[AGE[1:], np.nan]}, "'age' is missing .* curve 26.*missing='drop'"),
        ({"age": pd.array([None, *AGE[1:]], dtype="Int64")}, "'age' is missing"),
        ({"sex": [" ", *SEX[1:]]}, "'sex' is missing"),
        ({"age": np.r_[np.inf, AGE[1:]]}, "'age' is infinite"),
        ({"age": AGE, "sex": SEX, "born": 2020 - AGE}, "'born' is collinear with 'age', so"),
        (
            {"kg": AGE.astype("f4"), "lb": (AGE * 2.2046).astype("f4")},
            "'lb' is collinear with 'kg'",
        ),
        ({"site": y == "a"}, "'site' is collinear with the groups"),
        (RNG.normal(size=(27, 23)), "26 columns, more than 27 subjects can bear"),
        ({"id": [f"s{i}" for i in range(27)]}, "'id' has 26 columns"),
        (RNG.normal(size=(27, 198)), "201 columns, past the limit of 200"),
        ({"age": AGE.astype(str)}, "numbers written as text.*to_numeric"),
        (["age", "sex"], "not names"),
        ([AGE, SEX], "one row a curve.*column_stack"),
        (AGE[1:], "27 curves, but covariates has 26 rows"),
    ],
)
def test_bad_covariates_are_named(covariates, message):
    for test in (FunctionalGLHT(), bootstrap()):
        with pytest.raises(ValueError, match=message):
            test.fit(X, y, covariates=covariates)


def test_dates_are_not_taken_for_levels():
    days = pd.Series(pd.Timestamp("2020") + pd.to_timedelta(AGE % 4, "D"))
    for column in (days, days.dt.date):
        with pytest.raises(TypeError, match="dates"):
            FunctionalGLHT().fit(X, y, covariates=column)


def test_the_f_tests_give_the_line_to_type():
    _, curves, labels, subjects = mixed()
    with pytest.raises(ValueError, match=r"varies within subjects.*test=BootstrapGLHT\(\)"):
        FactorialGLHT().fit(curves, labels, subjects=subjects, covariates=np.arange(69) % 5)
    with pytest.raises(ValueError, match=r"'c' helps to fit the covariates.*BootstrapGLHT\("):
        FunctionalGLHT("a = b").fit(X[:21], y[:21], covariates=AGE[:21])
    with pytest.raises(ValueError, match=r"BootstrapGLHT\(missing='available'\)"):
        FunctionalGLHT(missing="available").fit(X, y)


def test_ranges_that_do_not_overlap_are_cautioned():
    def cautions(age):
        return [
            c
            for c in FunctionalGLHT().fit(X, y, covariates={"age": age}).cautions_
            if "overlap" in c
        ]

    assert not cautions(AGE)
    (text,) = cautions(AGE + 100 * (y == "b"))
    assert "'age'" in text
    assert "below those in 'b'" in text


def test_two_subjects_with_many_trials_do_not_make_ranges_apart():
    subjects = np.arange(8).repeat(3)
    test = bootstrap().fit(X[:24], subjects < 2, subjects=subjects, covariates=subjects * 1.0)
    assert not any("overlap" in text for text in test.cautions_)


@pytest.mark.parametrize("test", [FunctionalGLHT(), bootstrap(calibration="signs")], ids=repr)
def test_each_test_of_a_family_can_be_fitted_again(test):
    family = PostHocGLHT({"m": "a - b = 1"}, per_variable=True, test=test)
    for channel, member in enumerate(family.fit(X, y, covariates=TABLE).tests_.values()):
        again = clone(member).fit(X, y, covariates=TABLE)
        alone = (
            clone(test).set_params(contrast="a - b = 1").fit(X[..., channel], y, covariates=TABLE)
        )
        assert_allclose(again.statistics_.iloc[:3], member.statistics_.iloc[:3])
        assert_allclose(alone.statistics_.iloc[:3], member.statistics_.iloc[:3])


def gait_fit(kind, **options):
    """Return an estimator, and the arguments of its fit."""
    gait = glht.datasets.make_gait(covariates=True, missing_visits=0.1, gaps=0.1, random_state=0)
    test, extras = bootstrap(missing="available", **options), {"subjects": gait.subjects}
    if kind == "regression":
        return RegressionGLHT("group + speed", test=test), gait.data, gait.frame, extras
    extras["covariates"] = gait.covariates
    if kind == "family":
        return FactorialGLHT("group", test=test), gait.data, gait.target, extras
    return test, gait.data, gait.frame["group"], extras


@pytest.mark.parametrize("kind", ["test", "family", "regression"])
def test_pipelines_pickles_and_the_callers_data(kind):
    estimator, curves, labels, extras = gait_fit(kind)
    before = copy.deepcopy((curves.data_matrix, labels, extras))
    direct = clone(estimator).fit(curves, labels, **extras)
    assert_array_equal(curves.data_matrix, before[0])
    assert labels.equals(before[1])
    assert all(value.equals(before[2][key]) for key, value in extras.items())

    pipeline = Pipeline([("same", FunctionTransformer()), ("test", clone(estimator))])
    pipeline.fit(curves, labels, **{f"test__{key}": value for key, value in extras.items()})
    assert pipeline[-1].p_values_.equals(direct.p_values_)
    with config_context(enable_metadata_routing=True):
        last = clone(estimator).set_fit_request(**dict.fromkeys(extras, True))
        Pipeline([("same", FunctionTransformer()), ("test", last)]).fit(curves, labels, **extras)
    assert last.p_values_.equals(direct.p_values_)

    restored = pickle.loads(pickle.dumps(direct))
    curves.data_matrix[:] = 0
    assert str(restored.summary()) == str(direct.summary())
    if kind != "family":
        assert restored.confidence_band().to_frame().equals(direct.confidence_band().to_frame())


def test_a_sampler_can_return_covariates():
    def sampler(rng):
        age = np.repeat([0, 2], 12) + rng.normal(size=24)
        return rng.normal(size=(24, 5)) + 3 * age[:, None], np.arange(24) // 12, None, age

    def rate(draw):
        table = glht.simulation.rejection_rates(FunctionalGLHT(), draw, n_runs=20, random_state=0)
        return table["rejection_rate"].max()

    assert rate(sampler) <= 0.2 < 0.9 <= rate(lambda rng: sampler(rng)[:2])


def test_threads_change_nothing_and_progress_shows(capsys):
    fits = []
    for n_jobs in (1, 3):
        test, *data, extras = gait_fit("test", n_resamples=799, n_jobs=n_jobs, progress=True)
        fits.append(test.fit(*data, **extras))
        assert "%" in capsys.readouterr().err
    assert_array_equal(fits[0]._fitted.result.maxima, fits[1]._fitted.result.maxima)
    assert fits[0].p_values_.equals(fits[1].p_values_)


@pytest.mark.parametrize("n_jobs", [1, 2])
def test_ctrl_c_stops_a_fit(n_jobs, monkeypatch, ctrl_c):
    kernel, calls = resamplers.traces, []

    def interrupting(*args):
        calls.append(None)
        if len(calls) == 3:
            _thread.interrupt_main()
        return kernel(*args)

    monkeypatch.setattr(resamplers, "traces", interrupting)
    test, *data, extras = gait_fit("test", n_resamples=10**6, n_jobs=n_jobs)
    with pytest.raises(KeyboardInterrupt):
        test.fit(*data, **extras)
    assert len(calls) < 10**6 / 256 / 2
