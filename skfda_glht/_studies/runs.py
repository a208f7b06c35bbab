"""Fit estimators to many simulated samples, with one seed a run."""

import functools
import itertools
import warnings
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple, TypeAlias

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
from .pipelines import final_step, route_metadata
from .samplers import Drawn, Sampler, draw

# Keyed by (hypothesis, statistic); the hypothesis is "" outside families.
PValues: TypeAlias = dict[tuple[str, str], float]
# The p-values of one fit, or the error with which it failed.
FitResult: TypeAlias = PValues | str

_RUNS_PER_TASK = 20
_TASKS_PER_WORKER = 4  # in one round, on a backend that cannot yield results as they arrive
_SEED_LIMIT = 2**32  # a RandomState, as in a Pipeline's other steps, takes only seeds below it


class Run(NamedTuple):
    """What came of one simulated sample."""

    results: dict[Hashable, FitResult]  # by the name of the estimator
    notes: list[Note]  # the warnings of the sampler and of the fits


def name_estimators(estimators: Any) -> dict[Hashable, Any]:
    """Return one estimator, a list or a dict of them as a dict by name."""
    if isinstance(estimators, Mapping):
        named = dict(estimators)
    elif isinstance(estimators, list | tuple):
        named = _by_class_name(estimators)
    else:
        named = _by_class_name([estimators])
    if not named or not all(isinstance(estimator, BaseEstimator) for estimator in named.values()):
        raise TypeError(
            "Pass an estimator, such as FunctionalGLHT() with its brackets, or a list or dict of "
            f"them; got {list(named.values())!r}."
        )
    return named


def simulate(
    estimators: Mapping[Hashable, Any],
    sampler: Sampler,
    n_runs: int,
    *,
    random_state: Any,
    n_jobs: int | None,
    progress: bool | str,
) -> list[Run]:
    """Draw `n_runs` samples, and fit every estimator to each.

    Each run has its own seed, so that neither its results nor its warnings depend on the worker
    that makes it.
    """
    check_count("n_runs", n_runs)
    check_jobs(n_jobs)
    check_progress(progress)
    if not callable(sampler):
        raise TypeError("sampler must be a function that takes a NumPy Generator and returns X, y.")
    seeds = np.random.SeedSequence(read_seed(random_state)).spawn(n_runs)
    batches = [seeds[first : first + _RUNS_PER_TASK] for first in range(0, n_runs, _RUNS_PER_TASK)]
    task = functools.partial(_run_batch, estimators, sampler, get_config())
    with Progress(n_runs, "Simulating", progress) as bar:
        runs = itertools.chain.from_iterable(_map_in_parallel(task, batches, n_jobs))
        return list(bar.track(runs))


def errors_among(results: Iterable[FitResult]) -> list[str]:
    """Return the error of each fit that failed."""
    return [result for result in results if isinstance(result, str)]


def p_values_among(results: Iterable[FitResult]) -> list[PValues]:
    """Return the p-values of each fit that worked."""
    return [result for result in results if not isinstance(result, str)]


def warn_of_failures(runs: Sequence[Run]) -> None:
    """Warn once for each estimator that failed in some run.

    Call this straight from a public function, so that the warnings point at the user's line.
    """
    for name in runs[0].results:
        errors = errors_among(run.results[name] for run in runs)
        if errors:
            warnings.warn(
                f"{name} failed in {len(errors)} of {len(runs)} runs, first with {errors[0]}",
                UserWarning,
                stacklevel=3,
            )


def _by_class_name(estimators: Sequence[Any]) -> dict[Hashable, Any]:
    """Name each estimator after its class, with its number in the list if others share that."""
    class_names = [type(estimator).__name__ for estimator in estimators]
    named: dict[Hashable, Any] = {}
    for number, estimator in enumerate(estimators, start=1):
        name = type(estimator).__name__
        if class_names.count(name) > 1:
            name = f"{name} {number}"
        named[name] = estimator
    return named


def _map_in_parallel(
    task: Callable[[Any], Any], batches: Sequence[Any], n_jobs: int | None
) -> Iterator[Any]:
    """Yield the task's result for each batch in order, as they arrive or else in rounds."""
    backend, _ = get_active_backend()
    if backend.supports_return_generator:
        yield from Parallel(n_jobs=n_jobs, return_as="generator")(map(delayed(task), batches))
        return
    # The multiprocessing backend also lacks the others' way of sending lambdas and closures.
    task = wrap_non_picklable_objects(task, keep_wrapper=False)
    round_size = _TASKS_PER_WORKER * effective_n_jobs(n_jobs)
    with Parallel(n_jobs=n_jobs) as parallel:
        for first in range(0, len(batches), round_size):
            this_round = batches[first : first + round_size]
            # joblib takes each call as (function, arguments, keywords).
            yield from parallel((task, (batch,), {}) for batch in this_round)


def _run_batch(
    estimators: Mapping[Hashable, Any],
    sampler: Sampler,
    sklearn_config: Mapping[str, Any],
    seeds: Sequence[np.random.SeedSequence],
) -> list[Run]:
    """Make one run for each seed, on clones of the estimators that show no progress bars."""
    clones = {name: clone(estimator) for name, estimator in estimators.items()}
    seed_parameters = {}
    for name, estimator in clones.items():
        seed_parameters[name] = _parameters_called("random_state", estimator)
        progress_parameters = _parameters_called("progress", estimator)
        estimator.set_params(**dict.fromkeys(progress_parameters, False))
    with serial_blas(), config_context(**sklearn_config), listening():
        return [_run_once(clones, seed_parameters, sampler, seed) for seed in seeds]


def _parameters_called(name: str, estimator: Any) -> list[str]:
    """Return the keys of the parameters of this name, in an estimator and those inside it."""
    return [key for key in estimator.get_params() if key.rsplit("__", 1)[-1] == name]


def _run_once(
    estimators: Mapping[Hashable, Any],
    seed_parameters: Mapping[Hashable, Sequence[str]],
    sampler: Sampler,
    seed: np.random.SeedSequence,
) -> Run:
    """Draw one sample and fit each estimator, with one seed in all their `seed_parameters`."""
    rng = np.random.default_rng(seed)
    fit_seed = read_seed(rng) % _SEED_LIMIT
    run = Run(results={}, notes=[])
    with listening.noting("the sampler", run.notes):
        sample = draw(sampler, rng)
    for name, estimator in estimators.items():
        estimator.set_params(**dict.fromkeys(seed_parameters[name], fit_seed))
        with listening.noting(str(name), run.notes):
            run.results[name] = _try_fit(estimator, sample)
    return run


def _try_fit(estimator: Any, sample: Drawn) -> FitResult:
    """Fit an estimator and return its p-values, or the text of any error that the fit raises."""
    optional = {"subjects": sample.subjects, "covariates": sample.covariates}
    metadata = {key: value for key, value in optional.items() if value is not None}
    try:
        estimator.fit(sample.X, sample.y, **route_metadata(estimator, metadata))
    except Exception as error:
        return f"{type(error).__name__}: {error}"
    return _key_p_values(final_step(estimator).p_values_)


def _key_p_values(table: pd.Series | pd.DataFrame) -> PValues:
    """Read the `p_values_` of one test, or those of a family with one row a hypothesis."""
    if isinstance(table, pd.Series):
        return {("", statistic): p_value for statistic, p_value in table.items()}
    p_values = {}
    for hypothesis, row in zip(table.index, table.to_numpy().tolist(), strict=True):
        for statistic, p_value in zip(table.columns, row, strict=True):
            p_values[hypothesis, statistic] = p_value
    return p_values
