"""The memory of the linear model, each fit in a process of its own. It needs Linux.

`python -m benchmarks.speed.linear_model_memory [memory] [growth]` measures some tables, both by
default, and overwrites their files in the results. `python -m benchmarks.speed linear_model` has
the growth of the time.
"""

import multiprocessing
import re
import sys
import time
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

import skfda_glht as glht
from benchmarks.cells import RESULTS
from benchmarks.tables import show


class Study(NamedTuple):
    """The size of a sample and of its test."""

    subjects: int
    trials: int = 1  # of each subject
    points: int = 100
    covariates: int = 10
    resamples: int = 63
    gap_share: float = 0.0  # of the curves


class Sample(NamedTuple):
    """The arguments of a fit."""

    X: np.ndarray
    y: np.ndarray
    subjects: np.ndarray | None
    covariates: pd.DataFrame


GAP_SHARE = 0.3
LARGE_STUDIES = {
    "40,000 subjects": Study(subjects=40_000),
    "200 subjects, 200 trials": Study(subjects=200, trials=200),
    "40,000 subjects with gaps": Study(subjects=40_000, gap_share=GAP_SHARE),
}
USUAL_STUDY = Study(subjects=40, covariates=3, resamples=1999)
ESTIMATORS = ("FunctionalGLHT", "BootstrapGLHT", "RegressionGLHT")


def draw(study: Study, *, vary_by_trial: bool) -> Sample:
    """Draw noise in two groups. Half of the covariates may vary by trial, the rest by subject."""
    rng = np.random.default_rng(0)
    subjects = np.arange(study.subjects).repeat(study.trials)
    X = rng.normal(size=(len(subjects), study.points))
    for row in np.flatnonzero(rng.random(len(X)) < study.gap_share):
        start = rng.integers(study.points)
        X[row, start : start + study.points // 10] = np.nan
    covariates = rng.normal(size=(study.subjects, study.covariates))[subjects]
    if vary_by_trial:
        covariates[:, ::2] = rng.normal(size=covariates[:, ::2].shape)
    return Sample(
        X=X,
        y=subjects % 2,
        subjects=subjects if study.trials > 1 else None,
        covariates=pd.DataFrame(covariates).add_prefix("x"),
    )


def fit(estimator: str, n_resamples: int, sample: Sample) -> None:
    """Fit one of the `ESTIMATORS`."""
    X, y, subjects, covariates = sample
    bootstrap = glht.BootstrapGLHT(
        n_resamples=n_resamples, missing="available", random_state=0, progress=False
    )
    if estimator == "RegressionGLHT":
        predictors = covariates.assign(group=y)
        glht.RegressionGLHT(".", test=bootstrap).fit(X, predictors, subjects=subjects)
    else:
        test = glht.FunctionalGLHT() if estimator == "FunctionalGLHT" else bootstrap
        test.fit(X, y, subjects=subjects, covariates=covariates)


def megabytes(field: str) -> float:
    """Return this process's present (VmRSS) or highest (VmHWM) use of memory."""
    status = Path("/proc/self/status").read_text()
    return int(re.search(rf"{field}:\s*(\d+)", status)[1]) / 1000


def measure(estimator: str, study: Study) -> dict[str, float]:
    """Return the input's size, the most memory that a fit adds to it, and its processor time."""
    vary_by_trial = estimator != "FunctionalGLHT"
    # A small fit first loads what is imported late.
    small = Study(subjects=30, points=20, covariates=2, resamples=19, gap_share=study.gap_share)
    fit(estimator, small.resamples, draw(small, vary_by_trial=vary_by_trial))

    sample = draw(study, vary_by_trial=vary_by_trial)
    Path("/proc/self/clear_refs").write_text("5")  # starts VmHWM anew
    megabytes_before = megabytes("VmRSS")
    start = time.process_time()
    fit(estimator, study.resamples, sample)
    return {
        "input MB": round(sample.X.nbytes / 1e6, 2),
        "added MB": round(megabytes("VmHWM") - megabytes_before),
        "seconds": round(time.process_time() - start, 3),
    }


def in_new_process(estimator: str, study: Study) -> dict[str, float]:
    """Measure where no earlier fit has left memory behind."""
    with multiprocessing.get_context("fork").Pool(1) as pool:
        return pool.apply(measure, (estimator, study))


def memory() -> pd.DataFrame:
    """Measure the large samples; that with gaps under the bootstrap alone."""
    rows = []
    for name, study in LARGE_STUDIES.items():
        estimators = ["BootstrapGLHT"] if study.gap_share else ESTIMATORS
        for estimator in estimators:
            measured = in_new_process(estimator, study)
            rows.append({"sample": name, "estimator": estimator, **measured})
    return pd.DataFrame(rows).set_index("sample")


def enlarged(study: Study, axis: str, factor: int) -> Study:
    """Return the study with `factor` times the subjects, points or resamples."""
    if axis == "resamples":  # 1,999 becomes 19,999
        return study._replace(resamples=factor * (study.resamples + 1) - 1)
    return study._replace(**{axis: factor * getattr(study, axis)})


def growth() -> pd.DataFrame:
    """Measure the memory at 1, 10 and 100 times the subjects, points and resamples of a study."""
    rows = []
    for gaps in (False, True):
        usual = USUAL_STUDY._replace(gap_share=GAP_SHARE if gaps else 0.0)
        for axis in ("subjects", "points", "resamples"):
            for factor in (1, 10, 100):
                measured = in_new_process("BootstrapGLHT", enlarged(usual, axis, factor))
                rows.append({"axis": axis, "times": factor, "gaps": gaps, **measured})
    return pd.DataFrame(rows).set_index("axis").drop(columns="seconds")


def main() -> None:
    """Measure the tables that the command line names, or both, and print them."""
    tables = {"memory": memory, "growth": growth}
    wanted = sys.argv[1:] or list(tables)
    for name, measure_table in tables.items():
        if name in wanted:
            table = measure_table()
            table.to_csv(RESULTS / f"linear_model_{name}.csv")
            show(name, table)


if __name__ == "__main__":
    main()
