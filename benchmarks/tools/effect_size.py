"""The mean of omega squared without an effect, and where its population value is 0.2.

The errors are normal, with unit variance unless a group is noisy. An effect is the same at every
point and in every channel, so the curve of effect sizes has that population value too.
"""

import warnings
from collections.abc import Callable
from functools import partial

import numpy as np
import pandas as pd

import skfda_glht as glht
from benchmarks.cells import Cell, all_combinations, run_cells, seed_of
from benchmarks.tables import show

RUNS = {1: 200, 4: 100, 16: 30, 32: 15, 64: 10}  # by channels, which average out as runs do
POPULATION_VALUE = 0.2
TIMES = np.arange(1, 13) / 12
COVARIANCES = {
    "one point": np.ones((1, 1)),
    "random walk": np.minimum.outer(TIMES, TIMES) / np.sqrt(np.outer(TIMES, TIMES)),
    "smooth": np.exp(-((np.subtract.outer(TIMES, TIMES) / 0.15) ** 2)),
    "rough": np.eye(len(TIMES)),
}
Noise = Callable[[int], np.ndarray]


def bootstrap() -> glht.BootstrapGLHT:
    """Return a test with few resamples, on which the effect size does not depend."""
    return glht.BootstrapGLHT(n_resamples=19, calibration="signs", random_state=0, progress=False)


def groups(
    sizes: tuple[int, int],
    sds: tuple[float, float],
    noise: Noise,
    odds: float,
    rng: np.random.Generator,
) -> glht.BootstrapGLHT:
    """Compare two groups. `odds` is omega squared over 1 less omega squared."""
    y = np.repeat([0, 1], sizes)
    shift = np.sqrt(odds * len(y) * np.sum(np.square(sds) / sizes))
    X = noise(len(y)) * np.take(sds, y).reshape(-1, 1, 1) + shift * y.reshape(-1, 1, 1)
    return bootstrap().fit(X, y)


def pairs(n: int, noise: Noise, odds: float, rng: np.random.Generator) -> glht.BootstrapGLHT:
    """Compare two conditions of subjects who have levels of their own."""
    subjects, y = np.divmod(np.arange(2 * n), 2)
    X = noise(2 * n) + noise(n)[subjects] + np.sqrt(2 * odds) * y.reshape(-1, 1, 1)
    return bootstrap().fit(X, y, subjects=subjects)


def slope(n: int, noise: Noise, odds: float, rng: np.random.Generator) -> glht.BootstrapGLHT:
    """Test one of six normal predictors."""
    table = pd.DataFrame(rng.normal(size=(n, 6)), columns=list("abcdef"))
    design = np.column_stack([table, np.ones(n)])
    coefficient = np.sqrt(odds * n * np.linalg.inv(design.T @ design)[0, 0])
    X = noise(n) + coefficient * design[:, :1, np.newaxis]
    return glht.RegressionGLHT(".", terms=["a"], test=bootstrap()).fit(X, table).tests_["a"]


DESIGNS = {
    "4 and 4": partial(groups, (4, 4), (1, 1)),
    "10 and 10": partial(groups, (10, 10), (1, 1)),
    "100 and 100": partial(groups, (100, 100), (1, 1)),
    "5 noisy and 15": partial(groups, (5, 15), (3, 1)),
    "12 pairs": partial(pairs, 12),
    "19, six slopes": partial(slope, 19),
}


def measure(cell: Cell) -> pd.DataFrame:
    """Average the effect size, its curve, and what they would be without the correction."""
    warnings.filterwarnings("ignore", "X has shape")  # more channels than points
    rng = np.random.default_rng(seed_of(cell))
    root = np.linalg.cholesky(COVARIANCES[cell["curves"]])
    channels = cell["channels"]
    odds = cell["population"] / (1 - cell["population"])

    def noise(n: int) -> np.ndarray:
        return root @ rng.normal(size=(n, len(root), channels))

    runs = []
    for _ in range(RUNS[channels]):
        try:
            test = DESIGNS[cell["design"]](noise, odds, rng)
        except ValueError:  # more channels than E has degrees of freedom
            break
        result = test._fitted.result
        plain = np.maximum(test.statistics_["integral"] / channels - 1, 0)
        plain_curve = np.maximum(test.pointwise_statistic_ / channels - 1, 0)
        n_subjects = len(result.source.subjects)
        inverts = 1 if result.pointwise.usable else np.nan
        runs.append(
            [
                plain / (plain + n_subjects),
                test.effect_size_,
                inverts * np.mean(plain_curve / (plain_curve + n_subjects)),
                inverts * test.pointwise_effect_size_.mean(),
            ]
        )
    columns = ["plain", "corrected", "plain curve", "corrected curve"]
    return pd.DataFrame(runs, columns=columns, dtype=float).mean().round(3).to_frame().T


def main() -> None:
    """Run what is missing and print the tables."""
    cells = all_combinations(
        population=[0.0, POPULATION_VALUE], design=DESIGNS, curves=COVARIANCES, channels=RUNS
    )
    results = run_cells("effect_size", cells, measure)
    for population, rows in results.groupby("population"):
        for column in results.columns[-4:]:
            table = rows.pivot_table(column, ["design", "curves"], "channels", sort=False)
            show(f"Population value {population}: {column}", table)


if __name__ == "__main__":
    main()
