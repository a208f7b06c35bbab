"""Check that the arguments of `fit` list the same curves in the same order."""

import itertools
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from skfda.representation import FData

from skfda_glht._arguments.caller import warn
from skfda_glht._arguments.labels import clean, label_text
from skfda_glht._tables.tidying.other_libraries import as_pandas

from .curves.frames import runs_down_the_rows
from .curves.labelled import is_default
from .curves.reader import sample_names
from .curves.xarrays import CURVE, as_data_array, as_table, curve_dimension, is_xarray, labels_along


class _Ids(NamedTuple):
    """The ids that one argument gives to the curves."""

    owner: str
    labels: pd.Index
    source: str  # the expression that gives them


def align(X: Any, y: Any, subjects: Any, covariates: Any = None) -> tuple[Any, Any, Any, Any]:
    """Return the arguments as the readers take them; warn if their ids are in different orders.

    Curves and labels are always matched by position.
    """
    others = {"y": y, "subjects": subjects, "covariates": covariates}
    bare = type(X) is np.ndarray or (isinstance(X, FData) and sample_names(X) is None)
    labelled = [value for value in others.values() if not _is_bare_vector(value)]
    if bare and (not labelled or (len(labelled) == 1 and type(labelled[0]) is pd.Series)):
        return X, y, subjects, covariates

    given = {"X": X, **others}
    if is_xarray(X):
        X = _mark_curves(as_data_array(X, "X"), others)
    X = as_pandas(X)
    _check_not_a_second_sample(X, as_pandas(y))
    others = {name: _convert(value, name) for name, value in others.items()}
    _check_not_transposed(X, others["y"])

    own = list(_ids_of_curves(X))
    ids = own + [found for name, value in others.items() for found in _ids_of(value, name)]
    # A table that had no index got its row numbers here.
    ids = [found for found in ids if _had_index(given, found) or not is_default(found.labels)]
    pairs = itertools.combinations(ids, 2)
    if not any(_warn_of_order(first, second) for first, second in pairs):
        _check_subjects(own, others["subjects"])
    return X, others["y"], others["subjects"], others["covariates"]


def _is_bare_vector(value: Any) -> bool:
    if type(value) is list:
        return not value or isinstance(value[0], str | int | np.generic)
    return value is None or (type(value) is np.ndarray and value.ndim == 1)


def _had_index(given: Mapping[str, Any], ids: _Ids) -> bool:
    return isinstance(given[ids.owner.partition("[")[0]], pd.Series | pd.DataFrame | dict)


def _convert(value: Any, name: str) -> Any:
    if is_xarray(value):
        return as_table(value, name)
    if isinstance(value, Mapping):
        return {key: _convert(column, name) for key, column in value.items()}
    return as_pandas(value)


def _mark_curves(X: Any, others: Mapping[str, Any]) -> Any:
    """Let labels that run along a dimension of X say that it lists the curves."""
    for labels in others.values():
        dims = list(labels.sizes) if is_xarray(labels) else []
        if len(dims) == 1 and dims[0] in X.dims and CURVE not in (*X.dims, *X.coords):
            return X.rename({dims[0]: CURVE})
    return X


def _check_not_a_second_sample(X: Any, y: Any) -> None:
    """Refuse ``fit(A, B)``, as two samples are passed to SciPy's tests."""
    if isinstance(y, FData):
        joined = "A.concatenate(B)"
    elif isinstance(y, pd.DataFrame):
        same = isinstance(X, pd.DataFrame) and X.shape[1] > 1 and y.columns.equals(X.columns)
        if not (same and (X.shape[1] > 3 or all(dtype.kind == "f" for dtype in y.dtypes))):
            return
        joined = "pd.concat([A, B])"
    elif isinstance(y, pd.Series) and len(y) and isinstance(y.iloc[0], np.ndarray | list | FData):
        joined = "[*A, *B]"
    else:
        shape = _shape(y)
        if len(shape) < 2 or shape[1] < 2 or shape[1:] != _shape(X)[1:]:
            return
        joined = "np.concatenate([A, B])"
    raise ValueError(
        "y holds curves, but must hold one label a curve. To compare two samples A and B, call "
        f"fit({joined}, ['A'] * len(A) + ['B'] * len(B)); if they are paired, add "
        "subjects=[*range(len(A))] * 2."
    )


