"""Tests of one direction."""

import itertools

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from plain_bootstrap import weights_of
from scipy import stats

from skfda_glht import BootstrapGLHT, FactorialGLHT, PostHocGLHT, RegressionGLHT
from skfda_glht.simulation import rejection_rates

GROUPS = np.repeat(["a", "b"], [11, 14])


def bootstrap(*args, **options):
    return BootstrapGLHT(*args, **{"n_resamples": 299, "random_state": 0, **options})


def a_above_b(n_channels=1):
    X = np.random.default_rng(0).normal(size=(25, 12, n_channels))
    X[:11, 3:7] += 3
    return X


@pytest.mark.parametrize(("alternative", "sign"), [("greater", 1), ("less", -1)])
@pytest.mark.parametrize("shift", [0.7, 0, -0.9])
def test_the_statistics_equal_a_literal_enumeration(alternative, sign, shift):
    X = np.random.default_rng(1).normal(shift, size=(8, 5))
    options = {"alternative": alternative, "quadrature": "uniform", "calibration": "signs"}
    test = bootstrap(null_value=0.1, **options).fit(X)
    signs = np.array(list(itertools.product([1, -1], repeat=8)))
    t = sign * stats.ttest_1samp(signs[:, :, None] * (X - 0.1), 0, axis=1).statistic
    maxima, integrals = t.max(axis=1), (t.clip(min=0) ** 2).mean(axis=1)
    assert test.p_values_["maximum"] == np.mean(maxima >= maxima[0])
    assert test.p_values_["integral"] == np.mean(integrals >= integrals[0])
    assert test.statistics_["maximum"] == pytest.approx(maxima[0] * abs(maxima[0]))
    assert_array_equal(test.pointwise_p_values_, (maxima[:, None] >= t[0]).mean(axis=0))
    assert np.isnan(test.p_values_["ridge"])
    is_significant = test.pointwise_statistic_ > test.pointwise_thresholds_
    assert_array_equal(is_significant, test.pointwise_p_values_ <= 0.05)


def test_five_pairs_can_reach_one_in_32():
    X = np.random.default_rng(2).normal(5, size=(5, 4))
    assert bootstrap(null_value=0, alternative="greater").fit(X).p_value_ == 1 / 32


def test_a_constant_point_is_not_the_largest_of_negative_ones():
    X = np.array([[-1.3, 0.4, -0.2, -0.9, 0.7, -0.5, 0.1, -1.1]]).T
    test = bootstrap(null_value=0, alternative="greater", statistic="maximum")
    expected = test.fit(X).p_value_
    assert test.fit(np.column_stack([X, np.zeros(8)])).p_value_ == expected < 1
    assert test.pointwise_p_values_[1] == 1


@pytest.mark.parametrize("options", [{}, {"calibration": "resampling"}, {"robust": True}])
@pytest.mark.parametrize("design", ["groups", "covariate", "gaps", "pairs", "lost visit"])
@pytest.mark.parametrize("contrast", ["a - b", "b - a"])
def test_only_the_direction_of_the_alternative_is_found(options, design, contrast):
    X, y, fit = a_above_b(), GROUPS, {}
    if design == "covariate":
        fit["covariates"] = np.random.default_rng(4).normal(size=25)
    if design == "gaps":
        X[::5, 4] = np.nan
    if design in ("pairs", "lost visit"):
        n_curves = 22 if design == "pairs" else 21
        X, y, fit["subjects"] = X[:n_curves], y[:n_curves], np.arange(n_curves) % 11
    true, false = ("greater", "less") if contrast == "a - b" else ("less", "greater")

    test = bootstrap(contrast, alternative=true, missing="available", **options).fit(X, y, **fit)
    assert test.p_value_ < 0.02
    assert (test.tfce()[3:7] < 0.05).all()
    assert set(test.windows()["direction"]) == {"a > b" if contrast == "a - b" else "b < a"}
    test.set_params(alternative=false).fit(X, y, **fit)
    assert (test.pointwise_p_values_[3:7] > 0.9).all()
    assert not test.cluster_labels()[3:7].any()
    assert (test.tfce()[3:7] == 1).all()
    assert test.windows().empty


