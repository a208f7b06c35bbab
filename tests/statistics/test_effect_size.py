import gc
import pickle
import weakref

import literal
import numpy as np
import pytest
import released
from numpy.testing import assert_allclose
from samples import draw, mixed
from scipy.optimize import brentq
from sklearn.base import clone

from skfda_glht import (
    BootstrapGLHT,
    FactorialGLHT,
    FunctionalGLHT,
    PostHocGLHT,
    RegressionGLHT,
    baselines,
)

pytestmark = pytest.mark.filterwarnings("ignore:X has shape")  # more channels than points


def bootstrap(**options):
    return BootstrapGLHT(n_resamples=19, random_state=0, calibration="signs", **options)


def omega(F, q, n):
    excess = q * np.maximum(F - 1, 0)
    return excess / (excess + n)


def literal_inflation(X, y, grid):
    """Follow methods.md for the hypothesis that all the groups are equal."""
    p, weights = X.shape[2], literal.trapezoid(grid)
    groups = [X[y == label] for label in np.unique(y)]
    sizes = np.array([len(group) for group in groups])
    h = sizes - sizes**2 / sizes.sum()
    squares = [
        np.einsum("t,jta,jtb->jab", weights, g - g.mean(0), g - g.mean(0)) * h_i / (n * (n - 1))
        for g, n, h_i in zip(groups, sizes, h, strict=True)
    ]
    inverse = np.linalg.inv(sum(S.sum(axis=0) for S in squares))
    H = [inverse @ S for S in squares]
    parts = np.array([np.trace(H_i.sum(axis=0)) / p for H_i in H])
    df = 1 / np.sum(parts**2 / (sizes - 1))
    if df >= 4 * p:
        r = parts @ [np.mean([np.trace(A @ A) / np.trace(A) ** 2 for A in H_i]) for H_i in H]
        m = (p + 1 - 2 * r) / (p * r - 1)
        return (df * m - 1) / (df * m - p), (df - 1) / (df - p)

    for _ in range(4):
        common = sum((n - 1) / v * H_i.sum(0) for n, v, H_i in zip(sizes, parts, H, strict=True))
        parts = np.array([np.trace(np.linalg.solve(common, H_i.sum(0))) for H_i in H])
    parts /= parts.sum()

    def s(u):
        return brentq(lambda s: np.sum(parts / (s + u * parts / (sizes - 1))) - 1, 1e-9, 2)

    used = sum(np.sort(np.linalg.eigvals(A).real) for H_i in H for A in H_i)
    return sum(u * s(1) / s(u) for u in used) / p, s(1) / s(p)


def released_sample():
    three = released.samples()["three"]
    return three["X"].data_matrix, three["y"], released.GRID


@pytest.mark.parametrize(
    "sample", [released_sample(), (*draw((6, 9, 7), 5, 8, shift=3), np.arange(5.0))]
)
def test_the_correction_equals_literal_sums(sample):
    X, y, grid = sample
    p = X.shape[2]
    test = bootstrap().fit(released.FDataGrid(X, grid), y)
    whole, at_a_point = literal_inflation(X, y, grid)
    expected = omega(test.statistics_["integral"] / p / whole, 2, len(X))
    assert test.effect_size_ == pytest.approx(expected, rel=1e-5)
    expected = omega(test.pointwise_statistic_ / p / at_a_point, 2, len(X))
    assert_allclose(test.pointwise_effect_size_, expected, rtol=1e-5)


@pytest.mark.parametrize("channels", [2, 9])
def test_one_sample_of_vectors_has_a_closed_form(channels):
    X = np.random.default_rng(0).normal(size=(14, 1, channels)) + 1
    mean = X.mean(axis=(0, 1))
    t_squared = 14 * mean @ np.linalg.solve(np.cov(X[:, 0].T), mean)
    expected = omega(t_squared / channels * (13 - channels) / 12, 1, 14)
    test = bootstrap(null_value=0).fit(X)
    assert_allclose([test.effect_size_, *test.pointwise_effect_size_], expected, rtol=1e-9)