def _shape(value: Any) -> tuple[int, ...]:
    # A list of tuples is a list of cells.
    if isinstance(value, list) and value and isinstance(value[0], list | np.ndarray):
        return (len(value), *(_shape(value[0]) or (len(value[0]),)))
    return tuple(getattr(value, "shape", ()))


def _check_not_transposed(X: Any, y: Any) -> None:
    if not isinstance(X, pd.DataFrame) or not X.size or y is None or isinstance(y, Mapping):
        return
    count = len(y) if isinstance(y, list | tuple) else (*_shape(y), None)[0]
    named = isinstance(y, pd.Series | pd.DataFrame) and not is_default(y.index)
    by_name = named and set(y.index) == set(X.columns) != set(X.index)
    if count == X.shape[1] and (by_name or count != len(X)):
        advice = "pass X.T" if by_name or runs_down_the_rows(X) else "use skfda_glht.from_wide"
        raise ValueError(
            f"X has {len(X)} curves, one a row, but the {count} labels of y fit its columns. The "
            f"axes of X look swapped: if each column is a curve, {advice}."
        )


def _ids_of_curves(X: Any) -> Iterator[_Ids]:
    if isinstance(X, FData):
        if (names := sample_names(X)) is not None:
            yield _Ids("X", pd.Index(list(names)), "list(X.sample_names)")
    elif is_xarray(X):
        if X.ndim > 1 and (labels := labels_along(X, curve_dimension(X))) is not None:
            yield _Ids("X", labels, "ids")
    elif isinstance(X, pd.Series | pd.DataFrame):
        yield _Ids("X", X.index, "X.index")


def _ids_of(value: Any, name: str) -> Iterator[_Ids]:
    if isinstance(value, pd.Series | pd.DataFrame):
        yield _Ids(name, value.index, f"{name}.index")
    elif isinstance(value, Mapping):
        for key, column in value.items():
            yield from _ids_of(column, f"{name}[{key!r}]")


def _warn_of_order(first: _Ids, second: _Ids) -> bool:
    """Warn if ids that both arguments have stand in different places."""
    ours, theirs = first.labels, second.labels
    if len(ours) != len(theirs):
        return False
    shared = [name for name in ours.names if name is not None and theirs.names.count(name) == 1]
    if shared and max(ours.nlevels, theirs.nlevels) > 1 and len(set(shared)) == len(shared):
        ours, theirs = (
            pd.MultiIndex.from_arrays([index.get_level_values(name) for name in shared])
            for index in (ours, theirs)
        )
    if ours.equals(theirs):
        return False
    a, b = _texts(ours), _texts(theirs)
    both = set(a) & set(b)
    same = both == set(a) == set(b)
    # Row numbers overlap by chance, as when one table was filtered and the other made anew.
    if not same and (_numbers_rows(ours) or _numbers_rows(theirs)):
        return False
    moved = [i for i in range(len(a)) if a[i] != b[i] and (a[i] in both or b[i] in both)]
    if not moved:
        return False
    where = ", where ids is the coordinate of X" if first.source == "ids" else ""
    warn(
        f"{second.owner} has {'the' if same else 'some'} ids of {first.owner} in another order, "
        f"and is matched by position: in row {moved[0]}, {first.owner} has {a[moved[0]]!r} and "
        f"{second.owner} has {b[moved[0]]!r}. To match by id, pass {second.owner}.loc"
        f"[{first.source}]{where}; to match by position, np.asarray({second.owner})."
    )
    return True


def _check_subjects(own: list[_Ids], subjects: Any) -> None:
    """Warn if the subjects' ids are themselves the names of the curves, in another order."""
    vector = isinstance(subjects, list | tuple) or len(_shape(subjects)) == 1
    if not own or not vector or _numbers_rows(own[0].labels):
        return
    names, ids = _texts(own[0].labels), [label_text(clean(label)) for label in subjects]
    if names != ids and sorted(names) == sorted(ids):
        row = next(i for i in range(len(ids)) if names[i] != ids[i])
        warn(
            f"subjects has the ids of X in another order, and is matched by position: in row "
            f"{row}, X has {names[row]!r} and subjects has {ids[row]!r}. Sort the curves and their "
            "labels alike."
        )


def _numbers_rows(index: pd.Index) -> bool:
    return index.name is None and index.dtype.kind in "iu"


def _texts(index: pd.Index) -> list[str]:
    """Return ids as text, so that 7, 7.0 and "7" are one."""
    labels = (int(v) if isinstance(v, float) and v.is_integer() else v for v in index.tolist())
    return [label_text(clean(label)) for label in labels]
