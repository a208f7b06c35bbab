"""The size, the bands' coverage and the power of the test of Huber's centre."""

from functools import partial

import numpy as np
import pandas as pd

from benchmarks.cells import Cell, cells_from, run_cells, seed_of
from benchmarks.rates import ALPHA, covers, percentages, quick_bootstrap
from benchmarks.samples.groups import Groups, group_errors
from benchmarks.samples.linear_model import DESIGNS, Design, Draw
from benchmarks.tables import percent_by_test, show

NULL_RUNS = 2000
BAND_RUNS = 1000
POWER_RUNS = 1000


def groups(n_channels: int, rng: np.random.Generator, **options: object) -> Draw:
    """Draw groups of one mean; the options are those of `Groups`."""
    X, y, covariates = Groups(channels=n_channels, **options)(rng)
    return Draw(X, y, {"covariates": covariates})


def repeated(n_channels: int, rng: np.random.Generator, *, kind: str, n_conditions: int) -> Draw:
    """Draw 8 subjects, each with a level of its own, in conditions that do not differ."""
    n_subjects = 8
    subjects, conditions = np.divmod(np.arange(n_subjects * n_conditions), n_conditions)
    levels = 2 * group_errors("gaussian", n_subjects, n_channels, rng)
    X = levels[subjects] + group_errors(kind, len(subjects), n_channels, rng)
    return Draw(X, conditions, {"subjects": subjects})


def of_groups(kind: str, sizes: str, **options: object) -> Design:
    """Return the design that compares such groups."""
    return Design(partial(groups, kind=kind, sizes=sizes, **options))


NULL_DESIGNS = {
    "normal, 8 and 8": of_groups("gaussian", "8 8"),
    "normal, 8 noisy and 24": of_groups("gaussian", "8 24", spread=3),
    "outliers, 8 noisy and 16": of_groups("outliers", "8 16", spread=3),
    "t with 2 df, 8 noisy, 8 and 12, a covariate": of_groups(
        "t with 2 df", "8 8 12", spread=3, covariate=True
    ),
    "t with 2 df, 8 pairs": Design(partial(repeated, kind="t with 2 df", n_conditions=2)),
    "outliers, 8 in three conditions": Design(partial(repeated, kind="outliers", n_conditions=3)),
    "slope, growing spread": DESIGNS["slope, growing spread"],
    "lognormal, 20 and 20": of_groups("lognormal", "20 20"),
    "lognormal, 10 and 40": of_groups("lognormal", "10 40"),
    # Here the means agree, and the centres do not.
    "lognormal, 20 noisy and 20": of_groups("lognormal", "20 20", spread=3),
}
WITHOUT_BANDS = ("t with 2 df, 8 pairs", "outliers, 8 in three conditions")  # too few subjects
NULL_CELLS = [
    ("normal, 8 and 8", 1),
    ("normal, 8 and 8", 6),
    ("normal, 8 noisy and 24", 3),
    ("outliers, 8 noisy and 16", 6),
    ("t with 2 df, 8 noisy, 8 and 12, a covariate", 1),
    ("t with 2 df, 8 pairs", 6),
    ("outliers, 8 in three conditions", 3),
    ("slope, growing spread", 1),
    ("lognormal, 20 and 20", 1),
    ("lognormal, 10 and 40", 1),
    ("lognormal, 20 noisy and 20", 1),
]
# The heights of a bump and of a constant shift, in standard errors. The default finds about half.
POWER_CELLS = [
    ("outliers", 2.3, 0),
    ("lognormal", 2.2, 0),
    ("t with 2 df", 2.7, 0),
    ("gaussian", 3, 0),
    ("gaussian", 0, 1.2),
]


def size(cell: Cell) -> pd.DataFrame:
    """Measure the global test, the intervals, the clusters and the band on the same samples."""
    rng = np.random.default_rng(seed_of(cell))
    design = NULL_DESIGNS[cell["design"]]
    runs = []
    covered = []
    for run in range(NULL_RUNS):
        sample = design.draw(cell["channels"], rng)
        test = design.estimator(test=quick_bootstrap(rng, robust=True))
        test.fit(sample.X, sample.y, **sample.fit_options)
        if hasattr(test, "tests_"):  # a family of one term
            (test,) = test.tests_.values()
        events = (test.p_values_[["adaptive", "maximum"]] <= ALPHA).to_dict()
        events["clusters"] = (test.clusters()["p_value"] <= ALPHA).any()
        runs.append(events)
        if run < BAND_RUNS and cell["design"] not in WITHOUT_BANDS:
            covered.append({"covered": covers(test.confidence_band())})
    return pd.concat([percentages(pd.DataFrame(events)) for events in (runs, covered) if events])


def coverage(cell: Cell) -> pd.DataFrame:
    """Measure the band of one normal sample, which is that of pairs too."""
    rng = np.random.default_rng(seed_of(cell))
    test = quick_bootstrap(rng, null_value=0, robust=True)
    covered = []
    for _ in range(BAND_RUNS):
        X = group_errors("gaussian", cell["subjects"], cell["channels"], rng)
        covered.append(covers(test.fit(X).confidence_band()))
    return percentages(pd.DataFrame({"covered": covered}))


def power(cell: Cell) -> pd.DataFrame:
    """Measure the default and the robust test on the same two groups of 20."""
    rng = np.random.default_rng(seed_of(cell))
    sampler = Groups(cell["errors"], "20 20", effect=cell["bump"])
    tests = {"default": quick_bootstrap(rng), "robust": quick_bootstrap(rng, robust=True)}
    runs = []
    for _ in range(POWER_RUNS):
        X, y, _ = sampler(rng)
        X[y == 0] += cell["shift"] * np.sqrt(2 / 20)
        runs.append({name: test.fit(X, y).p_value_ <= ALPHA for name, test in tests.items()})
    return percentages(pd.DataFrame(runs))


def main() -> None:
    """Run what is missing and print the tables."""
    keys = ["errors", "bump", "shift"]
    results = run_cells("robust_power", cells_from(keys, POWER_CELLS), power)
    show("Power", percent_by_test(results, keys))
    keys = ["design", "channels"]
    results = run_cells("robust_size", cells_from(keys, NULL_CELLS), size)
    show("Size and coverage", percent_by_test(results, keys))
    keys = ["subjects", "channels"]
    results = run_cells("robust_bands", cells_from(keys, [(20, 6)]), coverage)
    show("Coverage in the smallest single group that has a band", percent_by_test(results, keys))


if __name__ == "__main__":
    main()
