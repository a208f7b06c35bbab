"""
Planning a study
================

How many coffees of each kind would show a new, narrow absorbance band at 1450 1/cm? The bundled
spectra serve as the pilot study.
"""

import numpy as np

import skfda_glht as glht

pilot = glht.datasets.load_coffee(return_X_y=True)


def effect(wavenumber: np.ndarray) -> np.ndarray:
    return 0.15 * np.exp(-(((wavenumber - 1450) / 20) ** 2))


# %%
# The bootstrap needs far fewer subjects than Pillai's test for a local effect. The few runs and
# resamples keep this example quick; plan a real study with the defaults.

options = {"n_runs": 150, "random_state": 0, "progress": False}
tests = {"pillai": glht.FunctionalGLHT(), "adaptive": glht.BootstrapGLHT(n_resamples=199)}
curves = {
    name: glht.simulation.power_curve(pilot, effect, [6, 10, 15, 25, 40, 60], test=test, **options)
    for name, test in tests.items()
}
glht.plotting.plot_power_curve(curves)

# %%
# ``sample_size`` searches for the smallest study with 80% power.

print(glht.simulation.sample_size(pilot, effect, test=tests["adaptive"], **options))
