import numpy as np
import pytest
from numpy.testing import assert_array_equal
from scipy.linalg import eigh
from skfda import FDataBasis, FDataGrid
from skfda.representation.basis import (
    BSplineBasis,
    ConstantBasis,
    CustomBasis,
    FiniteElementBasis,
    FourierBasis,
    MonomialBasis,
    TensorBasis,
    VectorValuedBasis,
)

from skfda_glht import FunctionalGLHT
from skfda_glht._sample.curves.basis import resolving_points

y = np.repeat([0, 1], 10)
KNOTS = np.r_[0, np.linspace(0.5003, 0.5017, 9), 1]
NARROW = BSplineBasis(knots=KNOTS)
FINE = np.unique(np.r_[np.linspace(0, 1, 2001), np.linspace(0.4995, 0.5025, 3001)])
STEPS = np.linspace(0, 1, 5001)
SPIKES = FDataGrid([STEPS, np.arange(5001) == 2505], STEPS)


@pytest.mark.parametrize(
    ("basis", "changed"),
    [
        (TensorBasis([FourierBasis((0, 1), 101), ConstantBasis((0, 1))]), 99),
        (TensorBasis([ConstantBasis((0, 1)), NARROW]), 6),
        (NARROW, 6),
        (VectorValuedBasis([BSplineBasis(n_basis=5), NARROW]), 11),
        (FourierBasis((0, 250), 3, period=1), 1),
        (CustomBasis(fdata=NARROW.to_basis()), 6),
        (CustomBasis(fdata=SPIKES), 1),
        (FiniteElementBasis(KNOTS[:, None], np.c_[:10, 1:11], (0, 1)), 3),
    ],
)
def test_an_effect_on_a_function_between_the_usual_points_is_found(basis, changed):
    coefficients = np.random.default_rng(0).normal(size=(20, basis.n_basis))
    coefficients[10:, changed] += 1e4
    assert FunctionalGLHT().fit(FDataBasis(basis, coefficients), y).p_value_ < 1e-6


@pytest.mark.parametrize("order", [1, 2, 4])
def test_uneven_knots_give_the_integrals_of_a_fine_grid(order):
    basis = BSplineBasis(knots=KNOTS, order=order)

    def gram(points):
        values = basis(points)[:, :, 0]
        return np.trapezoid(values[:, None] * values, points)

    ratios = eigh(gram(*resolving_points(basis)), gram(FINE), eigvals_only=True)
    assert ratios == pytest.approx(1, abs=0.15)


@pytest.mark.parametrize(
    ("basis", "count"),
    [
        (BSplineBasis(n_basis=12), 501),
        (BSplineBasis(n_basis=300), 1501),
        (BSplineBasis(knots=[0, 0.01, 0.1, 0.5, 0.5, 0.5001, 1]), 501),
        (FourierBasis((0, 1), 365), 1826),
        (MonomialBasis(n_basis=5), 501),
        (CustomBasis(fdata=FDataGrid([STEPS, np.sin(9 * STEPS)], STEPS)), 501),
        (TensorBasis([BSplineBasis(n_basis=15), FourierBasis((0, 1), 5)]), 51),
        (TensorBasis([FourierBasis((0, 1), 31), ConstantBasis((0, 1))]), 51),
    ],
)
def test_a_resolved_basis_keeps_its_even_grid(basis, count):
    for axis in resolving_points(basis):
        assert_array_equal(axis, np.linspace(0, 1, count))


def test_a_grid_that_would_not_fit_in_memory_is_refused():
    with pytest.raises(ValueError, match="to_grid"):
        resolving_points(FourierBasis((0, 1e6), 101, period=1))
