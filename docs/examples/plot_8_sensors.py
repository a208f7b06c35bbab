"""
EEG: clusters over time and sensors
===================================

From an array in MNE-Python's layout, and the adjacency of its sensors, to a figure and a paragraph.
"""

import textwrap

import numpy as np
from scipy import ndimage, sparse
from skfda import FDataGrid

import skfda_glht as glht

# %%
# Simulated data
# --------------
# Twenty patients and twenty controls, with 64 sensors on an 8 x 8 grid. The patients have a wave at
# 300 ms in nine neighbouring sensors. With real data, ``X`` holds each subject's
# ``evoked.data.T``, and ``mne.channels.find_ch_adjacency`` gives the adjacency.

times = np.arange(-100, 600, 10)  # in ms
group = np.repeat(["patient", "control"], 20)
noise = np.random.default_rng(0).normal(scale=12, size=(40, len(times), 8, 8))
voltages = ndimage.gaussian_filter(noise, sigma=(0, 2, 1, 1), mode="wrap")
wave = 2 * np.exp(-(((times - 300) / 70) ** 2))
voltages[group == "patient", :, 2:5, 3:6] += wave[:, np.newaxis, np.newaxis]
X = voltages.reshape(40, len(times), 64)  # (subjects, times, channels)

in_a_line = sparse.diags([1.0, 1.0], offsets=[-1, 1], shape=(8, 8))
adjacency = sparse.kronsum(in_a_line, in_a_line, format="csr")  # left, right, front and back

# %%
# The analysis
# ------------
# Sensors that are neighbours on the head need not be so in the image, so one cluster can have
# several outlines. A cluster holds an effect somewhere; its edges are no part of that claim.

curves = FDataGrid(X, times, argument_names=["time (ms)"])
test = glht.BootstrapGLHT(adjacency=adjacency, n_resamples=999, random_state=0).fit(curves, group)
test.plot("overview")
print(textwrap.fill(test.summary().report(), 90))