@pytest.mark.parametrize("population", [0, 0.3])
@pytest.mark.parametrize("is_smooth", [False, True])
def test_the_mean_is_near_the_population_value(population, is_smooth):
    rng, y = np.random.default_rng(0), np.arange(20) % 2
    shift = np.sqrt(population / (1 - population) * 20 / 5)
    sizes = []
    for _ in range(30):
        X = rng.normal(size=(20, 8, 32))
        if is_smooth:
            X = X.cumsum(axis=1) / np.sqrt(np.arange(1, 9))[:, None]
        sizes.append(FunctionalGLHT().fit(X + shift * y[:, None, None], y).effect_size_)
    assert np.mean(sizes) == pytest.approx(population, abs=0.03)


@pytest.mark.parametrize("channels", [2, 10])
def test_all_estimators_agree_whatever_the_order_and_the_units(channels):
    X, y = draw((14, 16, 15), 6, channels, shift=3)
    expected = FunctionalGLHT().fit(X, y).effect_size_
    rng = np.random.default_rng(0)
    order = rng.permutation(len(X))
    X, y = X[order] @ rng.normal(size=(channels, channels)), y[order]
    found = [test.fit(X, y).effect_size_ for test in (bootstrap(), baselines.ZZC())]
    found += [*RegressionGLHT("y", test=bootstrap()).fit(X, {"y": y}).effect_size_]
    assert_allclose(found, expected, rtol=1e-8)


@pytest.mark.parametrize("channels", [2, 8])
def test_the_f_tests_and_the_bootstrap_agree_with_covariates_and_visits(channels):
    _, X, y, subjects = mixed(channels=channels)
    X = X + 20 * (y["time"] * (y["group"] == "a")).to_numpy()[:, None, None]
    given = {"subjects": subjects, "covariates": np.random.default_rng(0).normal(size=23)[subjects]}
    f_tests, resampled = (
        FactorialGLHT(test=test).fit(X, y, **given).effect_size_
        for test in (FunctionalGLHT(), bootstrap())
    )
    assert (f_tests > 0).all()
    assert_allclose(resampled, f_tests, rtol=1e-8)


def test_a_point_with_gaps_is_corrected_for_its_own_subjects():
    X = np.random.default_rng(0).normal(size=(20, 3, 6)) + 1
    X[10:, 2] = np.nan
    test = bootstrap(null_value=0, missing="available").fit(X)
    df = np.array([19, 19, 9])
    expected = omega(test.pointwise_statistic_ / 6 * (df - 6) / (df - 1), 1, 20)
    assert_allclose(test.pointwise_effect_size_, expected, rtol=1e-9)


@pytest.mark.parametrize("n", [7, 40])
def test_an_outlier_does_not_pass_for_a_lack_of_degrees_of_freedom(n):
    X = np.random.default_rng(0).normal(size=(n, 50, 2))
    X[0] *= 1000
    test = bootstrap(null_value=1000).fit(X)
    plain = omega(test.statistics_["integral"] / 2, 1, n)
    assert test.effect_size_ == pytest.approx(plain, rel=0.03)


@pytest.mark.parametrize(
    "estimator",
    [FunctionalGLHT(), PostHocGLHT(), BootstrapGLHT(n_resamples=19, robust=True)],
)
def test_a_late_request_needs_nothing_of_the_callers_array(estimator):
    X = np.random.default_rng(0).normal(size=(30, 20, 3)) + np.arange(30).reshape(-1, 1, 1) % 3
    y = np.arange(30) % 3
    expected = clone(estimator).fit(X, y).effect_size_
    assert np.min(expected) > 0

    read, stored = (clone(estimator).fit(X, y) for _ in range(2))
    X[:] = np.nan
    array = weakref.ref(X)
    del X
    gc.collect()
    assert array() is None
    assert_allclose(read.effect_size_, expected, rtol=0)
    pickled = pickle.dumps(stored)
    assert b"_statistics" not in pickled
    assert_allclose(pickle.loads(pickled).effect_size_, expected, rtol=0)
