"""How often equivalence is shown where the true difference lies on the margin, and inside it.

The hardest case has one point on the margin and the others far inside, so that one test decides.
"""

import numpy as np
import pandas as pd

from benchmarks.cells import Cell, cells_from, run_cells, seed_of
from benchmarks.rates import ALPHA, percentages, quick_bootstrap
from benchmarks.samples.skewed import Skewed
from benchmarks.tables import percent_by_test, show

RUNS = 2000
KEYS = ["design", "kind"]
SETTINGS = [
    ("one of 25", "lognormal 0.5"),
    ("paired, 15", "chi-squared"),
    ("15 30", "lognormal 0.5"),
    ("one of 25", "lognormal 1"),
    ("paired, 15", "normal"),
    ("6 20", "heavy"),
]
WIDE_MARGIN = 4.0  # in standard deviations; the share of samples shown within it is the power


def measure(cell: Cell) -> pd.DataFrame:
    """Test one sample for each case. A shift leaves the limits' width alone, so one fit serves."""
    rng = np.random.default_rng(seed_of(cell))
    sampler = Skewed(**cell, channels=1)
    runs = []
    for _ in range(RUNS):
        X, y, subjects = sampler(rng)
        test = quick_bootstrap(rng, **sampler.hypothesis).fit(X, y, subjects=subjects)
        table = test.equivalence(WIDE_MARGIN).to_frame()
        # With the truth on the upper margin, equivalence needs an upper limit below the truth.
        passes_upper = table["upper"].to_numpy() < 0
        passes_lower = table["lower"].to_numpy() > 0
        middle = X.shape[1] // 2
        runs.append(
            {
                "one point, upper": passes_upper[middle],
                "one point, lower": passes_lower[middle],
                "all points, upper": passes_upper.all(),
                "all points, lower": passes_lower.all(),
                "inside": table["p_value"].max() <= ALPHA,
                "resampled": test.calibration_ == "resampling",
            }
        )
    return percentages(pd.DataFrame(runs))


def main() -> None:
    """Run what is missing and print the table."""
    results = run_cells("equivalence", cells_from(KEYS, SETTINGS), measure)
    show("Percent shown", percent_by_test(results, KEYS))


if __name__ == "__main__":
    main()
