"""Read `covariates`, or the predictors of a regression: numbers, factors and curves."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, replace
from datetime import date, timedelta
from decimal import Decimal
from typing import Any

import numpy as np
import pandas as pd

from skfda_glht._arguments.labels import as_vector, clean, encode, label_text
from skfda_glht._arrays import Floats, Indices, Mask
from skfda_glht._phrases import quoted_list
from skfda_glht._sample.curves.reader import CurveCovariate, Curves
from skfda_glht._statistics.models.linear.curve_columns import main_scores, standardise
from skfda_glht._tolerances import SUM_ROUNDING, VALUE_ROUNDING

from .factors import Placement
from .stray_labels import warn_of_strays
from .text_column import TextColumn, is_number
from .typed_numbers import holds_quantities, measurements_in, read_quantities
from .widths import check_level_count


@dataclass(frozen=True, eq=False)
class Variable:
    """Numbers of shape (n, columns), the codes (n,) of a factor's `levels`, or curves (n, M, c)."""

    name: str
    values: np.ndarray
    levels: tuple[Hashable, ...] | None = None
    sources: tuple[str, ...] = ()  # the columns that it is computed from; its own name if it is one
    label: str | None = None  # the column's name, if a call only marks it as a factor: C(dose)
    text: TextColumn | None = None  # its cells, if it is a factor that was not declared as one
    curve: CurveCovariate | None = None  # if it is one

    @property
    def width(self) -> int:
        """The number of its `columns`."""
        if self.curve is not None:
            return 1
        return self.values.shape[1] if self.levels is None else len(self.levels) - 1

    @property
    def forms_groups(self) -> bool:
        """Whether it is a factor, or one column of numbers with two values, however coded."""
        if self.levels is not None:
            return True
        return self.curve is None and self.width == 1 and len(np.unique(self.values)) == 2

    @property
    def columns(self) -> Floats:
        """The numbers, or an indicator of each level but the first; for curves, ones."""
        if self.curve is not None:
            return np.ones((len(self.values), 1))  # which the model multiplies by the curves
        if self.levels is None:
            return self.values
        later_levels = np.arange(1, len(self.levels))
        return (self.values[:, np.newaxis] == later_levels).astype(float)

    def centred_columns(self, owners: Indices) -> Floats:
        """Return the `columns` less their average. The model itself centres curves."""
        if self.curve is not None:
            return self.columns
        return self.columns - subject_average(self.columns, owners)

    def summary_columns(self, owners: Indices) -> Floats:
        """Return the `columns`, or for curves one number each: their main way to differ."""
        if self.curve is None:
            return self.columns
        scores, _ = standardise(self.values, owners, centre=True)
        return main_scores(scores)[:, np.newaxis]


def curve_variables(curves: Curves, noun: str, kept: Mask | None = None) -> dict[str, Variable]:
    """Return the variables of the curves' covariates, which must differ between the `kept` ones."""
    variables = {}
    for curve in curves.covariates:
        values = curve.values if kept is None or kept.all() else curve.values[kept]
        if not (np.fmax.reduce(values) > np.fmin.reduce(values)).any():
            raise ValueError(
                f"The {noun} {curve.name!r} is constant: where it is tested, it is the same curve "
                "for all the curves used. Leave it out."
            )
        variables[curve.name] = Variable(curve.name, values, sources=(curve.name,), curve=curve)
    return variables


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


def read_variable(name: str, column: pd.Series, noun: str) -> Variable:
    """Read a column without missing values: numbers get a slope, and labels are a factor.

    `noun` is what errors call it: "covariate" or "predictor". They name a cell by the column's
    index, which holds the rows of the table as given.
    """
    _check_not_complex(name, column, noun)
    _check_not_dates(name, column, noun)
    rows = column.index.to_numpy()
    if _holds_numbers(column):
        return numeric_variable(name, column.to_numpy(dtype=np.float64)[:, np.newaxis], noun, rows)

    text = _as_text_column(name, column, noun)
    if _is_declared_factor(column):
        return factor_variable(name, text.levels, text.codes, noun)
    numbers = measurements_in(text)
    if numbers is not None:
        return numeric_variable(name, numbers[:, np.newaxis], noun, rows)
    factor = factor_variable(name, text.levels, text.codes, noun)
    warn_of_strays(text)
    return replace(factor, text=text)


