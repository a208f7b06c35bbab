"""Covariates as people type them are read rightly, or the cell is named."""

import re
import warnings
from decimal import Decimal

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from skfda_glht import BootstrapGLHT, FactorialGLHT, FunctionalGLHT, RegressionGLHT
from skfda_glht._sample.design.covariates import read_variable

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

RNG = np.random.default_rng(0)
AGE = RNG.integers(20, 70, 40)
X = RNG.normal(size=(40, 4))
GROUP = np.repeat(["a", "b"], 20)
YEARS = [f"{age} y" for age in AGE]
PLAIN = [str(age) for age in AGE]


def read(cells):
    return read_variable("c", pd.Series(cells), "covariate")


def with_cell(cells, cell, row=3):
    return [cell if place == row else other for place, other in enumerate(cells)]


def regression(formula, **options):
    return RegressionGLHT(formula, test=BootstrapGLHT(n_resamples=39, random_state=0, **options))


def followed(message, pattern, cells):
    """Run the code that a message advises."""
    code = re.search(pattern, str(message))[1]
    return eval(code, {"pandas": pd, "column": pd.Series(cells)})


@pytest.mark.parametrize(
    ("cells", "numbers"),
    [
        (YEARS, AGE),
        (with_cell(YEARS, f"{AGE[3]} Years"), AGE),
        (pd.array(YEARS, dtype="string"), AGE),
        (np.repeat(YEARS, 6), np.repeat(AGE, 6)),
        ([f"{age}kg" for age in AGE], AGE),
        ([f"{age}\N{NO-BREAK SPACE}%" for age in AGE], AGE),
        ([f"\N{MINUS SIGN}{age} °C" for age in AGE], -AGE),
        ([f"{age / 2} kg/m2" for age in AGE], AGE / 2),
        ([f"${30 * age:,}" for age in AGE], 30 * AGE),
        ([f"{30_000 * age:,}" for age in AGE], 30_000 * AGE),
        ([f"1.0{age},5" for age in AGE], 1000.5 + AGE),
        ([f"1,{age}" for age in AGE], 1 + AGE / 100),
        ([f"1,{age} m/s" for age in AGE], 1 + AGE / 100),
        ([Decimal(int(age)) for age in AGE], AGE),
    ],
)
def test_measurements_get_a_slope(cells, numbers):
    variable = read(cells)
    assert variable.levels is None
    assert_allclose(variable.values[:, 0], numbers)


def test_a_unit_changes_no_result():
    typed, plain = (FunctionalGLHT().fit(X, GROUP, covariates={"age": a}) for a in (YEARS, AGE))
    assert_array_equal(typed.p_values_, plain.p_values_)


@pytest.mark.parametrize(
    "cells",
    [
        [f"site {i % 8}" for i in range(40)],
        [f"S0{i % 8}" for i in range(40)],
        [f"{i % 4}{'ab'[i // 20]}" for i in range(40)],
        ["1", "2", "3", "4"] * 10,
        ["10 mg", "20 mg"] * 20,
        ["2024-03-01", "2024-03-08"] * 20,
        ["+", "-"] * 20,
        ["A", "B", "AB", "O"] * 10,
        ["male"] * 37 + ["female"] * 3,
        ["none", "some"] * 19 + ["many"] * 2,
        ["<20", "20-29", "30-39", "40-49", "50-59", "60-69", "70-79", "80+"] * 5,
        pd.Categorical(with_cell(YEARS, "?")),
    ],
)
def test_labels_stay_a_factor_without_a_word(cells):
    variable = read(cells)
    assert [variable.levels[code] for code in variable.values] == list(cells)


@pytest.mark.parametrize(
    ("cells", "cell", "cause"),
    [
        (YEARS, "8 mo", "mixes units"),
        (PLAIN, "8 mo", "mixes units"),
        (YEARS, "n.a.", "means missing"),
        (AGE.tolist(), "?", "means missing"),
        (PLAIN, "-", "means missing"),
        (PLAIN, "<5", "Give a number"),
        (PLAIN, "3O", "Give a number"),
        (PLAIN, "1,200", "decimals or thousands"),
        (AGE.tolist(), "31", "may be codes"),
        ([f"1.{age}0" for age in AGE], "1,25", "mixes decimal marks"),
        ([f"1,{age}" for age in AGE], "1.250", "mixes decimal marks"),
    ],
)
def test_the_faulty_cell_is_named(cells, cell, cause):
    with pytest.raises(ValueError, match=cause) as caught:
        read(with_cell(cells, cell))
    assert f"{cell!r} at curve 3 " in str(caught.value)


@pytest.mark.parametrize("formula", [None, "age", "log(age)", "I(age)"])
def test_rows_are_those_of_the_table_as_given(formula):
    table = {"age": with_cell(with_cell(YEARS, None, 0), "<5")}
    with pytest.raises(ValueError, match="'<5' at curve 3 "):
        if formula is None:
            FunctionalGLHT(missing="drop").fit(X, GROUP, covariates=table)
        else:
            regression(formula, missing="drop").fit(X, table)


