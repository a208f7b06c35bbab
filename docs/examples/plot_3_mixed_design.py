"""
Patients and controls, before and after
=======================================

Nine patients and fourteen controls, three visits and two trials a visit, all simulated. The
patients' knee flexion recovers during swing.
"""

import skfda_glht as glht

gait = glht.datasets.make_gait(random_state=0)
X, y, subjects = gait.data, gait.target, gait.subjects

# %%
# With ``subjects``, the trials are averaged and ``visit`` is found to vary within subjects.

bootstrap = glht.BootstrapGLHT(random_state=0)
factorial = glht.FactorialGLHT(test=bootstrap).fit(X, y, subjects=subjects)
factorial.summary()

# %%
# The overview has the means, and each term's effect with its band and significant intervals.
# Hip and knee are tested together, so they share the shading; the bands show that the knee differs.

factorial.plot("overview")

# %%
# The interaction asks for paired comparisons with the first visit, within each group.

post_hoc = glht.PostHocGLHT("versus_control", factor="visit", by="group", test=bootstrap)
post_hoc.fit(X, y, subjects=subjects).plot("overview")
