"""Time and memory on samples far larger than usual."""

import multiprocessing
import resource
import sys
from concurrent.futures import ProcessPoolExecutor
from functools import partial

import numpy as np
import pandas as pd
from sklearn.base import clone
from threadpoolctl import threadpool_limits

import skfda_glht as glht

from .bootstrap import default_bootstrap
from .timing import Job, Row, Shape, compare, fit_job, sample

_FACTORS = (10, 100)
_N_COVARIATES = 3


def scaling(threads: int) -> list[Row]:
    """Ten and a hundred times the grid, or the curves, against the usual size."""
    bootstrap = glht.BootstrapGLHT(n_resamples=999, n_jobs=threads, progress=False)
    rows = []
    for name, test, usual, axis in [
        ("fit", glht.FunctionalGLHT(), Shape(84, 1000, 2), "points"),
        ("fit", glht.FunctionalGLHT(), Shape(2000, 100, 3), "curves"),
        ("999 resamples", bootstrap, Shape(60, 570, 2), "points"),
        ("999 resamples", bootstrap, Shape(500, 100, 3), "curves"),
    ]:
        for factor in _FACTORS:
            large = usual._replace(**{axis: factor * getattr(usual, axis)})
            large_fit = fit_job(clone(test), *sample(large))
            usual_fit = fit_job(clone(test), *sample(usual))
            rows.append(compare(f"{name}, {large}", large_fit, str(usual), usual_fit, rounds=2))
    return rows


def linear_model(threads: int) -> list[Row]:
    """Two groups with three covariates: against nilearn, and at 10 and 100 times the usual size."""
    from nilearn.mass_univariate import permuted_ols

    rng = np.random.default_rng(0)
    group = np.arange(40.0)[:, np.newaxis] % 2
    curves = rng.standard_normal((40, 1000))
    covariates = rng.normal(size=(40, _N_COVARIATES))
    nilearn = partial(
        permuted_ols, group, curves, covariates, n_perm=1999, random_state=0, verbose=0
    )
    fit = _fit_with_covariates(rows=40, points=1000, resamples=1999, gaps=False)
    table = [compare("40 x 1000", fit, "permuted_ols", nilearn, rounds=3)]

    usual = {"rows": 100, "points": 100, "resamples": 999}
    for gaps in (False, True):
        for axis in usual:
            for factor in _FACTORS:
                large = {**usual, axis: factor * usual[axis]}
                large_fit = _fit_with_covariates(**large, gaps=gaps)
                usual_fit = _fit_with_covariates(**usual, gaps=gaps)
                name = f"{factor} times the {axis}"
                if gaps:
                    name += ", gaps"
                against = "100 x 100, 999 resamples"
                table.append(compare(name, large_fit, against, usual_fit, rounds=1))
    return table


def memory(threads: int) -> list[Row]:
    """The rise of the peak resident size in a new process, against twice the input plus 200 MB."""
    measure = partial(_memory_of_fit, threads=threads)
    jobs = [
        partial(measure, Shape(100_000, 100, 3)),
        partial(measure, Shape(100, 200_000, 2)),
        partial(measure, Shape(2000, 2000, 3)),
        partial(measure, Shape(4000, 100, 6), n_groups=200),
        partial(measure, Shape(84, 3501, 2), n_resamples=99_999),
    ]
    # A fork from a small server starts with a peak of its own, not with this process's.
    context = multiprocessing.get_context("forkserver")
    with ProcessPoolExecutor(max_workers=1, mp_context=context, max_tasks_per_child=1) as pool:
        return [pool.submit(job).result() for job in jobs]


def _fit_with_covariates(*, rows: int, points: int, resamples: int, gaps: bool) -> Job:
    """Return the bootstrap's fit of two groups of noise with three covariates."""
    rng = np.random.default_rng(0)
    X = rng.standard_normal((rows, points, 1))
    y = np.arange(rows) % 2
    if gaps:  # a fifth of the curves end early, at one of 20 points
        for curve in range(0, rows, 5):
            end = points * rng.integers(20, 40) // 40
            X[curve, end:] = np.nan
    covariates = pd.DataFrame(rng.standard_normal((rows, _N_COVARIATES)))
    test = default_bootstrap(resamples, n_groups=2, missing="available")
    return partial(test.fit, X, y, covariates=covariates)


def _memory_of_fit(
    shape: Shape, *, threads: int, n_groups: int = 4, n_resamples: int | None = None
) -> Row:
    """Measure the paper's tests, or the bootstrap if there are resamples."""
    X, y = sample(shape, n_groups)
    if n_resamples is None:
        name = "fit"
        test = glht.FunctionalGLHT()
    else:
        name = f"{n_resamples:,} resamples"
        test = glht.BootstrapGLHT(n_resamples=n_resamples, n_jobs=threads, progress=False)
    peak_before = _peak_megabytes()
    with threadpool_limits(threads):
        test.fit(X, y)
    extra_megabytes = _peak_megabytes() - peak_before
    input_megabytes = X.data_matrix.nbytes / 1e6
    return {
        "job": f"{name}, {shape}, {n_groups} groups",
        "input MB": round(input_megabytes),
        "extra MB": round(extra_megabytes),
        "ratio": extra_megabytes / (2 * input_megabytes + 200),
    }


def _peak_megabytes() -> float:
    """Return the highest resident size of this process so far."""
    bytes_in_unit = 1 if sys.platform == "darwin" else 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * bytes_in_unit / 1e6
