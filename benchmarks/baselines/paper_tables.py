"""Regenerate Tables 1 to 6 of Zhu's paper, and compare them with the published rates."""

import numpy as np
import pandas as pd

import skfda_glht as glht
from benchmarks.cells import Cell, run_cells
from benchmarks.rates import rejection_percentages
from benchmarks.samples.paper import (
    PAPER_KEYS,
    PAPER_NAMES,
    PUBLISHED_RUNS,
    paper_cells,
    paper_contrast,
    paper_rates,
    paper_sampler,
)
from benchmarks.tables import show
from skfda_glht import baselines

RUNS = 1000
CHI_SQUARED_RUNS = 200
RESAMPLING_RUNS = 150
RESAMPLES = 99


def baselines_of_table(number: int) -> tuple[list[type], list[type]]:
    """Return the chi-squared and the resampling tests that one of the paper's tables reports."""
    if number == 5:
        return [], [baselines.PermutationMANOVA, baselines.QCZ]
    if number == 6:
        return [baselines.Z], []
    return [baselines.FLH, baselines.ZZC, baselines.Z], [baselines.PermutationMANOVA, baselines.QFZ]


def measure(cell: Cell) -> pd.DataFrame:
    """Measure the tests that the paper reports for one setting."""
    contrast = paper_contrast(cell)
    chi_squared, resampling = baselines_of_table(cell["table"])
    batches = [
        (RUNS, [glht.FunctionalGLHT(contrast)]),
        (CHI_SQUARED_RUNS, [baseline(contrast) for baseline in chi_squared]),
        (RESAMPLING_RUNS, [baseline(contrast, n_resamples=RESAMPLES) for baseline in resampling]),
    ]
    results = []
    for n_runs, tests in batches:
        if tests:
            results.append(rejection_percentages(tests, paper_sampler(cell), cell, n_runs))
    return pd.concat(results).replace({"test": PAPER_NAMES})


def agreement(both: pd.DataFrame) -> pd.DataFrame:
    """Return how far each test's rates, `percent`, are from the published `rejected_percent`."""
    ours = both["percent"]
    published = both["rejected_percent"]
    all_runs = both["runs"] + PUBLISHED_RUNS
    pooled = (ours * both["runs"] + published * PUBLISHED_RUNS) / all_runs
    error = np.sqrt(pooled * (100 - pooled) * all_runs / (both["runs"] * PUBLISHED_RUNS))
    gap = ours - published
    both = both.assign(gap=gap, z=gap / error)  # z is undefined, and left out, where both are 100%

    by_test = both.groupby("test", sort=False)
    is_null = both["delta"] == 0
    columns = {
        "cells": by_test["z"].size(),
        "runs a cell": by_test["runs"].min(),
        "rms z": by_test["z"].apply(lambda z: (z**2).mean() ** 0.5),
        "size, ours less published": both[is_null].groupby("test")["gap"].mean().round(1),
        "power, ours less published": both[~is_null].groupby("test")["gap"].mean().round(1),
    }
    return pd.DataFrame(columns).loc[both["test"].unique()]


def main() -> None:
    """Run what is missing, and print the six tables and each test's agreement."""
    ours = run_cells("paper_tables", paper_cells(1, 2, 3, 4, 5, 6), measure)
    both = ours.merge(paper_rates(), on=[*PAPER_KEYS, "test"])
    texts = both["percent"].round(1).astype(str) + " / " + both["rejected_percent"].astype(str)
    for number, table in both.assign(text=texts).groupby("table"):
        wide = table.pivot(index=["rho", "model", "sizes", "delta"], columns="test", values="text")
        show(f"Table {number}: ours / published", wide)
    show("Agreement", agreement(both))


if __name__ == "__main__":
    main()
