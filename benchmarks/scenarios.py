"""The simulated designs: the paper's settings, the stress grid and real residuals."""

import functools
import itertools
import os
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import skfda_glht as glht

SHARED = Path(os.environ.get("SKFDA_GLHT_SHARED", Path(__file__).parents[2] / "shared"))
N_POINTS = 50
PAPER_VARIANCES = {"S1": 1.5, "S2": (1.5, 2, 2.5, 3)}
PAPER_MODELS = {1: "normal", 2: "t", 3: "chi2"}
# Group sizes and variances: the smallest group is the noisiest, the quietest, or neither.
LAYOUTS = {
    "5 5, equal": ((5, 5), (1, 1)),
    "6 20, small noisy": ((6, 20), (9, 1)),
    "6 20, small quiet": ((6, 20), (1, 9)),
    "5 30, small noisy": ((5, 30), (9, 1)),
    "8 12 20, small noisy": ((8, 12, 20), (9, 3, 1)),
    "8 12 30, small quiet": ((8, 12, 30), (1, 3, 9)),
}
POWER_LAYOUTS = {"15 15, equal": ((15, 15), (1, 1)), "12 20, small noisy": ((12, 20), (2, 1))}
SYMMETRIC = ("normal", "heavy", "shapes", "real")
SKEWED = ("skewed", "real skewed")


PAPER_KEYS = ["table", "scenario", "contrast", "rho", "model", "sizes", "delta"]


def paper_rates() -> pd.DataFrame:
    """Return the paper's Tables 1 to 6, one rejection rate a row."""
    return pd.read_csv(Path(__file__).parent / "paper_tables.csv")


def paper_cells(*tables: int) -> list[dict[str, Any]]:
    """Return the settings of the given tables."""
    cells = paper_rates()[PAPER_KEYS].drop_duplicates()
    return cells[cells["table"].isin(tables)].to_dict("records")


def paper_contrast(cell: dict[str, Any]) -> list[float] | None:
    """Return the contrast of one of the paper's settings."""
    return None if cell["contrast"] == "one-way" else list(map(float, cell["contrast"].split()))


def paper_sampler(cell: dict[str, Any]) -> Callable[..., Any]:
    """Return the sampler of one of the paper's settings."""
    return functools.partial(
        glht.datasets.make_curves,
        tuple(map(int, cell["sizes"].split())),
        rho=cell["rho"],
        delta=cell["delta"],
        variances=PAPER_VARIANCES[cell["scenario"]],
        distribution=PAPER_MODELS[cell["model"]],
    )


def olive_oil() -> tuple[object, np.ndarray]:
    """Return the olive oils, from the shared folder if it is there."""
    path = SHARED / "data" / "FTIR_Spectra_olive_oils.csv"
    return glht.datasets.fetch_olive_oil(path=path if path.exists() else None, return_X_y=True)


@functools.cache
def real_residuals(channels: int) -> np.ndarray:
    """Return the coffees (one channel) or olive oils (two) less their group means, thinned."""
    X, y = glht.datasets.load_coffee(return_X_y=True) if channels == 1 else olive_oil()
    values = X.data_matrix[:, :: 2 * channels].copy()
    for label in np.unique(y):
        values[y == label] -= values[y == label].mean(axis=0)
    return values


@functools.cache
def _loadings(decay: float) -> np.ndarray:
    """Return a root of the covariance with correlation exp(-|s - t| / decay)."""
    t = np.linspace(0, 1, N_POINTS)
    return np.linalg.cholesky(np.exp(-np.abs(t[:, None] - t) / decay))


@functools.cache
def _smooth_loadings() -> np.ndarray:
    order = np.arange(9)
    waves = np.cos(np.pi * np.outer(np.linspace(0, 1, N_POINTS), order)) * 0.6**order
    return waves / np.sqrt((waves**2).sum(axis=1).mean())


