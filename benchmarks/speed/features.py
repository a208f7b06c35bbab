"""The bootstrap's options: against a plain fit, against MNE-Python, and on ever larger samples."""

import tracemalloc
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse
from scipy.ndimage import gaussian_filter
from skfda import FDataGrid

import skfda_glht as glht
from skfda_glht import preprocessing

from .bootstrap import default_bootstrap, floor_job
from .timing import Job, Row, Shape, best_time, compare, fit_job, sample

_N_RESAMPLES = 999
_FACTORS = (1, 10, 100)
_SENSORS_IN_A_ROW = 8
_EEG = Shape(24, 300, 64)
_SENSORS = Shape(24, 100, 32)
_CURVES = Shape(40, 1000, 1)
_FEW_CHANNELS = [
    Shape(30, 100, 1),
    Shape(40, 1000, 1),
    Shape(60, 570, 2),
    Shape(40, 100, 6),
    Shape(60, 300, 6),
    Shape(500, 200, 2),
]
# Points are tested by a ratio of traces at the first size, and by the inverse of E(t) at the other.
_MANY_CHANNELS = [Shape(80, 250, 64), Shape(200, 100, 64)]


def two_groups(**options: Any) -> glht.BootstrapGLHT:
    """Return the test of equal means."""
    return default_bootstrap(_N_RESAMPLES, n_groups=2, **options)


def sensor_grid(n_sensors: int) -> np.ndarray:
    """Return the adjacency of sensors on a grid."""
    rows, columns = np.divmod(np.arange(n_sensors), _SENSORS_IN_A_ROW)
    steps = np.abs(rows[:, np.newaxis] - rows) + np.abs(columns[:, np.newaxis] - columns)
    return (steps == 1).astype(int)


def fit_sensors(X: FDataGrid) -> glht.BootstrapGLHT:
    """Test that the mean is zero, at sensors on a grid."""
    adjacency = sensor_grid(X.dim_codomain)
    return default_bootstrap(_N_RESAMPLES, n_groups=1, adjacency=adjacency).fit(X)


class Feature(NamedTuple):
    """A usual size, and a function from curves and their two groups to the job that is measured."""

    usual: Shape
    job_of: Callable[[FDataGrid, np.ndarray], Job]
    factors_of_points: tuple[int, ...] = _FACTORS


def _with_baseline(X: FDataGrid, y: np.ndarray) -> Job:
    baseline = np.random.default_rng(1).normal(size=X.data_matrix.shape)
    return partial(two_groups().fit, X, y, covariates={"baseline": baseline})


def _transform(transformer: Any, X: FDataGrid, y: np.ndarray) -> Job:
    """Return the job of transforming a bump in a little noise."""
    bump = np.sin(np.pi * np.linspace(0, 1, X.data_matrix.shape[1]))[:, np.newaxis] ** 2
    return partial(transformer.fit_transform, X.copy(data_matrix=bump + X.data_matrix / 50))


FEATURES = {
    "by_channel": Feature(_SENSORS, partial(fit_job, two_groups(by_channel=True))),
    "clusters(), with adjacency": Feature(_SENSORS, lambda X, _: fit_sensors(X).clusters),
    "tfce(), with adjacency": Feature(_SENSORS, lambda X, _: fit_sensors(X).tfce),
    "windows()": Feature(_CURVES, lambda X, y: two_groups().fit(X, y).windows),
    "robust": Feature(_CURVES, partial(fit_job, two_groups(robust=True))),
    "one-sided": Feature(_CURVES, partial(fit_job, two_groups(alternative="greater"))),
    "region": Feature(_CURVES, partial(fit_job, two_groups(region=(0.2, 0.7)))),
    "a curve as covariate": Feature(Shape(40, 100, 1), _with_baseline),
    "one for each channel": Feature(Shape(40, 100, 2), _with_baseline),
    "CurveFeatures": Feature(_CURVES, partial(_transform, preprocessing.CurveFeatures())),
    "UnwrapAngles": Feature(_CURVES, partial(_transform, preprocessing.UnwrapAngles())),
    # Its time grows with the square of the points, so the sizes are small.
    "AmplitudeAndTiming": Feature(
        Shape(10, 50, 1),
        partial(_transform, preprocessing.AmplitudeAndTiming(progress=False)),
        factors_of_points=(1, 10),
    ),
}


