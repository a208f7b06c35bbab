"""Turn array-likes into real numbers."""

from typing import Any

import numpy as np
import pandas as pd


def as_numbers(data: Any, name: str) -> np.ndarray:
    """Return real numbers as an array, with NaN for entries that are masked, None or NA.

    An array of floats, integers or booleans keeps its dtype. Ragged rows, complex numbers and
    anything else are refused; `name` is the argument's name in these errors.
    """
    try:
        array = np.asarray(_unmasked(data))
    except ValueError as error:
        raise ValueError(
            f"The rows of {name} differ in length. Give every row the same number of values."
        ) from error
    if array.dtype.kind == "c":
        raise ValueError(
            f"Complex data not supported in {name}. Use real numbers; the real and imaginary "
            "parts of curves can be two channels."
        )
    if array.dtype.kind == "O":
        try:
            return np.where(pd.isna(array), np.nan, array).astype(np.float64)
        except (TypeError, ValueError) as error:
            raise TypeError(f"{name} must hold numbers only: {error}.") from error
    if array.dtype.kind not in "fiub":
        raise TypeError(f"{name} must hold numbers, but its dtype is {array.dtype}. Convert it.")
    return array


def _unmasked(data: Any) -> Any:
    """Put NaN for what is masked; NumPy drops the masks of arrays that stand in a list."""
    if isinstance(data, np.ma.MaskedArray):
        can_hold_numbers = data.dtype.kind in "fiubcO"
        if not can_hold_numbers:
            return data
        dtype_with_nan = np.result_type(data.dtype, np.float32)
        return np.ma.filled(data.astype(dtype_with_nan), np.nan)
    if isinstance(data, list | tuple):
        holds_plain_numbers = {float, int}.issuperset(map(type, data))
        if not holds_plain_numbers:
            return [_unmasked(item) for item in data]
    return data
