import literal
import numpy as np
import plain_bootstrap
import pytest
from numpy.testing import assert_allclose
from plain_bootstrap import check_against_plain, weights_of
from samples import draw
from skfda import FDataGrid

from skfda_glht import BootstrapGLHT
from skfda_glht._statistics.resampling.calibration.weights import Weights


@pytest.mark.parametrize(
    ("sizes", "points", "channels", "contrast"),
    [
        ((12,), 5, 1, [[1]]),
        ((3, 9), 70, 2, [[1, -1]]),
        ((5, 2, 6), 16, 3, [[1, 0, -1], [0, 1, -1]]),
        ((6, 7, 5, 8), 37, 7, [[1, -3, 1, 2], [0, 1, 0, 1]]),
        ((5, 6), 600, 1, [[1, -1]]),
    ],
)
def test_kernel_equals_plain_numpy_on_the_same_signs(sizes, points, channels, contrast):
    X, y = draw(sizes, points, channels, shift=0.3)
    grid, C = np.linspace(0, 2, points) ** 2, np.array(contrast, dtype=float)
    null = np.random.default_rng(0).normal(size=(len(C), points, channels)) / 5
    test = BootstrapGLHT(C, null_value=null, n_resamples=299, calibration="signs", random_state=0)
    test.fit(FDataGrid(X, grid), y)
    codes, w = np.repeat(range(len(sizes)), sizes), literal.trapezoid(grid)
    signs = weights_of(test)
    arguments = X[:, None], codes, C, null[:, None], w
    expected = plain_bootstrap.statistics(*arguments, signs, **plain_bootstrap.weighting_of(test))
    check_against_plain(test, expected, as_posed=plain_bootstrap.statistics(*arguments, signs[:1]))

    band = test.confidence_band(0.9)
    critical = np.sort(plain_bootstrap.band_maxima(X, codes, C, signs))[269]
    variances = [X[codes == g].var(axis=0, ddof=1) / n for g, n in enumerate(sizes)]
    centre = np.tensordot(C, test.means_.data_matrix, axes=1)
    margin = critical * np.sqrt(np.tensordot(C**2, variances, axes=1))
    assert_allclose(band.upper.data_matrix, centre + margin, atol=1e-9)
    assert_allclose(band.lower.data_matrix, centre - margin, atol=1e-9)


def test_kernel_equals_plain_numpy_within_subjects():
    X, _ = draw((44,), 20, 2)
    test = BootstrapGLHT(n_resamples=199, calibration="signs", random_state=0)
    test.fit(X, np.arange(44) % 4, subjects=np.arange(44) // 4)
    rows = np.linalg.qr(np.c_[np.ones(4), np.random.default_rng(0).normal(size=(4, 3))])[0].T[1:]
    curves = np.einsum("cw,jwta->jcta", rows, X.reshape(11, 4, 20, 2))
    w = literal.trapezoid(np.linspace(0, 1, 20))
    expected = plain_bootstrap.statistics(
        curves, np.zeros(11, int), np.ones((1, 1)), 0, w, weights_of(test)
    )
    check_against_plain(test, expected)


def test_enumerated_signs_hold_each_pattern_once():
    signs = Weights(11, 1023, seed=0)
    patterns = np.vstack([signs.block(i, np.arange(11)) for i in range(signs.n_blocks)])
    assert len(np.unique(np.vstack([patterns, -patterns]), axis=0)) == 2**11
    assert not Weights(11, 1022, seed=0).enumerated


def test_random_signs_are_fair_and_uncorrelated():
    signs = Weights(70, 20_000, seed=0)
    patterns = np.vstack([signs.block(i, np.arange(70)) for i in range(signs.n_blocks)])
    assert (patterns[0] == 1).all()
    assert len(np.unique(patterns, axis=0)) == 20_001
    assert_allclose(patterns.T @ patterns / 20_001, np.eye(70), atol=5 / np.sqrt(20_000))
