"""Check that the arguments of `fit` list the same curves in the same order.

Curves and labels are always matched by position. Where the arguments carry ids, such as a pandas
index, these serve only to warn that the positions may not be the ones that the user means.
"""

import itertools
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from skfda.representation import FData

from skfda_glht._arguments.caller import warn
from skfda_glht._arguments.labels import clean, label_text
from skfda_glht._tables.tidying.other_libraries import as_pandas

from .curves.covariate_curves import holds_curves
from .curves.frames import runs_down_the_rows
from .curves.labelled import is_default_index
from .curves.reader import sample_names
from .curves.xarrays import (
    CURVE,
    as_data_array,
    curve_dimension,
    is_dataset,
    is_xarray,
    labels_along,
    labels_as_pandas,
)

# A y with the same columns as X may hold factors if they are this few, and not all floats.
_MOST_COLUMNS_OF_FACTORS = 3
# What a warning calls the ids of an xarray, for which it has no expression.
_XARRAY_IDS = "ids"


class _Ids(NamedTuple):
    """The ids that one argument, or one column of it, gives to the curves."""

    owner: str  # as the user would type it, such as "y" or "y['sex']"
    labels: pd.Index
    expression: str  # that gives the labels, such as "y.index"
    is_fdata: bool = False


def align(X: Any, y: Any, subjects: Any, covariates: Any = None) -> tuple[Any, Any, Any, Any]:
    """Return the four arguments as the readers take them; warn if their ids differ in order.

    Tables of other libraries become those of pandas, and nothing is reordered. A `y` that holds
    curves, and an X whose columns are the curves, are refused.
    """
    if _are_plain(X, y, subjects, covariates):
        return X, y, subjects, covariates

    descriptions = {"y": y, "subjects": subjects, "covariates": covariates}
    as_given = {"X": X, **descriptions}
    if is_xarray(X):
        X = _mark_curve_dimension(as_data_array(X, "X"), descriptions)
    X = as_pandas(X)
    _check_not_a_second_sample(X, as_pandas(y))
    descriptions = {name: _to_pandas(value, name) for name, value in descriptions.items()}
    _check_not_transposed(X, descriptions["y"])
    _warn_of_first_mismatch(X, descriptions, as_given)
    return X, descriptions["y"], descriptions["subjects"], descriptions["covariates"]


def _are_plain(X: Any, y: Any, subjects: Any, covariates: Any) -> bool:
    """Tell whether nothing needs converting, and at most one argument has ids."""
    is_unnamed_fdata = isinstance(X, FData) and sample_names(X) is None
    if type(X) is not np.ndarray and not is_unnamed_fdata:
        return False
    labelled = [value for value in (y, subjects, covariates) if not _is_bare_vector(value)]
    if not labelled:
        return True
    return len(labelled) == 1 and type(labelled[0]) is pd.Series


def _is_bare_vector(value: Any) -> bool:
    """Tell whether an argument is None, or a list or array of single labels."""
    if value is None:
        return True
    if type(value) is list:
        return not value or isinstance(value[0], str | int | np.generic)
    return type(value) is np.ndarray and value.ndim == 1


def _to_pandas(value: Any, name: str) -> Any:
    """Convert an argument, or each column of a dict, if it is an xarray or another table.

    An xarray of curves stays one, for the reader of curves.
    """
    if is_xarray(value):
        is_curves = not is_dataset(value) and value.ndim > 2
        return value if is_curves else labels_as_pandas(value, name)
    if isinstance(value, Mapping):
        return {
            key: column if is_xarray(column) and holds_curves(column) else _to_pandas(column, name)
            for key, column in value.items()
        }
    return as_pandas(value)


def _mark_curve_dimension(X: Any, descriptions: Mapping[str, Any]) -> Any:
    """Let labels that run along a dimension of the xarray X say that it lists the curves."""
    if CURVE in (*X.dims, *X.coords):
        return X
    for labels in descriptions.values():
        if not is_xarray(labels):
            continue
        dimensions = list(labels.sizes)
        if len(dimensions) == 1 and dimensions[0] in X.dims:
            return X.rename({dimensions[0]: CURVE})
    return X


def _check_not_a_second_sample(X: Any, y: Any) -> None:
    """Refuse ``fit(A, B)``, as two samples are passed to SciPy's tests."""
    joined = _code_to_join_samples(X, y)
    if joined is not None:
        raise ValueError(
            "y holds curves, but must hold one label a curve. To compare two samples A and B, call "
            f"fit({joined}, ['A'] * len(A) + ['B'] * len(B)); if they are paired, add "
            "subjects=[*range(len(A))] * 2."
        )


