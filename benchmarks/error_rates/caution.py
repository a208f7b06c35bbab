"""The size of the F approximations in random designs, with and without the summary's caution."""

import numpy as np
import pandas as pd

import skfda_glht as glht
from benchmarks.cells import Cell, all_combinations, run_cells, seed_of
from benchmarks.rates import ALPHA, percentages
from benchmarks.samples.noise import group_labels, noise_of_groups
from benchmarks.tables import show

RUNS = 6000


def draw_design(n_channels: int, rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
    """Draw two to four groups of 4 to 44, with variance ratios up to 9 and symmetric errors."""
    n_groups = rng.integers(2, 5)
    sizes = np.exp(rng.uniform(np.log(4), np.log(45), n_groups)).astype(int)
    kind = rng.choice(["normal", "heavy", "shapes"])
    groups = noise_of_groups(kind, sizes, n_channels, rng)
    return np.concatenate([3 ** rng.random() * group for group in groups]), group_labels(sizes)


def measure(cell: Cell) -> pd.DataFrame:
    """Measure the size in the designs whose rejections draw the caution, and in the others."""
    rng = np.random.default_rng(seed_of(cell))
    runs = []
    for _ in range(RUNS):
        test = glht.FunctionalGLHT().fit(*draw_design(cell["channels"], rng))
        cautioned = test._fitted.result.is_fragile
        runs.append({"caution": cautioned, **(test.p_values_ <= ALPHA)})
    tables = []
    for cautioned, rejections in pd.DataFrame(runs).groupby("caution"):
        tables.append(percentages(rejections.drop(columns="caution")).assign(caution=cautioned))
    return pd.concat(tables)


def main() -> None:
    """Run what is missing and print the table."""
    results = run_cells("caution", all_combinations(channels=(1, 2, 6, 10)), measure)
    show("Size", results.pivot_table("percent", ["caution", "channels", "runs"], "test"))


if __name__ == "__main__":
    main()
