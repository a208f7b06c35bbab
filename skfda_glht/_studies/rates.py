"""Rejection rates of estimators on simulated samples."""

import math
from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np
import pandas as pd

from skfda_glht._arguments.numbers import as_numbers
from skfda_glht._arguments.parameters import check_probability

from .notes import warn_once
from .pipelines import final_step
from .runs import Run, name_estimators, simulate, warn_of_failures
from .samplers import Sampler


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
    runs, notes = simulate(
        name_estimators(estimators), sampler, n_runs, random_state, n_jobs, progress
    )
    warn_of_failures(runs)
    warn_once(notes)
    rows: list[tuple[Any, ...]] = []
    for number, run in enumerate(runs):
        for name, outcome in run.items():
            if isinstance(outcome, str):
                rows.append((number, name, "", "", math.nan, outcome))
            else:
                rows += [(number, name, *key, p, "") for key, p in outcome.items()]
    columns = ["run", "estimator", "hypothesis", "statistic", "p_value", "error"]
    return pd.DataFrame(rows, columns=columns)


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
    named = name_estimators(estimators)
    levels = {
        name: np.ravel(chosen_test(estimator).alpha if alpha is None else alpha).tolist()
        for name, estimator in named.items()
    }
    for level in (level for its_levels in levels.values() for level in its_levels):
        check_probability("alpha", level)
    runs, notes = simulate(named, sampler, n_runs, random_state, n_jobs, progress)
    warn_of_failures(runs)
    warn_once(notes)
    return pd.DataFrame([row for name in named for row in _rates(name, runs, levels[name])])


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


def chosen_test(estimator: Any) -> Any:
    """Return the estimator whose `alpha` and `statistic` apply."""
    test = final_step(estimator)
    return test._make_test() if hasattr(test, "_make_test") else test


def _rates(name: Hashable, runs: Sequence[Run], levels: Sequence[float]) -> list[dict[str, Any]]:
    outcomes = [run[name] for run in runs]
    errors = [outcome for outcome in outcomes if isinstance(outcome, str)]
    p_values: dict[tuple[str, str], list[float]] = {}
    for outcome in outcomes:
        for key, p in () if isinstance(outcome, str) else outcome.items():
            p_values.setdefault(key, []).append(p)
    rows = []
    for (hypothesis, statistic), values in (p_values or {("", ""): []}).items():
        for level in levels:
            rate = sum(p <= level for p in values) / len(values) if values else math.nan
            rows.append(
                {
                    "estimator": name,
                    "hypothesis": hypothesis,
                    "statistic": statistic,
                    "alpha": level,
                    "rejection_rate": rate,
                    "standard_error": math.sqrt(rate * (1 - rate) / max(len(values), 1)),
                    "n_runs": len(values) + len(errors),
                    "n_failed": len(errors),
                    "error": errors[0] if errors else "",
                }
            )
    return rows