def _code_to_join_samples(X: Any, y: Any) -> str | None:
    """Return what to type to join X and y as samples A and B, or None if y holds no curves."""
    if isinstance(y, FData):
        return "A.concatenate(B)"
    if isinstance(y, pd.DataFrame):
        return "pd.concat([A, B])" if _is_table_of_curves_like(X, y) else None
    if isinstance(y, pd.Series) and len(y) and isinstance(y.iloc[0], np.ndarray | list | FData):
        return "[*A, *B]"
    shape = _shape(y)
    has_several_columns = len(shape) >= 2 and shape[1] >= 2
    if has_several_columns and shape[1:] == _shape(X)[1:]:
        return "np.concatenate([A, B])"
    return None


def _is_table_of_curves_like(X: Any, y: pd.DataFrame) -> bool:
    """Tell whether y has the very columns of X, and these do not look like factors."""
    if not isinstance(X, pd.DataFrame) or X.shape[1] <= 1 or not y.columns.equals(X.columns):
        return False
    return X.shape[1] > _MOST_COLUMNS_OF_FACTORS or all(dtype.kind == "f" for dtype in y.dtypes)


def _shape(value: Any) -> tuple[int, ...]:
    """Return the shape of an array or of nested lists, and () for anything else.

    A list of tuples is a list of cells, and so does not count as nested.
    """
    if isinstance(value, list) and value and isinstance(value[0], list | np.ndarray):
        row_shape = _shape(value[0]) or (len(value[0]),)
        return (len(value), *row_shape)
    return tuple(getattr(value, "shape", ()))


def _check_not_transposed(X: Any, y: Any) -> None:
    """Refuse a DataFrame X whose columns, rather than its rows, fit the labels."""
    if not isinstance(X, pd.DataFrame) or not X.size or y is None or isinstance(y, Mapping):
        return
    n_labels = _number_of_labels(y)
    has_ids = isinstance(y, pd.Series | pd.DataFrame) and not is_default_index(y.index)
    ids_are_columns = has_ids and set(y.index) == set(X.columns) != set(X.index)
    if n_labels != X.shape[1]:
        return
    if n_labels == len(X) and not ids_are_columns:
        return  # a square table fits either way
    advice = "pass X.T" if ids_are_columns or runs_down_the_rows(X) else "use skfda_glht.from_wide"
    raise ValueError(
        f"X has {len(X)} curves, one a row, but the {n_labels} labels of y fit its columns. The "
        f"axes of X look swapped: if each column is a curve, {advice}."
    )


def _number_of_labels(y: Any) -> int | None:
    if isinstance(y, list | tuple):
        return len(y)
    shape = _shape(y)
    return shape[0] if shape else None


def _warn_of_first_mismatch(
    X: Any, descriptions: Mapping[str, Any], as_given: Mapping[str, Any]
) -> None:
    """Warn at most once, of the first two arguments whose ids stand in different orders.

    `descriptions` holds y, subjects and covariates by name, and `as_given` holds these and X
    before they were converted.
    """
    curve_ids = _ids_of_curves(X, "X")
    all_ids = [] if curve_ids is None else [curve_ids]
    for name, value in descriptions.items():
        all_ids.extend(_ids_of(value, name))
    given_ids = [ids for ids in all_ids if not _are_made_up(ids, as_given)]
    for first, second in itertools.combinations(given_ids, 2):
        message = _describe_mismatch(first, second)
        if message is not None:
            warn(message)
            return
    if curve_ids is not None:
        _warn_of_reordered_subjects(curve_ids.labels, descriptions["subjects"])


def _ids_of_curves(X: Any, name: str) -> _Ids | None:
    if isinstance(X, FData):
        names = sample_names(X)
        if names is not None:
            return _Ids(name, pd.Index(list(names)), f"list({name}.sample_names)", is_fdata=True)
    elif is_xarray(X):
        X = as_data_array(X, name)
        labels = labels_along(X, curve_dimension(X)) if X.ndim > 1 else None
        if labels is not None:
            return _Ids(name, labels, _XARRAY_IDS)
    elif isinstance(X, pd.Series | pd.DataFrame):
        return _Ids(name, X.index, f"{name}.index")
    return None


