"""Read the headers of values that are all data as positions and channels, as `from_wide` does."""

import functools
import itertools
import re
import threading
import warnings
from collections.abc import Hashable, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
from skfda import FDataGrid

from skfda_glht._arguments.caller import warn
from skfda_glht._arguments.labels import label_text
from skfda_glht._arguments.level_order import meant_order
from skfda_glht._arrays import Floats, Indices
from skfda_glht._phrases import quoted_list
from skfda_glht._tables.parsing.vocabulary import describes_a_curve
from skfda_glht._tables.wide.reader import from_wide

from .labelled import even_points, is_default

# The headers that scikit-learn and polars make up for the columns of an array.
_MADE_UP = ("x", "column_")
_STEP = re.compile(r"^\w+?__")  # what a ColumnTransformer puts before each header
_RANGE = re.compile(r"(\d+(?:\.\d+)?) ?[-\u2013] ?(\d+(?:\.\d+)?) ?(\D*)")
_RECORDING = threading.Lock()  # the filters for warnings belong to the whole process


class Headers(NamedTuple):
    """Where each header belongs. Points stand in the order of the first channel's headers."""

    places: Indices  # (M, p): the header of each point and channel
    positions: Floats
    axis_name: str | None = None
    channel_names: tuple[str | None, ...] = (None,)


def read_headers(headers: pd.Index, name: str) -> Headers:
    """Lay out the headers of the argument `name`."""
    headers = _plain(headers)
    in_order = np.arange(len(headers))[:, np.newaxis]
    if not states_positions(headers):
        _check_words(headers, name)
        return Headers(in_order, even_points(len(headers)))
    axis_name = headers.name if isinstance(headers.name, str) else None
    numeric = headers.dtype.kind in "fiu"
    if numeric and (_is_monotonic(headers) or headers.hasnans):
        return Headers(in_order, headers.to_numpy(dtype=float, na_value=np.nan), axis_name)
    found, doubts = _lay_out(tuple(headers), tuple(map(repr, headers)), name)
    _relay(doubts, name)
    return found._replace(positions=found.positions.copy(), axis_name=found.axis_name or axis_name)


def check_as_table(values: np.ndarray, headers: pd.Index, ids: Sequence[Hashable] | None) -> None:
    """Give values the checks of `from_wide`, such as for a mean or an axis among the curves."""
    headers = _plain(headers)
    if not states_positions(headers) or headers.nlevels > 1:
        headers = pd.RangeIndex(1, len(headers) + 1)
    known = _lay_out(tuple(headers), tuple(map(repr, headers)), "X")[1]
    table = pd.DataFrame(values, columns=headers.astype(object), dtype=float)
    if ids is not None:
        table.insert(0, "id", [label_text(label) for label in ids])
    doubts = _read_table(table, [] if ids is None else ["id"], "X")[1]
    _relay([doubt for doubt in doubts if doubt not in known], "X")


def states_positions(headers: pd.Index) -> bool:
    """Tell whether headers say where values lie, beyond listing them in order."""
    if is_default(headers):
        return False
    if headers.dtype.kind in "fiumM":
        return True
    texts = [label_text(header) for header in headers]
    if any(texts == [f"{stem}{i}" for i in range(len(texts))] for stem in _MADE_UP):
        return False
    return len(texts) > 1 and any(re.search(r"\d", text) for text in texts)


def _plain(headers: pd.Index) -> pd.Index:
    """Take off what pandas and scikit-learn wrap around positions."""
    if headers.nlevels > 1:
        return headers
    labels = headers.get_level_values(0)
    if labels.dtype.kind in "fiumM":
        return labels
    if all(isinstance(label, str) and _STEP.match(label) for label in labels):
        bare = pd.Index([_STEP.sub("", label) for label in labels])
        return bare if bare.is_unique else labels
    if (middles := _middles(labels)) is not None:
        return pd.Index(middles, name=headers.name)
    labels = pd.Index(labels.tolist(), name=headers.name)  # infers the type anew
    return labels.mid.rename(headers.name) if isinstance(labels, pd.IntervalIndex) else labels


