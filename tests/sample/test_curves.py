import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from samples import draw
from scipy import sparse
from skfda import FDataBasis, FDataGrid
from skfda.representation import FDataIrregular
from skfda.representation.basis import FourierBasis, TensorBasis, VectorValuedBasis

from skfda_glht import FunctionalGLHT

X, y = draw(shift=0.5)
GRID = np.linspace(0, 1, 12)


def p_values(curves, labels=y, **kwargs):
    return FunctionalGLHT(**kwargs).fit(curves, labels).p_values_.to_numpy()


@pytest.mark.parametrize(
    "form",
    [
        np.asfortranarray,
        lambda X: np.repeat(X, 2, axis=1)[:, ::2],
        lambda X: X.tolist(),
        lambda X: X.astype(">f8"),
        np.ma.masked_invalid,
        lambda X: X * [1e-12, 1e9],
        lambda X: FDataGrid(X, GRID * 900 + 400),
        lambda X: FDataGrid(X[:, ::-1], GRID[::-1], domain_range=(0, 1)),
    ],
)
def test_equivalent_forms(form):
    assert_allclose(p_values(form(X)), p_values(X), rtol=1e-10)


@pytest.mark.parametrize("dtype", [np.int16, np.uint8, np.float32])
def test_other_dtypes(dtype):
    values = (X * 3 + 100).astype(dtype)
    assert_array_equal(p_values(values), p_values(values.astype(float)))


def test_a_large_offset_costs_no_digits():
    exact = (X * 64).round() / 64
    assert_allclose(p_values(exact + 1e9), p_values(exact), rtol=1e-6)


def test_read_only_memory_maps_work_and_stay_unchanged(tmp_path):
    np.save(tmp_path / "curves.npy", X)
    mapped = np.load(tmp_path / "curves.npy", mmap_mode="r")
    assert_array_equal(p_values(mapped), p_values(X))
    assert_array_equal(mapped, X)


def test_an_unsorted_grid_carries_the_null_value_along():
    order, null = np.random.default_rng(0).permutation(12), X[0] / 9
    shuffled = FDataGrid(X[:, order], GRID[order] ** 2, domain_range=(0, 1))
    expected = p_values(FDataGrid(X, GRID**2), null_value=null)
    assert_allclose(p_values(shuffled, null_value=null[order]), expected, rtol=1e-12)
    assert_array_equal(shuffled.data_matrix, X[:, order])
    assert_array_equal(FunctionalGLHT().fit(shuffled, y).means_.grid_points[0], GRID**2)


def test_points_where_nothing_varies_add_nothing():
    padded = np.pad(X, [(0, 0), (3, 2), (0, 0)], constant_values=7.3)
    assert_allclose(p_values(padded, quadrature="uniform"), p_values(X, quadrature="uniform"))


def test_surfaces_use_product_weights():
    axes = [np.array([0, 1, 4.0]), np.array([3, 2.5, 1, 0])]
    surfaces = FDataGrid(X.reshape(-1, 3, 4, 2), axes, domain_range=[(0, 4), (0, 3)])
    weights = np.outer([0.5, 2, 1.5], [0.25, 1, 1.25, 0.5]).reshape(12, 1)
    assert_allclose(p_values(surfaces), p_values(X * np.sqrt(weights), quadrature="uniform"))
    assert FunctionalGLHT().fit(surfaces, y).means_.data_matrix.shape == (3, 3, 4, 2)


def test_an_orthonormal_basis_equals_its_coefficients():
    basis = VectorValuedBasis([FourierBasis((0, 2), 5)] * 2)
    curves = FDataBasis(basis, X[:, :5].swapaxes(1, 2).reshape(-1, 10))
    assert_allclose(p_values(curves), p_values(X[:, :5], quadrature="uniform"), rtol=1e-9)
    surfaces = FDataBasis(TensorBasis([FourierBasis((0, 1), 3)] * 2), X[:, :9, 0])
    assert_allclose(p_values(surfaces), p_values(X[:, :9, 0], quadrature="uniform"), rtol=1e-9)


@pytest.mark.parametrize(("value", "word"), [(np.nan, "NaN"), (-np.inf, "infinity")])
def test_a_value_that_is_not_finite_is_located(value, word):
    bad = X.copy()
    bad[7, 3, 1] = value
    with pytest.raises(ValueError, match=f"{word} in curve 7, at grid point 3 .*channel 1"):
        FunctionalGLHT("a = c").fit(bad, y)


def with_channel(channel):
    return FDataGrid(np.dstack([X, channel]), GRID, coordinate_names=["hip", "knee", "extra"])


@pytest.mark.parametrize(
    ("curves", "message"),
    [
        (X[:, 0, 0], "Reshape"),
        (X[:-1], "20 curves, but y has 21"),
        (X.swapaxes(0, 1), "look swapped"),
        (X[:0], "no curves"),
        (X + 0j, "Complex"),
        (X * 1e200, "too large"),
        (X.astype(str), "must hold numbers"),
        (np.ma.masked_greater(X, 9), "NaN in curve"),
        ([[1.0, 2.0], [1.0]], "differ in length"),
        (np.zeros((21, 2, 300)), "limit of 256.*swapaxes"),
        (pd.DataFrame(X[:, :, 0]).assign(id=range(21)), "'id'.*from_wide"),
        (FDataGrid(X, np.r_[GRID[:11], GRID[10]]), "duplicate point 0.909"),
        (FDataIrregular.from_fdatagrid(FDataGrid(X, GRID)), "FDataIrregular.*to_basis"),
        (with_channel(np.full((21, 12), 0.1)), "Constant channel: 'extra'"),
        (with_channel((X[:, :, 0] + 0.7) - X[:, :, 0]), "Constant channel: 'extra'"),
        (with_channel(1e-9 * X[:, :, 1]), "Collinear channels: 'knee', 'extra'"),
        (with_channel(X @ [1, 2] + 1e12), "Collinear channels: 'hip', 'knee', 'extra'"),
        (np.dstack([X, X @ [1, 2] + 1e4]).astype(np.float32), "Collinear channels"),
        (draw(points=1, channels=19)[0], "Too many features"),
    ],
)
@pytest.mark.filterwarnings("ignore:X has shape")
def test_bad_curves(curves, message):
    with pytest.raises((ValueError, TypeError), match=message):
        FunctionalGLHT().fit(curves, y)


@pytest.mark.parametrize("kind", [sparse.csr_array, sparse.dok_array, sparse.dok_matrix])
def test_sparse_curves_are_called_sparse_even_if_they_are_a_dict(kind):
    with pytest.raises(TypeError, match=r"X is sparse.*X\.toarray"):
        FunctionalGLHT().fit(kind(np.eye(12)), np.arange(12) % 2)
