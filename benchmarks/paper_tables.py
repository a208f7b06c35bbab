"""Regenerate Tables 1 to 6 of Zhu's paper, and compare them with the published rates."""

import numpy as np
import pandas as pd

import skfda_glht as glht
from skfda_glht import baselines

from .cells import Cell, rates, run_cells, show
from .scenarios import PAPER_KEYS, paper_cells, paper_contrast, paper_rates, paper_sampler

RUNS = 1000
CHI_SQUARED_RUNS = 200
RESAMPLING_RUNS = 150
RESAMPLES = 99
PAPER_NAMES = {"wilks": "MFW", "lawley_hotelling": "MFLH", "pillai": "MFP"}


def measure(cell: Cell) -> pd.DataFrame:
    """Measure the tests that the paper reports for one setting."""
    contrast, table = paper_contrast(cell), cell["table"]
    chi_squared = {5: [], 6: [baselines.Z]}.get(table, [baselines.FLH, baselines.ZZC, baselines.Z])
    pointwise = baselines.QCZ if table == 5 else baselines.QFZ
    resampling = [] if table == 6 else [baselines.PermutationMANOVA, pointwise]
    plans = {
        RUNS: [glht.FunctionalGLHT(contrast)],
        CHI_SQUARED_RUNS: [kind(contrast) for kind in chi_squared],
        RESAMPLING_RUNS: [kind(contrast, n_resamples=RESAMPLES) for kind in resampling],
    }
    parts = [rates(tests, paper_sampler(cell), cell, n) for n, tests in plans.items() if tests]
    return pd.concat(parts).replace({"test": PAPER_NAMES})


def main() -> None:
    """Run what is missing, and print the six tables and each test's agreement."""
    ours = run_cells("paper_tables", paper_cells(1, 2, 3, 4, 5, 6), measure)
    both = ours.merge(paper_rates(), on=[*PAPER_KEYS, "test"])
    both["both"] = (
        both["percent"].round(1).astype(str) + " / " + both["rejected_percent"].astype(str)
    )
    for number, table in both.groupby("table"):
        wide = table.pivot(index=["rho", "model", "sizes", "delta"], columns="test", values="both")
        show(f"Table {number}: ours / published", wide)

    total = both["runs"] + 1000
    pooled = (both["percent"] * both["runs"] + both["rejected_percent"] * 1000) / total
    error = np.sqrt(pooled * (100 - pooled) * total / (both["runs"] * 1000))
    both["gap"] = both["percent"] - both["rejected_percent"]
    both["z"] = both["gap"] / error  # undefined, and so left out, where both are 100%
    null, by_test = both[both["delta"] == 0], both.groupby("test", sort=False)
    agreement = {
        "cells": by_test["z"].size(),
        "runs a cell": by_test["runs"].min(),
        "rms z": by_test["z"].apply(lambda z: (z**2).mean() ** 0.5),
        "size, ours less published": null.groupby("test")["gap"].mean().round(1),
        "power, ours less published": both.drop(null.index).groupby("test")["gap"].mean().round(1),
    }
    show("Agreement", pd.DataFrame(agreement).loc[both["test"].unique()])


if __name__ == "__main__":
    main()
