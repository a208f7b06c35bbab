"""Plain differences that quiet points, a noisy group or many channels could hide."""

import numpy as np
import pandas as pd

import skfda_glht as glht
from benchmarks.cells import Cell, all_combinations, cells_from, run_cells, seed_of
from benchmarks.rates import ALPHA, percentages, quick_bootstrap
from benchmarks.samples.groups import densities, gaussian
from benchmarks.samples.noise import group_labels, per_curve, stationary_noise
from benchmarks.samples.real import eeg
from benchmarks.tables import percent_by_test, show

RUNS = 2000
NOISY_KEYS = ("sizes", "spreads", "shifted", "covariate")
NOISY_SETTINGS = [
    ("20 20 20", "1 1 3", "second", False),
    ("20 20 20", "1 1 5", "second", False),
    ("20 20 20", "1 1 10", "second", False),
    ("20 20 20", "1 1 10", "second", True),
    ("20 20 20", "1 1 5", "last", False),
    ("20 20 20", "1 1 10", "none", False),
    ("20 20 20", "1 1 10", "none", True),
    ("5 5 5", "1 1 10", "none", False),
    ("5 8 20", "1 1 5", "none", False),
    ("20 8 5", "1 1 5", "none", False),
    ("8 8 8", "1 5 5", "none", False),
    ("6 6 6 6 6", "1 1 1 3 10", "none", False),
]
CHANNELS = (4, 6, 8, 10, 11, 14, 20, 22, 30, 40)
_CENTRE = 30  # of the densities' 61 points


def of_densities(cell: Cell) -> pd.DataFrame:
    """Compare two groups of ten densities, the second `width` times as wide."""
    rng = np.random.default_rng(seed_of(cell))
    y = group_labels([10, 10])
    runs = []
    for _ in range(RUNS if cell["width"] == 1 else RUNS // 4):
        X = densities(np.where(y == 1, cell["width"], 1.0), rng)
        p_values = (
            quick_bootstrap(rng, calibration=cell["calibration"]).fit(X, y).pointwise_p_values_
        )
        runs.append({"centre": p_values[_CENTRE] <= ALPHA, "anywhere": p_values.min() <= ALPHA})
    return percentages(pd.DataFrame(runs))


def of_noisy_group(cell: Cell) -> pd.DataFrame:
    """Compare normal groups, of which one may be shifted by its own standard deviation."""
    rng = np.random.default_rng(seed_of(cell))
    y = group_labels([int(size) for size in cell["sizes"].split()])
    spreads = np.array(cell["spreads"].split(), dtype=float)[y]
    is_shifted = y == {"second": 1, "last": y.max(), "none": -1}[cell["shifted"]]
    runs = []
    for _ in range(RUNS // 2 if is_shifted.any() else RUNS):
        X = (gaussian(len(y), 1, rng) + per_curve(is_shifted)) * per_curve(spreads)
        covariates = rng.standard_normal(len(y)) if cell["covariate"] else None
        p_values = quick_bootstrap(rng).fit(X, y, covariates=covariates).p_values_
        p_values["pillai"] = glht.FunctionalGLHT().fit(X, y, covariates=covariates).p_value_
        runs.append(p_values <= ALPHA)
    return percentages(pd.DataFrame(runs))


def of_channels(cell: Cell) -> pd.DataFrame:
    """Compare 12 and 12 subjects, who differ by `shift` in three channels on a quarter of t."""
    rng = np.random.default_rng(seed_of(cell))
    y = group_labels([12, 12])
    runs = []
    for _ in range(RUNS // 10 if cell["shift"] else RUNS):
        noise = stationary_noise((len(y) * cell["channels"], 40), rng)
        X = noise.reshape(len(y), -1, 40).swapaxes(1, 2)
        X[y == 1, 15:25, :3] += cell["shift"]
        is_significant = quick_bootstrap(rng).fit(X, y).pointwise_p_values_ <= ALPHA
        runs.append({"located": is_significant[15:25].any(), "anywhere": is_significant.any()})
    return percentages(pd.DataFrame(runs))


def of_eeg() -> pd.DataFrame:
    """Return each term's calibration and its number of significant points."""
    curves, factors, subjects = eeg()
    test = glht.BootstrapGLHT(random_state=0, progress=False)
    family = glht.FactorialGLHT(test=test).fit(curves, factors, subjects=subjects)
    points = {name: each.significant_intervals_["n_points"] for name, each in family.tests_.items()}
    return family.calibrations_.to_frame().assign(
        points=[int(counts.sum()) for counts in points.values()],
        intervals=[len(counts) for counts in points.values()],
    )


def main() -> None:
    """Run what is missing and print the tables."""
    cells = all_combinations(width=(1, 1.4), calibration=("auto", "resampling"))
    results = run_cells("hidden_densities", cells, of_densities)
    show("Densities", percent_by_test(results, ["width", "calibration"]))
    results = run_cells("hidden_noisy", cells_from(NOISY_KEYS, NOISY_SETTINGS), of_noisy_group)
    show("A noisy group", percent_by_test(results, list(NOISY_KEYS)))
    cells = all_combinations(shift=[2], channels=CHANNELS)
    cells += all_combinations(shift=[0], channels=(11, 20))
    results = run_cells("hidden_channels", cells, of_channels)
    show("Many channels", percent_by_test(results, ["shift", "channels"]))
    show("The EEG", of_eeg())


if __name__ == "__main__":
    main()
