"""
Comparing tests
===============

Every test on one sample, then some of them on many.
"""

from functools import partial

import matplotlib.pyplot as plt

import skfda_glht as glht

# The means are equal, and the small group is the noisy one.
sampler = partial(glht.datasets.make_curves, (6, 20), variances=(9, 1), n_channels=2, n_points=30)
X, y = sampler(random_state=0, return_X_y=True)
glht.compare_tests(X, y, random_state=0).drop(columns="reason").round(3)

# %%
# One sample cannot show which p-values to trust. A test that holds its level rejects 5% of such
# samples.

tests = [
    glht.BootstrapGLHT(n_resamples=199),
    glht.FunctionalGLHT(),
    glht.baselines.GPH(n_resamples=199),
    glht.baselines.PermutationMANOVA(n_resamples=199),
]
rates = glht.simulation.rejection_rates(tests, sampler, n_runs=300, random_state=0, progress=False)

_, ax = plt.subplots(layout="constrained")
ax.barh(rates["statistic"], 100 * rates["rejection_rate"], xerr=200 * rates["standard_error"])
ax.axvline(5, color="black", linestyle="--")
ax.set_xlabel("true hypotheses rejected (%), with two standard errors")
ax.invert_yaxis()
