"""The default's choice for groups that are skewed or have outliers, and its pooled variance."""

import pickle

import numpy as np
import pandas as pd
import plain_bootstrap
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats
from scipy.ndimage import gaussian_filter1d

from skfda_glht import BootstrapGLHT, PostHocGLHT, RegressionGLHT, diagnose


def smooth(rng, n, channels=1):
    noise = gaussian_filter1d(rng.normal(size=(n, 40, channels)), 2.5, axis=1, mode="wrap")
    return noise * np.sqrt(5 * np.sqrt(np.pi))


def lognormal(rng, n, channels=1):
    return np.exp(smooth(rng, n, channels)) - np.exp(0.5)


def with_outliers(rng, n):
    return smooth(rng, n) * np.where(np.arange(n) % 10 == 3, 10, 1)[:, None, None]


def labels(*sizes):
    return np.repeat(np.arange(len(sizes)), sizes)


def bootstrap(*args, **options):
    return BootstrapGLHT(*args, **{"n_resamples": 199, "random_state": 0, **options})


def pooled_fit(sizes=(8, 24), channels=1, shift=0.0, **options):
    """Return the first sample of like lognormal groups that is pooled, as most are."""
    y = labels(*sizes)
    for seed in range(10):
        X = lognormal(np.random.default_rng(seed), len(y), channels)
        X[y == 0, 10:20] += shift
        test = bootstrap(quadrature="uniform", **options).fit(X, y)
        if test.pooled_variance_:
            return X, y, test
    raise AssertionError


@pytest.mark.parametrize(("sizes", "channels"), [((8, 24), 1), ((7, 12, 20), 2)])
def test_the_pooled_test_equals_plain_numpy_on_the_same_signs(sizes, channels):
    X, y, test = pooled_fit(sizes, channels)
    C = np.eye(len(sizes))[:-1] - np.eye(len(sizes))[-1]
    arguments = X[:, None], y, C, 0, np.full(40, 1 / 40)
    signs = plain_bootstrap.weights_of(test)
    expected = plain_bootstrap.statistics(*arguments, signs, pooled_at=np.ones(len(sizes)))
    as_posed = plain_bootstrap.statistics(*arguments, signs[:1])
    plain_bootstrap.check_against_plain(test, expected, as_posed)


def test_students_t_is_tested_and_welchs_is_reported():
    X, y, test = pooled_fit(shift=2.5)
    first, second = X[y == 0, :, 0], X[y == 1, :, 0]
    student = stats.ttest_ind(first, second).statistic
    welch = stats.ttest_ind(first, second, equal_var=False).statistic
    assert_allclose(test._fitted.result.pointwise.tested, student**2)
    assert_allclose(test.pointwise_statistic_, welch**2)

    is_significant = test.pointwise_p_values_ <= 0.05
    assert 0 < is_significant.sum() < 40
    assert_array_equal(test.pointwise_statistic_ > test.pointwise_thresholds_, is_significant)
    assert is_significant[test.pointwise_statistic_ > test.pointwise_threshold_].all()
    band = test.confidence_band()
    reach = (band.upper - band.estimate).data_matrix.ravel()
    errors = (first.mean(axis=0) - second.mean(axis=0)) / student
    assert_allclose(reach / errors, reach[0] / errors[0])


def test_both_models_pool_alike():
    X, y, test = pooled_fit((7, 12, 20), channels=2)
    family = RegressionGLHT("C(g)", test=bootstrap(quadrature="uniform")).fit(X, {"g": y})
    (term,) = family.tests_.values()
    assert term.pooled_variance_
    assert_allclose(term._fitted.result.maxima, test._fitted.result.maxima, rtol=1e-8)
    assert_array_equal(term.p_values_, test.p_values_)


def test_pooling_changes_no_effect_size_and_survives_a_pickle():
    X, y, test = pooled_fit(channels=2, shift=2.5)
    by_signs = bootstrap(quadrature="uniform", calibration="signs").fit(X, y)
    assert not by_signs.pooled_variance_
    assert test.effect_size_ == by_signs.effect_size_
    assert_array_equal(test.pointwise_effect_size_, by_signs.pointwise_effect_size_)
    assert "Use calibration='auto'." in " ".join(by_signs.cautions_)
    assert "was pooled over the groups" in test.summary().methods()

    stored = pickle.loads(pickle.dumps(test))
    pd.testing.assert_frame_equal(stored.clusters(), test.clusters())
    pd.testing.assert_frame_equal(stored.effects(), test.effects())


def test_the_choice_depends_on_no_order_unit_or_mixing_of_channels():
    X, y, test = pooled_fit((8, 12, 24), channels=2)
    order = np.random.default_rng(0).permutation(len(y))
    other = bootstrap(quadrature="uniform").fit(X[order] @ [[1e4, 3], [2e4, -1]] + 7, 2 - y[order])
    assert other.pooled_variance_
    assert_array_equal(other.p_values_, test.p_values_)


@pytest.mark.parametrize("covariate", [False, True])
def test_a_small_lognormal_group_holds_the_level_where_signs_do_not(covariate):
    rng, y, found = np.random.default_rng(0), labels(10, 50), []
    for _ in range(200):
        X, age = lognormal(rng, 60), rng.normal(size=60) if covariate else None
        tests = [bootstrap(calibration=c).fit(X, y, covariates=age) for c in ("signs", "auto")]
        found.append([test.p_values_["maximum"] <= 0.05 for test in tests])
    by_signs, by_default = np.sum(found, axis=0)
    assert by_signs > stats.binom.isf(1e-3, 200, 0.05)
    assert by_default <= stats.binom.isf(0.01, 200, 0.05)