def _middles(labels: pd.Index) -> list[float] | None:
    """Return the middles of ranges that adjoin, such as "0-10%" and "10-20%"."""
    found = []
    for label in labels:
        if not (isinstance(label, str) and (match := _RANGE.fullmatch(label))):
            return None
        found.append((float(match[1]), float(match[2]), match[3]))
    adjoin = all(
        first[0] < first[1] and second[0] - first[1] in (0, 1) and first[2] == second[2]
        for first, second in itertools.pairwise(sorted(found))
    )
    return [(low + high) / 2 for low, high, _ in found] if adjoin else None


def _check_words(headers: pd.Index, name: str) -> None:
    """Check headers without numbers, whose values are taken as evenly spaced."""
    words = [text for text in map(label_text, headers) if not re.search(r"\d", text)]
    lettered = all(len(word) == 1 for word in words) and words == sorted(words)
    if lettered or len(words) < 2 or meant_order(words) == words:
        return
    described = [word for word in words if describes_a_curve(word)]
    if 0 < len(described) < len(words):
        raise ValueError(not_a_point(described[0], name))
    warn(
        f"The labels {quoted_list(words, 4)} in {name} give no positions, so they are taken as "
        "evenly "
        f"spaced points of one curve, in this order. If that is meant, pass {name}.to_numpy(). If "
        f"they are separate variables, pass {name}.to_numpy()[:, None, :]."
    )


def _is_monotonic(headers: pd.Index) -> bool:
    return headers.is_monotonic_increasing or headers.is_monotonic_decreasing


@functools.lru_cache(maxsize=16)
def _lay_out(
    labels: tuple[Hashable, ...], _spelling: tuple[str, ...], name: str
) -> tuple[Headers, list[str]]:
    """Ask `from_wide`, which takes far longer than a fit, once for each set of headers.

    Labels can be equal and still read differently, as one moment does in two time zones.
    """
    # Columns that hold their own number show where each header goes.
    probe = np.add.outer([0.25, 0.5], np.arange(len(labels)))
    X, doubts = _read_table(pd.DataFrame(probe, columns=pd.Index(list(labels))), [], name)
    places = X.data_matrix[0].astype(np.intp)
    if places.size != len(labels):
        raise ValueError(not_a_point(labels[np.setdiff1d(range(len(labels)), places)[0]], name))
    given = places[:, 0].argsort()
    names = X.argument_names[0], tuple(X.coordinate_names)
    return Headers(places[given], X.grid_points[0][given], *names), doubts


def _read_table(table: pd.DataFrame, design: list[str], name: str) -> tuple[FDataGrid, list[str]]:
    """Return what `from_wide` reads, and what it warns of."""
    try:
        with _RECORDING, warnings.catch_warnings(record=True) as seen:
            warnings.simplefilter("always", UserWarning)
            X, _ = from_wide(table, curves="rows", design=design)
    except ValueError as error:
        raise ValueError(
            f"The labels of {name} cannot be read as the positions of curves. Read the table with "
            f"skfda_glht.from_wide, or pass {name}.to_numpy() if every column is a point of one "
            f"even grid. from_wide says: {error}"
        ) from error
    return X, [str(warning.message) for warning in seen if warning.category is UserWarning]


def _relay(doubts: Sequence[str], name: str) -> None:
    for doubt in doubts:
        warn(f"{name} is read as by skfda_glht.from_wide, which says: {doubt}")


def not_a_point(header: Hashable, name: str) -> str:
    """Word the refusal of a column that describes the curves."""
    return (
        f"{name} is a table whose column {header!r} does not look like a grid point. If it "
        "describes the curves, drop it, or split the table with skfda_glht.from_wide. If it is a "
        f"point, head it like the others, or pass {name}.to_numpy() for an even grid."
    )
