"""Evaluate a call in a formula, such as bs(age, df=4), on the columns that it names."""

import warnings
from collections.abc import Hashable, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from formulaic import Formula
from formulaic.errors import DataMismatchWarning, FormulaicError
from formulaic.parser.types import Factor, Term
from formulaic.transforms.contrasts import SASContrasts

from skfda_glht._arguments.labels import as_index, clean
from skfda_glht._arrays import Floats, Indices
from skfda_glht._tolerances import SUM_ROUNDING

from .call_checks import CHECK_RESULT, RefusedCallError, checked_functions
from .call_syntax import Call, read_call
from .covariates import (
    Variable,
    factor_variable,
    numeric_variable,
    read_call_column,
    read_variable,
)
from .typed_numbers import look_measured


class _Result(NamedTuple):
    """What formulaic makes of a call."""

    values: Floats  # (curves, columns)
    encoding: Mapping[str, Any] | None  # its levels and contrasts, if it is a factor


def evaluate_call(text: str, table: pd.DataFrame) -> Variable:
    """Return the numbers or the factor that a call gives on a table with one row a curve."""
    call = read_call(text, list(table))
    if call.unchanged_column is not None and _may_hide_numbers(table[call.unchanged_column]):
        name = call.unchanged_column
        return replace(read_variable(name, table[name], "predictor"), name=text)

    aliased_table = pd.DataFrame(
        {
            alias: _for_formulaic(table[mention.column], as_amount=mention.as_amount)
            for alias, mention in call.mentions.items()
        }
    )
    values, encoding = _run_without_overflow(text, call, aliased_table)
    are_indicators = np.isin(values, (0, 1)).all() and (values.sum(axis=1) == 1).all()
    if encoding is None or not are_indicators:
        numbers = numeric_variable(text, values, "predictor", table.index.to_numpy())
        return replace(numbers, sources=call.columns)
    factor = factor_variable(text, *_levels_and_codes(values, encoding), "predictor")
    keeps_levels = values.shape[1] == len(encoding["categories"])
    return replace(factor, sources=call.columns, label=call.marked_column if keeps_levels else None)


def _may_hide_numbers(column: pd.Series) -> bool:
    """Tell whether a column is text whose values are too scattered to pass for labels unchecked."""
    if column.dtype.kind != "O":
        return False
    codes, _ = pd.factorize(column)
    return look_measured(np.bincount(codes))


def _run_without_overflow(text: str, call: Call, table: pd.DataFrame) -> _Result:
    """Run a call on whole numbers as they are, unless the same as floats shows that to go wrong.

    Whole numbers make better labels and can index an array, but wrap around when they grow.
    """
    whole = [alias for alias, column in table.items() if column.dtype.kind in "iu"]
    if not whole or not call.can_overflow:
        return _run(text, call, table)
    try:
        of_floats = _run(text, call, table.astype(dict.fromkeys(whole, np.float64)))
    except ValueError:
        return _run(text, call, table)
    try:
        of_whole = _run(text, call, table)
    except ValueError:  # as for a negative power
        return of_floats
    agree = of_whole.values.shape == of_floats.values.shape and np.allclose(
        of_whole.values, of_floats.values, rtol=SUM_ROUNDING, atol=0, equal_nan=True
    )
    return of_whole if agree else of_floats


def _run(text: str, call: Call, table: pd.DataFrame) -> _Result:
    code = f"{CHECK_RESULT}({call.code})"
    formula = Formula([Term([Factor(code, eval_method="python")])])
    try:
        with np.errstate(all="ignore"), warnings.catch_warnings():
            warnings.simplefilter("error", DataMismatchWarning)
            matrix = formula.get_model_matrix(
                table,
                context=checked_functions(text),
                na_action="ignore",
                ensure_full_rank=False,
                output="numpy",
            )
        values = np.asarray(matrix, dtype=np.float64).reshape(len(table), -1)
    except (FormulaicError, DataMismatchWarning, ValueError, TypeError, LookupError) as error:
        cause = error.__cause__ or error
        if isinstance(cause, RefusedCallError):
            raise ValueError(str(cause)) from None
        # formulaic's warning goes on to say what it does with such values, but they are refused.
        reason = str(cause).split(". They are being")[0].rstrip(".")
        raise ValueError(
            f"{text} in the formula does not give one value a curve: {reason}. Correct it, or "
            "make it a column of y."
        ) from error
    _, encoding = matrix.model_spec.encoder_state[code]
    return _Result(values, encoding if "categories" in encoding else None)


def _levels_and_codes(
    indicators: Floats, encoding: Mapping[str, Any]
) -> tuple[tuple[Hashable, ...], Indices]:
    """Turn formulaic's indicators back into a factor; the base level of the call goes first."""
    levels = list(encoding["categories"])
    if indicators.shape[1] != len(levels):  # a contrast of the user's own that merges levels
        levels = list(range(indicators.shape[1]))
    contrasts = getattr(encoding.get("contrasts"), "contrasts", None)
    base = getattr(contrasts, "base", None)
    if isinstance(contrasts, SASContrasts) and base not in levels:
        base = levels[-1]
    used = np.flatnonzero(indicators.any(axis=0)).tolist()
    base_first = sorted(used, key=lambda place: levels[place] != base)
    codes = indicators[:, base_first].argmax(axis=1)
    return tuple(clean(levels[place]) for place in base_first), codes


def _for_formulaic(column: pd.Series, *, as_amount: bool) -> Any:
    """Return numbers as NumPy's, and labels as a Categorical with the package's order of levels."""
    if column.dtype.kind in "mM":  # durations and dates
        return column.array
    if column.dtype.kind == "b":
        return column.to_numpy(dtype=bool)
    is_ordered = bool(getattr(column.dtype, "ordered", False))
    if is_ordered and as_amount:  # a level that no curve has can still be compared with
        return column.array
    variable = read_call_column(str(column.name), column, as_amount=as_amount)
    if variable.levels is not None:
        # formulaic skips a level that starts with two underscores; the blank is stripped later.
        levels = [
            f" {level}" if str(level).startswith("__") else level for level in variable.levels
        ]
        return pd.Categorical.from_codes(variable.values, as_index(levels), ordered=is_ordered)
    if column.dtype.kind in "iu":
        fits = column.max() <= np.iinfo(np.int64).max
        return column.to_numpy(dtype=np.int64 if fits else np.uint64)
    return variable.values[:, 0]
