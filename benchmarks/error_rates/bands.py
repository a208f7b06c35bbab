"""How often the 95% bands hold all the true curves at once."""

import numpy as np
import pandas as pd

import skfda_glht as glht
from benchmarks.cells import Cell, run_cells, seed_of
from benchmarks.rates import covers, percentages
from benchmarks.samples.noise import group_labels
from benchmarks.samples.stress import GroupSetting, draw_groups
from benchmarks.tables import show

RUNS = 1000
LAYOUTS = {
    "8 8, equal": GroupSetting((8, 8), (1, 1)),
    "8 20, small noisy": GroupSetting((8, 20), (9, 1)),
    "8 12 20, small quiet": GroupSetting((8, 12, 20), (1, 3, 9)),
}
KINDS_AND_CHANNELS = [
    ("normal", 1),
    ("normal", 6),
    ("heavy", 2),
    ("shapes", 2),
    ("real", 1),
    ("real", 2),
    ("skewed", 2),
]


def coverage(cell: Cell) -> pd.DataFrame:
    """Measure one cell. The true means are equal, but a shift would only move the band along."""
    rng = np.random.default_rng(seed_of(cell))
    layout = LAYOUTS[cell["layout"]]
    y = group_labels(layout.sizes)
    covered = []
    for _ in range(RUNS):
        X = draw_groups(layout, cell["kind"], cell["channels"], rng)
        test = glht.BootstrapGLHT(n_resamples=399, random_state=rng)
        covered.append(covers(test.fit(X, y).confidence_band()))
    return percentages(pd.DataFrame({"covered": covered}))


def main() -> None:
    """Run what is missing and print the table."""
    cells = [
        {"layout": layout, "kind": kind, "channels": channels}
        for kind, channels in KINDS_AND_CHANNELS
        for layout in LAYOUTS
    ]
    results = run_cells("bands", cells, coverage)
    show("Coverage", results.pivot_table("percent", ["kind", "channels"], "layout", sort=False))


if __name__ == "__main__":
    main()
