"""Tests of single channels with missing data, and how often the caution on dropout appears."""

import numpy as np
import pandas as pd

import skfda_glht as glht
from benchmarks.cells import Cell, all_combinations, run_cells, seed_of
from benchmarks.rates import ALPHA, percentages, quick_bootstrap
from benchmarks.tables import percent_by_test, show

RUNS = 500
_TUMOUR_LIMIT = 1000
_DAYS = 8


def one_channel(cell: Cell) -> pd.DataFrame:
    """Test the first of three channels, whose subjects differ tenfold more than the others' do.

    There are 24 subjects, and a third of them lack the second of two visits.
    """
    rng = np.random.default_rng(seed_of(cell))
    subjects, visit = np.divmod(np.arange(48), 2)
    kept = (visit == 0) | (subjects % 3 > 0)
    runs = []
    for _ in range(RUNS):
        X = rng.normal(size=(48, 10, 3))
        X[:, :, 0] += 10 * rng.normal(size=(24, 1))[subjects] + cell["shift"] * visit[:, np.newaxis]
        test = quick_bootstrap(int(rng.integers(2**32)), missing="available", channel=0)
        test.fit(X[kept], visit[kept], subjects=subjects[kept])
        runs.append({"rejected": test.p_value_ <= ALPHA})
    return percentages(pd.DataFrame(runs))


def family(cell: Cell) -> pd.DataFrame:
    """Test four correlated channels in groups of 12 and 16; each lacks a quarter of either."""
    rng = np.random.default_rng(seed_of(cell))
    group = np.repeat([0, 1], [12, 16])
    runs = []
    for _ in range(RUNS):
        X = rng.normal(size=(28, 10, 1)) + rng.normal(size=(28, 10, 4)) / 2
        for channel in range(4):
            lacking = [*rng.permutation(12)[:3], *12 + rng.permutation(16)[:4]]
            X[lacking, :, channel] = np.nan
        seed = int(rng.integers(2**32))
        test = quick_bootstrap(seed, missing="drop", calibration=cell["calibration"])
        post_hoc = glht.PostHocGLHT(per_variable=True, test=test).fit(X, group)
        runs.append({"any rejected": (post_hoc.p_value_ <= ALPHA).any()})
    return percentages(pd.DataFrame(runs))


def tumours(rng: np.random.Generator, leaving: str) -> np.ndarray:
    """Return the volumes of 8 and 8 mice on eight days, with NaN once a mouse has left.

    It leaves after its first value past the limit. For "random", the days of leaving are then
    shuffled within each group.
    """
    rates = np.repeat([0.42, 0.32], 8) + 0.06 * rng.normal(size=16)
    logs = np.log(100) + 0.25 * rng.normal(size=(16, 1)) + rates[:, np.newaxis] * np.arange(_DAYS)
    volumes = np.exp(logs + 0.1 * rng.normal(size=(16, _DAYS)))
    has_left = np.zeros((16, _DAYS), dtype=bool)
    has_left[:, 1:] = np.logical_or.accumulate(volumes > _TUMOUR_LIMIT, axis=1)[:, :-1]
    if leaving == "random":
        has_left = has_left[[*rng.permutation(8), *8 + rng.permutation(8)]]
    return np.where(has_left, np.nan, volumes)


def dropout(cell: Cell) -> pd.DataFrame:
    """Count the cautions on the mice, with the days as grid points or as visits."""
    rng = np.random.default_rng(seed_of(cell))
    mice, days = np.divmod(np.arange(16 * _DAYS), _DAYS)
    test = glht.BootstrapGLHT(n_resamples=19, random_state=0, missing="available")
    runs = []
    for _ in range(RUNS):
        X = tumours(rng, cell["leaving"])
        if cell["days"] == "points":
            fitted = test.fit(X, np.arange(16) // 8)
        else:
            seen = ~np.isnan(X.ravel())
            y = pd.DataFrame({"treated": mice >= 8, "day": days})[seen]
            fitted = glht.RegressionGLHT("treated + C(day)", terms="treated", test=test)
            fitted.fit(X.reshape(-1, 1)[seen], y, subjects=mice[seen])
        runs.append({"cautioned": any("with missing data" in text for text in fitted.cautions_)})
    return percentages(pd.DataFrame(runs))


def main() -> None:
    """Run what is missing and print the tables."""
    results = run_cells("missing_channel", all_combinations(shift=[0.0, 0.6]), one_channel)
    show("One channel with missing visits", percent_by_test(results, "shift"))

    cells = all_combinations(calibration=["signs", "resampling", "rotations"])
    results = run_cells("missing_family", cells, family)
    show("Channels that differ in their subjects", percent_by_test(results, "calibration"))

    cells = all_combinations(days=["points", "visits"], leaving=["limit", "random"])
    results = run_cells("missing_dropout", cells, dropout)
    show("The caution on dropout", percent_by_test(results, ["days", "leaving"]))


if __name__ == "__main__":
    main()
