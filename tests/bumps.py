"""Curves with two bumps, whose true delays and heights are known."""

import numpy as np
from skfda import FDataGrid

import skfda_glht as glht

PERCENT = np.linspace(0, 100, 41)
GROUPS = np.repeat(["a", "b"], 8)


def bumps(delays, points=PERCENT, heights=1.0):
    """Return a curve for each delay, whose peaks lie so much after 30 and 70 in a range of 100."""
    knots = [0, 30, 70, 100]
    clocks = [np.interp(points, [0, 30 + delay, 70 + delay, 100], knots) for delay in delays]
    clocks = np.array(clocks)
    shapes = np.exp(-(((clocks - 30) / 9) ** 2)) + 0.8 * np.exp(-(((clocks - 70) / 9) ** 2))
    return np.reshape(heights, (-1, 1)) * shapes


def two_groups(delay=6.0, points=PERCENT, axis_name=None, seed=0):
    """Return noisy curves of `GROUPS` in a channel "knee", with group a late by `delay`."""
    rng = np.random.default_rng(seed)
    delays = rng.normal(0, 1.5, len(GROUPS)) + delay * (GROUPS == "a")
    values = bumps(delays, heights=rng.normal(1, 0.1, len(GROUPS)))
    values += rng.normal(0, 0.02, values.shape)
    return FDataGrid(values, points, argument_names=[axis_name], coordinate_names=["knee"])


def on_grid(values, points, **names):
    """Return an FDataGrid whose points may descend."""
    return FDataGrid(values, points, domain_range=(min(points), max(points)), **names)


def bootstrap(**parameters):
    return glht.BootstrapGLHT(n_resamples=199, random_state=0, **parameters)


def each_channel(X, y=GROUPS, **parameters):
    """Fit a bootstrap of each channel on its own."""
    return glht.PostHocGLHT(per_variable=True, test=bootstrap(**parameters)).fit(X, y)
