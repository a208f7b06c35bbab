"""Rejection rates of estimators on simulated samples."""

import itertools
import math
from collections.abc import Hashable, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from skfda_glht._arguments.numbers import as_numbers
from skfda_glht._arguments.parameters import check_probability

from .notes import warn_once
from .pipelines import chosen_test
from .runs import (
    FitResult,
    errors_among,
    name_estimators,
    p_values_among,
    simulate,
    warn_of_failures,
)
from .samplers import Sampler


class _PValueRow(NamedTuple):
    """One row of `simulate_p_values`; a failed fit has only a run, an estimator and an error."""

    run: int
    estimator: Hashable
    hypothesis: str = ""
    statistic: str = ""
    p_value: float = math.nan
    error: str = ""


def simulate_p_values(
    estimators: Any,
    sampler: Sampler,
    *,
    n_runs: int = 1000,
    random_state: Any = None,
    n_jobs: int | None = None,
    progress: bool | str = "auto",
) -> pd.DataFrame:
    """Fit estimators to simulated samples and keep every p-value.

    Parameters
    ----------
    estimators, sampler, n_runs, random_state, n_jobs, progress
        As in `rejection_rates`.

    Returns
    -------
    pandas.DataFrame
        Columns ``run``, ``estimator``, ``hypothesis`` (empty outside families), ``statistic``,
        ``p_value`` and ``error``. A failed fit has one row, with the reason as ``error``.

    Examples
    --------
    >>> import skfda_glht as glht
    >>> table = simulate_p_values(glht.FunctionalGLHT(), glht.datasets.make_curves, n_runs=10)
    >>> table.shape
    (30, 6)
    """
    named_estimators = name_estimators(estimators)
    runs = simulate(
        named_estimators,
        sampler,
        n_runs,
        random_state=random_state,
        n_jobs=n_jobs,
        progress=progress,
    )
    warn_of_failures(runs)
    warn_once([run.notes for run in runs])

    rows = []
    for run_number, run in enumerate(runs):
        for name, result in run.results.items():
            if isinstance(result, str):
                rows.append(_PValueRow(run_number, name, error=result))
                continue
            for (hypothesis, statistic), p_value in result.items():
                rows.append(_PValueRow(run_number, name, hypothesis, statistic, p_value))
    return pd.DataFrame(rows, columns=list(_PValueRow._fields))


def rejection_rates(
    estimators: Any,
    sampler: Sampler,
    *,
    n_runs: int = 1000,
    alpha: float | Sequence[float] | None = None,
    random_state: Any = None,
    n_jobs: int | None = None,
    progress: bool | str = "auto",
) -> pd.DataFrame:
    """Estimate how often tests reject: their size under a null, their power otherwise.

    Parameters
    ----------
    estimators : estimator, or list or dict of estimators
        Any of this package's estimators, or Pipelines that end in one. All see the same samples.
        Their ``random_state`` is replaced by a seed of the run.
    sampler : callable
        Takes a NumPy Generator, as its ``random_state`` if it has such a parameter, and returns
        ``(X, y)``, ``(X, y, subjects)``, ``(X, y, subjects, covariates)`` or a Bunch with
        ``data``, ``target`` and, if it has them, ``subjects`` and ``covariates``.
    n_runs : int, default=1000
        The number of samples.
    alpha : float or sequence of float, optional
        The levels at which to count p <= alpha; by default each estimator's own.
    random_state : int, Generator, RandomState or None, default=None
        Spawns one seed a run, so that the result does not depend on `n_jobs` or the backend.
    n_jobs : int, optional
        The number of joblib workers. Inside ``joblib.parallel_config(backend="dask")`` the runs
        go to the Dask cluster.
    progress : bool or "auto", default="auto"
        Whether to show a progress bar; "auto" shows one after two seconds.

    Returns
    -------
    pandas.DataFrame
        One row for each ``estimator``, ``hypothesis`` (empty outside families), ``statistic``
        and ``alpha``. ``rejection_rate`` and ``standard_error`` are shares of the fits that
        worked; ``n_failed`` of the ``n_runs`` did not, the first for the reason in ``error``.
        They are NaN for a statistic that no fit had, such as "ridge" in a one-sided test.

    Warns
    -----
    UserWarning
        Once for each estimator that failed, and once for each kind of UserWarning that the fits
        or the sampler gave, with the number of runs.

    Examples
    --------
    >>> from functools import partial
    >>> import skfda_glht as glht
    >>> sampler = partial(glht.datasets.make_curves, delta=5)
    >>> rates = rejection_rates(glht.FunctionalGLHT(), sampler, n_runs=20, random_state=0)
    >>> rates[["statistic", "rejection_rate", "n_failed"]]
              statistic  rejection_rate  n_failed
    0             wilks             1.0         0
    1  lawley_hotelling             1.0         0
    2            pillai             1.0         0
    """
    named_estimators = name_estimators(estimators)
    levels = {name: _levels_of(estimator, alpha) for name, estimator in named_estimators.items()}
    for level in itertools.chain(*levels.values()):
        check_probability("alpha", level)
    runs = simulate(
        named_estimators,
        sampler,
        n_runs,
        random_state=random_state,
        n_jobs=n_jobs,
        progress=progress,
    )
    warn_of_failures(runs)
    warn_once([run.notes for run in runs])

    rows = []
    for name in named_estimators:
        results = [run.results[name] for run in runs]
        rows += _rows_of_rates(name, results, levels[name])
    return pd.DataFrame(rows)


