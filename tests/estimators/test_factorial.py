import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from samples import factorial, mixed

from skfda_glht import BootstrapGLHT, FactorialGLHT, FunctionalGLHT
from skfda_glht._statistics.f_tests import degrees_of_freedom

UNIFORM = FunctionalGLHT(quadrature="uniform")
BOTH = [FunctionalGLHT(), BootstrapGLHT(n_resamples=299, random_state=0)]
PAIR, TRIPLE = [[1, -1]], [[1, -1, 0], [1, 1, -2]]


def text(estimator):
    return " ".join(str(estimator.summary()).split())


def test_terms_equal_hand_built_contrasts(route):
    X, y, cell = factorial()
    table = FactorialGLHT().fit(X, y)
    expected = {"a": np.kron(PAIR, [1, 1, 1]), "b": np.kron([1, 1], TRIPLE)}
    expected["a:b"] = np.kron(PAIR, TRIPLE)
    assert table.p_values_.index.tolist() == list(expected)
    for term, contrast in expected.items():
        single = FunctionalGLHT(contrast).fit(X, cell)
        assert_allclose(table.p_values_.loc[term], single.p_values_, rtol=1e-10)
        assert_allclose(table.statistics_.loc[term], single.statistics_, rtol=1e-10)
        assert table.effect_size_[term] == pytest.approx(single.effect_size_)
        again = FunctionalGLHT(table.contrast_matrix_.loc[term]).fit(X, y)
        assert again.p_value_ == pytest.approx(table.tests_[term].p_value_)


def test_the_large_product_is_made_once(monkeypatch):
    product, calls = degrees_of_freedom.by_curves, []
    monkeypatch.setattr(degrees_of_freedom, "_points_are_cheaper", lambda *_: False)
    monkeypatch.setattr(degrees_of_freedom, "by_curves", lambda *a: calls.append(1) or product(*a))
    FactorialGLHT().fit(*factorial()[:2])
    assert len(calls) == 1


@pytest.mark.parametrize("seed", [0, 1])
def test_mixed_terms_equal_tests_on_any_orthonormal_contrast_curves(seed, route):
    wide, X, y, subjects = mixed(conditions=4)
    table = FactorialGLHT(test=UNIFORM).fit(X, y, subjects=subjects)
    basis = np.linalg.qr(np.c_[np.ones(4), np.random.default_rng(seed).normal(size=(4, 3))])[0]
    curves = np.einsum("wc,jwta->jcta", basis[:, 1:], wide).reshape(23, 30, 2)
    for term, data, contrast in [
        ("group", wide.mean(axis=1), [1, -1]),
        ("time", curves, [1, 1]),
        ("group:time", curves, [1, -1]),
    ]:
        single = FunctionalGLHT(contrast, quadrature="uniform").fit(data, y["group"][::4])
        assert_allclose(table.p_values_.loc[term], single.p_values_, rtol=1e-10)
    assert_allclose(table.means_.data_matrix[5], wide[9:, 1].mean(axis=0))
    assert table.group_sizes_.tolist() == [9] * 4 + [14] * 4


