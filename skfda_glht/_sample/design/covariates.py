"""Read `covariates`, or the predictors of a regression: numbers and factors, one value a curve."""

import math
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from decimal import Decimal
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from skfda_glht._arguments.labels import as_vector, clean, encode, label_text
from skfda_glht._arrays import Floats, Indices, Mask
from skfda_glht._phrases import quoted_list
from skfda_glht._storage.records import record

from .factors import Design, Placement

_CHANCE = 0.1  # the most with which a random split may give two levels ranges that are apart


@record("adjustment")
@dataclass(frozen=True, eq=False)
class Adjustment:
    """The variables that the means are adjusted for."""

    names: tuple[str, ...]
    centres: tuple[float | None, ...]  # the value at which the means stand; None for a factor
    within: tuple[bool, ...]  # whether each varies inside subjects
    # A covariate, and two groups whose values of it do not overlap, the lower first.
    apart: tuple[tuple[str, Hashable, Hashable], ...]


@dataclass(frozen=True, eq=False)
class Variable:
    """Numbers of shape (n, columns), or the codes (n,) of a factor's `levels`."""

    name: str
    values: np.ndarray
    levels: tuple[Hashable, ...] | None = None

    @property
    def columns(self) -> Floats:
        """The numbers, or an indicator of each level but the first."""
        if self.levels is None:
            return self.values
        return (self.values[:, np.newaxis] == np.arange(1, len(self.levels))).astype(float)


def read_table(given: Any, n_curves: int, what: str) -> pd.DataFrame:
    """Return a table, a dict, a Series or an array as a new table with distinct names as text."""
    names: list[Any]
    if isinstance(given, pd.DataFrame | Mapping):
        names, columns = [name for name, _ in given.items()], [c for _, c in given.items()]
    elif isinstance(given, str) or (np.ndim(given) == 1 and len(given) != n_curves and len(given)):
        if isinstance(given, str) or isinstance(next(iter(given)), str):
            hint = "table[['age', 'sex']]"
            raise ValueError(f"{what} must hold one row a curve, not names. Pass {hint}.")
        names, columns = ["covariate"], [given]
    elif np.ndim(given) == 1:
        name = getattr(given, "name", None)
        names, columns = ["covariate" if name is None else name], [given]
    elif np.ndim(given) == 2:
        array = given if isinstance(given, np.ndarray) else np.array(given, dtype=object)
        names, columns = [f"covariate {i}" for i in range(array.shape[1])], list(array.T)
    else:
        raise ValueError(f"{what} must be a DataFrame, a Series or an array with one row a curve.")
    names = [label_text(clean(name)) for name in names]
    if len(set(names)) < len(names):
        twice = next(name for name in names if names.count(name) > 1)
        raise ValueError(f"{what} has two columns named {twice!r}. Drop or rename one.")
    vectors = [as_vector(c, f"column {n!r} of {what}") for n, c in zip(names, columns, strict=True)]
    for vector in vectors:
        if len(vector) != n_curves == len(vectors):
            raise ValueError(
                f"{what} has one column a curve, and needs one row a curve. Put the variables in "
                "a DataFrame, or side by side with numpy.column_stack."
            )
        if len(vector) != n_curves:
            raise ValueError(
                f"X has {n_curves} curves, but {what} has {len(vector)} rows. Give one row a "
                "curve; repeat a subject's values for each of its curves."
            )
    return pd.DataFrame(dict(zip(names, vectors, strict=True)), index=range(n_curves))


def missing_rows(table: pd.DataFrame, missing: str, noun: str) -> Mask:
    """Mark the rows with a missing or blank value, which `missing="raise"` refuses."""
    marked = np.zeros(len(table), dtype=bool)
    for name, column in table.items():
        absent = column.isna().to_numpy()
        if column.dtype.kind not in "iufbmM":
            absent = absent | np.array([isinstance(v, str) and not v.strip() for v in column])
        if absent.any() and missing == "raise":
            raise ValueError(
                f"The {noun} {name!r} is missing (NaN, None or blank) at curve "
                f"{quoted_list(np.flatnonzero(absent).tolist())}, counting from 0. Fill it in, or "
                "pass "
                "missing='drop' to leave those subjects out; in a family, set it on test=."
            )
        marked |= absent
    return marked


