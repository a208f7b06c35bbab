"""What ``make demo`` runs: real spectra through a Pipeline, then a simulated sample."""

from skfda import FDataGrid
from skfda.preprocessing.smoothing import BasisSmoother
from skfda.representation.basis import BSplineBasis
from sklearn.pipeline import Pipeline
from sklearn.preprocessing import FunctionTransformer

import skfda_glht as glht


def with_derivative(X: FDataGrid) -> FDataGrid:
    """Add the first derivative as a second channel."""
    both = X.concatenate(X.derivative(), as_coordinates=True)
    return both.copy(coordinate_names=["absorbance", "first derivative"])


X, y = glht.datasets.load_coffee(return_X_y=True)
pipeline = Pipeline(
    [
        ("smooth", BasisSmoother(BSplineBasis(X.domain_range, n_basis=80))),
        ("derivative", FunctionTransformer(with_derivative)),
        ("test", glht.FunctionalGLHT("Arabica = Robusta")),
    ]
)
print("Do Arabica and Robusta coffees differ?\n")
print(pipeline.fit(X, y)[-1].summary())

print("\n\nAt which wavenumbers?\n")
pipeline.set_params(test=glht.BootstrapGLHT("Arabica = Robusta", random_state=0))
print(pipeline.fit(X, y)[-1].summary())

print("\n\nFour simulated groups with six channels; the last two are shifted in one channel.\n")
X, y = glht.datasets.make_curves(
    (15, 15, 25, 25), delta=0.8, variances=(1.5, 2, 2.5, 3), random_state=0, return_X_y=True
)
print(glht.FunctionalGLHT().fit(X, y).summary())
