"""Skewed errors with a true mean of zero, in the designs that people run."""

import functools
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from scipy.special import ndtr
from scipy.stats import binom

from .noise import N_POINTS, channel_mixing, cosines, group_labels, noise
from .real import precipitation, tracts

SIMULATED = ("lognormal 0.25", "lognormal 0.5", "lognormal 1", "chi-squared")
DISCRETE = ("zero-inflated", "binomial")
REAL = ("precipitation", "tracts")


class Group(NamedTuple):
    """One group of a design. Unless it is skewed, its errors are normal."""

    size: int
    scale: float = 1
    is_skewed: bool = True


DESIGNS = {
    "one of 15": [Group(15)],
    "one of 25": [Group(25)],
    "paired, 15": [Group(15)],
    "15 15, unlike": [Group(15), Group(15, scale=0.5, is_skewed=False)],
    "15 30": [Group(15, scale=2), Group(30)],
    "15 15 15": [Group(15), Group(15), Group(15)],
    "15 20 30, unlike": [Group(15, scale=2), Group(20, is_skewed=False), Group(30)],
    "one of 6": [Group(6)],
    "one of 10": [Group(10)],
    "8 8, unlike": [Group(8), Group(8, scale=0.5, is_skewed=False)],
    "6 20": [Group(6, scale=3), Group(20)],
}


@functools.cache
def real_pool(kind: str) -> np.ndarray:
    """Return about 50 points of real curves less their group means, in units of their spread."""
    if kind == "precipitation":
        curves = precipitation(index=["region", "station"]).iloc[:, ::7]
    else:
        curves = tracts().iloc[:, ::2]
    residuals = (curves - curves.groupby(level=0).transform("mean")).to_numpy()
    return residuals / residuals.std()


def errors(kind: str, n_curves: int, n_channels: int, rng: np.random.Generator) -> np.ndarray:
    """Draw curves with a mean of zero and a variance near 1.

    The simulated kinds transform smooth Gaussian curves point by point: chi-squared has two degrees
    of freedom, zero-inflated is 0 half the time and lognormal otherwise, and binomial counts 10
    trials with a chance of 0.15. Real curves are drawn with replacement, one for each channel.
    """
    if kind in REAL:
        pool = real_pool(kind)
        return pool[rng.integers(len(pool), size=(n_curves, n_channels))].swapaxes(1, 2)
    if kind in ("normal", "heavy", "skewed", "real"):
        return noise(kind, n_curves, n_channels, rng)
    if kind == "white heavy":
        return rng.standard_t(4, (n_curves, N_POINTS, n_channels)) / np.sqrt(2)

    gaussian = _smooth_gaussian(n_curves, n_channels, rng)
    if kind.startswith("lognormal"):
        log_sd = float(kind.split()[1])
        return (np.exp(log_sd * gaussian - log_sd**2 / 2) - 1) / np.sqrt(np.expm1(log_sd**2))
    if kind == "chi-squared":
        return (gaussian**2 + _smooth_gaussian(n_curves, n_channels, rng) ** 2) / 2 - 1
    # The last two kinds subtract their mean and divide by their standard deviation.
    if kind == "zero-inflated":
        is_positive = _smooth_gaussian(n_curves, n_channels, rng) > 0
        return (np.exp(gaussian / 2 - 1 / 8) * is_positive - 0.5) / 0.63
    counts = binom.cdf(np.arange(10), 10, 0.15).searchsorted(ndtr(gaussian))
    return (counts - 1.5) / 1.13


@functools.cache
def _unit_variance_loadings() -> np.ndarray:
    waves = cosines(n_waves=12, ratio=0.75)
    return waves / np.linalg.norm(waves, axis=1, keepdims=True)


def _smooth_gaussian(n_curves: int, n_channels: int, rng: np.random.Generator) -> np.ndarray:
    """Return smooth curves of variance 1, whose neighbouring channels are correlated."""
    loadings = _unit_variance_loadings()
    mixing = channel_mixing(n_channels, link=0.5)
    scores = rng.standard_normal((n_curves, loadings.shape[1], n_channels))
    return loadings @ (scores @ (mixing / np.linalg.norm(mixing, axis=0)))


@dataclass(frozen=True)
class Skewed:
    """A sampler of X, y and subjects under a true hypothesis."""

    design: str
    kind: str
    channels: int

    @property
    def hypothesis(self) -> dict[str, Any]:
        """The estimator's parameters that state the hypothesis."""
        return {"null_value": 0} if self.design.startswith("one") else {}

    def __call__(self, rng: np.random.Generator) -> tuple[np.ndarray, Any, Any]:
        """Draw a sample. Pairs share a level, and only the second of each is skewed."""
        groups = DESIGNS[self.design]
        drawn = []
        for group in groups:
            kind = self.kind if group.is_skewed else "normal"
            drawn.append(group.scale * errors(kind, group.size, self.channels, rng))
        n_points = min(curves.shape[1] for curves in drawn)
        X = np.concatenate([curves[:, :n_points] for curves in drawn])
        if self.design.startswith("paired"):
            level = rng.standard_normal(X.shape)
            pairs = np.concatenate([level + 0.3 * rng.standard_normal(X.shape), level + X])
            return pairs, np.repeat([0, 1], len(X)), np.tile(np.arange(len(X)), 2)
        if len(groups) == 1:
            return X, None, None
        return X, group_labels([group.size for group in groups]), None
