"""Calls in a formula: what they are computed from, and what they give."""

import math

import numpy as np
import pandas as pd
import pytest
from formulaic import Formula
from numpy.testing import assert_allclose

from skfda_glht._sample.design import formula

TABLE = pd.DataFrame(
    {"dose": [0, 10, 20] * 4, "body mass": np.arange(60.0, 72), "sex": ["F", "M"] * 6}
)


def variable_of(text, table=TABLE):
    (variable,) = formula.evaluate(formula.parse(text, list(table)), table, {}).values()
    return variable


@pytest.mark.parametrize(
    ("text", "sources", "label"),
    [
        ("dose", ("dose",), None),
        ("sex", ("sex",), None),
        ("C(dose)", ("dose",), "dose"),
        ("C(dose, Treatment(10))", ("dose",), "dose"),
        ("C(`body mass` > 65)", ("body mass",), None),
        ("I(dose / `body mass`)", ("dose", "body mass"), None),
    ],
)
def test_a_variable_knows_its_columns(text, sources, label):
    variable = variable_of(text)
    assert (variable.sources, variable.label) == (sources, label)


@pytest.mark.parametrize("name", ["x", "x²", "class", "lambda", "\N{MICRO SIGN}g", "größe"])
@pytest.mark.parametrize("form", ["np.exp({})", "np.exp(`{}`)"])
def test_any_name_stands_in_a_call_as_it_was_typed(name, form):
    variable = variable_of(form.format(name), pd.DataFrame({name: [0.0, 1, 2]}))
    assert (variable.name, variable.sources) == (form.format(name), (name,))
    assert_allclose(variable.values[:, 0], np.exp([0, 1, 2]))


def test_columns_named_by_numbers_are_not_the_intercept():
    terms = formula.parse(".", ["0", "1", "2"])
    assert list(map(formula.factors_of, terms)) == [(), ("0",), ("1",), ("2",)]
    assert list(map(formula.factors_of, formula.parse("`1` - 1", ["1"]))) == [("1",)]
    with pytest.warns(UserWarning, match="write `1`"):
        formula.parse("`0` + 1", ["0", "1"])


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("I(x**3)", lambda x: x**3),
        ("I(x * x * x)", lambda x: x**3),
        ("log(np.power(x, 3))", lambda x: 3 * math.log(x)),
        ("I(x**-1)", lambda x: 1 / x),
        ("I(np.array([5, 7])[x * 1 % 2])", lambda x: [5, 7][x % 2]),
    ],
)
def test_whole_numbers_give_what_pythons_do(text, expected):
    whole = [1_000_001, 3_000_000, 4_999_999]
    found = variable_of(text, pd.DataFrame({"x": whole})).values[:, 0]
    assert_allclose(found, [float(expected(x)) for x in whole])


def test_the_call_says_what_text_is():
    table = pd.DataFrame({"dose": ["5 mg", "10 mg", "20 mg"] * 2})
    assert_allclose(variable_of("log(dose)", table).values[:3, 0], np.log([5, 10, 20]))
    assert_allclose(variable_of("I(dose * (dose != '10 mg'))", table).values[:3, 0], [5, 0, 20])
    assert variable_of("C(dose)", table).levels == ("10 mg", "20 mg", "5 mg")


def test_well_filled_codes_stay_labels_in_a_call():
    table = pd.DataFrame({"site": [str(100 + i % 8) for i in range(24)]})
    for text in ("C(site)", "Q('site')"):
        assert len(variable_of(text, table).levels) == 8


def test_an_ordered_categorical_is_compared_in_its_order():
    stage = pd.Categorical(["lo", "hi", "top"] * 2, ["lo", "mid", "hi", "top"], ordered=True)
    variable = variable_of("I(stage >= 'mid')", pd.DataFrame({"stage": stage}))
    assert variable.values[:3, 0].tolist() == [0, 1, 1]


@pytest.mark.parametrize(
    ("text", "levels", "first_codes"),
    [
        ("C(dose, Treatment(10))", (10, 0, 20), [1, 0, 2]),
        ("C(dose, contr.treatment(base=20))", (20, 0, 10), [1, 2, 0]),
        ("C(dose, contr.SAS)", (20, 0, 10), [1, 2, 0]),
        ("C(dose, levels=[20, 5, 10, 0])", (20, 10, 0), [2, 1, 0]),
        ("C(dose * 2)", (0, 20, 40), [0, 1, 2]),
        ("np.where(dose > 0, 'drug', 'none')", ("drug", "none"), [1, 0, 0]),
    ],
)
def test_the_reference_level_goes_first(text, levels, first_codes):
    variable = variable_of(text)
    assert repr(variable.levels) == repr(levels)
    assert variable.values[:3].tolist() == first_codes


def test_an_unknown_reference_level_is_told_the_levels():
    with pytest.raises(ValueError, match=r"reference level '10'\. The levels are 0, 10, 20"):
        variable_of("C(dose, Treatment('10'))")


@pytest.mark.parametrize(
    "text",
    ["(a + b + c + d)**3", "(a:b + c + log(d))^5", "a/(b + c) - a:b", "b %in% a", "(.)**2 + 0"],
)
def test_terms_are_those_of_formulaic_in_its_order(text):
    own = Formula.from_spec(text, context={"__formulaic_variables_available__": list("cab")})
    expected = [tuple(f.expr for f in term.factors if f.expr != "1") for term in own]
    assert list(map(formula.factors_of, formula.parse(text, list("cab")))) == expected
