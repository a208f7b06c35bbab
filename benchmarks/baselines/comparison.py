"""Size and power of our tests beside all the baselines, on the same samples."""

import pandas as pd

import skfda_glht as glht
from benchmarks.cells import Cell, run_cells
from benchmarks.rates import rejection_percentages
from benchmarks.samples.paper import PAPER_NAMES, paper_cells, paper_sampler
from benchmarks.samples.stress import SKEWED, Stress, power_cells, stress_cells
from benchmarks.tables import show, size_ranges
from skfda_glht import baselines

RUNS = 400
PAPER_RUNS = 1000
RESAMPLES = 199
CHANNELS_OF_KIND = {"normal": (1, 6), "shapes": (2,), "heavy": (2,), "real": (1,), "skewed": (2,)}


def measure(cell: Cell) -> pd.DataFrame:
    """Measure every test in one setting, of the paper or of the stress grid."""
    tests = [
        glht.BootstrapGLHT(n_resamples=RESAMPLES),
        glht.FunctionalGLHT(),
        baselines.GPH(n_resamples=RESAMPLES),
        baselines.PermutationMANOVA(n_resamples=RESAMPLES),
        baselines.QFZ(n_resamples=RESAMPLES),
        baselines.FLH(),
        baselines.ZZC(),
        baselines.Z(),
    ]
    if "table" in cell:
        results = rejection_percentages(tests, paper_sampler(cell), cell, PAPER_RUNS)
    else:
        results = rejection_percentages(tests, Stress(**cell), cell, RUNS)
    return results.replace({"test": PAPER_NAMES})


def chosen_size_cells() -> list[Cell]:
    """Return every layout of the stress grid with the errors of `CHANNELS_OF_KIND`."""
    cells = stress_cells(list(CHANNELS_OF_KIND))
    return [cell for cell in cells if cell["channels"] in CHANNELS_OF_KIND[cell["kind"]]]


def chosen_power_cells() -> list[Cell]:
    """Return the alternatives with equal groups and two channels."""
    cells = power_cells()
    return [cell for cell in cells if cell["layout"] == "15 15, equal" and cell["channels"] == 2]


def chosen_paper_cells() -> list[Cell]:
    """Return Gaussian S2: the smallest samples for size, and the second effect for power."""
    nulls = [cell for cell in paper_cells(3) if cell["model"] == 1]
    alternatives = [cell for cell in paper_cells(4) if cell["model"] == 1]
    smallest = [cell for cell in nulls if cell["sizes"] == "10 10 10 10"]
    return smallest + alternatives[1::4]


def show_power(title: str, results: pd.DataFrame, settings: pd.Series) -> None:
    """Print a row for each test, and a column for each of the names that `settings` gives rows."""
    results = results.assign(setting=settings)
    show(title, results.pivot_table("percent", "test", "setting", sort=False).round())


def main() -> None:
    """Run what is missing and print the tables."""
    size = run_cells("comparison_size", chosen_size_cells(), measure)
    power = run_cells("comparison_power", chosen_power_cells(), measure)
    paper = run_cells("comparison_paper", chosen_paper_cells(), measure)

    is_skewed = size["kind"].isin(SKEWED)
    by_design = {
        "paper": paper.query("delta == 0"),
        "symmetric": size[~is_skewed],
        "skewed": size[is_skewed],
    }
    show("Size: mean (range)", size_ranges(by_design))
    paper_power = paper.query("delta > 0")
    show_power("Power, paper's design", paper_power, "rho " + paper_power["rho"].astype(str))
    show_power("Power, stress grid", power, power["kind"] + ", " + power["effect"])


if __name__ == "__main__":
    main()
