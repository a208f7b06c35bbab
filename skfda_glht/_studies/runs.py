"""Fit estimators to many simulated samples, with one seed a run."""

import functools
import warnings
from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from joblib import Parallel, delayed, effective_n_jobs, wrap_non_picklable_objects
from joblib.parallel import get_active_backend
from sklearn import config_context, get_config
from sklearn.base import BaseEstimator, clone

from skfda_glht._arguments.parameters import check_count, check_jobs, check_progress, read_seed
from skfda_glht._reporting.progress import Progress
from skfda_glht._statistics.threads import serial_blas

from .notes import Note, listening
from .pipelines import final_step, route
from .samplers import Drawn, Sampler, draw

# For each estimator: its p-values by (hypothesis, statistic), or why its fit failed.
Run: TypeAlias = dict[Hashable, dict[tuple[str, str], float] | str]

_RUNS_PER_TASK = 20


def name_estimators(estimators: Any) -> dict[Hashable, Any]:
    """Return one estimator, a list or a dict of them as a dict."""
    if not isinstance(estimators, Mapping):
        listed = list(estimators) if isinstance(estimators, list | tuple) else [estimators]
        kinds = [type(estimator).__name__ for estimator in listed]
        names = [f"{k} {i + 1}" if kinds.count(k) > 1 else k for i, k in enumerate(kinds)]
        estimators = dict(zip(names, listed, strict=True))
    if not estimators or not all(isinstance(e, BaseEstimator) for e in estimators.values()):
        raise TypeError(
            "Pass an estimator, such as FunctionalGLHT() with its brackets, or a list or dict of "
            f"them; got {list(estimators.values())!r}."
        )
    return dict(estimators)


def simulate(
    estimators: Mapping[Hashable, Any],
    sampler: Sampler,
    n_runs: int,
    random_state: Any,
    n_jobs: int | None,
    progress: bool | str,
) -> tuple[list[Run], list[list[Note]]]:
    """Return the outcome and the warnings of each run; neither depends on where it is made."""
    check_count("n_runs", n_runs)
    check_jobs(n_jobs)
    check_progress(progress)
    if not callable(sampler):
        raise TypeError("sampler must be a function that takes a NumPy Generator and returns X, y.")
    seeds = np.random.SeedSequence(read_seed(random_state)).spawn(n_runs)
    batches = [seeds[first : first + _RUNS_PER_TASK] for first in range(0, n_runs, _RUNS_PER_TASK)]
    task = functools.partial(_run_batch, estimators, sampler, get_config())
    with Progress(n_runs, "Simulating", progress) as bar:
        done = list(bar.track(run for batch in _map(task, batches, n_jobs) for run in batch))
    return [run for run, _ in done], [notes for _, notes in done]


def _map(task: Callable[[Any], Any], batches: Sequence[Any], n_jobs: int | None) -> Iterator[Any]:
    """Yield results in order, as they arrive or else in rounds."""
    if get_active_backend()[0].supports_return_generator:
        yield from Parallel(n_jobs=n_jobs, return_as="generator")(map(delayed(task), batches))
        return
    # The multiprocessing backend also lacks the others' way of sending lambdas and closures.
    task = wrap_non_picklable_objects(task, keep_wrapper=False)
    size = 4 * effective_n_jobs(n_jobs)
    with Parallel(n_jobs=n_jobs) as parallel:
        for first in range(0, len(batches), size):
            yield from parallel((task, (batch,), {}) for batch in batches[first : first + size])


def warn_of_failures(runs: Sequence[Run]) -> None:
    """Warn once for each estimator that failed in some run."""
    for name in runs[0]:
        if errors := [run[name] for run in runs if isinstance(run[name], str)]:
            warnings.warn(
                f"{name} failed in {len(errors)} of {len(runs)} runs, first with {errors[0]}",
                UserWarning,
                stacklevel=3,
            )


def _run_batch(
    estimators: Mapping[Hashable, Any],
    sampler: Sampler,
    config: Mapping[str, Any],
    seeds: Sequence[np.random.SeedSequence],
) -> list[tuple[Run, list[Note]]]:
    copies = {name: clone(estimator) for name, estimator in estimators.items()}
    seeded = {name: _quieten(estimator) for name, estimator in copies.items()}
    done = []
    with serial_blas(), config_context(**config), listening():
        for seed in seeds:
            rng = np.random.default_rng(seed)
            fit_seed = read_seed(rng)
            run: Run = {}
            notes: list[Note] = []
            with listening.noting("the sampler", notes):
                sample = draw(sampler, rng)
            for name, estimator in copies.items():
                estimator.set_params(**dict.fromkeys(seeded[name], fit_seed % 2**32))
                with listening.noting(str(name), notes):
                    run[name] = _fit(estimator, sample)
            done.append((run, notes))
    return done


def _quieten(estimator: Any) -> list[str]:
    """Turn off inner progress bars; return the parameters that take a seed."""
    endings = {key: key.rsplit("__", 1)[-1] for key in estimator.get_params()}
    estimator.set_params(**{key: False for key, end in endings.items() if end == "progress"})
    return [key for key, end in endings.items() if end == "random_state"]


def _fit(estimator: Any, sample: Drawn) -> dict[tuple[str, str], float] | str:
    metadata = {"subjects": sample.subjects, "covariates": sample.covariates}
    present = {key: value for key, value in metadata.items() if value is not None}
    try:
        estimator.fit(sample.X, sample.y, **route(estimator, present))
    except Exception as error:
        return f"{type(error).__name__}: {error}"
    p_values = final_step(estimator).p_values_
    if isinstance(p_values, pd.Series):
        return {("", statistic): p for statistic, p in p_values.items()}
    return {
        (hypothesis, statistic): p
        for hypothesis, row in zip(p_values.index, p_values.to_numpy().tolist(), strict=True)
        for statistic, p in zip(p_values.columns, row, strict=True)
    }