@pytest.mark.parametrize("slope", [2, -2])
def test_a_slope_has_the_direction_of_its_sign(slope):
    rng = np.random.default_rng(5)
    age = rng.normal(size=25)
    X = rng.normal(size=(25, 8)) + slope * age[:, None]
    model = RegressionGLHT("age", test=bootstrap(alternative="greater")).fit(X, {"age": age})
    assert (model.p_value_["age"] < 0.01) == (slope > 0)
    assert np.isposinf(model.confidence_band().upper.data_matrix).all()


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(("alternative", "sign"), [("greater", 1), ("less", -1)])
def test_the_band_is_open_on_one_side(alternative, sign):
    X = np.random.default_rng(6).normal(sign, size=(8, 5))
    test = bootstrap(null_value=0, alternative=alternative, calibration="signs").fit(X)
    flipped = weights_of(test)[:, :, None] * (X - X.mean(axis=0))
    maxima = (sign * stats.ttest_1samp(flipped, 0, axis=1).statistic).max(axis=1)
    critical = np.sort(maxima)[-13]  # 12 of the 256 patterns may lie beyond it
    band = test.confidence_band()
    closed, opened = (band.lower, band.upper)[::sign]
    assert_allclose(closed.data_matrix.ravel(), X.mean(axis=0) - sign * critical * stats.sem(X))
    assert (opened.data_matrix == sign * np.inf).all()
    assert len(test.effects())


def test_a_small_comparison_of_a_family_gets_all_its_own_patterns():
    X = np.random.default_rng(7).normal(size=(26, 4))
    y = np.repeat(["a", "b", "c"], [3, 3, 20])
    X[:3] += 50
    test = bootstrap(alternative="greater", calibration="signs", statistic="maximum")
    assert PostHocGLHT(test=test).fit(X, y).raw_p_values_.loc["a - b", "maximum"] == pytest.approx(
        test.fit(X[:6], y[:6]).p_value_
    )


def test_equivalence_keeps_both_its_sides():
    one, two = (
        bootstrap(alternative=name, calibration="resampling").fit(a_above_b(), GROUPS)
        for name in ("less", "two-sided")
    )
    assert one.equivalence(4).to_frame().equals(two.equivalence(4).to_frame())


def test_what_has_no_direction_is_refused_with_the_way_out():
    test = bootstrap(alternative="greater")
    with pytest.raises(ValueError, match=r"one row, and this has 2.*PostHocGLHT"):
        test.fit(a_above_b(), np.arange(25) % 3)
    with pytest.raises(ValueError, match=r"Cannot test 'dose'.*one row"):
        FactorialGLHT(test=test).fit(a_above_b(), {"dose": np.arange(25) % 3})
    with pytest.raises(ValueError, match=r"needs one channel.*by_channel=True"):
        test.fit(a_above_b(2), GROUPS)
    with pytest.raises(ValueError, match="no direction"):
        bootstrap(alternative="less", statistic="ridge").fit(a_above_b(), GROUPS)
    with pytest.raises(ValueError, match="alternative must be one of"):
        bootstrap(alternative="larger").fit(a_above_b(), GROUPS)
    assert bootstrap(alternative="greater", channel=1).fit(a_above_b(2), GROUPS).p_value_ < 0.01
    each = PostHocGLHT(test=test, per_variable=True).fit(a_above_b(2), GROUPS)
    assert (each.p_value_ < 0.02).all()


def test_a_statistic_that_no_fit_has_gets_no_rejection_rate():
    test = bootstrap(alternative="greater", null_value=0)
    rates = rejection_rates(test, lambda rng: (rng.normal(3, size=(9, 4)), None), n_runs=3)
    by_statistic = rates.set_index("statistic")["rejection_rate"]
    assert np.isnan(by_statistic.pop("ridge"))
    assert (by_statistic == 1).all()


def test_a_skew_that_like_groups_share_does_not_cancel_on_one_side():
    X, y = np.random.default_rng(0).lognormal(size=(48, 30)), np.arange(48) >= 8
    assert bootstrap().fit(X, y).pooled_variance_
    assert bootstrap(alternative="greater").fit(X, y).calibration_ == "resampling"
