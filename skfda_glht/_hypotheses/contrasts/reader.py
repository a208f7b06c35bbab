"""Read `contrast` in any of its forms."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from skfda_glht._arguments.labels import label_text, place_of
from skfda_glht._arguments.numbers import as_numbers
from skfda_glht._arrays import Floats
from skfda_glht._phrases import quoted_list
from skfda_glht._sample.curves.xarrays import is_dataset, is_xarray
from skfda_glht._storage.records import record
from skfda_glht._tables.tidying.other_libraries import as_pandas

from .equations import parse
from .level_names import Factors, ordered_labels
from .order_warnings import check_column_order
from .standard_rows import against_last, describe_row


@record("contrast")
@dataclass(frozen=True, eq=False)
class Contrast:
    """Rows of weights with one column a cell."""

    weights: Floats
    names: Sequence[str] | None = None  # of the rows; an empty one is made from the weights
    constants: Floats | None = None  # right-hand sides written in text, unless all are zero
    names_are_equations: bool = False  # as in "a = b + c", which names no quantity

    def row_names(self, columns: Sequence[str]) -> list[str]:
        """Return the name of each row; one that has none is written as a sum of the `columns`."""
        return [
            name or describe_row(row, columns)
            for name, row in zip(_names_or_blanks(self), self.weights, strict=True)
        ]


def read_contrast(
    spec: Any, classes: Sequence[Hashable], factors: Factors | None = None
) -> Contrast:
    """Return the contrast that the user gave as `spec`, with a column for each of the `classes`.

    `spec` is text, weights keyed by label, weights in the order of the classes, or a list or dict
    of rows in these forms. None compares each class with the last, or takes the only one's mean.
    The names on labelled weights are checked against those of the `factors`.
    """
    if spec is None:
        if len(classes) > 1:
            return Contrast(against_last(len(classes)))
        return Contrast(np.ones((1, 1)))
    contrast = _read_any_form(spec, classes, factors or Factors())
    if not np.isfinite(contrast.weights).all():
        raise ValueError(
            "The contrast contains NaN or infinity. Give a weight of 0 to a group that it leaves "
            "out, for example with .fillna(0)."
        )
    if not contrast.weights.any():
        raise ValueError(
            "The contrast is all zero, so it tests nothing. Give some group a non-zero weight."
        )
    return contrast


def as_labelled(spec: Any, factors: Factors | None = None) -> Any:
    """Return weights from polars or xarray as pandas has them, or as an array if unlabelled.

    A Dataset becomes a dict of its variables. Anything else is returned as it is.
    """
    if is_dataset(spec):
        return dict(spec.items())
    if is_xarray(spec):
        return _data_array_as_pandas(spec, factors)
    converted = as_pandas(spec)
    # A Series of another library has no index, so the one that pandas gives it holds no labels.
    if converted is not spec and converted.ndim == 1:
        return converted.to_numpy()
    return converted


def _data_array_as_pandas(array: Any, factors: Factors | None) -> Any:
    """Return a DataArray as a Series for one row, a DataFrame for several, or a plain array.

    The cells lie along the dimensions that are named after factors, or else along the last one
    that has labels. Any other dimension holds rows.
    """
    labelled_dims = [dim for dim in array.dims if dim in array.indexes]
    if not labelled_dims:
        return array.to_numpy()
    factor_names = () if factors is None else factors.compared
    factor_dims = [dim for dim in labelled_dims if dim in factor_names]
    if array.ndim == 1 or len(factor_dims) == array.ndim:
        return array.to_series()
    cell_dims = factor_dims or labelled_dims[-1:]
    table = array.to_series().unstack(cell_dims, sort=False)
    if len(labelled_dims) == array.ndim:
        return table
    return table.reset_index(drop=True)


def _read_any_form(spec: Any, classes: Sequence[Hashable], factors: Factors) -> Contrast:
    """Read a whole contrast, or some of its rows, by the reader for its form."""
    spec = as_labelled(spec, factors)
    if isinstance(spec, str):
        return _from_text(spec, classes)
    if isinstance(spec, pd.DataFrame):
        return _from_frame(spec, classes, factors)
    if isinstance(spec, pd.Series):
        labels = ordered_labels(spec.index, classes, factors)
        return Contrast(_place_by_label(labels, spec.to_numpy(), classes))
    if isinstance(spec, Mapping):
        return _from_mapping(spec, classes, factors)
    if isinstance(spec, list | tuple) and any(map(_has_labels, spec)):
        return _stack([_read_any_form(row, classes, factors) for row in spec])
    return _from_array(spec, classes)


def _has_labels(spec: Any) -> bool:
    """Tell text and weights keyed by label from plain numbers."""
    return isinstance(as_labelled(spec), str | Mapping | pd.Series | pd.DataFrame)


def _from_text(text: str, classes: Sequence[Hashable]) -> Contrast:
    rows = parse(text, [label_text(label) for label in classes])
    return Contrast(rows.weights, rows.names, _unless_all_zero(rows.constants))


def _from_frame(table: pd.DataFrame, classes: Sequence[Hashable], factors: Factors) -> Contrast:
    """Read a table with one column a label; its index names the rows, unless it only counts."""
    labels = ordered_labels(table.columns, classes, factors)
    weights = _place_by_label(labels, table.to_numpy(), classes)
    if isinstance(table.index, pd.RangeIndex):
        return Contrast(weights)
    return Contrast(weights, [label_text(name) for name in table.index])


def _from_mapping(
    spec: Mapping[Any, Any], classes: Sequence[Hashable], factors: Factors
) -> Contrast:
    """Read either ``{name: rows}`` or ``{label: its weight in each row}``."""
    if any(map(_has_labels, spec.values())):
        named_blocks = []
        for name, rows in spec.items():
            block = _read_any_form(rows, classes, factors)
            named_blocks.append(_with_name(block, name))
        return _stack(named_blocks)
    weights_of_labels = as_numbers(list(spec.values()), "the contrast")
    return Contrast(_place_by_label(list(spec), weights_of_labels.T, classes))


def _from_array(spec: Any, classes: Sequence[Hashable]) -> Contrast:
    """Read weights without labels, whose columns must be all the classes in their order."""
    weights = np.atleast_2d(as_numbers(spec, "the contrast")).astype(np.float64)
    if weights.ndim != 2 or weights.shape[1] != len(classes):
        raise ValueError(
            f"The contrast has shape {np.shape(spec)}, but needs one column for each of the "
            f"{len(classes)} groups, in the order {quoted_list(classes)}. A dict keyed by label "
            "may leave groups out."
        )
    check_column_order(weights, classes)
    return Contrast(weights)


def _place_by_label(labels: list[Any], given: Any, classes: Sequence[Hashable]) -> Floats:
    """Turn weights with one column a label into one column a class, with 0 for any left out."""
    places = [place_of(label, classes) for label in labels]
    if len(set(places)) < len(places):
        repeated = next(classes[place] for place in places if places.count(place) > 1)
        raise ValueError(f"The contrast names {repeated!r} twice. Give each label one weight.")
    given_rows = np.atleast_2d(as_numbers(given, "the contrast"))
    weights = np.zeros((len(given_rows), len(classes)))
    weights[:, places] = given_rows
    return weights


def _with_name(contrast: Contrast, name: Hashable) -> Contrast:
    """Give a single row this name, and several rows this name with a number."""
    n_rows = len(contrast.weights)
    text = label_text(name)
    names = [text] if n_rows == 1 else [f"{text} {row + 1}" for row in range(n_rows)]
    return Contrast(contrast.weights, names, contrast.constants)


def _stack(blocks: Sequence[Contrast]) -> Contrast:
    """Return one contrast with the rows of all these."""
    names: list[str] = []
    constants: list[Floats] = []
    for block in blocks:
        names.extend(_names_or_blanks(block))
        if block.constants is None:
            constants.append(np.zeros(len(block.weights)))
        else:
            constants.append(block.constants)
    weights = np.vstack([block.weights for block in blocks])
    return Contrast(weights, names, _unless_all_zero(np.concatenate(constants)))


def _names_or_blanks(contrast: Contrast) -> Sequence[str]:
    return contrast.names or [""] * len(contrast.weights)


def _unless_all_zero(constants: Floats) -> Floats | None:
    return constants if constants.any() else None