def average_relative_error(sizes: Any, alpha: float = 0.05) -> float:
    """Return the paper's ARE: the mean of ``|size - alpha| / alpha``, in percent.

    Parameters
    ----------
    sizes : array-like
        One test's rejection rates under several null settings, as shares between 0 and 1.
    alpha : float, default=0.05
        The nominal level.

    Returns
    -------
    float
        0 for a test that holds its level exactly.

    Examples
    --------
    >>> round(average_relative_error([0.04, 0.05, 0.07]), 1)
    20.0
    """
    check_probability("alpha", alpha)
    rates = as_numbers(sizes, "sizes")
    if rates.size == 0 or not ((rates >= 0) & (rates <= 1)).all():
        raise ValueError("sizes must be rates between 0 and 1, without NaN. Divide percent by 100.")
    return float(100 * np.abs(rates - alpha).mean() / alpha)


def _levels_of(estimator: Any, alpha: float | Sequence[float] | None) -> list[float]:
    """Return the levels at which to count an estimator's rejections: `alpha`, or else its own."""
    levels = chosen_test(estimator).alpha if alpha is None else alpha
    return np.ravel(levels).tolist()


def _rows_of_rates(
    name: Hashable, results: Sequence[FitResult], levels: Sequence[float]
) -> list[dict[str, Any]]:
    """Return the rows of `rejection_rates` for one estimator, from its result in each run."""
    errors = errors_among(results)
    p_values_of_test: dict[tuple[str, str], list[float]] = {}
    for fit in p_values_among(results):
        for hypothesis_and_statistic, p_value in fit.items():
            p_values_of_test.setdefault(hypothesis_and_statistic, []).append(p_value)
    if not p_values_of_test:  # every fit failed, which still gets a row for each level
        p_values_of_test["", ""] = []

    rows = []
    for (hypothesis, statistic), p_values in p_values_of_test.items():
        n_fits = len(p_values)
        for level in levels:
            if not all(map(math.isnan, p_values)):
                rate = sum(p_value <= level for p_value in p_values) / n_fits
                standard_error = math.sqrt(rate * (1 - rate) / n_fits)
            else:
                rate = standard_error = math.nan
            rows.append(
                {
                    "estimator": name,
                    "hypothesis": hypothesis,
                    "statistic": statistic,
                    "alpha": level,
                    "rejection_rate": rate,
                    "standard_error": standard_error,
                    "n_runs": n_fits + len(errors),
                    "n_failed": len(errors),
                    "error": errors[0] if errors else "",
                }
            )
    return rows
