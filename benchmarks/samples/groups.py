"""Groups whose errors have one shape, far from the normal one, and perhaps several spreads."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr
from scipy.stats import norm, poisson

from .noise import N_POINTS, channel_mixing, group_labels, per_curve, stationary_noise
from .skewed import errors
from .stress import bump

KINDS = ("lognormal", "sparse counts", "zeros and ones", "outliers", "precipitation")
_MEAN_COUNT = 0.3
_CHANCE_OF_ONE = 0.2


def gaussian(n_curves: int, n_channels: int, rng: np.random.Generator) -> np.ndarray:
    """Draw curves of variance 1 and a FWHM of 7 points, whose neighbouring channels correlate."""
    curves = stationary_noise((n_curves * n_channels, N_POINTS), rng)
    mixing = channel_mixing(n_channels, link=0.5)
    by_channel = curves.reshape(n_curves, n_channels, N_POINTS).swapaxes(1, 2)
    return by_channel @ (mixing / np.linalg.norm(mixing, axis=0))


def group_errors(kind: str, n_curves: int, n_channels: int, rng: np.random.Generator) -> np.ndarray:
    """Draw curves with a mean of zero.

    Lognormal has a log-sd of 1, counts are Poisson with a mean of 0.3, and a fifth of the zeros and
    ones are 1; these have a variance of 1. Outliers are a tenth of the curves, ten times as noisy.
    Any other kind is one of `errors`.
    """
    normal = gaussian(n_curves, n_channels, rng)
    match kind:
        case "gaussian":
            return normal
        case "lognormal":
            return (np.exp(normal - 1 / 2) - 1) / np.sqrt(np.e - 1)
        case "sparse counts":
            counts = poisson.cdf(np.arange(10), _MEAN_COUNT).searchsorted(ndtr(normal))
            return (counts - _MEAN_COUNT) / np.sqrt(_MEAN_COUNT)
        case "zeros and ones":
            is_one = ndtr(normal) < _CHANCE_OF_ONE
            return (is_one - _CHANCE_OF_ONE) / np.sqrt(_CHANCE_OF_ONE * (1 - _CHANCE_OF_ONE))
        case "outliers":
            return normal * per_curve(np.where(rng.random(n_curves) < 0.1, 10, 1)) / 2
        case "t with 2 df":
            return normal / per_curve(np.sqrt(rng.chisquare(2, n_curves) / 2)) / 2
    return errors(kind, n_curves, n_channels, rng)


class Drawn(NamedTuple):
    """The arguments of a fit."""

    X: np.ndarray
    y: np.ndarray
    covariates: np.ndarray | None


@dataclass(frozen=True)
class Groups:
    """A sampler. The first group has the other `spread`, and any `effect`."""

    kind: str
    sizes: str  # such as "8 40"
    spread: float = 1
    channels: int = 1
    covariate: bool = False  # a normal one, which has a slope and differs by half an SD by group
    effect: float = 0  # the height of a bump, in standard errors of the first two groups

    def __call__(self, rng: np.random.Generator) -> Drawn:
        """Draw a sample."""
        sizes = [int(size) for size in self.sizes.split()]
        y = group_labels(sizes)
        X = group_errors(self.kind, len(y), self.channels, rng)
        X[y == 0] *= self.spread
        standard_error = np.sqrt(1 / sizes[0] + 1 / sizes[1])
        X[y == 0] += self.effect * standard_error * bump(X.shape[1], width=0.08)
        if not self.covariate:
            return Drawn(X, y, None)
        covariate = rng.standard_normal(len(y)) + (y == 0) / 2
        return Drawn(X + per_curve(covariate) / 2, y, covariate)


def densities(widths: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """Return for each width a kernel density of 200 normal values, at 61 points from -6 to 6."""
    centres = rng.normal(0, 0.2, (len(widths), 1))
    values = centres + widths[:, np.newaxis] * rng.standard_normal((len(widths), 200))
    bandwidths = per_curve(values.std(axis=1, ddof=1) * 200**-0.2)
    points = np.linspace(-6, 6, 61)[:, np.newaxis]
    return norm.pdf(points, values[:, np.newaxis], bandwidths).mean(axis=2)
