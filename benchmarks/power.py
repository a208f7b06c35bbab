"""The power of the bootstrap and of the paper's three tests, on the same samples."""

import numpy as np
import pandas as pd

from .cells import Cell, rates, run_cells, show
from .scenarios import PAPER_KEYS, Stress, paper_cells, paper_rates, paper_sampler, power_cells
from .size import our_tests

RUNS = 1000


def on_stress_grid(cell: Cell) -> pd.DataFrame:
    """Measure one alternative."""
    return rates(our_tests(), Stress(**cell), cell, RUNS)


def on_paper_design(cell: Cell) -> pd.DataFrame:
    """Measure one of the paper's S2 power settings."""
    return rates(our_tests(), paper_sampler(cell), cell, RUNS)


def best_in_paper() -> pd.DataFrame:
    """Return the best published power among the tests that hold their level in that setting.

    A test holds its level if its size in Table 3 is at most 6.4%, two standard errors above 5.
    QFZ-max always counts.
    """
    published, keys = paper_rates(), ["rho", "model", "sizes", "test"]
    honest = published.query("table == 3 and (rejected_percent <= 6.4 or test == 'QFZ-max')")
    powers = published.query("table == 4").merge(honest[keys], on=keys)
    best = powers.loc[powers.groupby(PAPER_KEYS)["rejected_percent"].idxmax()]
    return best.rename(columns={"test": "best", "rejected_percent": "its power"})


def main() -> None:
    """Run what is missing and print the tables."""
    stress = run_cells("power_stress", power_cells(), on_stress_grid)
    keys = ["kind", "channels", "effect", "layout"]
    show("Power", stress.pivot_table("percent", keys, "test", sort=False))

    paper = run_cells("power_paper", paper_cells(4), on_paper_design)
    table = paper.query("test == 'adaptive'").merge(best_in_paper(), on=PAPER_KEYS)
    error = np.hypot(table["se"], np.sqrt(table["its power"] * (100 - table["its power"]) / 1000))
    table["z"] = (table["percent"] - table["its power"]) / error.clip(lower=0.1)
    columns = ["percent", "se", "best", "its power", "z"]
    show("adaptive against Table 4", table.set_index(["rho", "delta", "model"])[columns])


if __name__ == "__main__":
    main()