def read_variable(name: str, column: pd.Series, noun: str, in_call: bool = False) -> Variable:
    """Read a column without missing values: numbers get a slope, and all else is a factor.

    A column `in_call`, such as C(site), is not the variable itself, and so may be anything.
    """
    dated = column.dtype == object and isinstance(column.iloc[0], date | timedelta)
    if column.dtype.kind in "mMc" or (dated and not in_call):
        kind = "complex numbers" if column.dtype.kind == "c" else "dates or durations"
        raise TypeError(
            f"The {noun} {name!r} holds {kind}. Convert it to real numbers, such as "
            "(column - column.min()).dt.days, or to a Categorical."
        )
    declared = isinstance(column.dtype, pd.CategoricalDtype)
    numeric = column.dtype.kind in "iuf"
    if column.dtype == object:
        numeric = all(isinstance(v, Real | Decimal) and not isinstance(v, bool) for v in column)
    if numeric:
        values = column.to_numpy(dtype=np.float64)[:, np.newaxis]
        return Variable(name, values) if in_call else numbers(name, values, noun)
    levels, codes = encode(as_vector(column, name), f"the {noun} {name!r}")
    if in_call:
        return Variable(name, codes, levels)
    if not declared and len(levels) > 5:
        _check_not_numbers_as_text(name, levels, noun)
    if len(levels) == 1:
        raise ValueError(_constant(name, repr(levels[0]), noun))
    return Variable(name, codes, levels)


def numbers(name: str, values: Floats, noun: str) -> Variable:
    """Check the columns of a numeric variable."""
    if not (finite := np.isfinite(values).all(axis=1)).all():
        raise ValueError(
            f"The {noun} {name!r} is infinite or NaN at curve "
            f"{quoted_list(np.flatnonzero(~finite).tolist())}, counting from 0. Correct those "
            "values."
        )
    if (np.ptp(values, axis=0) <= 1e-14 * np.abs(values).max(axis=0)).all():
        raise ValueError(_constant(name, f"{values[0, 0]:g}", noun))
    return Variable(name, values)


def subject_average(values: Floats, owners: Indices) -> Floats:
    """Return the columns' average, in which each subject counts once."""
    weights = 1 / np.bincount(owners)[owners]
    return values[0] + weights @ (values - values[0]) / weights.sum()


def varies_within(variable: Variable, placement: Placement) -> bool:
    """Tell whether a variable differs between the curves of some subject, beyond rounding."""
    values = variable.columns
    last = np.empty_like(values)
    last[placement.owners] = values
    return bool((np.abs(last[placement.owners] - values) > 1e-12 * np.ptp(values, axis=0)).any())


def describe_adjustment(
    variables: Sequence[Variable], design: Design, placement: Placement
) -> Adjustment:
    """Note the variables' centres, and the groups that have no values of one in common."""
    centres, apart = [], []
    for variable in variables:
        single = variable.levels is None and variable.values.shape[1] == 1
        centres.append(
            float(subject_average(variable.values, placement.owners)[0]) if single else None
        )
        if single:
            apart += _apart(variable, design, placement)
    within = tuple(varies_within(variable, placement) for variable in variables)
    return Adjustment(tuple(v.name for v in variables), tuple(centres), within, tuple(apart))


def _apart(
    variable: Variable, design: Design, placement: Placement
) -> list[tuple[str, Hashable, Hashable]]:
    """Find two levels of a factor whose ranges do not overlap, where chance would hardly do it."""
    values, n = variable.values[:, 0], len(placement.groups)
    for factor, codes in zip(design.factors, design.cells[placement.cells].T, strict=True):
        count = len(factor.levels)
        if count == 1:
            continue
        sizes = np.bincount(np.unique(codes * n + placement.owners) // n)
        least, most = np.full(count, np.inf), np.full(count, -np.inf)
        np.minimum.at(least, codes, values)
        np.maximum.at(most, codes, values)
        for low, high in np.argwhere(most[:, np.newaxis] < least).tolist():
            orders = math.comb(int(sizes[low] + sizes[high]), int(min(sizes[low], sizes[high], 20)))
            if min(sizes[low], sizes[high]) >= 3 and orders * _CHANCE >= count * (count - 1):
                return [(variable.name, factor.levels[low], factor.levels[high])]
    return []


def _constant(name: str, value: str, noun: str) -> str:
    return f"The {noun} {name!r} is constant: it is {value} for every curve used. Leave it out."


def _check_not_numbers_as_text(name: str, levels: Sequence[Hashable], noun: str) -> None:
    texts = pd.Series([str(level).replace(",", ".") for level in levels])
    parsed = pd.to_numeric(texts, errors="coerce").notna()
    if parsed.mean() > 0.5:
        odd = "" if parsed.all() else f", beside {quoted_list(texts[~parsed], 3)}"
        raise ValueError(
            f"The {noun} {name!r} holds numbers written as text, such as "
            f"{levels[int(parsed.argmax())]!r}{odd}. For a slope, convert it with "
            "pandas.to_numeric; for an offset a level, with pandas.Categorical."
        )
