"""The time of the paper's tests: alone, in their screening, and after a NumPy product."""

import time
from functools import partial

import numpy as np
from threadpoolctl import threadpool_limits

import skfda_glht as glht
from benchmarks.tools.screening import grouped
from skfda_glht._sample.screening.probe import screen

from .bootstrap import default_bootstrap
from .timing import Job, Row, Shape, compare, fit_job, sample

_SHAPES = [Shape(84, 3501, 2), Shape(80, 80, 6), Shape(20000, 100, 3)]


def product(threads: int) -> list[Row]:
    """The whole fit against one symmetric product, and all pairs against the one-way fit."""
    rows = []
    for shape in _SHAPES:
        X, y = sample(shape)
        matrix = _as_wide_matrix(X.data_matrix)
        fit = fit_job(glht.FunctionalGLHT(), X, y)
        rows.append(compare(f"fit, {shape}", fit, "A @ A.T", partial(np.matmul, matrix, matrix.T)))
    for shape in [Shape(80, 80, 6), Shape(80, 570, 2), Shape(84, 3501, 2)]:
        X, y = sample(shape, n_groups=8)
        all_pairs = fit_job(glht.PostHocGLHT(), X, y)
        one_way = fit_job(glht.FunctionalGLHT(), X, y)
        rows.append(compare(f"28 pairs, {shape}", all_pairs, "one-way fit", one_way))
    shape = Shape(80, 80, 6)
    fit = fit_job(glht.FunctionalGLHT(), *sample(shape))
    rows.append(compare(f"fit and p_values_, {shape}", lambda: fit().p_values_, "fit", fit))
    return rows


def screening(threads: int) -> list[Row]:
    """The part of the screening that every fit pays for, against the whole fit."""
    rows = []
    for shape in _SHAPES:
        X, y = sample(shape)
        probe = partial(screen, X.data_matrix, y, None, grouped(X.data_matrix, y))
        fit = fit_job(glht.FunctionalGLHT(), X, y)
        rows.append(compare(f"screening, {shape}", probe, "fit", fit, rounds=3))
    return rows


def pipeline(threads: int) -> list[Row]:
    """A fit straight after a NumPy product, on two threads against one."""
    square = np.random.default_rng(0).standard_normal((300, 300))
    rows = []
    for test, shape in [
        (glht.FunctionalGLHT(), Shape(80, 80, 6)),
        (glht.FunctionalGLHT(), Shape(84, 3501, 2)),
        (glht.FunctionalGLHT(), Shape(300, 500, 3)),
        (default_bootstrap(n_resamples=999, n_groups=4), Shape(60, 570, 2)),
    ]:
        time_on = partial(_time_after_product, fit_job(test, *sample(shape)), square)
        threaded, serial = np.array([(time_on(threads), time_on(1)) for _ in range(5)]).T
        rows.append(
            {
                "job": f"{type(test).__name__}, {shape}",
                "ms": f"{np.median(threaded):.1f}",
                "one thread, ms": f"{np.median(serial):.1f}",
                "ratio": f"{np.median(threaded / serial):.2f}",
            }
        )
    return rows


def _as_wide_matrix(values: np.ndarray) -> np.ndarray:
    """Return A: a row for each curve and channel or, for many curves, a column for each curve."""
    n_curves, n_points, _ = values.shape
    if n_curves < 1000:
        return np.ascontiguousarray(values.swapaxes(1, 2).reshape(-1, n_points))
    return np.ascontiguousarray(values.reshape(n_curves, -1).T)


def _time_after_product(job: Job, square: np.ndarray, threads: int) -> float:
    """Return the median time, in milliseconds, of a job that follows ``square @ square``."""
    time.sleep(0.2)
    times = []
    with threadpool_limits(threads):
        for _ in range(9):
            square @ square
            start = time.perf_counter()
            job()
            times.append(1000 * (time.perf_counter() - start))
    return float(np.median(times))
