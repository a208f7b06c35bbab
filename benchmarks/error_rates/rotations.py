"""The size and power of rotations, for two to six normal curves a group."""

import numpy as np
import pandas as pd

from benchmarks.cells import Cell, all_combinations, cells_from, run_cells, seed_of
from benchmarks.rates import ALPHA, percentages, quick_bootstrap
from benchmarks.samples.noise import group_labels, noise
from benchmarks.tables import percent_by_test, show

RUNS = 2000
# Sizes, and the first group's standard deviation.
LAYOUTS = {
    "2": ((2,), 1),
    "3": ((3,), 1),
    "5": ((5,), 1),
    "2 2": ((2, 2), 1),
    "3 3": ((3, 3), 1),
    "4 4": ((4, 4), 1),
    "3 3 3": ((3, 3, 3), 1),
    "3 6, small noisy": ((3, 6), 2),
    "3 10, small noisy": ((3, 10), 3),
}


def rejections(cell: Cell) -> pd.DataFrame:
    """Measure one cell; the shift is added to the first group."""
    rng = np.random.default_rng(seed_of(cell))
    sizes, scale = LAYOUTS[cell["layout"]]
    y = group_labels(sizes)
    test = quick_bootstrap(rng, null_value=0 if len(sizes) == 1 else None, calibration="rotations")
    runs = []
    for _ in range(RUNS):
        X = noise(cell["kind"], len(y), cell["channels"], rng)
        X[y == 0] = scale * X[y == 0] + cell["shift"]
        runs.append((test.fit(X, y).p_values_ <= ALPHA).to_dict())
    return percentages(pd.DataFrame(runs))


def main() -> None:
    """Run what is missing and print the table."""
    keys = ["layout", "kind", "channels", "shift"]
    cells = all_combinations(layout=LAYOUTS, kind=["normal"], channels=(1, 3), shift=[0])
    cells += cells_from(keys, [("5", "heavy", 1, 0), ("5", "normal", 1, 2)])
    show("Rejections", percent_by_test(run_cells("rotations", cells, rejections), keys))


if __name__ == "__main__":
    main()
