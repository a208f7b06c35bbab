import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from skfda_glht._hypotheses.contrasts.equations import parse

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

ABC, DOSES = list("abc"), ["0", "10", "20"]


@pytest.mark.parametrize(
    ("text", "names", "rows"),
    [
        ("`0` = (`10` + `20`) / 2", DOSES, [[1, -0.5, -0.5, 0]]),
        ("`10` - `20` = 0", DOSES, [[0, 1, -1, 0]]),
        ("`0` - `10` = 10", DOSES, [[1, -1, 0, 10]]),
        ("`0` = `10` + 0.5", DOSES, [[1, -1, 0, 0.5]]),
        ("20 * `0` = 10 * (`10` + `20`)", DOSES, [[20, -10, -10, 0]]),
        ("`0` = (1/2) * `1` + `2` / 2", list("012"), [[1, -0.5, -0.5, 0]]),
        ("2*a = b +\n c", ABC, [[2, -1, -1, 0]]),
        ("2*a\n = (b\r\n + c)", ABC, [[2, -1, -1, 0]]),
        ("a = (b + c)\n / 2", ABC, [[1, -0.5, -0.5, 0]]),
        ("\n a = b\n\n b = c\n", ABC, [[1, -1, 0, 0], [0, 1, -1, 0]]),
        ("a = b\n-b = -c", ABC, [[1, -1, 0, 0], [0, -1, 1, 0]]),
        ("a - b;\n- b + c", ABC, [[1, -1, 0, 0], [0, -1, 1, 0]]),
        ("a - b = 0, 2*b = c", ABC, [[1, -1, 0, 0], [0, 2, -1, 0]]),
        ("a = b, b - c", ABC, [[1, -1, 0, 0], [0, 1, -1, 0]]),
        ("a, b", ABC, [[1, 0, 0, 0], [0, 1, 0, 0]]),
        ("g1 = g2,2*g1 = g3", ["g1", "g2", "g3"], [[1, -1, 0, 0], [2, 0, -1, 0]]),
        ("0,5 mg = 1 mg", ["0,5 mg", "1 mg"], [[1, -1, 0]]),
        ("a \N{MINUS SIGN} b", ABC, [[1, -1, 0, 0]]),
        ("Que\u0301bec = b", ["Qu\u00e9bec", "b"], [[1, -1, 0]]),
    ],
)
def test_text_means_what_it_says(text, names, rows):
    _, weights, constants = parse(text, names)
    assert_allclose(np.c_[weights, constants], rows)


@pytest.mark.parametrize(
    ("text", "names"),
    [
        ("`0` = (10 + 20) / 2", DOSES),
        ("`0` = 10", DOSES),
        ("`10` = 0", DOSES),
        ("`0` = `10` = 20", DOSES),
        ("`0` = `10`, `0` = 20", DOSES),
        ("`0` = 0.5*10 + 0.5*20", DOSES),
        ("`0` = `10`/2 + 20/2", DOSES),
        ("`0` + `20` = 2 * 10", DOSES),
        ("`0` + `20` = 10 * 2", DOSES),
        ("`0` - `10` = 10 - 20", DOSES),
        ("control = 2 * 10", ["control", "10"]),
        ("`1` = -1", ["-1", "1"]),
        ("`2` = -1", ["-1", "2"]),
        ("`0.0` = 10", ["0.0", "10.0"]),
    ],
)
def test_a_bare_label_is_no_constant(text, names):
    with pytest.raises(ValueError, match="backticks"):
        parse(text, names)


def test_a_constant_that_is_a_label_too_is_pointed_out():
    with pytest.warns(UserWarning, match="20 is taken as a constant"):
        assert parse("`0` - `10` = 20", DOSES)[2] == [20]


@pytest.mark.parametrize(
    ("text", "label"),
    [("a = 10", "10 mg"), ("a = 18-25", "18\u201325"), ("a = 2024-03-01", "2024-03-01 00:00:00")],
)
def test_a_label_cut_short_is_pointed_out(text, label):
    with pytest.warns(UserWarning, match="write it in full"):
        parse(text, ["a", label])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a = 0,5*b + 0,5*c", "decimal point"),
        ("a = 0, 5*b + 0, 5*c", "decimal point"),
        ("a - 0,5*b - 0,5*c", "decimal point"),
        ("a - b = 1,000", "thousands"),
        ("a - b = 0,5*c = 0", "decimal point"),
        ("2*a = b\n + c", "could continue"),
        ("2*a - b\n\n- c", "could continue"),
        ("a - b\n -c = 0", "could continue"),
        ("a = b\n - c = 0", "could continue"),
        ("a = b\n c", "stands on its own"),
        ("a = b, c", "stands on its own"),
        ("a, b = c", "stands on its own"),
        *(
            (text, "not a linear")
            for text in ("a = 2 b", "a = 2 (b)", "a = 1 000", "a) - (b", "a = b +", "a ** 2")
        ),
    ],
)
def test_text_that_could_mean_something_else_is_refused(text, message):
    with pytest.raises(ValueError, match=message):
        parse(text, ABC)


EXPRESSIONS = st.recursive(
    st.sampled_from([*ABC, "1.5"]),
    lambda inner: st.one_of(
        st.builds("{} {} {}".format, inner, st.sampled_from("+-"), inner),
        *(inner.map(form.format) for form in ("-{}", "({})", "3 * ({})", "({}) / 4", "{} * 2")),
    ),
    max_leaves=6,
)


@given(EXPRESSIONS, EXPRESSIONS)
def test_the_algebra_is_pythons(left, right):
    means = {"a": 1.3, "b": -7.1, "c": 29.7}
    _, weights, constants = parse(f"{left} = {right}", ABC)
    expected = eval(f"({left}) - ({right})", dict(means))
    assert weights[0] @ list(means.values()) - constants[0] == pytest.approx(expected, abs=1e-9)
