"""Time a job and its yardstick in turns."""

import time
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from skfda import FDataGrid

from skfda_glht._statistics.threads import allowed_threads

Job = Callable[[], Any]
Row = dict[str, Any]

# NumPy's and SciPy's BLAS threads spin for a while after a call.
_SECONDS_OF_REST = 0.15
_SECONDS_OF_CALLS = 0.15


class Shape(NamedTuple):
    """The size of a sample, which prints as "80 x 250 x 64"."""

    curves: int
    points: int
    channels: int

    def __str__(self) -> str:
        return f"{self.curves} x {self.points} x {self.channels}"


def sample(shape: Shape, n_groups: int = 4) -> tuple[FDataGrid, np.ndarray]:
    """Return noise in groups of equal size."""
    values = np.random.default_rng(0).standard_normal(shape)
    return FDataGrid(values, np.linspace(0, 1, shape.points)), np.arange(shape.curves) % n_groups


def fit_job(estimator: Any, X: FDataGrid, y: np.ndarray) -> Job:
    """Return the job that is timed: the whole fit, from validation to the last p-value."""
    return partial(estimator.fit, X, y)


def best_time(job: Job) -> float:
    """Return the shortest time, in milliseconds, of the calls that start within 0.15 s."""
    if allowed_threads() > 1:
        time.sleep(_SECONDS_OF_REST)
    best = np.inf
    deadline = time.perf_counter() + _SECONDS_OF_CALLS
    while (start := time.perf_counter()) < deadline:
        job()
        best = min(best, 1000 * (time.perf_counter() - start))
    return best


def compare(name: str, job: Job, against: str, yardstick: Job, *, rounds: int = 11) -> Row:
    """Time a job and its yardstick in turns, and return a row of a table.

    The ratios are taken within each round, and given as their median and quartiles.
    """
    times = np.array([(best_time(job), best_time(yardstick)) for _ in range(rounds)])
    job_times, yardstick_times = times.T
    lower, median, upper = np.percentile(job_times / yardstick_times, [25, 50, 75])
    return {
        "job": name,
        "against": against,
        "ms": f"{np.median(job_times):.1f}",
        "its ms": f"{np.median(yardstick_times):.1f}",
        "ratio": f"{median:.3g} ({lower:.3g} to {upper:.3g})",
    }
