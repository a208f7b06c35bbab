"""Plain differences that a noisy group, quiet points, another term or many channels could hide."""

import itertools

import numpy as np
import pandas as pd
import plain_bootstrap
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

from skfda_glht import BootstrapGLHT, FactorialGLHT, FunctionalGLHT, PostHocGLHT, RegressionGLHT

GROUPS = np.repeat(["a", "b", "c"], 20)
CODES = np.arange(60) // 20


def bootstrap(*args, **options):
    return BootstrapGLHT(*args, **{"n_resamples": 199, "random_state": 0, **options})


def with_noisy_group(shift=1.0, spread=10):
    X = np.random.default_rng(0).normal(size=(60, 8, 1))
    X[GROUPS == "b"] += shift
    X[GROUPS == "c"] *= spread
    return X


def test_a_noisy_group_gets_the_weight_of_its_excess_variance():
    X = with_noisy_group()
    test = bootstrap(quadrature="uniform").fit(X, GROUPS)
    variances = X.reshape(3, 20, 8).var(axis=1, ddof=1).mean(axis=1)
    dilution = np.maximum(variances / (2 * variances.min()), 1)
    arguments = X[:, None], CODES, np.array([[1.0, 0, -1], [0, 1, -1]]), 0, np.full(8, 1 / 8)
    signs = plain_bootstrap.weights_of(test)
    expected = plain_bootstrap.statistics(*arguments, signs, dilution=dilution)
    as_posed = plain_bootstrap.statistics(*arguments, signs[:1])
    plain_bootstrap.check_against_plain(test, expected, as_posed)
    assert test.p_value_ < 0.05
    assert "quietest group, c was given less weight" in test.summary().methods()
    assert "The variance of c dominates" in " ".join(test.cautions_)


def test_the_ridge_says_that_a_noisy_group_may_hide_a_difference_from_it():
    test = bootstrap(statistic="ridge").fit(with_noisy_group(), GROUPS)
    assert test.p_value_ > 0.05
    assert "The variance of c can hide a difference" in " ".join(test.cautions_)


@pytest.mark.parametrize("calibration", ["signs", "resampling"])
def test_both_models_weigh_a_noisy_group_alike(calibration):
    X, test = with_noisy_group(shift=0.4), bootstrap(calibration=calibration)
    (term,) = RegressionGLHT("g", test=test).fit(X, {"g": GROUPS}).tests_.values()
    assert_allclose(term.p_values_, test.fit(X, GROUPS).p_values_)


@pytest.mark.parametrize("with_gaps", [False, True])
def test_a_noisy_group_hides_nothing_beside_a_covariate(with_gaps):
    X, age = with_noisy_group(), np.random.default_rng(1).normal(size=60)
    if with_gaps:
        X[::4, :3] = np.nan
    assert bootstrap(missing="available").fit(X, GROUPS, covariates=age).p_value_ < 0.05


def test_the_f_tests_caution_where_a_noisy_group_may_hide_a_difference():
    def cautions(X, contrast=None):
        return " ".join(FunctionalGLHT(contrast).fit(X, GROUPS).cautions_)

    assert "The variance of c is over 4 times" in cautions(with_noisy_group())
    assert "hide" not in cautions(with_noisy_group(shift=50))
    assert "hide" not in cautions(with_noisy_group(shift=0, spread=1))
    assert "hide" not in cautions(with_noisy_group(), "a = c")


def densities(rng):
    points = np.linspace(-6, 6, 61)
    samples = [rng.normal(rng.normal(0, 0.2), width, 200) for width in np.repeat([1, 1.4], 10)]
    return np.array([stats.gaussian_kde(sample)(points) for sample in samples])


@pytest.mark.parametrize("calibration", ["auto", "resampling"])
def test_the_tails_of_densities_do_not_hide_their_centre(calibration):
    rng, y, found = np.random.default_rng(0), np.arange(20) // 10, []
    for _ in range(15):
        X = densities(rng)
        test = bootstrap(calibration=calibration).fit(X, y)
        is_significant = test.pointwise_p_values_ <= 0.05
        assert_array_equal(test.pointwise_statistic_ > test.pointwise_thresholds_, is_significant)
        clusters = test.clusters().query("start <= 0.5 <= end")
        lower = test._locations.explain([test._locations.regions[0]], 0.95)[0]
        is_bounded = bool(lower) and lower[0].departure.limits.lower[0, 30, 0] > 0
        found.append([is_significant[30], (clusters["p_value"] <= 0.05).any(), is_bounded])
    assert (np.sum(found, axis=0) >= 11).all()


def test_a_leap_of_the_quiet_points_near_the_level_hides_nothing():
    """About 2.5% of this sample's resamples lack all the curves that reach into one tail."""
    X, y = densities(np.random.default_rng(2)), np.arange(20) // 10
    for seed in range(5):
        test = bootstrap(calibration="resampling", n_resamples=499, random_state=seed).fit(X, y)
        assert test.pointwise_p_values_[30] < 0.05


def one_skewed_term():
    rng = np.random.default_rng(0)
    rows = itertools.product(range(15), ["a1", "a2"], ["b1", "b2"])
    table = pd.DataFrame(rows, columns=["subject", "A", "B"])
    X = rng.normal(size=(60, 20))
    X += (table[["B"]] == "b2").to_numpy() * (3 * rng.lognormal(size=(15, 20))).repeat(4, axis=0)
    return X, table[["A", "B"]], table["subject"]


