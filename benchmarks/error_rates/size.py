"""The size of the bootstrap and of the paper's three tests, on the same samples."""

import pandas as pd

import skfda_glht as glht
from benchmarks.cells import Cell, run_cells
from benchmarks.rates import rejection_percentages
from benchmarks.samples.paper import paper_cells, paper_contrast, paper_sampler
from benchmarks.samples.stress import SKEWED, SYMMETRIC, Stress, stress_cells
from benchmarks.tables import show, size_ranges

RUNS = 1000
RESAMPLES = 399
PAPER_RESAMPLES = 199


def our_tests() -> list[object]:
    """Return both estimators."""
    return [
        glht.BootstrapGLHT(n_resamples=RESAMPLES),
        glht.FunctionalGLHT(),
    ]


def on_stress_grid(cell: Cell) -> pd.DataFrame:
    """Measure one cell of the stress grid."""
    return rejection_percentages(our_tests(), Stress(**cell), cell, RUNS)


def on_paper_design(cell: Cell) -> pd.DataFrame:
    """Measure one of the paper's null settings."""
    contrast = paper_contrast(cell)
    tests = [
        glht.BootstrapGLHT(contrast, n_resamples=PAPER_RESAMPLES),
        glht.FunctionalGLHT(contrast),
    ]
    return rejection_percentages(tests, paper_sampler(cell), cell, RUNS)


def mean_distance_from_level(results: pd.DataFrame) -> pd.Series:
    """Return how far each test's size is from 5%, on average over the cells."""
    return (results["percent"] - 5).abs().groupby(results["test"]).mean()


def main() -> None:
    """Run what is missing and print the tables."""
    stress = run_cells("size_stress", stress_cells(SYMMETRIC + SKEWED), on_stress_grid)
    paper = run_cells("size_paper", paper_cells(1, 3, 5, 6), on_paper_design)
    symmetric = stress[stress["kind"].isin(SYMMETRIC)]
    by_design = {"paper": paper, "symmetric": symmetric, "skewed": stress.drop(symmetric.index)}
    show("Size: mean (range)", size_ranges(by_design))
    distances = {design: mean_distance_from_level(rows) for design, rows in by_design.items()}
    show("Mean distance from 5", pd.DataFrame(distances))
    adaptive = stress.query("test == 'adaptive'")
    show("adaptive by kind", adaptive.groupby("kind")["percent"].agg(["mean", "min", "max"]))

    extreme = symmetric.query("test == 'adaptive' and not 3 <= percent <= 7.5")
    show("Symmetric cells with adaptive outside 3 to 7.5", extreme.set_index("layout"))


if __name__ == "__main__":
    main()
