import numpy as np
import pandas as pd
import polars as pl
import pytest
import statsmodels.formula.api as smf
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from samples import draw
from skfda import FDataGrid
from sklearn.base import clone

import skfda_glht as glht
from skfda_glht import BootstrapGLHT, FunctionalGLHT, RegressionGLHT

X, GROUP = draw((12, 14, 14), 6, 1, shift=0.3)
RNG = np.random.default_rng(0)
TABLE = pd.DataFrame({"g": GROUP, "age": RNG.uniform(20, 80, 40), "sex": ["f", "m"] * 20})


def fit(formula, table=TABLE, curves=X, terms=None, **options):
    test = BootstrapGLHT(**{"n_resamples": 99, "random_state": 0, **options})
    return RegressionGLHT(formula, terms=terms, test=test).fit(curves, table)


def explained(formula, smaller, table, t):
    """Return statsmodels' extra sum of squares at one point, which is B(t)."""
    data = table.assign(y=X[table.index, t, 0])
    return smf.ols(f"y ~ {smaller}", data).fit().ssr - smf.ols(f"y ~ {formula}", data).fit().ssr


@pytest.mark.parametrize(
    ("term", "same_span"),
    [
        ("bs(age, df=4)", "bs(age, df=4)"),
        ("bs(age, df=5, include_intercept=True)", "bs(age, df=4)"),
        ("cr(age, df=4)", "cr(age, df=3, constraints='center')"),
        ("poly(age, 2)", "age + I(age**2)"),
        ("scale(age)", "age"),
        ("np.log(age)", "np.log(age)"),
        ("I(age > 50)", "I(age > 50)"),
        ("C(g, contr.poly)", "g"),
        ("C(g, [[1], [2], [4]])", "I(1 + (g == 'b') + 3 * (g == 'c'))"),
        ("g:age", "g:center(age)"),
    ],
)
def test_a_term_explains_what_it_does_in_statsmodels(term, same_span):
    (test,) = fit(f"sex + {term}", terms=[term], quadrature="uniform").tests_.values()
    source = test._fitted.result.source
    found = source.curves.pose(source.groups, source.rows, None).hypothesis_variation.item()
    expected = np.mean([explained(f"sex + {same_span}", "sex", TABLE, t) for t in range(6)])
    assert found == pytest.approx(expected, rel=1e-8)


def test_main_effects_are_fitted_over_empty_cells_and_their_interaction_is_refused():
    table = TABLE[(TABLE["g"] != "c") | (TABLE["sex"] == "f")]
    model = fit("g + sex", table, X[table.index])
    expected = smf.ols("y ~ g + sex", table.assign(y=X[table.index, 2, 0])).fit(cov_type="HC2")
    assert_allclose(model.coef_.data_matrix[1:, 2, 0], expected.params.iloc[1:])
    assert model.coef_.sample_names == ("Intercept", "g[b - a]", "g[c - a]", "sex[m - f]")
    statistic = model.tests_["sex"].pointwise_statistic_[2]
    assert statistic == pytest.approx(expected.tvalues.iloc[-1] ** 2)
    with pytest.raises(ValueError, match=r"'g:sex' cannot be estimated.*every cell"):
        fit("g * sex", table, X[table.index])


@settings(max_examples=6)
@given(st.integers(0, 2**32 - 1), st.integers(-40, 40), st.sampled_from(["signs", "resampling"]))
def test_units_origin_coding_and_order_do_not_matter(seed, exponent, calibration):
    order = np.random.default_rng(seed).permutation(40)
    recoded = pd.DataFrame(
        {
            "g": pd.Categorical(GROUP, ["c", "unused", "a", "b"]),
            "age": (2020 - TABLE["age"]) * 10.0**exponent,
            "sex": (TABLE["sex"] == "f") * 5 + 1,
        }
    )
    first = fit("g * age + sex", calibration=calibration)
    second = fit("sex + g:age + age + g", recoded.iloc[order], X[order], calibration=calibration)
    terms = first.p_values_.index
    assert_allclose(second.statistics_.loc[terms], first.statistics_, rtol=1e-7)
    assert_allclose(second.p_values_.loc[terms], first.p_values_)


@pytest.mark.parametrize(
    ("name", "formula"),
    [
        ("walking speed", "`walking speed`"),
        ("walking speed", "bs(`walking speed`, df=3)"),
        ("walking speed", "bs(Q('walking speed'), df=3)"),
        ("visit.time", "visit.time"),
        ("visit.time", "bs(visit.time, df=3)"),
        ("scale", "bs(scale(scale), df=3)"),
        ("np", "bs(np.abs(np), df=3)"),
        ("class", "class"),
        ("1/0", "bs(`1/0`, df=3)"),
        ("__import__('os').abort()", "`__import__('os').abort()`"),
        ("a`) + __import__('os').abort() + I(`", "."),
    ],
)
def test_names_are_never_code(name, formula):
    expected = fit("bs(age, df=3)" if "bs" in formula else "age").statistics_
    assert_allclose(fit(formula, {name: TABLE["age"]}).statistics_, expected, rtol=1e-8)


def test_cells_are_never_code():
    table = TABLE.replace({"a": "1/0", "b": "__import__('os').abort()", "c": "{1/0}"})
    for formula in ("g", "C(g)"):
        assert_allclose(fit(formula, table).statistics_, fit("g").statistics_)


def test_untidy_tables_give_the_same_model():
    formula, junk = "C(g) + log(age) + sex", {"notes": None, "day": pd.Timestamp("2020")}
    for table in [
        TABLE.convert_dtypes().assign(**junk).set_index(np.arange(40) * 2),
        TABLE.assign(sex=pd.array(TABLE["sex"] == "m", dtype="boolean")),
        pl.DataFrame(TABLE.to_dict("list")),
    ]:
        assert_allclose(fit(formula, table).statistics_, fit(formula).statistics_)


