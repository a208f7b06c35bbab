"""The family-wise error and the power of the ways to say where, and of one-sided tests."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy.ndimage import gaussian_filter
from skfda import FDataGrid

import skfda_glht as glht
from benchmarks.cells import Cell, cells_from, run_cells, seed_of
from benchmarks.rates import ALPHA, percentages, quick_bootstrap
from benchmarks.samples.groups import KINDS, Groups
from benchmarks.samples.noise import group_labels, noise, per_curve
from benchmarks.samples.stress import Stress
from benchmarks.tables import percent_by_test, show

from .groups import smallest_cluster_p_value

RUNS = 1000
SYMMETRIC = [
    ("5 5, equal", "normal", 1),
    ("6 20, small noisy", "normal", 1),
    ("6 20, small noisy", "shapes", 1),
    ("6 20, small noisy", "real", 1),
    ("6 20, small quiet", "shapes", 1),
    ("5 30, small noisy", "heavy", 1),
    ("8 12 20, small noisy", "normal", 6),
    ("8 12 30, small quiet", "shapes", 2),
]
# Sizes, the first group's spread, and whether there is a covariate.
SKEWED = [("8 40", 1, False), ("15 60", 1, True), ("8 40", 3, False), ("15 15", 1.4, False)]
SENSORS = [
    ("12", 1, "normal"),
    ("8 22", 3, "normal"),
    ("8 22", 3, "heavy"),
    ("8 40", 1, "lognormal"),
    ("15 15", 2, "lognormal"),
]
# The noise, and the number of points and the height of an effect in the middle of the grid.
EFFECTS = [
    ("smooth", 30, 0.7),
    ("smooth", 3, 0.95),
    ("rough", 50, 0.3),
    ("rough", 16, 0.52),
    ("rough", 4, 1.15),
]
PARTIAL = [("15 15", 1, False), ("8 22", 3, False), ("8 22", 3, True)]  # the last has gaps
_SIDE = 4  # sensors along each side of a square
_TIMES = 20


def any_significant(test: glht.BootstrapGLHT) -> dict[str, bool]:
    """Tell for each way to say where whether it finds anything."""
    (windows,) = test._locations.significant_windows
    return {
        "intervals": test.p_values_["maximum"] <= ALPHA,
        "windows": bool(windows),
        "clusters": smallest_cluster_p_value(test) <= ALPHA,
        "TFCE": test.tfce().min() <= ALPHA,
    }


def null_run(X: Any, y: Any, rng: np.random.Generator, fit: dict, **options: Any) -> dict:
    """Run the two-sided test and, if the contrast has a direction, both one-sided ones."""
    test = quick_bootstrap(rng, **options).fit(X, y, **fit)
    events = {"global": test.p_value_ <= ALPHA, **any_significant(test)}
    if len(test.classes_) > 2:
        return events
    for alternative in ("greater", "less"):
        test = quick_bootstrap(rng, alternative=alternative, **options).fit(X, y, **fit)
        events[f"{alternative}, global"] = test.p_value_ <= ALPHA
        events[f"{alternative}, intervals"] = test.p_values_["maximum"] <= ALPHA
    return events


def of_symmetric(cell: Cell) -> pd.DataFrame:
    """Measure a cell of the stress grid."""
    rng = np.random.default_rng(seed_of(cell))
    return percentages(pd.DataFrame(null_run(*Stress(**cell)(rng), rng, {}) for _ in range(RUNS)))


def of_skewed(cell: Cell) -> pd.DataFrame:
    """Measure two groups that are not normal."""
    rng = np.random.default_rng(seed_of(cell))
    runs = []
    for _ in range(RUNS):
        X, y, covariates = Groups(**cell)(rng)
        runs.append(null_run(X, y, rng, {"covariates": covariates}))
    return percentages(pd.DataFrame(runs))


def square_adjacency(side: int) -> np.ndarray:
    """Return the neighbours on a square of sensors."""
    line = np.eye(side, k=1)
    return np.kron(line, np.eye(side)) + np.kron(np.eye(side), line)


def of_sensors(cell: Cell) -> pd.DataFrame:
    """Measure sensors whose noise is smooth in time and space, and has an average reference."""
    rng = np.random.default_rng(seed_of(cell))
    y = group_labels([int(size) for size in cell["sizes"].split()])
    options = {"adjacency": square_adjacency(_SIDE), "null_value": 0}
    runs = []
    for _ in range(RUNS):
        white = rng.standard_normal((len(y), _TIMES, _SIDE, _SIDE))
        X = gaussian_filter(white, (0, 2, 0.7, 0.7), mode="wrap").reshape(len(y), _TIMES, -1)
        X /= X.std()
        if cell["kind"] == "lognormal":
            X = np.exp(X) - np.exp(1 / 2)
        if cell["kind"] == "heavy":
            X /= per_curve(np.sqrt(rng.chisquare(4, len(y))))
        X -= X.mean(axis=2, keepdims=True)
        X[y == 0] *= cell["spread"]
        runs.append(null_run(X, y if y.any() else None, rng, {}, **options))
    return percentages(pd.DataFrame(runs))


@dataclass(frozen=True)
class Marked:
    """The points that a method calls significant, in separate claims."""

    claims: list[np.ndarray]

    @classmethod
    def of_table(cls, table: pd.DataFrame) -> "Marked":
        """Read the significant rows, on a grid whose positions number its points."""
        ends = table.loc[table["p_value"] <= ALPHA, ["start", "end"]].to_numpy(dtype=int)
        return cls([np.arange(start, end + 1) for start, end in ends])

    def touches(self, has_effect: np.ndarray) -> bool:
        """Tell whether some claim holds an effect."""
        return any(has_effect[points].any() for points in self.claims)

    def errs(self, has_effect: np.ndarray) -> bool:
        """Tell whether some claim holds none."""
        return not all(has_effect[points].any() for points in self.claims)


def with_effect(cell: Cell) -> pd.DataFrame:
    """Measure how often each way finds an effect, and how often it claims one outside it."""
    rng = np.random.default_rng(seed_of(cell))
    y = group_labels([int(size) for size in cell["sizes"].split()])
    n_points = 50 if cell["noise"] == "smooth" else 100
    first = (n_points - cell["width"]) // 2
    has_effect = np.isin(np.arange(n_points), np.arange(first, first + cell["width"]))
    runs = []
    for _ in range(RUNS):
        if cell["noise"] == "smooth":
            X = noise("normal", len(y), 1, rng)[:, :, 0]
        else:
            X = rng.standard_normal((len(y), n_points))
        X[y == 0] = cell["spread"] * X[y == 0] + cell["height"] * has_effect
        if cell["gaps"]:  # each curve lacks a tenth of the grid
            starts = rng.integers(n_points, size=(len(y), 1))
            X[(np.arange(n_points) - starts) % n_points < n_points // 10] = np.nan
        curves = FDataGrid(X, np.arange(n_points))
        test = quick_bootstrap(rng, missing="available").fit(curves, y)
        marked = {
            "intervals": Marked.of_table(test.significant_intervals_),
            "windows": Marked.of_table(test.windows()),
            "clusters": Marked.of_table(test.clusters()),
            "TFCE": Marked(list(np.argwhere(test.tfce() <= ALPHA))),
        }
        runs.append(
            {name: each.touches(has_effect) for name, each in marked.items()}
            | {f"{name}, outside": each.errs(has_effect) for name, each in marked.items()}
        )
    return percentages(pd.DataFrame(runs))


def tabulate(name: str, keys: list[str], settings: list[tuple], measure: Any) -> None:
    """Run the cells that are missing, and print one row a cell."""
    results = run_cells(f"where_{name}", cells_from(keys, settings), measure)
    show(name, percent_by_test(results, keys))


def main() -> None:
    """Run what is missing and print the tables."""
    settings = [(*effect, "15 15", 1, False) for effect in EFFECTS]
    settings += [(kind, 20, 3, *layout) for kind in ("smooth", "rough") for layout in PARTIAL]
    settings.append(("rough", 50, 0.3, "15 15", 1, True))
    keys = ["noise", "width", "height", "sizes", "spread", "gaps"]
    tabulate("power", keys, settings, with_effect)
    tabulate("symmetric", ["layout", "kind", "channels"], SYMMETRIC, of_symmetric)
    tabulate("sensors", ["sizes", "spread", "kind"], SENSORS, of_sensors)
    settings = [(kind, *layout) for kind in KINDS for layout in SKEWED]
    tabulate("skewed", ["kind", "sizes", "spread", "covariate"], settings, of_skewed)


if __name__ == "__main__":
    main()
