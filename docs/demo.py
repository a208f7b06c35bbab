"""What ``make demo`` runs: real spectra in a Pipeline, and then a simulated sample."""

from skfda.preprocessing.smoothing import BasisSmoother
from skfda.representation.basis import BSplineBasis
from sklearn.pipeline import make_pipeline

import skfda_glht as glht

CARBONYL_BANDS = (1600, 1800)  # wavenumbers at which caffeine and the coffees' oils absorb

X, y = glht.datasets.load_coffee(return_X_y=True)
pipeline = make_pipeline(
    BasisSmoother(BSplineBasis(X.domain_range, n_basis=80)),
    glht.BootstrapGLHT("Arabica = Robusta", region=CARBONYL_BANDS, random_state=0),
)
print(pipeline.fit(X, y)[-1].summary())

X, y = glht.datasets.make_curves(
    (15, 15, 25, 25), delta=0.8, variances=(1.5, 2, 2.5, 3), random_state=0, return_X_y=True
)
p_value = glht.FunctionalGLHT().fit(X, y).p_value_
print(f"\nFour simulated groups of six channels, by Zhu's modified Pillai test: p = {p_value:.3f}")