def sensors(threads: int) -> list[Row]:
    """One group of 24 x 300 x 64 on an 8 x 8 grid, 999 resamples: against the floor and MNE."""
    import mne

    white, _ = sample(_EEG, n_groups=1)
    smooth = _evoked_responses()
    mne_test = partial(
        mne.stats.spatio_temporal_cluster_1samp_test,
        adjacency=sparse.coo_array(sensor_grid(_EEG.channels)),
        n_permutations=_N_RESAMPLES + 1,
        verbose="error",
    )
    by_channel = partial(default_bootstrap(_N_RESAMPLES, n_groups=1, by_channel=True).fit, smooth)
    rows = [
        compare("by_channel fit", by_channel, "floor", floor_job(smooth, _N_RESAMPLES), rounds=5),
        compare("windows()", by_channel().windows, "by_channel fit", by_channel, rounds=5),
    ]
    for name, X in {"smooth": smooth, "white noise": white}.items():
        ours = partial(_fit_and_call, X, "clusters")
        theirs = partial(mne_test, X.data_matrix, t_power=2)
        rows.append(compare(f"MNE clusters, {name}", theirs, "fit and clusters()", ours, rounds=5))
    ours = partial(_fit_and_call, smooth, "tfce")
    theirs = partial(mne_test, smooth.data_matrix, threshold={"start": 0, "step": 0.2})
    rows.append(compare("MNE TFCE, smooth", theirs, "fit and tfce()", ours, rounds=1))
    return rows


def options(threads: int) -> list[Row]:
    """Two groups: each option against the plain fit of normal noise."""
    rows = []
    for n_resamples, shapes in [(999, _FEW_CHANNELS + _MANY_CHANNELS), (9999, _FEW_CHANNELS)]:
        test = partial(default_bootstrap, n_resamples, n_groups=2)
        for shape in shapes:
            X, y = sample(shape, n_groups=2)
            plain = fit_job(test(), X, y)
            guarded = fit_job(test(), _unlike_skew(X, y), y)
            jobs = {f"skewed groups ({guarded().calibration_})": guarded}
            if shape in _FEW_CHANNELS:
                jobs["robust"] = fit_job(test(robust=True), X, y)
                jobs["windows()"] = test().fit(X, y).windows
            rounds = 3 if shape in _FEW_CHANNELS else 1
            for name, job in jobs.items():
                row = compare(f"{name}, {shape}", job, "plain fit", plain, rounds=rounds)
                rows.append({"resamples": n_resamples, **row})
    return rows


def growth(threads: int) -> list[Row]:
    """Time, and the peak of the memory allocated, at 1, 10 and 100 times the points or curves."""
    rows = []
    for name, (usual, job_of, factors_of_points) in FEATURES.items():
        for axis, factors in {"points": factors_of_points, "curves": _FACTORS}.items():
            row = {"job": name, "usual size": str(usual), "grows in": axis}
            for factor in factors:
                shape = usual._replace(**{axis: factor * getattr(usual, axis)})
                X, y = sample(shape, n_groups=2)
                job = job_of(X, y)
                row[f"{factor}x: MB"] = f"{_peak_megabytes(job):.0f}"
                row[f"{factor}x: ms"] = f"{best_time(job):.0f}"
            rows.append(row | {"largest input, MB": round(X.data_matrix.nbytes / 1e6)})
    return rows


def _fit_and_call(X: FDataGrid, method: str) -> object:
    return getattr(fit_sensors(X), method)()


def _evoked_responses() -> FDataGrid:
    """Return noise that is smooth in time and over the sensors, with one patch of an effect."""
    shape = _EEG.curves, _EEG.points, _SENSORS_IN_A_ROW, _SENSORS_IN_A_ROW
    values = gaussian_filter(np.random.default_rng(0).standard_normal(shape), (0, 3, 1, 1))
    values /= values.std()
    values[:, 100:140, 2:5, 2:5] += 0.7
    return FDataGrid(values.reshape(_EEG), np.linspace(0, 1, _EEG.points))


def _unlike_skew(X: FDataGrid, y: np.ndarray) -> FDataGrid:
    """Turn normal noise into lognormal noise, which is skewed in opposite ways in two groups."""
    skewed = np.exp(X.data_matrix) - np.exp(0.5)
    return X.copy(data_matrix=skewed * (1 - 2 * y).reshape(-1, 1, 1))


def _peak_megabytes(job: Job) -> float:
    """Return the most that a job holds at once in arrays and Python objects."""
    tracemalloc.start()
    job()
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    return peak / 1e6
