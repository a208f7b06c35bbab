"""The power of the bootstrap and of the paper's three tests, on the same samples."""

import numpy as np
import pandas as pd

from benchmarks.cells import Cell, run_cells
from benchmarks.rates import rejection_percentages
from benchmarks.samples.paper import (
    PAPER_KEYS,
    PUBLISHED_RUNS,
    paper_cells,
    paper_rates,
    paper_sampler,
)
from benchmarks.samples.stress import Stress, power_cells
from benchmarks.tables import percent_by_test, show

from .size import our_tests

RUNS = 1000


def on_stress_grid(cell: Cell) -> pd.DataFrame:
    """Measure one alternative."""
    return rejection_percentages(our_tests(), Stress(**cell), cell, RUNS)


def on_paper_design(cell: Cell) -> pd.DataFrame:
    """Measure one of the paper's S2 power settings."""
    return rejection_percentages(our_tests(), paper_sampler(cell), cell, RUNS)


def best_in_paper() -> pd.DataFrame:
    """Return the best published power among the tests that hold their level in that setting.

    A test holds its level if its size in Table 3 is at most 6.4%, two standard errors above 5.
    QFZ-max always counts.
    """
    published = paper_rates()
    keys = ["rho", "model", "sizes", "test"]
    holding = published.query("table == 3 and (rejected_percent <= 6.4 or test == 'QFZ-max')")
    powers = published.query("table == 4").merge(holding[keys], on=keys)
    best = powers.loc[powers.groupby(PAPER_KEYS)["rejected_percent"].idxmax()]
    return best.rename(columns={"test": "best", "rejected_percent": "its power"})


def main() -> None:
    """Run what is missing and print the tables."""
    stress = run_cells("power_stress", power_cells(), on_stress_grid)
    show("Power", percent_by_test(stress, ["kind", "channels", "effect", "layout"]))

    paper = run_cells("power_paper", paper_cells(4), on_paper_design)
    table = paper.query("test == 'adaptive'").merge(best_in_paper(), on=PAPER_KEYS)
    published = table["its power"]
    published_error = np.sqrt(published * (100 - published) / PUBLISHED_RUNS)
    error = np.hypot(table["se"], published_error).clip(lower=0.1)  # both are 0 at 100%
    table["z"] = (table["percent"] - published) / error
    columns = ["percent", "se", "best", "its power", "z"]
    show("adaptive against Table 4", table.set_index(["rho", "delta", "model"])[columns])


if __name__ == "__main__":
    main()