def noise(kind: str, n: int, p: int, group: int, rng: np.random.Generator) -> np.ndarray:
    """Draw n error curves of one group.

    normal: smooth Gaussian curves, nine cosines whose weights fall by 0.6. heavy: the same times
    one factor a curve, which makes them multivariate t with 4 degrees of freedom. skewed: the same
    with exponential scores. shapes: smooth in the first group, nearly white in the second and
    rough in the third. real: residuals of real spectra with random signs; real skewed: without.
    """
    if kind.startswith("real"):
        pool = real_residuals(p)
        curves = pool[rng.integers(len(pool), size=n)]
        return curves * rng.choice([-1, 1], (n, 1, 1)) if kind == "real" else curves
    root = _loadings((0.02, 0.3)[group - 1]) if kind == "shapes" and group else _smooth_loadings()
    shape = (n, root.shape[1], p)
    scores = rng.standard_exponential(shape) - 1 if kind == "skewed" else rng.standard_normal(shape)
    if kind == "heavy":
        scores *= np.sqrt(2 / rng.chisquare(4, (n, 1, 1)))
    # Neighbouring channels are correlated, with a sign that differs by group under `shapes`.
    link = -0.5 if kind == "shapes" and group % 2 else 0.5
    return root @ (scores @ (np.eye(p) + link * np.eye(p, k=1)))


@dataclass(frozen=True)
class Stress:
    """A sampler for one cell of the stress grid; `effect` is added to the last group."""

    layout: str
    kind: str
    channels: int
    effect: str = "none"
    size: float = 0.0

    def __call__(self, rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
        """Draw a sample."""
        sizes, variances = {**LAYOUTS, **POWER_LAYOUTS}[self.layout]
        groups = [
            np.sqrt(variance) * noise(self.kind, n, self.channels, group, rng)
            for group, (n, variance) in enumerate(zip(sizes, variances, strict=True))
        ]
        groups[-1] += self.shift(groups[-1].shape[1])
        return np.concatenate(groups), np.repeat(np.arange(len(sizes)), sizes)

    def shift(self, n_points: int) -> np.ndarray:
        """Return the effect in units of the errors' overall standard deviation, in all channels."""
        t = np.linspace(0, 1, n_points)[:, np.newaxis]
        shapes = {
            "none": 0 * t,
            "flat": 1 + 0 * t,
            "bump": np.exp(-(((t - 0.4) / 0.01) ** 2) / 2),
            "broad bump": np.exp(-(((t - 0.4) / 0.15) ** 2) / 2),
        }
        scale = real_residuals(self.channels).std() if self.kind.startswith("real") else 1
        return self.size * scale * shapes[self.effect]


def stress_cells(kinds: tuple[str, ...]) -> list[dict[str, Any]]:
    """Return every layout with each kind of error and number of channels."""
    return [
        {"layout": layout, "kind": kind, "channels": channels}
        for kind, layout in itertools.product(kinds, LAYOUTS)
        for channels in ((1, 2) if kind.startswith("real") else (1, 2, 6, 10))
    ]


def power_cells() -> list[dict[str, Any]]:
    """Return alternatives whose sizes leave most tests short of full power."""
    sizes = {
        ("real", 1): {"bump": 1.5, "broad bump": 0.8, "flat": 0.45},
        ("real", 2): {"bump": 1.0, "broad bump": 0.8, "flat": 0.5},
        ("normal", 2): {"bump": 0.6, "broad bump": 0.8, "flat": 0.9},
        ("shapes", 2): {"bump": 2.0, "broad bump": 0.8, "flat": 0.6},
        ("heavy", 6): {"bump": 0.4, "broad bump": 0.6, "flat": 0.6},
    }
    return [
        {"layout": layout, "kind": kind, "channels": channels, "effect": effect, "size": size}
        for (kind, channels), effects in sizes.items()
        for effect, size in effects.items()
        for layout in POWER_LAYOUTS
    ]
