"""Each route that the bootstrap chooses by cost gives the plain NumPy statistics."""

import literal
import numpy as np
import plain_bootstrap
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from plain_bootstrap import check_against_plain, weights_of
from samples import draw

from skfda_glht import BootstrapGLHT
from skfda_glht._statistics.resampling import bootstrap
from skfda_glht._statistics.resampling.statistics import integrals

pytestmark = pytest.mark.filterwarnings("ignore:X has shape")  # more channels than points


def fit(X, y, contrast=None, **options):
    return BootstrapGLHT(
        contrast, **{"n_resamples": 79, "random_state": 0, "calibration": "signs", **options}
    ).fit(X, y)


def plain(test, X, sizes, contrast):
    codes, w = np.repeat(range(len(sizes)), sizes), literal.trapezoid(np.linspace(0, 1, X.shape[1]))
    C = np.array(contrast, dtype=float)
    return plain_bootstrap.statistics(X[:, None], codes, C, 0, w, weights_of(test))


@pytest.mark.parametrize(
    ("sizes", "channels", "contrast"),
    [
        ((14,), 6, [[1]]),
        ((28, 34), 26, [[1, -1]]),
        ((29, 27, 31), 35, [[1, -1, 0], [0, 1, -1]]),
    ],
)
def test_many_channels(sizes, channels, contrast):
    X, y = draw(sizes, 19, 1, shift=0.2)
    X = X + np.random.default_rng(0).normal(size=(*X.shape[:2], channels))
    test = fit(X, y, contrast, null_value=0)
    check_against_plain(test, plain(test, X, sizes, contrast))


def test_many_channels_within_subjects():
    X = np.random.default_rng(0).normal(size=(14, 3, 5, 8))
    test = BootstrapGLHT(n_resamples=79, random_state=0, calibration="signs")
    test.fit(X.reshape(42, 5, 8), np.arange(42) % 3, subjects=np.arange(42) // 3)
    rows = np.array([[1, -1, 0], [1, 1, -2]]) / np.sqrt([[2], [6]])
    curves, w = np.einsum("cw,jwta->jcta", rows, X), literal.trapezoid(np.linspace(0, 1, 5))
    arguments = curves, np.zeros(14, int), np.ones((1, 1)), 0, w, weights_of(test)
    check_against_plain(test, plain_bootstrap.statistics(*arguments))


@pytest.mark.parametrize("shift", [1e3, 1e7, 1e11])
def test_many_channels_keep_the_digits_of_a_huge_effect(shift):
    X, y = np.random.default_rng(0).normal(size=(60, 7, 25)), np.arange(60) % 2
    test = fit(X + shift * y[:, None, None], y)
    B, E = plain_bootstrap.variation(X[:, None], y, np.array([[1.0, -1]]), shift)
    expected = np.trace(np.linalg.solve(E, B), axis1=1, axis2=2)
    assert_allclose(test.pointwise_statistic_, expected, rtol=1e-10 + 1e-14 * shift)
    assert (test.p_values_ == 1 / 80).all()


def test_resampling_gives_the_same_by_blas_and_by_lanes(monkeypatch):
    X, y = draw((30, 25), 6, 4)
    lanes = fit(X, y, calibration="resampling")
    monkeypatch.setattr(integrals, "_MANY_CHANNELS", 1)
    wide = fit(X, y, calibration="resampling")
    assert_array_equal(wide._fitted.result.counts, lanes._fitted.result.counts)


@pytest.mark.parametrize(
    ("sizes", "channels", "contrast"),
    [((40,), 1, [[1]]), ((25, 30), 1, [[1, -1]]), ((15, 14, 17), 3, [[1, -1, 0], [0, 1, -1]])],
)
def test_one_product(sizes, channels, contrast, monkeypatch):
    monkeypatch.setattr(bootstrap, "one_product_pays", lambda *_: True)
    X, y = draw(sizes, 21, channels, shift=0.2)
    test = fit(X, y, contrast, null_value=0)
    check_against_plain(test, plain(test, X, sizes, contrast))


@pytest.mark.parametrize("case", ["constant points", "huge effect", "covariates", "visits"])
def test_one_product_equals_separate_ones(case, monkeypatch):
    X, y = draw((18, 24), 20, 2, shift=1e7 if case == "huge effect" else 0.2)
    X[:, :3] *= case != "constant points"
    given = {"covariates": np.arange(42) % 7} if case == "covariates" else {}
    if case == "visits":
        y, given = np.arange(42) % 3, {"subjects": np.arange(42) // 3}
    test = BootstrapGLHT(n_resamples=99, random_state=0, calibration="signs")
    separate = test.fit(X, y, **given)._fitted.result
    monkeypatch.setattr(bootstrap, "one_product_pays", lambda *_: True)
    shared = test.fit(X, y, **given)._fitted.result
    assert_allclose(shared.statistics, separate.statistics, rtol=1e-7 if "huge" in case else 1e-10)
    assert shared.p_values == separate.p_values
