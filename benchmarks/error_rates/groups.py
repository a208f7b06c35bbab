"""The default on groups with skewed, discrete or outlying errors, beside the permutation test."""

import warnings

import numpy as np
import pandas as pd

import skfda_glht as glht
from benchmarks.cells import Cell, cells_from, run_cells, seed_of
from benchmarks.rates import ALPHA, QUICK_RESAMPLES, covers, percentages, quick_bootstrap
from benchmarks.samples.groups import KINDS, Drawn, Groups
from benchmarks.tables import percent_by_test, show

RUNS = 2000
KEYS = ("kind", "sizes", "spread", "channels", "covariate", "effect")
# Sizes, the first group's spread, channels, and whether there is a covariate.
LIKE = [
    ("8 8", 1, 1, False),
    ("8 40", 1, 1, False),
    ("15 60", 1, 1, False),
    ("8 16 40", 1, 3, False),
    ("8 40", 1, 6, False),
    ("8 40", 1, 1, True),
]
UNLIKE = [
    ("15 60", 1.2, 1, False),
    ("8 40", 3, 1, False),
    ("40 8", 2, 1, False),
    ("15 15", 1.4, 1, False),
    ("8 8", 2, 1, False),
    ("15 15", 2, 3, False),
    ("8 40", 1.4, 6, False),
    ("15 15", 2, 1, True),
]
VERY_SMOOTH = [("8 40", 1), ("15 60", 1), ("8 40", 3), ("8 8", 2)]
POWER_LAYOUTS = [("10 40", 1), ("10 40", -1), ("15 15", 1), ("8 8", 1)]  # and the effect's sign
EFFECTS = {"outliers": 3.6, "precipitation": 2.0}  # in standard errors; 2.8 for the other kinds
_BAND_EVERY = 4  # runs


def permutation_p_value(drawn: Drawn, rng: np.random.Generator) -> float:
    """Permute the labels for the largest pooled F over points and channels, which ranks as |t|.

    A covariate is regressed out of the curves first, and out of each permutation of the labels.
    """
    X, y, covariate = drawn
    nuisance = np.ones((len(y), 1)) if covariate is None else np.vander(covariate, 2)
    basis, _ = np.linalg.qr(nuisance)
    residuals = X.reshape(len(y), -1)
    residuals = residuals - basis @ (basis.T @ residuals)
    lengths = np.linalg.norm(residuals, axis=0)
    residuals /= np.where(lengths > 1e-9, lengths, np.inf)

    labels = np.vstack([y, rng.permuted(np.tile(y, (QUICK_RESAMPLES, 1)), axis=1)])
    columns = (labels[:, :, np.newaxis] == np.arange(1, y.max() + 1)).astype(float)
    columns, _ = np.linalg.qr(columns - basis @ (basis.T @ columns))
    largest = ((columns.swapaxes(1, 2) @ residuals) ** 2).sum(axis=1).max(axis=1)
    return float(np.mean(largest >= largest[0] * (1 - 1e-9)))


def smallest_cluster_p_value(test: glht.BootstrapGLHT) -> float:
    """Return that of `clusters()`, without the cost of its table."""
    (tested,) = test._locations.test_clusters(None)
    return min((region.p_value for region in tested.regions), default=1.0)


def measure(cell: Cell) -> pd.DataFrame:
    """Measure one cell; an alternative gets half the runs."""
    rng = np.random.default_rng(seed_of(cell))
    sampler = Groups(**cell)
    warnings.filterwarnings("ignore", ".* band is infinite")
    runs = []
    for run in range(RUNS // 2 if cell["effect"] else RUNS):
        drawn = sampler(rng)
        test = quick_bootstrap(rng).fit(drawn.X, drawn.y, covariates=drawn.covariates)
        p_values = {
            "global": test.p_value_,
            "intervals": test.p_values_["maximum"],
            "clusters": smallest_cluster_p_value(test),
            "permutation": permutation_p_value(drawn, rng),
        }
        events = {name: p <= ALPHA for name, p in p_values.items()}
        events |= {f"{name} at 1%": p <= 0.01 for name, p in p_values.items()}
        events["resampled"] = test.calibration_ == "resampling"
        if not cell["effect"]:
            is_due = run % _BAND_EVERY == 0
            events["covered"] = covers(test.confidence_band()) if is_due else runs[-1]["covered"]
        runs.append(events)
    return percentages(pd.DataFrame(runs))


def tabulate(name: str, settings: list[tuple]) -> pd.DataFrame:
    """Run the cells that are missing, and return one row a cell."""
    return percent_by_test(run_cells(name, cells_from(KEYS, settings), measure), list(KEYS))


def main() -> None:
    """Run what is missing and print the tables."""
    for name, layouts in (("like", LIKE), ("unlike", UNLIKE)):
        table = tabulate(f"groups_{name}", [(k, *each, 0) for k in KINDS for each in layouts])
        show(f"Size, {name} groups", table.groupby("kind", sort=False).agg(["min", "max"]))
        show("Each cell", table)
    settings = [("lognormal 1", sizes, spread, 1, False, 0) for sizes, spread in VERY_SMOOTH]
    show("Very smooth curves", tabulate("groups_smooth", settings))
    settings = [
        (kind, sizes, 1, 1, False, sign * EFFECTS.get(kind, 2.8))
        for kind in KINDS
        for sizes, sign in POWER_LAYOUTS
    ]
    show("Power", tabulate("groups_power", settings))


if __name__ == "__main__":
    main()