@pytest.mark.parametrize("cells", [YEARS, PLAIN, AGE.tolist(), [f"{age},0" for age in AGE]])
def test_the_advice_on_a_word_for_missing_works(cells):
    cells = with_cell(cells, " n.a.")
    with pytest.raises(ValueError) as caught:
        read(cells)
    column = followed(caught.value, "pass (.*) and set", cells)
    found, expected = (
        FunctionalGLHT(missing="drop").fit(X, GROUP, covariates={"age": age}).p_values_
        for age in (column, with_cell(AGE, np.nan))
    )
    assert_allclose(found, expected)


@pytest.mark.parametrize("form", ["1,0{}", "1,0{} g", "1.0{} €"])
def test_both_readings_of_an_open_mark_are_offered(form):
    cells = [form.format(age) for age in AGE]
    with pytest.raises(ValueError) as caught:
        read(cells)
    assert_allclose(followed(caught.value, "decimals, pass (.*);", cells), 1 + AGE / 1000)
    assert_allclose(followed(caught.value, r"for thousands, (.*)\.$", cells), 1000 + AGE)


def test_many_planned_doses_stay_a_factor_with_a_warning():
    cells = [f"{i % 8 * 5} mg" for i in range(40)]
    with pytest.warns(UserWarning, match="'0 mg' at curve 0 .* 8 levels") as seen:
        assert len(read(cells).levels) == 8
    assert_allclose(followed(seen[0].message, "slope, pass (.*);", cells), np.arange(40) % 8 * 5)


@pytest.mark.parametrize("form", ["%Y-%m-%d", "%d.%m.%Y", "%d %b %Y", "%m/%d/%Y %H:%M", "%H:%M"])
def test_dates_as_text_are_called_dates(form):
    dates = pd.Timestamp("1970") + pd.to_timedelta(AGE * 100.37, "D")
    cells = dates.strftime(form).tolist()
    with pytest.raises(ValueError, match=f"dates or times, such as '{cells[0]}' at curve 0 "):
        read(cells)
    with pytest.warns(UserWarning, match="dates or times"):
        assert len(read(sorted(set(cells))[:8] * 5).levels) == 8


@pytest.mark.parametrize(
    ("cells", "cell", "advice"),
    [
        (["M", "F"] * 20, "male", "replace('male', 'M')"),
        (["yes", "no"] * 20, "N", "replace('N', 'no')"),
        (["male", "female"] * 20, "femael", "replace('femael', 'female')"),
        (["yes", "no"] * 20, "?", "isin(['?'])"),
        (["1", "2"] * 20, "N/A", "isin(['N/A'])"),
        (["M", "F"] * 20, "X", "only one curve"),
    ],
)
def test_a_stray_label_is_named_and_kept(cells, cell, advice):
    cells = with_cell(cells, cell)
    with pytest.warns(UserWarning, match=re.escape(f"{cell!r} at curve 3 ")) as seen:
        assert cell in read(cells).levels
    assert [advice in str(warning.message) for warning in seen] == [True]


def test_the_label_of_one_subject_is_named():
    sex = np.repeat(with_cell(["M", "F"] * 10, "X"), 2)
    with pytest.warns(UserWarning, match="only one subject .* 'X' at curve 6 "):
        FunctionalGLHT().fit(X, GROUP, subjects=np.arange(40) // 2, covariates={"sex": sex})


@pytest.mark.parametrize("formula", ["sex", "C(sex)"])
def test_a_term_that_rests_on_one_subject_names_its_level(formula):
    warned = pytest.warns(UserWarning, match="'X' at curve 3 ")
    with warned, pytest.raises(ValueError, match=r"'X' of '.*sex.*' \(subject 3\)"):
        regression(formula).fit(X, {"sex": with_cell(["M", "F"] * 20, "X")})


@pytest.mark.parametrize(
    "estimator",
    [
        FunctionalGLHT(missing="drop"),
        FactorialGLHT(test=FunctionalGLHT(missing="drop")),
        regression("g + I(x * (g == 'a'))", missing="drop"),
        regression("C(g)", missing="drop"),
    ],
)
def test_letter_case_is_warned_of_once_a_fit(estimator):
    curves = X.copy()
    curves[0, 0] = np.nan
    table = pd.DataFrame({"g": ["a", "A"] * 20, "x": AGE})
    y = table if isinstance(estimator, RegressionGLHT) else table[["g"]]
    with warnings.catch_warnings(record=True) as seen:
        warnings.simplefilter("always")
        estimator.fit(curves, y).fit(curves, y)
    assert sum("letter case" in str(warning.message) for warning in seen) == 2


def test_arrow_columns_are_read_by_what_they_hold():
    pa = pytest.importorskip("pyarrow")
    doses = [0, 1, 2, 4] * 10
    decimals = pd.array(list(map(Decimal, doses)), dtype=pd.ArrowDtype(pa.decimal128(5, 1)))
    assert_array_equal(read(decimals).values[:, 0], doses)
    assert_array_equal(read(pd.array(YEARS, dtype="string[pyarrow]")).values[:, 0], AGE)
    declared = pd.arrays.ArrowExtensionArray(pa.array(YEARS).dictionary_encode())
    assert set(read(declared).levels) == set(YEARS)