@pytest.mark.parametrize(
    ("errors", "factor", "calibration"),
    [
        (lognormal, 1, "signs"),
        (lognormal, 3, "resampling"),
        (lognormal, -1, "resampling"),
        (with_outliers, 1, "signs"),
        (with_outliers, 3, "signs"),
        (smooth, 3, "signs"),
    ],
)
def test_the_table_of_choices(errors, factor, calibration):
    rng, y, used = np.random.default_rng(0), labels(20, 20), []
    for _ in range(30):
        X = errors(rng, 40)
        X[y == 0] *= factor
        used.append(bootstrap(n_resamples=9).fit(X, y).calibration_)
    assert used.count(calibration) >= 21


def test_an_outlier_in_a_small_group_does_not_pass_for_its_skew():
    rng, y, used = np.random.default_rng(0), labels(8, 40), []
    for _ in range(40):
        X = smooth(rng, 48)
        X[0] *= 10
        used.append(bootstrap(n_resamples=9).fit(X, y).calibration_)
    assert used.count("resampling") <= stats.binom.isf(0.01, 40, 0.05)


def test_a_tiny_group_is_not_resampled_for_the_skew_of_the_others():
    y = labels(3, 30, 30)
    X = lognormal(np.random.default_rng(0), 63) * np.where(y == 1, 3, 1)[:, None, None]
    X[:3] = smooth(np.random.default_rng(1), 3)
    assert bootstrap().fit(X[3:], y[3:]).calibration_ == "resampling"
    assert np.isfinite(bootstrap().fit(X, y).confidence_band().upper.data_matrix).all()


def test_a_skewed_group_is_unlike_a_normal_one_of_the_same_spread():
    rng, y, used = np.random.default_rng(0), labels(20, 20), []
    for _ in range(30):
        X = np.concatenate([lognormal(rng, 20), 1.6 * smooth(rng, 20)])
        test = bootstrap(n_resamples=9).fit(X, y)
        if test._fitted.result.skew.matters():
            used.append(test.calibration_)
    assert used.count("resampling") >= 0.8 * len(used) > 10


def test_the_comparisons_of_a_family_are_pooled_each_by_its_own_groups():
    X, y, _ = pooled_fit((8, 24, 25))
    family = PostHocGLHT(test=bootstrap()).fit(X, y)
    assert family.calibrations_.tolist() == ["signs"] * 3
    assert [test.pooled_variance_ for test in family.tests_.values()] == [True, True, False]


def test_equivalence_is_not_pooled():
    X, y, test = pooled_fit()
    name = "resampling" if test._fitted.result.skew.matters() else "signs"
    asked = bootstrap(quadrature="uniform", calibration=name).fit(X, y)
    assert test.equivalence(3.0).p_value == asked.equivalence(3.0).p_value


def test_diagnose_finds_whatever_skew_the_test_allows_for():
    rng, y, n_resampled = np.random.default_rng(0), labels(9, 12), 0
    for _ in range(25):
        X = np.exp(smooth(rng, 21) / 3) * np.where(y == 0, 2, 1)[:, None, None]
        if bootstrap(n_resamples=9).fit(X, y).calibration_ == "resampling":
            n_resampled += 1
            assert "skew" in " ".join(diagnose(X, y).findings)
    assert n_resampled > 3


def test_the_choice_takes_no_rounding_at_constant_points_for_a_shape():
    rng, y = np.random.default_rng(0), labels(9, 15, 20)
    for _ in range(10):
        X, age = lognormal(rng, 44), rng.normal(size=44)
        X[:, :15] = 0
        tests = [bootstrap().fit(each, y, covariates=age) for each in (X, X + 0.7)]
        assert_array_equal(*[test.p_values_ for test in tests])


@pytest.mark.parametrize("calibration", ["auto", "signs"])
def test_a_peak_that_is_its_own_threshold_does_not_pass_it(calibration):
    rng, y = np.random.default_rng(0), labels(8, 24)
    for _ in range(20):
        X = lognormal(rng, 32)
        p_value = bootstrap(calibration=calibration).fit(X, y).p_values_["maximum"]
        test = bootstrap(calibration=calibration, alpha=p_value - 0.001).fit(X, y)
        assert not (test.pointwise_statistic_ > test.pointwise_thresholds_).any()


def test_groups_of_unlike_size_and_spread_are_not_called_alike():
    rng, y, texts = np.random.default_rng(0), labels(12, 36), []
    for _ in range(20):
        X = with_outliers(rng, 48) * np.where(y == 0, 1, 3)[:, None, None]
        summary = bootstrap(n_resamples=39).fit(X, y).summary()
        texts.append(f"{summary} {summary.methods()}")
    assert not any("like size" in text for text in texts)
    assert any("none that called for another" in text for text in texts)


def test_symmetric_outliers_are_not_called_skew_for_want_of_pooling():
    rng, y, n_cautioned = np.random.default_rng(0), labels(12, 40), 0
    for _ in range(20):
        X = with_outliers(rng, 52) + 20 * y[:, None, None]
        test = bootstrap(calibration="signs").fit(X, y)
        result = test._fitted.result
        if result.pooling_matters and not result.skew.matters():
            n_cautioned += 1
            assert "The residuals show skew or outliers." in " ".join(test.cautions_)
    assert n_cautioned
