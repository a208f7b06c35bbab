"""
Patients and controls, before and after
=======================================

Nine patients and fourteen controls, three visits and two trials a visit, all simulated. The
patients' knee flexion recovers during swing.
"""

import numpy as np
import pandas as pd
from skfda import FDataGrid

import skfda_glht as glht

rng = np.random.default_rng(0)
t = np.linspace(0, 100, 51)
design = pd.MultiIndex.from_product([range(23), range(3), range(2)]).to_frame(
    index=False, name=["subject", "visit", "trial"]
)
design["group"] = np.where(design["subject"] < 9, "patient", "control")
deficit = (design["group"] == "patient") * (2 - design["visit"]) * 4
design["visit"] = pd.Categorical.from_codes(design["visit"], ["before", "week 6", "week 12"])

bumps = np.exp(-(((t - np.linspace(0, 100, 11)[:, None]) / 10) ** 2)).T
errors = 3 * rng.normal(size=(23, 11, 2))[design["subject"]] + 2 * rng.normal(size=(138, 11, 2))
swing = np.exp(-(((t - 72) / 15) ** 2))
knee = np.outer(55 - deficit, swing) + 15 * np.exp(-(((t - 15) / 10) ** 2))
hip = np.tile(10 + 20 * np.cos(2 * np.pi * t / 100), (138, 1))
X = FDataGrid(
    np.dstack([hip, knee]) + bumps @ errors,
    t,
    argument_names=["% of gait cycle"],
    coordinate_names=["hip", "knee"],
)

# %%
# With ``subjects``, the trials are averaged and ``visit`` is found to vary within subjects.

y, subjects = design[["group", "visit"]], design["subject"]
bootstrap = glht.BootstrapGLHT(random_state=0)
glht.FactorialGLHT(test=bootstrap).fit(X, y, subjects=subjects).summary()

# %%
# The interaction asks for paired comparisons of the visits within each group.

post_hoc = glht.PostHocGLHT(factor="visit", by="group", test=bootstrap)
post_hoc.fit(X, y, subjects=subjects).plot()

# %%
# The band shows the variable, the phase and the size of the change.

post_hoc.plot("differences", rows="before - week 12 | group = patient")