def test_two_within_subject_factors():
    wide, X, y, subjects = mixed((11,), conditions=4)
    factors = pd.DataFrame({"leg": y["time"] // 2, "shoe": y["time"] % 2})
    table = FactorialGLHT().fit(X, factors, subjects=subjects)
    for term, row in {"leg": [1, 1, -1, -1], "leg:shoe": [1, -1, -1, 1]}.items():
        single = FunctionalGLHT(null_value=0).fit(np.tensordot(row, wide, axes=(0, 1)))
        assert table.p_value_[term] == pytest.approx(single.p_value_)


@pytest.mark.parametrize("test", BOTH)
def test_the_paired_design_equals_the_one_sample_test_on_differences(test):
    wide, X, y, subjects = mixed((13,), conditions=2)
    table = FactorialGLHT(test=test).fit(X, y[["time"]], subjects=subjects)
    single = type(test)(**{**test.get_params(), "null_value": 0}).fit(wide[:, 1] - wide[:, 0])
    assert_allclose(table.p_values_.loc["time"], single.p_values_)
    assert_allclose(table.statistics_.loc["time"], single.statistics_)


@pytest.mark.parametrize("test", BOTH)
def test_the_order_of_factors_levels_and_rows_does_not_matter(test):
    _, X, y, subjects = mixed(conditions=4)
    order = np.random.default_rng(0).permutation(len(X))
    other = pd.DataFrame({"time": pd.Categorical(y["time"], [2, 0, 3, 1])})
    other["group"] = pd.Categorical(y["group"], ["b", "a"])
    first = FactorialGLHT(test=test).fit(X, y, subjects=subjects)
    second = FactorialGLHT(test=test).fit(X[order], other.iloc[order], subjects=-subjects[order])
    terms = ["group", "time", "time:group"]
    assert_allclose(second.p_values_.loc[terms], first.p_values_, rtol=1e-9)
    assert_allclose(second.statistics_.loc[terms], first.statistics_, rtol=1e-9)
    assert_allclose(second.means_.data_matrix[0], first.means_.data_matrix[6])


@pytest.mark.parametrize("test", BOTH)
def test_eight_subjects_four_conditions_five_channels(test):
    _, X, y, subjects = mixed((8,), conditions=4, channels=5)
    X[y["time"] == 3] += 40
    table = FactorialGLHT(test=test).fit(X, y["time"], subjects=subjects)
    assert table.p_value_["time"] < 0.01
    assert "left out" not in text(table)


def test_the_summary_states_the_design_and_the_trials():
    _, X, y, subjects = mixed()
    twice = np.tile(np.arange(len(X)), 2)
    table = FactorialGLHT().fit(X[twice], y.iloc[twice], subjects=subjects[twice])
    for part in ("between subjects: group", "within subjects: time", "23 subjects", "2 trials"):
        assert part in text(table)
    assert_array_equal(table.summary().to_frame()["p_value"], table.p_value_)
    assert "group:time (F(" in table.summary().report()


@pytest.mark.parametrize(
    ("terms", "names"),
    [("b:a", ["a:b"]), (["b", ("b", "a")], ["b", "a:b"]), ("a * b", ["a", "b", "a:b"])],
)
def test_chosen_terms(terms, names):
    X, y, _ = factorial()
    found = FactorialGLHT(terms).fit(X, y).p_value_
    pd.testing.assert_series_equal(found, FactorialGLHT().fit(X, y).p_value_[names])


def test_a_null_value_and_text_within_subjects():
    wide, X, y, subjects = mixed((9,))
    test = FunctionalGLHT("`0` - `1` = 1, `0` - `2` = 3").fit(X, y["time"], subjects=subjects)
    moved = (wide + np.reshape([0, 1, 3], (3, 1, 1))).reshape(X.shape)
    expected = FunctionalGLHT().fit(moved, y["time"], subjects=subjects)
    assert_allclose(test.p_values_, expected.p_values_)


def test_a_hypothesis_that_mixes_strata_is_refused():
    _, X, y, subjects = mixed()
    with pytest.raises(ValueError, match="FactorialGLHT"):
        FunctionalGLHT().fit(X, y, subjects=subjects)


def test_a_subject_who_lacks_a_condition_is_named():
    _, X, y, subjects = mixed()
    keep = np.arange(len(X)) != 13
    with pytest.raises(ValueError, match="Subject 4 lacks the condition 1"):
        FactorialGLHT().fit(X[keep], y[keep], subjects=subjects[keep])


@pytest.mark.parametrize(
    ("change", "parameters", "message"),
    [
        (lambda y: y.assign(site="Oslo"), {}, "'site' has one level"),
        (lambda y: y.assign(mass=np.linspace(50, 90, 39)), {}, "'mass' looks continuous"),
        (lambda y: y.assign(age=20 + np.arange(39) // 2), {}, "'age' looks continuous"),
        (
            lambda y: y.assign(b=y["b"].mask(y["a"] == "x", y["b"] % 2)),
            {},
            r"\('x', 2\).*b in \[0, 1",
        ),
        (lambda y: y.assign(b=y["b"].mask(y.index == 3)), {}, "column 'b'.*missing"),
        (lambda y: None, {}, "requires y"),
        (lambda y: y, {"terms": ["a:c"]}, "Unknown factor 'c'.*'a', 'b'"),
        (lambda y: y, {"terms": []}, "empty"),
        (lambda y: y, {"test": FunctionalGLHT}, "brackets"),
        (lambda y: y, {"test": FunctionalGLHT(null_value=1)}, "no null_value"),
    ],
)
def test_bad_designs(change, parameters, message):
    X, y, _ = factorial()
    with pytest.raises((ValueError, TypeError), match=message):
        FactorialGLHT(**parameters).fit(X, change(y))


@pytest.mark.parametrize("test", BOTH)
def test_species_by_supplier_on_the_meat_spectra(meat, test):
    X, design = meat
    factors, keep = design[["species", "supplier"]], (design["species"] != "Turkey").to_numpy()
    with pytest.raises(ValueError, match=r"\('Chicken', 'E'\).*species in \['Chicken', 'Pork'\]"):
        FactorialGLHT(test=test).fit(X, factors, subjects=design["cut"])
    table = FactorialGLHT(test=test).fit(X[keep], factors[keep], subjects=design["cut"][keep])
    assert table.group_sizes_.tolist() == [5] * 8
    assert table.p_value_["species"] < 0.01
    cuts = X[keep].data_matrix.reshape(40, 2, -1).mean(axis=1)
    single = FunctionalGLHT(np.repeat([1, -1], 4)).fit(cuts, np.arange(40) // 5)
    assert table.effect_size_["species"] == pytest.approx(single.effect_size_)
