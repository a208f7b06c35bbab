"""The time of the bootstrap, against its floor and against other packages."""

import timeit
from functools import partial
from typing import Any

import numpy as np
from skfda import FDataGrid

import skfda_glht as glht
from benchmarks.samples.noise import stationary_noise
from benchmarks.samples.real import olive_oil
from benchmarks.tools.clusters import mne_clusters
from skfda_glht._statistics.resampling.calibration.choice import examine
from skfda_glht._statistics.resampling.calibration.plan import prepare

from .timing import Job, Row, Shape, compare, fit_job, sample


def default_bootstrap(n_resamples: int, n_groups: int, **options: Any) -> glht.BootstrapGLHT:
    """Return the default test, of one mean or of equal means."""
    null_value = 0 if n_groups == 1 else None
    return glht.BootstrapGLHT(
        null_value=null_value, n_resamples=n_resamples, random_state=0, progress=False, **options
    )


def floor_job(X: FDataGrid, n_resamples: int) -> Job:
    """Return the product of the signs with the data, into memory that is ready."""
    flat = X.data_matrix.reshape(len(X), -1)
    signs = np.ones((n_resamples, len(X)))
    return partial(np.matmul, signs, flat, out=np.ones((n_resamples, flat.shape[1])))


def shapes(threads: int) -> list[Row]:
    """The default fit against the product of the signs with the data, and against MNE-Python."""
    import mne

    mne.set_log_level("ERROR")
    rows = []
    for shape, n_resamples, n_groups in [
        (Shape(40, 1000, 1), 1999, 1),
        (Shape(40, 32000, 1), 1999, 1),
        (Shape(2000, 1000, 1), 1999, 1),
        (Shape(2000, 1000, 1), 1999, 2),
        (Shape(80, 250, 64), 999, 1),
        (Shape(80, 250, 64), 999, 2),
    ]:
        X, y = sample(shape, n_groups)
        name = f"{shape}, {n_groups} group(s)"
        fit = fit_job(default_bootstrap(n_resamples, n_groups), X, y)
        rows.append(compare(name, fit, "floor", floor_job(X, n_resamples), rounds=5))
        if n_groups == 1 and shape.channels == 1:
            flat = X.data_matrix[:, :, 0]
            mne_test = partial(mne.stats.permutation_t_test, flat, n_resamples + 1)
            rows.append(compare(name, fit, "MNE permutation_t_test", mne_test, rounds=3))

    X, _ = sample(Shape(40, 1000, 1), n_groups=1)
    test = default_bootstrap(n_resamples=1999, n_groups=1)

    def fit_and_cluster() -> object:
        return test.fit(X).clusters()

    cluster_test = mne.stats.permutation_cluster_1samp_test
    mne_test = partial(cluster_test, X.data_matrix[:, :, 0], t_power=2, n_permutations=2000)
    rows.append(compare("fit and clusters()", fit_and_cluster, "MNE clusters", mne_test, rounds=3))
    return rows


def surfaces(threads: int) -> list[Row]:
    """Clusters of 20 surfaces of 30 x 30 with 999 resamples, as the best of three calls."""
    X = stationary_noise((20, 30, 30), np.random.default_rng(0)) + 0.3
    images = FDataGrid(X, [np.arange(size) for size in X.shape[1:]])
    test = default_bootstrap(n_resamples=999, n_groups=1)
    jobs = {
        "fit": partial(test.fit, images),
        "clusters": test.clusters,
        "MNE-Python": partial(mne_clusters, X, n_resamples=999, seed=0, t_power=2),
    }
    rows = []
    for name, job in jobs.items():
        seconds = min(timeit.repeat(job, number=1, repeat=3))
        rows.append({"job": name, "ms": round(1000 * seconds, 1)})
    return rows


def rivals(threads: int) -> list[Row]:
    """The bootstrap on the olive oils, against spm1d, scikit-fda and its own single thread."""
    import spm1d
    from skfda.inference.anova import oneway_anova

    X, y = olive_oil()
    labels, codes = np.unique(y, return_inverse=True)
    first_channel = X.coordinates[0]
    groups = [first_channel[y == label] for label in labels]
    bootstrap = partial(glht.BootstrapGLHT, n_jobs=threads, progress=False)
    rows = [
        compare(
            "999 resamples",
            fit_job(bootstrap(n_resamples=999), X, y),
            "spm1d manova1",
            lambda: spm1d.stats.manova1(X.data_matrix, codes).inference(0.05),
        ),
        compare(
            "2,000 resamples, one channel",
            fit_job(bootstrap(n_resamples=2000), first_channel, y),
            "scikit-fda oneway_anova",
            lambda: oneway_anova(*groups, n_reps=2000),
            rounds=3,
        ),
    ]
    if threads > 1:
        serial = fit_job(bootstrap(n_jobs=1), X, y)
        rows.append(compare("9,999 resamples", fit_job(bootstrap(), X, y), "n_jobs=1", serial))
    return rows


def guard(threads: int) -> list[Row]:
    """The detection of skew against the fit that holds it."""
    bootstrap = partial(default_bootstrap, n_resamples=999, n_groups=2)
    rows = []
    for shape in [Shape(30, 100, 1), Shape(40, 1000, 1), Shape(60, 570, 2), Shape(40, 100, 6)]:
        X, y = sample(shape, n_groups=2)
        by_signs = fit_job(bootstrap(calibration="signs"), X, y)
        source = by_signs()._fitted.result.source
        problem = source.problem(None)
        detection = partial(examine, *prepare(problem), source.curves.strata)
        rows.append(compare(f"detection, {shape}", detection, "signs", by_signs, rounds=3))
    return rows