def read_call_column(name: str, column: pd.Series, *, as_amount: bool) -> Variable:
    """Read a column inside a call, such as the site of C(site); it may be constant.

    The call tells what text is: numbers if it is used `as_amount`, as in log(dose), or else labels.
    """
    _check_not_complex(name, column, "predictor")
    if _holds_numbers(column):
        return Variable(name, column.to_numpy(dtype=np.float64)[:, np.newaxis])
    text = _as_text_column(name, column, "predictor")
    if not _is_declared_factor(column):
        if as_amount and holds_quantities(text):
            return Variable(name, read_quantities(text)[:, np.newaxis])
        # Where most labels occur once, as ids do, the call is there to make something of them.
        if np.median(text.counts) > 1:
            warn_of_strays(text)
    return Variable(name, text.codes, text.levels)


def factor_variable(name: str, levels: tuple[Hashable, ...], codes: Indices, noun: str) -> Variable:
    """Return the variable of a factor, which must have two levels and fit into a model."""
    if len(levels) == 1:
        raise _constant_error(name, repr(levels[0]), noun)
    check_level_count(len(levels), f"the {noun} {name!r}")
    return Variable(name, codes, levels, sources=(name,))


def numeric_variable(name: str, values: Floats, noun: str, rows: Indices) -> Variable:
    """Return the variable of values of shape (n, columns), which must be finite and vary.

    `rows` has the number of each in the table as given.
    """
    is_finite = np.isfinite(values).all(axis=1)
    if not is_finite.all():
        curves = quoted_list(rows[~is_finite].tolist())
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
    values = variable.values  # a factor's codes tell as much as its columns
    owners = placement.owners
    last_of_subject = np.empty_like(values)
    last_of_subject[owners] = values
    differences = np.abs(last_of_subject[owners] - values)
    ranges = np.fmax.reduce(values) - np.fmin.reduce(values)  # curves may have gaps
    return bool((differences > SUM_ROUNDING * ranges).any())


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
        return column.dtype.kind in "iuf" or column.dtype.type is Decimal  # as Arrow holds them
    return all(map(is_number, column))


def _is_declared_factor(column: pd.Series) -> bool:
    """Tell whether a column is a Categorical, or Arrow's equal of one."""
    return column.dtype.type is pd.CategoricalDtype.type


def _as_text_column(name: str, column: pd.Series, noun: str) -> TextColumn:
    title = f"{noun} {name!r}"
    levels, codes = encode(as_vector(column, name), f"the {title}")
    return TextColumn(title, levels, codes, column.index.to_numpy())


def _check_not_complex(name: str, column: pd.Series, noun: str) -> None:
    if column.dtype.kind == "c":
        raise TypeError(
            f"The {noun} {name!r} holds complex numbers. Give real ones, such as numpy.abs(column)."
        )


def _check_not_dates(name: str, column: pd.Series, noun: str) -> None:
    """Refuse dates and durations that are held as such, since they have no unit for a slope."""
    first = column.iloc[0] if column.dtype == object else None
    if column.dtype.kind == "M" or isinstance(first, date | np.datetime64):
        days = "(dates - dates.min()).dt.days of dates = pandas.to_datetime(column)"
    elif column.dtype.kind == "m" or isinstance(first, timedelta | np.timedelta64):
        days = "pandas.to_timedelta(column) / pandas.Timedelta(days=1)"
    else:
        return
    raise TypeError(
        f"The {noun} {name!r} holds dates or durations, such as {str(column.iloc[0])!r} at curve "
        f"{column.index[0]} (counting from 0). For a slope, give numbers, such as the days {days}. "
        "For an offset a level, pass pandas.Categorical(column)."
    )
