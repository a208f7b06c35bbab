"""The power, on fresh samples of the true model, of sample sizes proposed for 80%."""

from functools import partial

import numpy as np
import pandas as pd

import skfda_glht as glht
from benchmarks.cells import Cell, all_combinations, run_cells, seed_of
from benchmarks.samples.noise import per_curve
from benchmarks.tables import show

RUNS = 2000
MODEL = partial(glht.datasets.make_curves, n_points=40, n_channels=2, variances=(2, 1), noise=0.2)
TESTS = {
    "pillai": glht.FunctionalGLHT(),
    "adaptive": glht.BootstrapGLHT(n_resamples=199, calibration="signs"),
}
EFFECT = 0.4 * np.linspace(0, 1, 40)[:, np.newaxis]


def measure(cell: Cell) -> pd.DataFrame:
    """Plan from the model, or from a pilot drawn from it, then run the study 2,000 times."""
    rng = np.random.default_rng(seed_of(cell))
    test = TESTS[cell["test"]]
    pilot_size = cell["pilot"]
    source = MODEL((pilot_size, pilot_size), random_state=rng) if pilot_size else MODEL
    plan = glht.simulation.sample_size(source, EFFECT, test=test, random_state=rng, progress=False)

    def draw_study(rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
        X, y = MODEL(plan.group_sizes, random_state=rng, return_X_y=True)
        return X.data_matrix + per_curve(y) * EFFECT, y

    rates = glht.simulation.rejection_rates(
        test, draw_study, n_runs=RUNS, random_state=rng, progress=False
    )
    power = rates.set_index("statistic").loc[cell["test"]]
    row = {
        "n": int(plan),
        "percent": round(100 * power["rejection_rate"], 1),
        "se": round(100 * power["standard_error"], 1),
    }
    return pd.DataFrame([row])


def main() -> None:
    """Run what is missing and print the table; a pilot of 0 is the model itself."""
    cells = all_combinations(test=TESTS, pilot=(0, 10, 30), repeat=range(3))
    repeats = run_cells("planning", cells, measure).groupby(["test", "pilot"], sort=False)
    listed = repeats[["n", "percent"]].agg(lambda values: ", ".join(map(str, values)))
    show("Proposed size and its true power", listed)


if __name__ == "__main__":
    main()
