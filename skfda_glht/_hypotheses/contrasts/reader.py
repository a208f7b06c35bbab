"""Read `contrast` in any of its forms."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from skfda_glht._arguments.labels import label_text, place_of
from skfda_glht._arguments.level_order import misordered, warn_of_order
from skfda_glht._arguments.numbers import as_numbers
from skfda_glht._arrays import Floats
from skfda_glht._phrases import quoted_list
from skfda_glht._sample.curves.xarrays import is_dataset, is_xarray
from skfda_glht._storage.records import record
from skfda_glht._tables.tidying.other_libraries import as_pandas

from .equations import parse
from .level_names import Factors, ordered_labels
from .standard_rows import against_last, describe_row


@record("contrast")
@dataclass(frozen=True, eq=False)
class Contrast:
    """Rows of weights with one column a cell."""

    weights: Floats
    names: Sequence[str] | None = None  # of the rows; an empty one is made from the weights
    constants: Floats | None = None  # right-hand sides written in text, unless all are zero

    def row_names(self, columns: Sequence[str]) -> list[str]:
        """Return a name for each row."""
        names = self.names or [""] * len(self.weights)
        return [n or describe_row(row, columns) for n, row in zip(names, self.weights, strict=True)]


def read_contrast(
    spec: Any, classes: Sequence[Hashable], factors: Factors | None = None
) -> Contrast:
    """Return the contrast with its columns in the order of `classes`."""
    if spec is None:
        return Contrast(against_last(len(classes)) if len(classes) > 1 else np.ones((1, 1)))
    contrast = _read(spec, classes, factors or Factors())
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


def is_row_spec(spec: Any) -> bool:
    """Tell text and weights keyed by label from plain numbers."""
    return isinstance(as_labelled(spec), str | Mapping | pd.Series | pd.DataFrame)


def as_labelled(spec: Any, factors: Factors | None = None) -> Any:
    """Return weights from polars or xarray as pandas has them, or as an array if unlabelled."""
    if is_dataset(spec):
        return dict(spec.items())
    if not is_xarray(spec):
        table = as_pandas(spec)
        return table.to_numpy() if table is not spec and table.ndim == 1 else table
    dims = [dim for dim in spec.dims if dim in spec.indexes]
    if not dims:
        return spec.to_numpy()
    named = [dim for dim in dims if factors is not None and dim in factors.own]
    if spec.ndim == 1 or len(named) == spec.ndim:
        return spec.to_series()
    cells = named or dims[-1:]
    table = spec.to_series().unstack(cells, sort=False)
    return table if all(dim in dims for dim in spec.dims) else table.reset_index(drop=True)


def _read(spec: Any, classes: Sequence[Hashable], factors: Factors) -> Contrast:
    spec = as_labelled(spec, factors)
    if isinstance(spec, str):
        names, weights, constants = parse(spec, [label_text(label) for label in classes])
        return Contrast(weights, names, constants if constants.any() else None)
    if isinstance(spec, pd.DataFrame):
        numbered = isinstance(spec.index, pd.RangeIndex)
        weights = _by_label(
            ordered_labels(spec.columns, classes, factors), spec.to_numpy(), classes
        )
        return Contrast(weights, None if numbered else [label_text(name) for name in spec.index])
    if isinstance(spec, pd.Series):
        labels = ordered_labels(spec.index, classes, factors)
        return Contrast(_by_label(labels, spec.to_numpy(), classes))
    if isinstance(spec, Mapping):
        if any(map(is_row_spec, spec.values())):
            return _stack(
                [_named(_read(row, classes, factors), name) for name, row in spec.items()]
            )
        columns = as_numbers(list(spec.values()), "the contrast")
        return Contrast(_by_label(list(spec), columns.T, classes))
    if isinstance(spec, list | tuple) and any(map(is_row_spec, spec)):
        return _stack([_read(row, classes, factors) for row in spec])
    weights = np.atleast_2d(as_numbers(spec, "the contrast")).astype(np.float64)
    if weights.ndim != 2 or weights.shape[1] != len(classes):
        raise ValueError(
            f"The contrast has shape {np.shape(spec)}, but needs one column for each of the "
            f"{len(classes)} groups, in the order {quoted_list(classes)}. A dict keyed by label "
            "may "
            "leave groups out."
        )
    _check_order(weights, classes)
    return Contrast(weights)


def _check_order(weights: Floats, classes: Sequence[Hashable]) -> None:
    """Warn if weights without labels would test something else with g2 before g10."""
    meant = misordered(classes, words=False)
    if meant is None or not np.isfinite(weights).all():
        return
    moved = weights[:, [meant.index(label) for label in classes]]
    if np.linalg.matrix_rank(np.vstack([weights, moved])) > np.linalg.matrix_rank(weights):
        warn_of_order(classes, meant, "a contrast without labels")


def _by_label(labels: list[Any], columns: Any, classes: Sequence[Hashable]) -> Floats:
    places = [place_of(label, classes) for label in labels]
    if len(set(places)) < len(places):
        twice = next(classes[place] for place in places if places.count(place) > 1)
        raise ValueError(f"The contrast names {twice!r} twice. Give each label one weight.")
    columns = np.atleast_2d(as_numbers(columns, "the contrast"))
    weights = np.zeros((len(columns), len(classes)))
    weights[:, places] = columns
    return weights


def _named(contrast: Contrast, name: Hashable) -> Contrast:
    count, text = len(contrast.weights), label_text(name)
    names = [text] if count == 1 else [f"{text} {row + 1}" for row in range(count)]
    return Contrast(contrast.weights, names, contrast.constants)


def _stack(parts: Sequence[Contrast]) -> Contrast:
    constants = np.concatenate(
        [np.zeros(len(p.weights)) if p.constants is None else p.constants for p in parts]
    )
    return Contrast(
        np.vstack([part.weights for part in parts]),
        [name for part in parts for name in part.names or [""] * len(part.weights)],
        constants if constants.any() else None,
    )
