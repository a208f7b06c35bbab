"""Read the levels that the builders in `skfda_glht.contrasts` take, and label their tables."""

import itertools
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from skfda_glht._arguments.labels import as_index, as_vector, encode, label_text, place_of
from skfda_glht._arguments.numbers import as_numbers
from skfda_glht._arrays import Floats
from skfda_glht._sample.curves.labelled import is_default_index
from skfda_glht._tables.tidying.other_libraries import as_pandas

from . import standard_rows
from .order_warnings import check_level_order


@dataclass(frozen=True, eq=False)
class Levels:
    """The distinct labels of the groups, in the order of a contrast's columns."""

    labels: Sequence[Hashable]
    factor_names: Sequence[Hashable]  # (None,), unless the labels are cells of named factors
    has_stated_order: bool  # whether they came as an ordered Categorical

    @property
    def names(self) -> list[str]:
        """The labels as text."""
        return [label_text(label) for label in self.labels]

    def check_order(self, family: str, control: Any = None) -> None:
        """Warn if the contrasts named `family` follow an order that came from sorting text."""
        if not self.has_stated_order:
            check_level_order(family, self.labels, control)

    def table(self, rows: standard_rows.Rows) -> pd.DataFrame:
        """Return rows of weights as a table with one column a level."""
        return _table(rows, self.labels, self.factor_names)


def read_levels(given: Any, least: int = 2) -> Levels:
    """Read `least` or more levels.

    Distinct labels keep the order given. A vector with repeats stands for its classes.
    """
    vector = as_pandas(given)
    labels, codes = encode(as_vector(vector, "levels"), "levels")
    all_distinct = len(codes) == len(labels)
    if all_distinct:
        labels = tuple(labels[code] for code in codes)
    if len(labels) < least:
        raise ValueError(f"A contrast needs {least} or more levels; got {list(labels)}.")

    are_named_cells = isinstance(given, pd.MultiIndex) and given.nlevels > 1 and any(given.names)
    dtype = getattr(vector, "dtype", None)
    return Levels(
        labels,
        factor_names=list(given.names) if are_named_cells else (None,),
        has_stated_order=bool(getattr(dtype, "ordered", False)),
    )


def read_scores(scores: Any, levels: Levels) -> Floats:
    """Return the position of each level along a polynomial trend.

    `scores` are keyed by label or in the order of the levels. Without them numeric levels are
    their own scores, and others are evenly spaced.
    """
    labels = levels.labels
    is_labelled_series = isinstance(scores, pd.Series) and not is_default_index(scores.index)
    if isinstance(scores, Mapping) or is_labelled_series:
        score_at = {place_of(label, labels, "scores"): score for label, score in scores.items()}
        scores = [score_at[place] for place in sorted(score_at)]
    else:
        levels.check_order("polynomial")
    if scores is None:
        all_numeric = all(isinstance(label, int | float) for label in labels)
        scores = labels if all_numeric else range(len(labels))

    positions = as_numbers(scores, "scores").astype(float)
    n_distinct = len(np.unique(positions[np.isfinite(positions)]))
    if positions.shape != (len(labels),) or n_distinct != len(labels):
        raise ValueError(f"scores must be {len(labels)} distinct numbers, one for each level.")
    return positions


def read_factors(given: Any) -> dict[Hashable, Levels]:
    """Return the levels of each factor in a dict, a table, or a list of cells.

    The factors of plain cells are named 0, 1 and so on.
    """
    columns = as_pandas(given)
    if not isinstance(columns, Mapping | pd.DataFrame):
        cells = list(columns)
        if not all(isinstance(cell, tuple) for cell in cells):
            raise TypeError("levels must be a dict of factors, a DataFrame, or cells as tuples.")
        columns = pd.DataFrame(cells, columns=getattr(columns, "names", None))
    return {name: read_levels(column) for name, column in columns.items()}


def term_table(factors: Mapping[Hashable, Levels], chosen: Sequence[Hashable]) -> pd.DataFrame:
    """Return the Type III contrast of the factors named `chosen`, with one column a cell."""
    factor_names = list(factors)
    places = {place_of(name, factor_names, "the factors") for name in chosen}
    rows = standard_rows.term([levels.names for levels in factors.values()], places)
    labels = [levels.labels for levels in factors.values()]
    cells = list(itertools.product(*labels)) if len(factors) > 1 else labels[0]
    return _table(rows, cells, factor_names)


def _table(
    rows: standard_rows.Rows, cells: Sequence[Hashable], factor_names: Sequence[Hashable]
) -> pd.DataFrame:
    weights = rows.weights + 0.0  # turns -0.0 into 0.0
    return pd.DataFrame(weights, index=rows.names, columns=as_index(cells, factor_names))
