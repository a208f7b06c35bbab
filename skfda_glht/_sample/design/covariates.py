"""Read `covariates`, or the predictors of a regression: numbers and factors, one value a curve."""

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
from skfda_glht._tolerances import SUM_ROUNDING, VALUE_ROUNDING

from .factors import Placement

# Text with more levels than this is looked at for numbers, and refused if over this share are.
_MOST_UNCHECKED_LEVELS = 5
_MOST_SHARE_OF_NUMBERS = 0.5
_MOST_OTHER_TEXTS_SHOWN = 3


@dataclass(frozen=True, eq=False)
class Variable:
    """Numbers of shape (n, columns), or the codes (n,) of a factor's `levels`."""

    name: str
    values: np.ndarray
    levels: tuple[Hashable, ...] | None = None
    sources: tuple[str, ...] = ()  # the columns that it is computed from; its own name if it is one
    label: str | None = None  # the column's name, if a call only marks it as a factor: C(dose)

    @property
    def forms_groups(self) -> bool:
        """Whether it is a factor, or one column of numbers with two values, however coded."""
        if self.levels is not None:
            return True
        return self.values.shape[1] == 1 and len(np.unique(self.values)) == 2

    @property
    def columns(self) -> Floats:
        """The numbers, or an indicator of each level but the first."""
        if self.levels is None:
            return self.values
        later_levels = np.arange(1, len(self.levels))
        return (self.values[:, np.newaxis] == later_levels).astype(float)


def read_table(given: Any, n_curves: int, what: str) -> pd.DataFrame:
    """Return a table, a dict, a Series or an array as a new table with one row a curve.

    Its columns have distinct names, as text. `what` is the argument's name in errors.
    """
    given_names, columns = _names_and_columns(given, n_curves, what)
    names = [label_text(clean(name)) for name in given_names]
    if len(set(names)) < len(names):
        repeated = next(name for name in names if names.count(name) > 1)
        raise ValueError(f"{what} has two columns named {repeated!r}. Drop or rename one.")
    vectors = {
        name: as_vector(column, f"column {name!r} of {what}")
        for name, column in zip(names, columns, strict=True)
    }
    for vector in vectors.values():
        if len(vector) == n_curves:
            continue
        if len(vectors) == n_curves:
            raise ValueError(
                f"{what} has one column a curve, and needs one row a curve. Put the variables in "
                "a DataFrame, or side by side with numpy.column_stack."
            )
        raise ValueError(
            f"X has {n_curves} curves, but {what} has {len(vector)} rows. Give one row a "
            "curve; repeat a subject's values for each of its curves."
        )
    return pd.DataFrame(vectors, index=range(n_curves))


def missing_rows(table: pd.DataFrame, missing: str, noun: str) -> Mask:
    """Mark the rows with a missing or blank value, or refuse them if `missing` is "raise".

    `noun` is what the error calls a column: "covariate" or "predictor".
    """
    is_incomplete = np.zeros(len(table), dtype=bool)
    for name, column in table.items():
        is_absent = column.isna().to_numpy()
        may_hold_text = column.dtype.kind not in "iufbmM"
        if may_hold_text:
            is_blank = [isinstance(value, str) and not value.strip() for value in column]
            is_absent = is_absent | np.array(is_blank)
        if is_absent.any() and missing == "raise":
            curves = quoted_list(np.flatnonzero(is_absent).tolist())
            raise ValueError(
                f"The {noun} {name!r} is missing (NaN, None or blank) at curve {curves}, counting "
                "from 0. Fill it in, or pass missing='drop' to leave those subjects out; in a "
                "family, set it on test=."
            )
        is_incomplete |= is_absent
    return is_incomplete


def read_variable(name: str, column: pd.Series, noun: str, in_call: bool = False) -> Variable:
    """Read a column without missing values: numbers get a slope, and all else is a factor.

    `noun` is what errors call it: "covariate" or "predictor". A column `in_call`, such as the site
    of C(site), is not the variable itself, and so may be constant, or hold numbers as text.
    """
    _check_not_dates_or_complex(name, column, noun, in_call=in_call)
    if _holds_numbers(column):
        values = column.to_numpy(dtype=np.float64)[:, np.newaxis]
        return Variable(name, values) if in_call else numeric_variable(name, values, noun)

    levels, codes = encode(as_vector(column, name), f"the {noun} {name!r}")
    if in_call:
        return Variable(name, codes, levels, sources=(name,))
    is_declared_factor = isinstance(column.dtype, pd.CategoricalDtype)
    if not is_declared_factor and len(levels) > _MOST_UNCHECKED_LEVELS:
        _check_not_numbers_as_text(name, levels, noun)
    if len(levels) == 1:
        raise _constant_error(name, repr(levels[0]), noun)
    return Variable(name, codes, levels, sources=(name,))


