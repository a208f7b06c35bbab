"""How often the screening cautions on clean curves."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from joblib import parallel_config
from scipy.special import expit

import skfda_glht as glht
from benchmarks.cells import Cell, all_combinations, run_cells, seed_of
from benchmarks.rates import percentages
from benchmarks.samples.noise import group_labels, per_curve
from benchmarks.tables import show
from skfda_glht._sample.screening.faults import find_faults
from skfda_glht._sample.screening.probe import screen
from skfda_glht._statistics.models.groups.model import GroupedCurves, group_curves


class Shape(NamedTuple):
    """The sizes of the groups, and of each curve."""

    sizes: tuple[int, ...]
    n_points: int
    n_channels: int = 1


RUNS = 400
SHAPES = {
    "15 15, 50 points": Shape((15, 15), n_points=50),
    "15 15, 3 channels": Shape((15, 15), n_points=50, n_channels=3),
    "15 15, 1 point": Shape((15, 15), n_points=1),
    "15 15, 2 points": Shape((15, 15), n_points=2),
    "5 5, 8 points": Shape((5, 5), n_points=8),
    "600 600, 20 points": Shape((600, 600), n_points=20),
}
KINDS = ["normal", "unequal", "t4", "binary", "binomial", "zero-inflated", "lognormal"]
# The rounding of a double, against a true difference between values.
_RESOLUTION = 1e-15


def clean_curves(kind: str, y: np.ndarray, shape: Shape, rng: np.random.Generator) -> np.ndarray:
    """Draw curves without a fault, from a smooth normal process of unit variance."""
    first_step_variance = shape.n_points / 3
    steps = rng.normal(size=(len(y), shape.n_points, shape.n_channels))
    steps[:, 0] *= np.sqrt(first_step_variance)
    variances = first_step_variance + np.arange(shape.n_points)
    normal = steps.cumsum(axis=1) / np.sqrt(variances)[:, np.newaxis]
    if kind == "unequal":
        return normal * per_curve(np.where(y == 0, 10, 1))
    if kind == "t4":
        return normal / np.sqrt(rng.chisquare(4, (len(y), 1, 1)) / 4)
    if kind in ("binary", "binomial"):
        n_trials = 1 if kind == "binary" else 10
        return rng.binomial(n_trials, expit(2 * normal - 1)).astype(float)
    if kind == "zero-inflated":
        return normal.clip(min=0)
    if kind == "lognormal":
        return np.exp(normal / 2)
    return normal


def grouped(X: np.ndarray, y: np.ndarray) -> GroupedCurves:
    """Return the moments of the groups, which a fit has at hand when it screens the curves."""
    return group_curves(X, y, root_weights=np.ones(X.shape[1]), resolution=_RESOLUTION)


def alarms(cell: Cell) -> pd.DataFrame:
    """Measure the share of clean samples that draw a caution, or a flag of `diagnose`."""
    rng = np.random.default_rng(seed_of(cell))
    shape = SHAPES[cell["shape"]]
    y = group_labels(shape.sizes)
    n_runs = RUNS if len(y) < 1000 else RUNS // 5
    runs = []
    for _ in range(n_runs):
        X = clean_curves(cell["kind"], y, shape, rng)
        cautioned_kinds = {fault.kind for fault in find_faults(screen(X, y, None, grouped(X, y)))}
        all_flags = ";".join(glht.diagnose(X, y).to_frame()["flags"])
        flags = [flag for flag in all_flags.split(";") if flag]
        runs.append(
            {
                "caution": bool(cautioned_kinds),
                "flat or copy": bool(cautioned_kinds & {"flat", "copy"}),
                "flag": any("skew" not in flag for flag in flags),
                "skew": any("skew" in flag for flag in flags),
            }
        )
    return percentages(pd.DataFrame(runs))


def main() -> None:
    """Run what is missing and print the tables."""
    with parallel_config(backend="sequential"):
        results = run_cells("screening", all_combinations(kind=KINDS, shape=SHAPES), alarms)
    for alarm, rows in results.groupby("test", sort=False):
        show(f"Percent with {alarm}", rows.pivot_table("percent", "kind", "shape", sort=False))


if __name__ == "__main__":
    main()
