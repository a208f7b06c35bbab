"""Error curves with a mean of zero, with the axes (curve, point, channel)."""

import functools
from collections.abc import Sequence

import numpy as np
from scipy.ndimage import gaussian_filter

from .real import spectral_residuals

N_POINTS = 50
# Under "shapes", how far the correlation reaches in the second and in the third group.
_DECAY_OF_GROUP = {1: 0.02, 2: 0.3}


def noise(
    kind: str, n_curves: int, n_channels: int, rng: np.random.Generator, *, group: int = 0
) -> np.ndarray:
    """Draw the error curves of one group, whose number matters for "shapes" alone.

    normal: smooth Gaussian curves, nine cosines whose weights fall by 0.6. heavy: the same times
    one factor a curve, which makes them multivariate t with 4 degrees of freedom. skewed: the same
    with exponential scores. shapes: smooth in the first group, nearly white in the second and
    rough in the third. real: residuals of real spectra with random signs; real skewed: without.
    """
    if kind.startswith("real"):
        pool = spectral_residuals(n_channels)
        curves = pool[rng.integers(len(pool), size=n_curves)]
        if kind == "real":
            return curves * rng.choice([-1, 1], (n_curves, 1, 1))
        return curves

    if kind == "shapes" and group > 0:
        loadings = _exponential_loadings(_DECAY_OF_GROUP[group])
    else:
        loadings = _smooth_loadings()
    shape = (n_curves, loadings.shape[1], n_channels)
    scores = rng.standard_exponential(shape) - 1 if kind == "skewed" else rng.standard_normal(shape)
    if kind == "heavy":
        scores *= np.sqrt(2 / rng.chisquare(4, (n_curves, 1, 1)))
    # Neighbouring channels are correlated, with a sign that differs by group under "shapes".
    link = -0.5 if kind == "shapes" and group % 2 else 0.5
    return loadings @ (scores @ channel_mixing(n_channels, link))


def noise_of_groups(
    kind: str, sizes: Sequence[int], n_channels: int, rng: np.random.Generator
) -> list[np.ndarray]:
    """Draw the `noise` of each group in turn. After three groups the shapes repeat."""
    return [noise(kind, size, n_channels, rng, group=group % 3) for group, size in enumerate(sizes)]


def stationary_noise(shape: tuple[int, ...], rng: np.random.Generator) -> np.ndarray:
    """Draw Gaussian curves or surfaces of variance 1, with a FWHM of 7 points.

    `shape` is their number and then the shape of their grid. There is no axis for channels.
    """
    grid_shape = shape[1:]
    widths = [0] + [3] * len(grid_shape)
    pulse = np.zeros((1, *grid_shape))
    pulse.flat[0] = 1
    filtered_sd = np.linalg.norm(gaussian_filter(pulse, widths, mode="wrap"))
    return gaussian_filter(rng.standard_normal(shape), widths, mode="wrap") / filtered_sd


def group_labels(sizes: Sequence[int]) -> np.ndarray:
    """Return each curve's group, from 0, for groups that follow one another."""
    return np.repeat(np.arange(len(sizes)), sizes)


def per_curve(numbers: np.ndarray) -> np.ndarray:
    """Give one number a curve the axes with which it multiplies whole curves."""
    return numbers[:, np.newaxis, np.newaxis]


def cosines(n_waves: int, ratio: float) -> np.ndarray:
    """Return cosines of rising frequency as columns, each `ratio` times as high as the last."""
    order = np.arange(n_waves)
    return np.cos(np.pi * np.outer(np.linspace(0, 1, N_POINTS), order)) * ratio**order


def channel_mixing(n_channels: int, link: float) -> np.ndarray:
    """Return the matrix that adds `link` times each channel to the next."""
    return np.eye(n_channels) + link * np.eye(n_channels, k=1)


@functools.cache
def _exponential_loadings(decay: float) -> np.ndarray:
    """Return a root of the covariance with correlation exp(-|s - t| / decay)."""
    t = np.linspace(0, 1, N_POINTS)
    return np.linalg.cholesky(np.exp(-np.abs(t[:, np.newaxis] - t) / decay))


@functools.cache
def _smooth_loadings() -> np.ndarray:
    """Return a root of a smooth covariance whose variance averages 1."""
    waves = cosines(n_waves=9, ratio=0.6)
    return waves / np.sqrt((waves**2).sum(axis=1).mean())
