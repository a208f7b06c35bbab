"""Checks of the scalar parameters of estimators and functions."""

import math
from collections.abc import Collection
from numbers import Integral, Real
from typing import Any

import numpy as np

from skfda_glht._phrases import quoted_list

from .limits import MAX_RESAMPLES

_SEED_BYTES = 16  # drawn from a generator to make one seed


def check_choice(name: str, value: Any, choices: Collection[str]) -> None:
    """Refuse a value that is not among the named choices."""
    if not isinstance(value, str) or value not in choices:
        all_choices = quoted_list(choices, most=len(choices))
        raise ValueError(f"{name} must be one of {all_choices}; got {value!r}.")


def check_probability(name: str, value: Any) -> None:
    """Refuse a value outside the open interval from 0 to 1."""
    if not isinstance(value, float | Real) or not 0 < float(value) < 1:
        raise ValueError(f"{name} must be a number between 0 and 1, both excluded; got {value!r}.")


def is_finite_number(value: Any) -> bool:
    """Tell whether a value is a real number, and not NaN, infinity, True or False."""
    return isinstance(value, Real) and not isinstance(value, bool) and math.isfinite(value)


def check_count(name: str, value: Any, least: int = 1) -> None:
    """Refuse a value that is not a whole number of at least `least`."""
    is_whole_number = isinstance(value, Integral) and not isinstance(value, bool)
    if not is_whole_number or int(value) < least:
        raise ValueError(f"{name} must be a whole number of at least {least}; got {value!r}.")


def check_resamples(n_resamples: Any) -> None:
    """Refuse a number of resamples that is not a count within the limit."""
    check_count("n_resamples", n_resamples)
    if n_resamples > MAX_RESAMPLES:
        raise ValueError(
            f"n_resamples={n_resamples:,} is past the limit of {MAX_RESAMPLES:,}, at which the "
            "Monte Carlo error of a p-value of 0.05 is already 0.0002. Use fewer resamples."
        )


def check_jobs(n_jobs: Any) -> None:
    """Refuse a number of workers that joblib's convention does not cover."""
    if n_jobs is None:
        return
    if not isinstance(n_jobs, Integral) or n_jobs == 0:
        raise ValueError(
            f"n_jobs must be None, a positive whole number, or -1 for all cores; got {n_jobs!r}."
        )


def check_progress(progress: Any) -> None:
    """Refuse anything but True, False and "auto"."""
    if not isinstance(progress, bool | np.bool_) and progress != "auto":
        raise ValueError(f"progress must be True, False or 'auto'; got {progress!r}.")


def read_seed(random_state: Any) -> int:
    """Turn a `random_state` into one integer seed.

    A whole number is its own seed, None gives a new one each time, and a generator is advanced.
    """
    if random_state is None:
        random_state = np.random.default_rng()
    if isinstance(random_state, np.random.SeedSequence):
        random_state = np.random.default_rng(random_state)
    if isinstance(random_state, np.random.Generator | np.random.RandomState):
        return int.from_bytes(random_state.bytes(_SEED_BYTES), "little")
    if isinstance(random_state, Integral) and int(random_state) >= 0:
        return int(random_state)
    raise ValueError(
        "random_state must be None, a whole number of at least 0, or a NumPy Generator, "
        f"RandomState or SeedSequence; got {random_state!r}."
    )
