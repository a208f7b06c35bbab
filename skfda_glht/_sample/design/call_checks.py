"""formulaic's functions, behind checks of their arguments and of the columns they would make."""

import inspect
from collections.abc import Callable, Iterator, Mapping, Sized
from contextlib import contextmanager
from functools import partial
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd
from formulaic.materializers.types import FactorValues
from formulaic.transforms import TRANSFORMS
from formulaic.transforms.contrasts import TreatmentContrasts

from skfda_glht._phrases import quoted_list

from .widths import check_level_count, check_part_width

CHECK_RESULT = "checked_result_"  # the name of the function to put around a whole call

_WIDE_FUNCTIONS = ("bs", "cc", "cr", "cs", "poly", "C", "hashed")
# Each is a number of columns, or a list with an entry for each; one column may then be dropped.
_SIZE_PARAMETERS = ("df", "degree", "knots", "levels")


class RefusedCallError(Exception):
    """Carries the message of a check out through formulaic, which wraps whatever a call raises."""


def checked_functions(call: str) -> dict[str, Callable[..., Any]]:
    """Return the functions by their names in a formula; their errors name `call`."""
    functions: dict[str, Callable[..., Any]] = {CHECK_RESULT: partial(_checked_result, call)}
    for name in _WIDE_FUNCTIONS:
        functions[name] = partial(_checked_call, call, TRANSFORMS[name])
    return functions


@contextmanager
def _as_refusal() -> Iterator[None]:
    try:
        yield
    except ValueError as error:
        raise RefusedCallError(str(error)) from None


def _checked_call(call: str, function: Any, /, *args: Any, **kwargs: Any) -> Any:
    given = dict(zip(inspect.signature(function).parameters, args, strict=False)) | kwargs
    with _as_refusal():
        _check_sizes(call, given)
        _check_reference(call, given)
    return function(*args, **kwargs)


def _check_sizes(call: str, given: Mapping[str, Any]) -> None:
    for parameter in _SIZE_PARAMETERS:
        value = given.get(parameter)
        size = len(value) if isinstance(value, Sized) else value
        if isinstance(size, Real):
            check_part_width(int(float(size)) - 1, call, f"Lower its {parameter}.")


def _check_reference(call: str, given: Mapping[str, Any]) -> None:
    """Refuse the 15 of C(dose, Treatment(15)) if it is no level."""
    contrasts = given.get("contrasts")
    if not isinstance(contrasts, TreatmentContrasts) or contrasts.base is TreatmentContrasts.base:
        return
    labels = given["data"] if given.get("levels") is None else given["levels"]
    levels = pd.Categorical(labels).categories.tolist()
    if contrasts.base not in levels:
        raise ValueError(
            f"{call} in the formula has the unknown reference level {contrasts.base!r}. The levels "
            f"are {quoted_list(levels)}."
        )


def _checked_result(call: str, result: Any) -> Any:
    """Refuse labels with too many levels, before formulaic makes a column of each."""
    if type(result) is np.ndarray and result.dtype.kind == "U" and result.ndim == 1:
        result = pd.Series(result, dtype="category")  # formulaic takes NumPy's text for numbers
    values, is_marked = result, False
    if isinstance(result, FactorValues):
        values = result.__wrapped__
        is_marked = result.__formulaic_metadata__.kind.value == "categorical"
    if np.ndim(values) == 1:
        labels = pd.Series(values)
        if is_marked or labels.dtype.kind == "O":
            with _as_refusal():
                check_level_count(labels.nunique(), call)
    return result
