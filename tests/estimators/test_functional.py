from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from samples import draw
from scipy import stats

from skfda_glht import FunctionalGLHT, datasets

seeds = st.integers(0, 10**6)
sizes = st.lists(st.integers(5, 9), min_size=2, max_size=4)


def table(X, y, *args, **kwargs):
    return FunctionalGLHT(*args, **kwargs).fit(X, y).summary().to_frame().to_numpy()


def invertible(rng, size):
    left, right = (np.linalg.qr(rng.normal(size=(size, size)))[0] for _ in range(2))
    return left * rng.uniform(0.1, 10, size) @ right


@given(seeds, sizes, st.integers(1, 4))
def test_affine_invariance(seed, sizes, channels):
    X, y = draw(sizes, 10, channels, seed)
    rng = np.random.default_rng(seed)
    moved = X @ invertible(rng, channels) + rng.normal(size=X.shape[1:]) * 50
    assert_allclose(table(moved, y), table(X, y), rtol=1e-8)


@given(seeds, sizes)
def test_invariance_to_the_basis_of_the_contrast(seed, sizes):
    X, y = draw(sizes, seed=seed)
    rng = np.random.default_rng(seed)
    q = rng.integers(1, len(sizes) + 1)
    C, C0, P = rng.normal(size=(q, len(sizes))), rng.normal(size=(q, 12, 2)), invertible(rng, q)
    moved = table(X, y, P @ C, null_value=np.tensordot(P, C0, axes=1))
    assert_allclose(moved, table(X, y, C, null_value=C0), rtol=1e-8)


@given(seeds, sizes)
def test_row_order_and_label_names_do_not_matter(seed, sizes):
    X, y = draw(sizes, seed=seed)
    order = np.random.default_rng(seed).permutation(len(y))
    renamed = [{"a": 9, "b": ("x", 1), "c": "z", "d": -2.5}[label] for label in y[order]]
    assert_allclose(table(X[order], renamed), table(X, y), rtol=1e-10)


@given(seeds, st.lists(st.integers(4, 9), min_size=2, max_size=4), st.integers(1, 9))
def test_the_three_tests_coincide_for_one_channel(seed, sizes, points):
    result = table(*draw(sizes, points, 1, seed))
    assert_allclose(result[:, 1:], result[[0, 0, 0], 1:], rtol=1e-9)


def test_scalar_data_give_welchs_t_squared():
    X, y = draw((7, 11), 1, 1, shift=2)
    welch = stats.ttest_ind(X[:7, 0, 0], X[7:, 0, 0], equal_var=False)
    assert table(X, y)[0, 1] == pytest.approx(welch.statistic**2)


def test_effect_size_is_classical_omega_squared_for_balanced_scalars():
    X, y = draw((9, 9, 9), 1, 1, shift=3)
    groups = X.reshape(3, 9)
    between, error = 9 * groups.mean(axis=1).var() * 3, groups.var(axis=1, ddof=1).mean()
    expected = (between - 2 * error) / (X.var() * 27 + error)
    assert FunctionalGLHT().fit(X, y).effect_size_ == pytest.approx(expected)


@pytest.mark.parametrize("shift", [1e2, 1e6, 1e11])
@pytest.mark.parametrize("channels", [1, 2, 6])
def test_a_huge_effect_gives_tiny_p_values(shift, channels):
    X, y = draw((12, 15), 20, channels, shift=shift)
    assert (FunctionalGLHT().fit(X, y).p_values_ < 1e-10).all()


def test_pillai_past_its_maximum_is_explained():
    X, y = datasets.make_curves((15, 15), rho=0.02, random_state=0, return_X_y=True)
    X = X.data_matrix + (y == 1)[:, None, None] * np.random.default_rng(0).normal(size=(80, 6))
    test = FunctionalGLHT().fit(X, y)
    assert test.df_hypothesis_ < test.statistics_["pillai"]
    assert test.p_value_ == 0
    assert "limit" in str(test.summary())


def test_identical_means_give_a_p_value_of_one():
    X, _ = draw((6,))
    test = FunctionalGLHT().fit(np.vstack([X, X, X]) + 1e6, np.repeat([0, 1, 2], 6))
    assert test.p_values_.tolist() == [1, 1, 1]
    assert test.effect_size_ == 0


def test_no_degrees_of_freedom_is_refused():
    # Curves at the corners of a regular simplex make every U-statistic of the covariance zero.
    corners = np.eye(4)
    with pytest.raises(ValueError, match=r"cannot be estimated.*BootstrapGLHT"):
        FunctionalGLHT(null_value=0, quadrature="uniform").fit(corners)


def test_a_group_outside_the_contrast_has_no_say():
    X, y = draw((6, 1, 7))
    assert_allclose(table(X, y, "a = c"), table(X[y != "b"], y[y != "b"]), rtol=1e-12)


def test_one_constant_group_equals_the_one_sample_test():
    X, y = draw((9, 5))
    X[9:] = X[9]
    assert_allclose(table(X, y), table(X[:9], None, null_value=X[9]), rtol=1e-10)


def test_statistic_chooses_the_p_value_at_fit_time():
    test = FunctionalGLHT(statistic="wilks").fit(*draw())
    assert test.set_params(statistic="pillai").p_value_ == test.p_values_["wilks"]


def test_fits_from_several_threads_agree_with_serial_ones():
    samples = [draw((20, 30), 200, 3, seed) for seed in range(24)]
    with ThreadPoolExecutor(4) as pool:
        threaded = list(pool.map(lambda sample: table(*sample), samples))
    assert_allclose(threaded, [table(*sample) for sample in samples], rtol=1e-12)
