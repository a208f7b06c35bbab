"""Call a user's sampler, and read what it returns."""

import inspect
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple, TypeAlias

import numpy as np

# A function that draws one sample of curves with a NumPy Generator.
Sampler: TypeAlias = Callable[..., Any]


class Drawn(NamedTuple):
    """The arguments of one call to `fit`."""

    X: Any
    y: Any
    subjects: Any = None
    covariates: Any = None


def draw(sampler: Sampler, rng: np.random.Generator, *arguments: Any) -> Drawn:
    """Call a sampler with these arguments, and with `rng` as its `random_state` or else last."""
    if "random_state" in inspect.signature(sampler).parameters:
        return unpack(sampler(*arguments, random_state=rng))
    return unpack(sampler(*arguments, rng))


def unpack(sample: Any) -> Drawn:
    """Return the arguments of `fit` that a Bunch, or a tuple of two to four, holds."""
    if isinstance(sample, Mapping) and "data" in sample:
        return Drawn(
            X=sample.get("data"),
            y=sample.get("target"),
            subjects=sample.get("subjects"),
            covariates=sample.get("covariates"),
        )
    if isinstance(sample, tuple) and len(sample) in (2, 3, 4):
        return Drawn(*sample)
    received = f"a tuple of {len(sample)}" if isinstance(sample, tuple) else type(sample).__name__
    raise TypeError(
        "A sample must be (X, y), (X, y, subjects), (X, y, subjects, covariates) or a Bunch "
        f"with data and target; got {received}."
    )
