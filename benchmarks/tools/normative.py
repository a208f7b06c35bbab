"""How often NormativeBand calls a healthy curve outside, and how often its band holds one."""

import functools

import numpy as np
import pandas as pd
from joblib import parallel_config

import skfda_glht as glht
from benchmarks.cells import Cell, cells_from, run_cells, seed_of
from benchmarks.rates import covers, percentages
from benchmarks.samples.noise import noise
from benchmarks.samples.real import SHARED_DATA, precipitation, tracts
from benchmarks.tables import percent_by_test, show

RUNS = 2000
KEYS = ["kind", "channels", "controls"]
SIMULATED = [("normal", 1), ("normal", 6), ("heavy", 2), ("lognormal", 1), ("lognormal", 3)]
REAL_SETTINGS = [("tracts", 1, 19), ("tracts", 1, 39), ("precipitation", 1, 19)]


@functools.cache
def real_curves(kind: str) -> np.ndarray:
    """Return the 35 stations' precipitation, or the tracts of the patients' first scans."""
    if kind == "precipitation":
        return precipitation(index="station").to_numpy()
    return tracts().query("case == 1").to_numpy()


def draw(kind: str, n_curves: int, n_channels: int, rng: np.random.Generator) -> np.ndarray:
    """Draw curves of one population; real ones without replacement."""
    if kind in ("precipitation", "tracts"):
        return rng.permutation(real_curves(kind))[:n_curves, :, np.newaxis]
    if kind == "lognormal":
        return np.exp(noise("normal", n_curves, n_channels, rng))
    return noise(kind, n_curves, n_channels, rng)


def measure(cell: Cell) -> pd.DataFrame:
    """Measure one cell, with new controls and one new curve in each run."""
    rng = np.random.default_rng(seed_of(cell))
    runs = []
    for _ in range(RUNS):
        X = draw(cell["kind"], cell["controls"] + 1, cell["channels"], rng)
        new_curve = X[:1]
        norm = glht.NormativeBand().fit(X[1:])
        rejected = norm.predict(new_curve)[0] == -1
        covered = covers(norm.band_, new_curve)
        runs.append(
            {
                "size": rejected,
                "coverage": covered,
                "rejected inside": rejected and covered,
                "accepted outside": not rejected and not covered,
            }
        )
    return percentages(pd.DataFrame(runs))


def main() -> None:
    """Run what is missing and print the table."""
    settings = [
        (kind, channels, controls) for kind, channels in SIMULATED for controls in (19, 39, 99)
    ]
    if SHARED_DATA.is_dir():
        settings += REAL_SETTINGS
    with parallel_config(backend="sequential"):
        results = run_cells("normative", cells_from(KEYS, settings), measure)
    show("Percent of healthy curves", percent_by_test(results, KEYS))


if __name__ == "__main__":
    main()
