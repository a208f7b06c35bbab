"""The clusters' family-wise error, and what they find beside MNE-Python's and spm1d's.

`python -m benchmarks.tools.clusters [size] [skew] [detection]` runs some parts; all by default.
The last needs mne and spm1d.
"""

import sys

import numpy as np
import pandas as pd
from skfda import FDataGrid

from benchmarks.cells import Cell, all_combinations, cells_from, run_cells, seed_of
from benchmarks.rates import ALPHA, QUICK_RESAMPLES, percentages, quick_bootstrap
from benchmarks.samples.noise import stationary_noise
from benchmarks.samples.real import SHARED_DATA
from benchmarks.samples.skewed import REAL, Skewed
from benchmarks.samples.stress import Stress
from benchmarks.tables import percent_by_test, show

RUNS = 2000
PEER_RUNS = 300
STRESS_SETTINGS = [
    ("5 5, equal", "normal", 1),
    ("5 5, equal", "heavy", 6),
    ("6 20, small noisy", "normal", 1),
    ("6 20, small noisy", "shapes", 2),
    ("6 20, small noisy", "real", 1),
    ("6 20, small quiet", "heavy", 2),
    ("5 30, small noisy", "normal", 10),
    ("5 30, small noisy", "heavy", 1),
    ("8 12 20, small noisy", "normal", 6),
    ("8 12 30, small quiet", "shapes", 1),
    ("5 5, equal", "skewed", 1),
    ("6 20, small noisy", "skewed", 1),
    ("5 30, small noisy", "skewed", 2),
    ("8 12 20, small noisy", "skewed", 6),
    ("6 20, small noisy", "real skewed", 1),
]
SKEWED_SETTINGS = [
    ("one of 25", "lognormal 0.5", 1),
    ("one of 25", "lognormal 1", 1),
    ("one of 25", "lognormal 1", 3),
    ("one of 25", "precipitation", 1),
    ("paired, 15", "chi-squared", 1),
    ("15 15, unlike", "lognormal 1", 1),
]
# The half-width in grid points, and the height in standard deviations, of a raised cosine.
EFFECTS = {"none": (30, 0.0), "broad, weak": (30, 0.6), "narrow, strong": (3, 1.0)}
GRID = np.arange(101.0)


def measure_size(cell: Cell) -> pd.DataFrame:
    """Count the samples with a significant cluster, where the hypothesis is true."""
    rng = np.random.default_rng(seed_of(cell))
    runs = []
    for _ in range(RUNS):
        if "design" in cell:
            sampler = Skewed(**cell)
            X, y, subjects = sampler(rng)
            test = quick_bootstrap(rng, **sampler.hypothesis).fit(X, y, subjects=subjects)
        else:
            X, y = Stress(**cell)(rng)
            test = quick_bootstrap(rng).fit(X, y)
        has_cluster = (test.clusters()["p_value"].to_numpy() <= ALPHA).any()
        runs.append({"clusters": has_cluster, "resampled": test.calibration_ == "resampling"})
    return percentages(pd.DataFrame(runs))


def mne_clusters(X: np.ndarray, n_resamples: int, seed: int, t_power: int = 1) -> np.ndarray:
    """Mark the points of MNE-Python's significant clusters."""
    from mne.stats import permutation_cluster_1samp_test

    _, clusters, p_values, _ = permutation_cluster_1samp_test(
        X, n_permutations=n_resamples + 1, t_power=t_power, seed=seed, verbose="error"
    )
    marked = np.zeros(X.shape[1:], dtype=bool)
    for cluster, p_value in zip(clusters, p_values, strict=True):
        marked[cluster] = p_value <= ALPHA
    return marked


def significant_points(regions: pd.DataFrame) -> np.ndarray:
    """Mark the points of the `GRID` that lie in a significant cluster or interval."""
    marked = np.zeros(len(GRID), dtype=bool)
    for start, end in regions.loc[regions["p_value"] <= ALPHA, ["start", "end"]].to_numpy():
        marked |= (start <= GRID) & (end >= GRID)
    return marked


def measure_detection(cell: Cell) -> pd.DataFrame:
    """Measure how often each method touches the effect, and how much it marks in and outside it."""
    import spm1d

    rng = np.random.default_rng(seed_of(cell))
    half_width, height = EFFECTS[cell["effect"]]
    from_centre = GRID - GRID.mean()
    # Without an effect, a mark anywhere counts as a detection.
    inside = (np.abs(from_centre) < half_width) | (height == 0)
    effect = height * np.cos(np.pi * from_centre / (2 * half_width)) * inside
    rows = []
    for run in range(PEER_RUNS):
        X = effect + stationary_noise((20, len(GRID)), rng)
        test = quick_bootstrap(rng, null_value=0).fit(FDataGrid(X, GRID))
        field = spm1d.stats.ttest(X).inference(ALPHA, two_tailed=True)
        marks_of_method = {
            "clusters": significant_points(test.clusters()),
            "intervals": significant_points(test.significant_intervals_),
            "MNE-Python": mne_clusters(X, QUICK_RESAMPLES, seed=run),
            "spm1d": np.abs(field.z) > field.zstar,
        }
        for method, marked in marks_of_method.items():
            rows.append(
                {
                    "test": method,
                    "detected": marked[inside].any(),
                    "covered": marked[inside].mean(),
                    "spilled": marked[~inside].any(),
                }
            )
    shares = pd.DataFrame(rows).groupby("test", sort=False).mean()
    return (100 * shares).round(1).reset_index()


def show_size(name: str, cells: list[Cell]) -> None:
    """Run the null cells that are missing, and print their family-wise errors."""
    results = run_cells(name, cells, measure_size)
    show("Percent of samples", percent_by_test(results, keys=list(cells[0])))


def main() -> None:
    """Run what is missing of the parts that the command line names, and print the tables."""
    parts = sys.argv[1:] or ["size", "skew", "detection"]
    if "size" in parts:
        show_size("clusters_size", cells_from(["layout", "kind", "channels"], STRESS_SETTINGS))
    if "skew" in parts:
        cells = cells_from(["design", "kind", "channels"], SKEWED_SETTINGS)
        if not SHARED_DATA.is_dir():
            cells = [cell for cell in cells if cell["kind"] not in REAL]
        show_size("clusters_skew", cells)
    if "detection" in parts:
        cells = all_combinations(effect=EFFECTS)
        results = run_cells("clusters_detection", cells, measure_detection)
        show("Percent", results.set_index("effect"))


if __name__ == "__main__":
    main()
