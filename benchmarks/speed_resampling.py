"""The parts of `speed` that time the bootstrap against its floor, MNE-Python and nilearn."""

import time
from collections.abc import Callable
from functools import partial

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

import skfda_glht as glht
from skfda_glht._statistics.resampling.calibration.skew_guard import detect_skew
from skfda_glht._statistics.resampling.source import pose

from .timing import Shape, fit, row, sample, text


def bootstrap(resamples: int, groups: int, **options: object) -> glht.BootstrapGLHT:
    """Return the default test, of one mean or of equal means."""
    null_value = 0 if groups == 1 else None
    return glht.BootstrapGLHT(
        null_value=null_value, n_resamples=resamples, random_state=0, progress=False, **options
    )


def shapes(threads: int) -> list[dict]:
    """The default fit against the product of the signs with the data, and against MNE-Python."""
    import mne

    mne.set_log_level("ERROR")
    rows = []
    for shape, resamples, groups in [
        ((40, 1000, 1), 1999, 1),
        ((40, 32000, 1), 1999, 1),
        ((2000, 1000, 1), 1999, 1),
        ((2000, 1000, 1), 1999, 2),
        ((80, 250, 64), 999, 1),
        ((80, 250, 64), 999, 2),
    ]:
        X, y = sample(shape, groups)
        flat, signs = X.data_matrix.reshape(len(y), -1), np.ones((resamples, len(y)))
        name, job = f"{text(shape)}, {groups} group(s)", fit(bootstrap(resamples, groups), X, y)
        floor = partial(np.matmul, signs, flat, out=np.ones((resamples, flat.shape[1])))
        rows.append(row(name, job, "floor", floor, rounds=5))
        if groups == 1 and shape[2] == 1:
            other = partial(mne.stats.permutation_t_test, flat, resamples + 1)
            rows.append(row(name, job, "MNE permutation_t_test", other, rounds=3))
    X, y = sample((40, 1000, 1), 1)
    test = bootstrap(1999, 1)
    other = partial(mne.stats.permutation_cluster_1samp_test, X.data_matrix[:, :, 0], t_power=2)
    other = partial(other, n_permutations=2000)
    rows.append(row("fit and clusters()", lambda: test.fit(X).clusters(), "MNE clusters", other, 3))
    return rows


def guard(threads: int) -> list[dict]:
    """The detection of skew against the fit that holds it, and resampling against signs."""
    rows = []
    for shape in [(30, 100, 1), (40, 1000, 1), (60, 570, 2), (40, 100, 6)]:
        X, y = sample(shape, 2)
        plain = fit(bootstrap(999, 2, calibration="signs"), X, y)
        source = plain()._fitted.result.source
        problem = pose(source.curves, source.groups, source.rows, None)
        detection = partial(detect_skew, problem, problem.shares())
        guarded = fit(bootstrap(999, 2, calibration="resampling"), X, y)
        rows.append(row(f"detection, {text(shape)}", detection, "signs", plain, rounds=3))
        rows.append(row(f"resampling, {text(shape)}", guarded, "signs", plain, rounds=3))
    return rows


def _adjusted(shape: Shape, resamples: int, gaps: bool) -> Callable[[], object]:
    rng = np.random.default_rng(0)
    X, y = rng.standard_normal(shape), np.arange(shape[0]) % 2
    if gaps:  # a fifth of the curves end early, at one of 20 points
        for curve in range(0, len(X), 5):
            X[curve, shape[1] * rng.integers(20, 40) // 40 :] = np.nan
    test = bootstrap(resamples, 2, missing="available")
    return partial(test.fit, X, y, covariates=pd.DataFrame(rng.standard_normal((len(y), 3))))


def linear_model(threads: int) -> list[dict]:
    """Two groups with three covariates: against nilearn, and at 10 and 100 times the usual size."""
    from nilearn.mass_univariate import permuted_ols

    rng = np.random.default_rng(0)
    data = np.arange(40.0)[:, None] % 2, rng.standard_normal((40, 1000)), rng.normal(size=(40, 3))
    other = partial(permuted_ols, *data, n_perm=1999, random_state=0, verbose=0)
    rows = [row("40 x 1000", _adjusted((40, 1000, 1), 1999, False), "permuted_ols", other, 3)]
    usual = {"rows": 100, "points": 100, "resamples": 999}
    for gaps in (False, True):
        for name in usual:
            for times in (10, 100):
                job, other = (
                    _adjusted((size["rows"], size["points"], 1), size["resamples"], gaps)
                    for size in ({**usual, name: times * usual[name]}, usual)
                )
                label = f"{times} times the {name}{', gaps' * gaps}"
                rows.append(row(label, job, "100 x 100, 999 resamples", other, rounds=1))
    return rows


def pipeline(threads: int) -> list[dict]:
    """A fit straight after a NumPy product, on two threads against one."""
    square, rows = np.random.default_rng(0).standard_normal((300, 300)), []

    def after_a_product(job: Callable[[], object], limit: int) -> float:
        time.sleep(0.2)
        times = []
        with threadpool_limits(limit):
            for _ in range(9):
                square @ square
                start = time.perf_counter()
                job()
                times.append(1000 * (time.perf_counter() - start))
        return float(np.median(times))

    for test, shape in [
        (glht.FunctionalGLHT(), (80, 80, 6)),
        (glht.FunctionalGLHT(), (84, 3501, 2)),
        (glht.FunctionalGLHT(), (300, 500, 3)),
        (bootstrap(999, 4), (60, 570, 2)),
    ]:
        job = fit(test, *sample(shape))
        two, one = np.array([[after_a_product(job, n) for n in (threads, 1)] for _ in range(5)]).T
        times = {"ms": f"{np.median(two):.1f}", "one thread, ms": f"{np.median(one):.1f}"}
        name = f"{type(test).__name__}, {text(shape)}"
        rows.append({"job": name, **times, "ratio": f"{np.median(two / one):.2f}"})
    return rows