def test_terms_that_are_not_adjusted_jointly_have_their_own_calibration():
    X, factors, subjects = one_skewed_term()
    family = FactorialGLHT(test=bootstrap()).fit(X, factors, subjects=subjects)
    assert family.calibrations_.to_dict() == {"A": "signs", "B": "resampling", "A:B": "signs"}
    assert family.calibration_ == "resampling"
    for name, calibration in family.calibrations_.items():
        asked = FactorialGLHT(test=bootstrap(calibration=calibration))
        asked.fit(X, factors, subjects=subjects)
        assert_array_equal(family.p_values_.loc[name], asked.p_values_.loc[name])
    methods = family.summary().methods()
    assert "For A; A:B: P-values came from 199 random sign patterns" in methods
    assert "For B: P-values came from 199 resamples" in methods


@pytest.mark.parametrize(("correction", "n_schemes"), [("none", 2), ("holm", 1), ("auto", 1)])
def test_comparisons_that_are_adjusted_jointly_share_one(correction, n_schemes):
    X, factors, subjects = one_skewed_term()
    family = PostHocGLHT(correction=correction, test=bootstrap())
    family.fit(X, factors["A"] + factors["B"], subjects=subjects)
    assert family.calibrations_.nunique() == n_schemes


@pytest.mark.parametrize("channels", [4, 10, 11, 20, 21, 40])
@pytest.mark.filterwarnings("ignore:X has shape")
def test_an_effect_is_located_with_any_number_of_channels(channels):
    rng, y, found = np.random.default_rng(0), np.arange(24) // 12, []
    for _ in range(10):
        X = rng.normal(size=(24, 12, channels))
        X[y == 1, 4:8, :3] += 2
        found.append(bootstrap().fit(X, y).pointwise_p_values_[4:8].min() <= 0.05)
    assert sum(found) >= 8


@pytest.mark.filterwarnings("ignore:X has shape")
def test_hotellings_statistic_is_reported_where_traces_are_tested():
    X, y = np.random.default_rng(0).normal(size=(24, 5, 20)), np.arange(24) // 12
    test = bootstrap().fit(X, y)
    B, E = plain_bootstrap.variation(X[:, None], y, np.array([[1.0, -1]]))
    assert_allclose(test.pointwise_statistic_, np.einsum("taa->t", np.linalg.solve(E, B)))
    assert "was one of traces" in test.summary().methods()


def visits_with_noisy_group():
    rng = np.random.default_rng(0)
    table = pd.DataFrame({"group": GROUPS.repeat(3), "visit": np.arange(180) % 3})
    X = with_noisy_group().repeat(3, axis=0) + rng.normal(size=(180, 8, 1)) / 2
    return X, table, np.arange(180) // 3


@pytest.mark.parametrize("case", ["complete", "covariate", "missing visits"])
def test_the_noisy_group_of_a_mixed_design_is_named(case):
    X, table, subjects = visits_with_noisy_group()
    kept = np.arange(180) % 11 > 0 if case == "missing visits" else np.ones(180, dtype=bool)
    age = (subjects % 7)[kept] if case == "covariate" else None
    family = FactorialGLHT(test=bootstrap(missing="available"))
    family.fit(X[kept], table[kept], subjects=subjects[kept], covariates=age)
    assert "quietest group, c was given less weight" in family.summary().methods()


def test_a_noisy_group_hides_nothing_beside_a_covariate_that_varies_within_subjects():
    X, table, subjects = visits_with_noisy_group()
    table["x"] = np.random.default_rng(1).normal(size=180)
    family = RegressionGLHT("group + x", test=bootstrap()).fit(X, table, subjects=subjects)
    assert family.p_value_["group"] < 0.05
    assert "each noisy group was given less weight" in family.summary().methods()


@pytest.mark.parametrize("units", [[1e-6, 1], [1, 1e-6]])
def test_quiet_points_depend_on_no_units_where_a_channel_is_constant(units):
    rng, y = np.random.default_rng(0), np.arange(20) // 10
    X = np.stack([densities(rng), rng.normal(size=(20, 61))], axis=2)
    X[:, :20, 1] = 0
    tests = [bootstrap(calibration="resampling").fit(each, y) for each in (X, X * units)]
    assert_array_equal(*[test.pointwise_p_values_ for test in tests])
    pd.testing.assert_frame_equal(*[test.clusters() for test in tests])


def test_a_regression_stored_without_discounts_gets_none_in_its_band():
    rng = np.random.default_rng(0)
    family = RegressionGLHT("C(g)", test=bootstrap(calibration="resampling", n_resamples=999))
    family.fit(densities(rng), {"g": np.arange(20) // 10})
    discounted = family.confidence_band().upper.data_matrix
    for member in family._fitted.members:
        vars(member.result.source).pop("may_discount", None)
    assert (family.confidence_band().upper.data_matrix[:, 30] > discounted[:, 30]).all()


def test_a_difference_that_a_discount_hides_is_named():
    rng = np.random.default_rng(0)
    X = rng.lognormal(size=(24, 40))
    X[:12] *= 2.5
    X[:, 25:] = rng.poisson(0.15, (24, 15))
    X[12:, 33:37] += 4
    test = bootstrap(calibration="resampling").fit(X, np.arange(24) // 12)
    assert (test.pointwise_p_values_[33:37] > 0.05).all()
    assert "may be missed at 4 grid points (0.846154 to 0.923077)" in " ".join(test.cautions_)


def test_skew_that_a_tiny_group_keeps_from_being_resampled_is_cautioned_for_the_others():
    sizes = 4, 12, 40
    z = np.random.default_rng(147).normal(size=(56, 20)).cumsum(axis=1) / np.sqrt(np.arange(1, 21))
    X = (np.exp(z) - np.exp(0.5)) * np.repeat([1, 2, 1], sizes)[:, None]
    family = PostHocGLHT(test=bootstrap()).fit(X, np.repeat(list("abc"), sizes))
    assert family.calibration_ == "signs"
    assert "For b - c: The errors have a skew that does not cancel" in " ".join(family.cautions_)