def _ids_of(value: Any, name: str) -> Iterator[_Ids]:
    """Yield the ids of a Series, a DataFrame or curves, or those of the columns of a dict."""
    if isinstance(value, Mapping) and not is_dataset(value):
        for key, column in value.items():
            yield from _ids_of(column, f"{name}[{key!r}]")
    elif (ids := _ids_of_curves(value, name)) is not None:
        yield ids


def _are_made_up(ids: _Ids, as_given: Mapping[str, Any]) -> bool:
    """Tell whether ids are the row numbers that a table without an index got in the conversion."""
    argument_name = ids.owner.partition("[")[0]
    had_index = isinstance(as_given[argument_name], pd.Series | pd.DataFrame | dict | FData)
    return not had_index and is_default_index(ids.labels)


def _describe_mismatch(first: _Ids, second: _Ids) -> str | None:
    """Return a warning if ids that both arguments have stand in different rows, or else None."""
    if len(first.labels) != len(second.labels):
        return None
    first_index, second_index = _on_shared_levels(first.labels, second.labels)
    if first_index.equals(second_index):
        return None

    first_texts = _as_texts(first_index)
    second_texts = _as_texts(second_index)
    have_same_ids = set(first_texts) == set(second_texts)
    # Row numbers overlap by chance, as when one table was filtered and the other made anew.
    if not have_same_ids and (_are_row_numbers(first_index) or _are_row_numbers(second_index)):
        return None
    row = _first_moved_row(first_texts, second_texts)
    if row is None:
        return None

    which = "the" if have_same_ids else "some"
    by_id = f"{second.owner}.loc[{first.expression}]"
    by_position = f"np.asarray({second.owner})"
    if second.is_fdata:
        by_id = f"{second.owner}[[{second.expression}.index(i) for i in {first.expression}]]"
        by_position = f"{second.owner}.data_matrix"
    if first.expression == _XARRAY_IDS:
        by_id += f", where {_XARRAY_IDS} is the coordinate of X"
    return (
        f"{second.owner} has {which} ids of {first.owner} in another order, and is matched by "
        f"position: in row {row}, {first.owner} has {first_texts[row]!r} and {second.owner} has "
        f"{second_texts[row]!r}. To match by id, pass {by_id}; to match by position, "
        f"{by_position}."
    )


def _on_shared_levels(first: pd.Index, second: pd.Index) -> tuple[pd.Index, pd.Index]:
    """Cut both indexes to the named levels that they share, if either has several levels."""
    shared = [name for name in first.names if name is not None and second.names.count(name) == 1]
    has_several_levels = max(first.nlevels, second.nlevels) > 1
    is_unambiguous = len(set(shared)) == len(shared)
    if not (shared and has_several_levels and is_unambiguous):
        return first, second
    return _select_levels(first, shared), _select_levels(second, shared)


def _select_levels(index: pd.Index, names: list[Any]) -> pd.MultiIndex:
    return pd.MultiIndex.from_arrays([index.get_level_values(name) for name in names])


def _first_moved_row(first_ids: list[str], second_ids: list[str]) -> int | None:
    """Return the first row in which the lists differ by an id that both of them have."""
    shared = set(first_ids) & set(second_ids)
    for row, (first, second) in enumerate(zip(first_ids, second_ids, strict=True)):
        if first != second and (first in shared or second in shared):
            return row
    return None


def _warn_of_reordered_subjects(curve_index: pd.Index, subjects: Any) -> None:
    """Warn if the subjects' ids are themselves the names of the curves, in another order."""
    is_vector = isinstance(subjects, list | tuple) or len(_shape(subjects)) == 1
    if not is_vector or _are_row_numbers(curve_index):
        return
    curve_names = _as_texts(curve_index)
    subject_ids = [label_text(clean(label)) for label in subjects]
    if curve_names == subject_ids or sorted(curve_names) != sorted(subject_ids):
        return
    row = next(row for row, name in enumerate(curve_names) if name != subject_ids[row])
    warn(
        f"subjects has the ids of X in another order, and is matched by position: in row {row}, "
        f"X has {curve_names[row]!r} and subjects has {subject_ids[row]!r}. Sort the curves and "
        "their labels alike."
    )


def _are_row_numbers(index: pd.Index) -> bool:
    return index.name is None and index.dtype.kind in "iu"


def _as_texts(index: pd.Index) -> list[str]:
    """Return ids as text, so that 7, 7.0 and "7" are one."""
    texts = []
    for label in index.tolist():
        if isinstance(label, float) and label.is_integer():
            label = int(label)
        texts.append(label_text(clean(label)))
    return texts
