"""Small random samples for the tests."""

import json
from pathlib import Path

import numpy as np


def draw(sizes=(6, 8, 7), points=12, channels=2, seed=0, shift=0.0):
    """Return heteroscedastic, skewed curves in which each channel lags the one before."""
    rng = np.random.default_rng(seed)
    codes = np.repeat(np.arange(len(sizes)), sizes)
    X = rng.standard_gamma(3, (len(codes), points, channels)) - 3
    for channel in range(1, channels):
        X[:, :, channel] += 1.5 * np.roll(X[:, :, channel - 1], 1, axis=1)
    X *= (1 + codes / 2)[:, None, None]
    X += shift * codes[:, None, None]
    return X, np.array(list("abcdefghijkl"))[codes]


def reference(name):
    return json.loads((Path(__file__).parent / "data" / f"{name}.json").read_text())
