"""Read `adjacency`: which channels are neighbours."""

from collections.abc import Iterable, Mapping, Sequence
from numbers import Integral
from typing import Any

import numpy as np
import pandas as pd
from scipy.sparse import coo_array, issparse

from skfda_glht._arrays import Indices
from skfda_glht._phrases import count, quoted_list

from .grid import Grid
from .labelled import is_default_index
from .xarrays import is_dataset, is_xarray, to_pandas

_FORMS = "a square matrix, dense or sparse, or a dict from a channel's name to its neighbours"


def read_adjacency(adjacency: Any, grid: Grid) -> Indices:
    """Return each pair of neighbouring channels once, as (2, pairs). Either may name the other."""
    if is_xarray(adjacency) and not is_dataset(adjacency) and adjacency.ndim == 2:
        adjacency = to_pandas(adjacency)
    if isinstance(adjacency, Mapping):
        first, second = _from_mapping(adjacency, grid)
    elif isinstance(adjacency, pd.DataFrame) and not is_default_index(adjacency.columns):
        first, second = _from_table(adjacency, grid)
    else:
        first, second = _from_matrix(adjacency, grid)
    pairs = np.sort(np.array([first, second], dtype=np.intp), axis=0)
    return np.unique(pairs[:, pairs[0] != pairs[1]], axis=1)


def _from_mapping(adjacency: Mapping[Any, Any], grid: Grid) -> tuple[Indices, Indices]:
    first: list[Any] = []
    second: list[Any] = []
    for name, neighbours in adjacency.items():
        if isinstance(neighbours, str) or not isinstance(neighbours, Iterable):
            neighbours = [neighbours]
        neighbours = list(neighbours)
        first += [name] * (len(neighbours) + 1)
        second += [name, *neighbours]  # so that a name without neighbours is checked too
    numbers = _numbers_of(first + second, grid)
    return numbers[: len(first)], numbers[len(first) :]


def _from_table(adjacency: pd.DataFrame, grid: Grid) -> tuple[Indices, Indices]:
    """Match a table's labels with the channels. Rows without labels follow the columns."""
    rows, columns = _from_matrix(adjacency.to_numpy(), grid)
    of_columns = _numbers_of(adjacency.columns.tolist(), grid)
    of_rows = of_columns
    if not is_default_index(adjacency.index):
        of_rows = _numbers_of(adjacency.index.tolist(), grid)
    return of_rows[rows], of_columns[columns]


def _from_matrix(adjacency: Any, grid: Grid) -> tuple[Indices, Indices]:
    if isinstance(adjacency, tuple) and len(adjacency) == 2 and issparse(adjacency[0]):
        raise ValueError(
            "adjacency is a matrix and its names, as find_ch_adjacency returns them. Pass the "
            "first of the two, with the channels of X in the order of the second."
        )
    try:
        matrix = adjacency if issparse(adjacency) else np.asarray(adjacency, dtype=float)
    except (TypeError, ValueError):
        raise ValueError(f"adjacency must be {_FORMS}; got a {type(adjacency).__name__}.") from None
    _check_shape(matrix.shape, grid)
    entries = coo_array(matrix)
    links = entries.data.astype(float)
    is_a_count = (links >= 0) & (links == links.round()) & np.isfinite(links)
    if not is_a_count.all():
        raise ValueError(
            f"adjacency holds {links[~is_a_count][0]:g}, but must hold 1 for neighbours and 0 for "
            "all others. If these are distances, pass a comparison such as distances < 0.04."
        )
    return entries.row[links > 0], entries.col[links > 0]


def _check_shape(shape: tuple[int, ...], grid: Grid) -> None:
    if len(shape) != 2:
        raise ValueError(f"adjacency must be {_FORMS}; got the shape {shape}.")
    n_channels = len(grid.channel_names)
    if shape == (n_channels, n_channels):
        return
    noun = grid.channel_noun
    advice = f"Keep the rows and columns of the {noun}s of X, in their order."
    if shape == (grid.size, grid.size):
        advice = "If the axes of X are (curves, channels, points), pass X.swapaxes(1, 2)."
    elif shape[0] == shape[1] == grid.size * n_channels:
        advice = "Pass that of the channels alone; neighbours along the grid are known."
    raise ValueError(
        f"adjacency has the shape {shape}, but X has {count(n_channels, noun)}, so it must be "
        f"({n_channels}, {n_channels}). {advice}"
    )


def _numbers_of(names: Sequence[Any], grid: Grid) -> Indices:
    """Return the numbers of named channels. Channels that have no names go by their numbers."""
    channels = grid.channels
    number_of = {name: number for number, name in enumerate(channels)}
    has_names = any(name is not None for name in grid.channel_names)
    are_numbers = all(isinstance(name, Integral) for name in names)
    if are_numbers and not any(name.isdecimal() for name in channels):
        number_of = {str(number): number for number in range(len(channels))}
    unknown = [name for name in names if str(name) not in number_of]
    if not unknown:
        return np.array([number_of[str(name)] for name in names], dtype=np.intp)
    noun = grid.channel_noun
    advice = f"Its {noun}s are {quoted_list(channels)}. Correct these names, or leave them out."
    if not has_names:
        advice = (
            f"Its {noun}s have no names, so use the numbers 0 to {len(channels) - 1}, or pass an "
            "FDataGrid with coordinate_names."
        )
    unknown_once = dict.fromkeys(map(str, unknown))
    raise ValueError(
        f"adjacency names {quoted_list(unknown_once)}, which X does not have. {advice}"
    )
