"""How often the screening cautions on clean curves, and what it costs."""

import timeit

import numpy as np
import pandas as pd
from joblib import parallel_config
from scipy.special import expit

import skfda_glht as glht
from skfda_glht._sample.screening.faults import find_faults
from skfda_glht._sample.screening.probe import screen
from skfda_glht._statistics.models.groups.model import group_curves

from .cells import Cell, percentages, run_cells, seed_of, show

RUNS = 400
SHAPES = {
    "15 15, 50 points": ((15, 15), 50, 1),
    "15 15, 3 channels": ((15, 15), 50, 3),
    "15 15, 1 point": ((15, 15), 1, 1),
    "15 15, 2 points": ((15, 15), 2, 1),
    "5 5, 8 points": ((5, 5), 8, 1),
    "600 600, 20 points": ((600, 600), 20, 1),
}
KINDS = ["normal", "unequal", "t4", "binary", "binomial", "zero-inflated", "lognormal"]


def clean_curves(kind: str, y: np.ndarray, shape: tuple, rng: np.random.Generator) -> np.ndarray:
    """Draw curves without a fault, from a smooth normal process of unit variance."""
    steps = rng.normal(size=(len(y), *shape))
    steps[:, 0] *= np.sqrt(shape[0] / 3)
    z = steps.cumsum(axis=1) / np.sqrt(shape[0] / 3 + np.arange(shape[0]))[:, None]
    if kind == "unequal":
        return z * np.where(y == 0, 10, 1)[:, None, None]
    if kind == "t4":
        return z / np.sqrt(rng.chisquare(4, (len(y), 1, 1)) / 4)
    if kind in ("binary", "binomial"):
        return rng.binomial(1 if kind == "binary" else 10, expit(2 * z - 1)).astype(float)
    if kind == "zero-inflated":
        return z.clip(min=0)
    return np.exp(z / 2) if kind == "lognormal" else z


def kinds_found(X: np.ndarray, y: np.ndarray) -> set[str]:
    """Return the kinds of fault on which a summary would caution."""
    grouped = group_curves(X, y, np.ones(X.shape[1]), 1e-15, 1)
    return {fault.kind for fault in find_faults(screen(X, y, None, grouped))}


def alarms(cell: Cell) -> pd.DataFrame:
    """Measure the share of clean samples that draw a caution, or a flag of `diagnose`."""
    rng = np.random.default_rng(seed_of(cell))
    sizes, *shape = SHAPES[cell["shape"]]
    y = np.repeat(np.arange(len(sizes)), sizes)
    runs = RUNS if len(y) < 1000 else RUNS // 5
    rows = []
    for _ in range(runs):
        X = clean_curves(cell["kind"], y, tuple(shape), rng)
        found = kinds_found(X, y)
        flags = ";".join(glht.diagnose(X, y).to_frame()["flags"]).split(";")
        skew = ["skew" in flag for flag in flags if flag]
        rows.append((bool(found), bool(found & {"flat", "copy"}), not all(skew), any(skew)))
    return percentages(pd.DataFrame(rows, columns=["caution", "flat or copy", "flag", "skew"]))


def cost(shape: tuple[int, int, int]) -> dict[str, float]:
    """Time the part of the screening that a fit pays for, and the whole fit."""
    X, y = np.random.default_rng(0).normal(size=shape), np.arange(shape[0]) % 4
    grouped = group_curves(X, y, np.ones(shape[1]), 1e-15, 1)
    calls = {
        "screen, ms": lambda: screen(X, y, None, grouped),
        "fit, ms": lambda: glht.FunctionalGLHT().fit(X, y),
    }
    return {name: 1e3 * min(timeit.repeat(f, number=1, repeat=30)) for name, f in calls.items()}


def main() -> None:
    """Run what is missing and print the tables."""
    cells = [{"kind": kind, "shape": shape} for kind in KINDS for shape in SHAPES]
    with parallel_config(backend="sequential"):
        table = run_cells("screening", cells, alarms)
    for test, rows in table.groupby("test", sort=False):
        show(f"Percent with {test}", rows.pivot_table("percent", "kind", "shape", sort=False))
    shapes = [(80, 80, 6), (84, 3501, 2), (20000, 100, 3)]
    show("Cost", pd.DataFrame(map(cost, shapes), pd.Index(map(str, shapes), name="shape")))


if __name__ == "__main__":
    main()
