"""
Higher, or later?
=================

The patients' peak comes 5% of the cycle later than the controls', and is no higher.
"""

import numpy as np
from skfda import FDataGrid
from sklearn.pipeline import make_pipeline

import skfda_glht as glht

rng = np.random.default_rng(0)
t = np.linspace(0, 100, 51)
y = np.repeat(["patient", "control"], 12)
centre = np.where(y == "patient", 55, 50) + rng.normal(0, 2, 24)
peaks = rng.normal(60, 4, (24, 1)) * np.exp(-(((t - centre[:, None]) / 14) ** 2))
X = FDataGrid(
    peaks + rng.normal(0, 1, peaks.shape),
    t,
    argument_names=["gait cycle (%)"],
    coordinate_names=["knee"],
)
family = glht.PostHocGLHT(
    ["patient - control"], per_variable=True, test=glht.BootstrapGLHT(random_state=0)
)

# %%
# As they stand, the curves seem lower before the peak and higher after it.

family.fit(X, y).plot("overview")

# %%
# Split into amplitude and timing, they differ in timing alone.

make_pipeline(glht.preprocessing.AmplitudeAndTiming(), family).fit(X, y)
family.plot("overview")
print(family.summary().report())

# %%
# The peak's height and position say the same in two numbers.

make_pipeline(glht.preprocessing.CurveFeatures(["peak", "peak_position"]), family).fit(X, y)
family.plot("overview")