def test_a_reference_level_can_be_chosen():
    names = fit("C(g, Treatment('b'))").coef_.sample_names
    assert [name.split("[")[1] for name in names[1:]] == ["a - b]", "c - b]"]


@pytest.mark.parametrize(
    ("formula", "message"),
    [
        ("g + agee", "unknown column 'agee'.*'age'"),
        ("bs(agee, df=4)", "unknown column 'agee'"),
        ("s(age)", "unknown function 's'"),
        ("walking speed", "backticks"),
        ("y ~ g", "right-hand side"),
        ("g + (1 | sex)", "subjects="),
        ("age + age**2", r"not a power.*poly\(age, 2\)"),
        ("age:age", "not a power"),
        ("age + scale(age)", r"'scale\(age\)' cannot be estimated: it is collinear with 'age'"),
        ("log(age - 50)", "infinite or NaN"),
        ("log(g)", "does not give one value a curve"),
        ("C(g, levels=['a', 'b'])", "'c'"),
        ("C(age)", "more than 40 subjects can bear"),
        ("one", "'one' is constant"),
        ("lone", "rests on a single subject"),
        ("Intercept", "Rename"),
        (" ", "blank"),
    ],
)
def test_bad_formulas_are_explained(formula, message):
    with pytest.raises(ValueError, match=message):
        fit(formula, TABLE.assign(one=1, lone=TABLE.index == 3, Intercept=TABLE["age"]))


def test_terms_and_parameters():
    assert list(fit("g * age", terms="age:g").p_value_.index) == ["g:age"]
    with pytest.raises(ValueError, match="Unknown term 'sex'"):
        fit("g * age", terms="sex")
    with pytest.raises(ValueError, match=r"test=BootstrapGLHT\(\)"):
        RegressionGLHT("age", test=FunctionalGLHT()).fit(X, TABLE)
    model = clone(RegressionGLHT("age", test=BootstrapGLHT())).set_params(test__alpha=0.01)
    assert model.get_params()["test__alpha"] == 0.01
    assert repr(model) == "RegressionGLHT(formula='age', test=BootstrapGLHT(alpha=0.01))"


def test_a_subject_with_extreme_leverage_is_named():
    table = TABLE.assign(age=np.where(TABLE.index == 7, 400, TABLE["age"]))
    (text,) = (text for text in fit("g + age", table).cautions_ if "leverage" in text)
    assert "age" in text
    assert "Curve 7 " in text
    assert not any("leverage" in text for text in fit("g + age").cautions_)


def test_surfaces_with_a_gap_are_their_points_in_a_row():
    curves = X.copy()
    curves[3, 4] = np.nan
    options = {"missing": "available", "quadrature": "uniform"}
    flat = fit("g + age", curves=curves, **options)
    model = fit(
        "g + age", curves=FDataGrid(curves.reshape(40, 2, 3), [[0, 1], [0, 1, 2]]), **options
    )
    assert_allclose(model.p_values_, flat.p_values_)
    upper = model.confidence_band(0.9).upper.data_matrix
    assert_allclose(upper.reshape(4, 6, 1), flat.confidence_band(0.9).upper.data_matrix)


def test_the_band_of_all_coefficients_is_wider_than_that_of_a_term():
    model = fit("g + age", calibration="signs", n_resamples=499)
    whole, own = model.confidence_band(), model.confidence_band(term="age")
    assert_allclose(whole.estimate.data_matrix, model.coef_.data_matrix)
    assert (whole.upper.data_matrix[-1] > own.upper.data_matrix[0]).all()


@pytest.mark.parametrize("tract", ["cca", "rcst"])
def test_all_the_scans_of_a_tract(shared_data, tract):
    scans = pd.read_csv(shared_data / f"dti_{tract}.csv")
    test = BootstrapGLHT(missing="available", n_resamples=199, random_state=0)
    model = RegressionGLHT("case + sex + visit.time", test=test)
    summary = model.fit(scans.filter(like=f"{tract}_"), scans, subjects=scans["ID"]).summary()

    assert "142 subjects; 382 curves" in " ".join(str(summary).split())
    assert model.p_value_["sex"] > 0.05
    assert model.coef_.data_matrix[1].mean() < 0  # the disease lowers anisotropy
    assert tract == "rcst" or model.p_value_["case"] < 0.01


def test_all_the_chicks(shared_data):
    chicks = pd.read_csv(shared_data / "ChickWeight.csv", comment="#")
    X, design = glht.from_long(chicks, curve="Chick", position="Time", values="weight", gaps="keep")
    test = BootstrapGLHT(missing="available", n_resamples=999, random_state=0)
    test.fit(X, design["Diet"])

    assert test.group_sizes_.tolist() == [20, 10, 10, 10]
    assert test.p_value_ < 0.01
    means = chicks.pivot_table("weight", "Diet", "Time")
    assert_allclose(test.means_.data_matrix[:, :, 0], means)


def test_temperature_falls_with_latitude(shared_data):
    days = pd.read_csv(shared_data / "canadian_weather.csv")
    X, stations = glht.from_long(days, curve="station", position="day", values="temperature_c")
    model = RegressionGLHT("latitude_n", test=BootstrapGLHT(n_resamples=999, random_state=0))
    band = model.fit(X, stations).confidence_band(term="latitude_n")

    slopes = np.polyfit(stations["latitude_n"], X.data_matrix[:, :, 0], 1)[0]
    assert_allclose(band.estimate.data_matrix.ravel(), slopes)
    assert (band.upper.data_matrix[0, :60] < 0).all()
