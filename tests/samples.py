"""Small random samples for the tests."""

import json
from pathlib import Path

import numpy as np
import pandas as pd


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


def factorial(sizes=(5, 7, 6, 9, 4, 8), seed=0, channels=2):
    """Return an unbalanced 2 x 3 design."""
    X, labels = draw(sizes, channels=channels, seed=seed, shift=0.4)
    cell = pd.factorize(labels)[0]
    return X, pd.DataFrame({"a": np.array(["x", "y"])[cell // 3], "b": cell % 3}), cell


def mixed(sizes=(9, 14), conditions=3, seed=0, channels=2):
    """Return curves (subject, condition, point, channel), and the same as X, y and subjects."""
    X, group = draw(sizes, 10 * conditions, channels, seed, shift=0.3)
    wide = X.reshape(len(X), conditions, 10, channels) * np.arange(1, conditions + 1)[:, None, None]
    wide += 3 * X[:, None, :10]
    subjects = np.arange(len(X)).repeat(conditions)
    y = pd.DataFrame({"group": group[subjects], "time": np.tile(range(conditions), len(X))})
    return wide, wide.reshape(-1, 10, channels), y, subjects


def with_baseline(sizes=(9, 13), channels=2, own=True, visits=1, points=18, seed=0):
    """Return curves, their baselines with one channel or (`own`) with each, labels and subjects."""
    rng = np.random.default_rng(seed)
    group = np.repeat(np.arange(len(sizes)), sizes)
    subjects, visit = np.divmod(np.arange(len(group) * visits), visits)
    before = rng.normal(size=(len(group), points, channels if own else 1)).cumsum(axis=1)
    before = (before * np.logspace(-3, 3, points)[:, None] + 50)[subjects]
    X = rng.normal(size=(len(subjects), points, channels)) * (1 + group[subjects, None, None])
    X += rng.normal(size=(len(group), points, 1))[subjects] + 0.7 * group[subjects, None, None]
    X += (before - 50) / np.logspace(-3, 3, points)[:, None]
    labels = pd.DataFrame({"group": np.array(list("abc"))[group[subjects]], "visit": visit})
    return X, before, labels, subjects