def numeric_variable(name: str, values: Floats, noun: str) -> Variable:
    """Return the variable of values of shape (n, columns), which must be finite and vary."""
    is_finite = np.isfinite(values).all(axis=1)
    if not is_finite.all():
        curves = quoted_list(np.flatnonzero(~is_finite).tolist())
        raise ValueError(
            f"The {noun} {name!r} is infinite or NaN at curve {curves}, counting from 0. Correct "
            "those values."
        )
    is_constant = np.ptp(values, axis=0) <= VALUE_ROUNDING * np.abs(values).max(axis=0)
    if is_constant.all():
        raise _constant_error(name, f"{values[0, 0]:g}", noun)
    return Variable(name, values, sources=(name,))


def subject_average(values: Floats, owners: Indices) -> Floats:
    """Return the columns' average, in which each subject counts once; `owners` has each row's."""
    weights = 1 / np.bincount(owners)[owners]
    return values[0] + weights @ (values - values[0]) / weights.sum()


def varies_within(variable: Variable, placement: Placement) -> bool:
    """Tell whether a variable differs between the curves of some subject, beyond rounding."""
    values = variable.columns
    owners = placement.owners
    last_of_subject = np.empty_like(values)
    last_of_subject[owners] = values
    differences = np.abs(last_of_subject[owners] - values)
    return bool((differences > SUM_ROUNDING * np.ptp(values, axis=0)).any())


def _names_and_columns(given: Any, n_curves: int, what: str) -> tuple[list[Any], list[Any]]:
    """Cut any kind of table into columns, and make up names for those that have none."""
    if isinstance(given, pd.DataFrame | Mapping):
        items = list(given.items())
        return [name for name, _ in items], [column for _, column in items]
    if isinstance(given, str):
        raise _names_given_error(what)

    n_dimensions = np.ndim(given)
    if n_dimensions == 1:
        name = None
        if len(given) in (0, n_curves):
            name = getattr(given, "name", None)
        elif isinstance(next(iter(given)), str):
            raise _names_given_error(what)
        return ["covariate" if name is None else name], [given]
    if n_dimensions == 2:
        array = given if isinstance(given, np.ndarray) else np.array(given, dtype=object)
        return [f"covariate {number}" for number in range(array.shape[1])], list(array.T)
    raise ValueError(f"{what} must be a DataFrame, a Series or an array with one row a curve.")


def _names_given_error(what: str) -> ValueError:
    return ValueError(f"{what} must hold one row a curve, not names. Pass table[['age', 'sex']].")


def _constant_error(name: str, value: str, noun: str) -> ValueError:
    return ValueError(
        f"The {noun} {name!r} is constant: it is {value} for every curve used. Leave it out."
    )


def _holds_numbers(column: pd.Series) -> bool:
    """Tell whether all of a column's values are real numbers; True and False are not."""
    if column.dtype != object:
        return column.dtype.kind in "iuf"
    return all(
        isinstance(value, Real | Decimal) and not isinstance(value, bool) for value in column
    )


def _check_not_dates_or_complex(name: str, column: pd.Series, noun: str, *, in_call: bool) -> None:
    """Refuse what is neither real numbers nor labels; Python's dates pass `in_call`."""
    holds_python_dates = column.dtype == object and isinstance(column.iloc[0], date | timedelta)
    if column.dtype.kind == "c":
        content = "complex numbers"
    elif column.dtype.kind in "mM" or (holds_python_dates and not in_call):
        content = "dates or durations"
    else:
        return
    raise TypeError(
        f"The {noun} {name!r} holds {content}. Convert it to real numbers, such as "
        "(column - column.min()).dt.days, or to a Categorical."
    )


def _check_not_numbers_as_text(name: str, levels: Sequence[Hashable], noun: str) -> None:
    """Refuse levels that are mostly numbers, with a decimal point or comma."""
    texts = pd.Series([str(level).replace(",", ".") for level in levels])
    is_number = pd.to_numeric(texts, errors="coerce").notna()
    if is_number.mean() <= _MOST_SHARE_OF_NUMBERS:
        return
    examples = repr(levels[int(is_number.argmax())])
    if not is_number.all():
        examples += f", beside {quoted_list(texts[~is_number], _MOST_OTHER_TEXTS_SHOWN)}"
    raise ValueError(
        f"The {noun} {name!r} holds numbers written as text, such as {examples}. For a slope, "
        "convert it with pandas.to_numeric; for an offset a level, with pandas.Categorical."
    )
