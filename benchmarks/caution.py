"""The size of the F approximations in random designs, with and without the summary's caution."""

import numpy as np
import pandas as pd

import skfda_glht as glht

from .cells import Cell, percentages, run_cells, seed_of, show
from .scenarios import noise

RUNS = 6000


def measure(cell: Cell) -> pd.DataFrame:
    """Draw two to four groups of 4 to 44, with variance ratios up to 9 and symmetric errors."""
    rng, rows = np.random.default_rng(seed_of(cell)), []
    for _ in range(RUNS):
        sizes = np.exp(rng.uniform(np.log(4), np.log(45), rng.integers(2, 5))).astype(int)
        kind = rng.choice(["normal", "heavy", "shapes"])
        groups = [noise(kind, n, cell["channels"], g % 3, rng) for g, n in enumerate(sizes)]
        X = np.concatenate([3 ** rng.random() * group for group in groups])
        test = glht.FunctionalGLHT().fit(X, np.arange(len(sizes)).repeat(sizes))
        cautioned = any("BootstrapGLHT" in text for text in test.summary().cautions)
        rows.append({"caution": cautioned, **(test.p_values_ <= 0.05)})
    parts = pd.DataFrame(rows).groupby("caution")
    return pd.concat([percentages(t.drop(columns="caution")).assign(caution=c) for c, t in parts])


def main() -> None:
    """Run what is missing and print the table."""
    table = run_cells("caution", [{"channels": p} for p in (1, 2, 6, 10)], measure)
    show("Size", table.pivot_table("percent", ["caution", "channels", "runs"], "test"))


if __name__ == "__main__":
    main()
