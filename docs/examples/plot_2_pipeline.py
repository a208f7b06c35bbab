"""
Smoothing and registration in a Pipeline
========================================

Two groups differ in the height of a peak whose timing varies from subject to subject.
"""

import numpy as np
from skfda import FDataGrid
from skfda.preprocessing.registration import LeastSquaresShiftRegistration
from skfda.preprocessing.smoothing import BasisSmoother
from skfda.representation.basis import BSplineBasis
from sklearn.pipeline import make_pipeline

import skfda_glht as glht

rng = np.random.default_rng(0)
t = np.linspace(0, 1, 101)
y = np.repeat(["control", "treated"], [14, 10])
height = np.where(y == "treated", 1.2, 1.0) + 0.08 * rng.normal(size=24)
centre = 0.5 + 0.05 * rng.normal(size=24)
peaks = height[:, None] * np.exp(-(((t - centre[:, None]) / 0.12) ** 2))
X = FDataGrid(peaks + 0.04 * rng.normal(size=peaks.shape), t, coordinate_names=["signal"])

# %%
# Without registration, the spread in timing widens the band on both flanks of the peak.

smoother = BasisSmoother(BSplineBasis((0, 1), n_basis=18))
test = glht.BootstrapGLHT("treated = control", random_state=0)
make_pipeline(smoother, test).fit(X, y)[-1].plot()

# %%
# After registration only the heights differ. Neither step sees the labels, which the p-values
# rely on. Registration removes differences in timing between the groups too.

registration = LeastSquaresShiftRegistration(max_iter=20, extrapolation="bounds")
pipeline = make_pipeline(smoother, registration, test).fit(X, y)
pipeline[-1].plot()

# %%

pipeline[-1].summary()
