"""The stress grid: small groups of unequal size and variance, with and without an effect."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from benchmarks.cells import Cell, all_combinations

from .noise import group_labels, noise_of_groups
from .real import spectral_residuals


class GroupSetting(NamedTuple):
    """The size and the variance of each group."""

    sizes: tuple[int, ...]
    variances: tuple[float, ...]


# The smallest group is the noisiest, the quietest, or neither.
LAYOUTS = {
    "5 5, equal": GroupSetting((5, 5), (1, 1)),
    "6 20, small noisy": GroupSetting((6, 20), (9, 1)),
    "6 20, small quiet": GroupSetting((6, 20), (1, 9)),
    "5 30, small noisy": GroupSetting((5, 30), (9, 1)),
    "8 12 20, small noisy": GroupSetting((8, 12, 20), (9, 3, 1)),
    "8 12 30, small quiet": GroupSetting((8, 12, 30), (1, 3, 9)),
}
POWER_LAYOUTS = {
    "15 15, equal": GroupSetting((15, 15), (1, 1)),
    "12 20, small noisy": GroupSetting((12, 20), (2, 1)),
}
SYMMETRIC = ("normal", "heavy", "shapes", "real")
SKEWED = ("skewed", "real skewed")
# By kind of error and number of channels: heights that leave most tests short of full power.
EFFECT_HEIGHTS = {
    ("real", 1): {"bump": 1.5, "broad bump": 0.8, "flat": 0.45},
    ("real", 2): {"bump": 1.0, "broad bump": 0.8, "flat": 0.5},
    ("normal", 2): {"bump": 0.6, "broad bump": 0.8, "flat": 0.9},
    ("shapes", 2): {"bump": 2.0, "broad bump": 0.8, "flat": 0.6},
    ("heavy", 6): {"bump": 0.4, "broad bump": 0.6, "flat": 0.6},
}


def draw_groups(
    layout: GroupSetting, kind: str, n_channels: int, rng: np.random.Generator
) -> np.ndarray:
    """Draw error curves with the layout's sizes and variances, group after group."""
    groups = noise_of_groups(kind, layout.sizes, n_channels, rng)
    scales = np.sqrt(layout.variances)
    return np.concatenate([scale * group for scale, group in zip(scales, groups, strict=True)])


def bump(n_points: int, width: float) -> np.ndarray:
    """Return a Gaussian bump of height 1 at 0.4 of the domain, as a column."""
    t = np.linspace(0, 1, n_points)[:, np.newaxis]
    return np.exp(-(((t - 0.4) / width) ** 2) / 2)


@dataclass(frozen=True)
class Stress:
    """A sampler for one cell of the stress grid.

    An `effect` whose height is `size` is added to the last group.
    """

    layout: str
    kind: str
    channels: int
    effect: str = "none"
    size: float = 0.0

    def __call__(self, rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
        """Draw curves and their labels."""
        layout = (LAYOUTS | POWER_LAYOUTS)[self.layout]
        X = draw_groups(layout, self.kind, self.channels, rng)
        X[-layout.sizes[-1] :] += self.shift(n_points=X.shape[1])
        return X, group_labels(layout.sizes)

    def shift(self, n_points: int) -> np.ndarray:
        """Return the effect in units of the errors' overall standard deviation, in all channels."""
        shapes = {
            "none": np.zeros((n_points, 1)),
            "flat": np.ones((n_points, 1)),
            "bump": bump(n_points, width=0.01),
            "broad bump": bump(n_points, width=0.15),
        }
        scale = spectral_residuals(self.channels).std() if self.kind.startswith("real") else 1
        return self.size * scale * shapes[self.effect]


def stress_cells(kinds: Sequence[str]) -> list[Cell]:
    """Return every layout with each kind of error and number of channels."""
    cells = []
    for kind in kinds:
        channels = (1, 2) if kind.startswith("real") else (1, 2, 6, 10)
        cells += all_combinations(layout=LAYOUTS, kind=[kind], channels=channels)
    return cells


def power_cells() -> list[Cell]:
    """Return each of the `EFFECT_HEIGHTS` in each of the `POWER_LAYOUTS`."""
    cells = []
    for (kind, channels), heights in EFFECT_HEIGHTS.items():
        for effect, height in heights.items():
            setting = {"kind": kind, "channels": channels, "effect": effect, "size": height}
            cells += [{"layout": layout, **setting} for layout in POWER_LAYOUTS]
    return cells
