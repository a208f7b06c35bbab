"""Read the headers of values that are all data as positions and channels, as `from_wide` does."""

import contextlib
import functools
import re
from collections.abc import Hashable, Iterator, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from skfda_glht._arguments.caller import warn
from skfda_glht._arguments.labels import label_text
from skfda_glht._arguments.level_order import meant_order
from skfda_glht._arrays import Floats, Indices
from skfda_glht._phrases import quoted_list
from skfda_glht._tables.curve_table import CurveTable
from skfda_glht._tables.parsing.notation import Notation
from skfda_glht._tables.parsing.vocabulary import describes_a_curve
from skfda_glht._tables.wide.first_line import check_header_is_no_curve
from skfda_glht._tables.wide.headers.bare import are_made_up, tidy_headers, unwrap_headers
from skfda_glht._tables.wide.headers.layout import HeaderLayout, lay_out_headers
from skfda_glht._tables.wide.strays import find_strays

from .labelled import even_points, holds_numbers_or_times, is_default_index


class Headers(NamedTuple):
    """Where each header belongs. Points stand in the order of the first channel's headers."""

    places: Indices  # (M, p): the header of each point and channel
    positions: Floats
    axis_name: str | None = None
    channel_names: tuple[str | None, ...] = (None,)


def read_headers(headers: pd.Index, name: str) -> Headers:
    """Return the positions and channels that the headers of the argument `name` state.

    Headers that state no positions are taken as an even grid, in the order given.
    """
    headers = unwrap_headers(headers)
    if not states_positions(headers):
        _check_words(headers, name)
        return one_channel(even_points(len(headers)))

    index_name = headers.name if isinstance(headers.name, str) else None
    # Numbers in order need no parsing. A NaN among them is refused when the grid is sorted.
    if headers.dtype.kind in "fiu" and (_is_monotonic(headers) or headers.hasnans):
        return one_channel(headers.to_numpy(dtype=float, na_value=np.nan), index_name)

    layout = _lay_out(headers, name)
    for doubt in dict.fromkeys(layout.doubts):
        warn(f"{name} is read as by skfda_glht.from_wide, which says: {doubt}")
    places = np.column_stack(layout.point_places)
    left_to_right = places[:, 0].argsort()
    return Headers(
        places=places[left_to_right],
        positions=layout.positions[left_to_right],
        axis_name=layout.axis_name or index_name,
        channel_names=layout.channel_names,
    )


def one_channel(positions: Floats, axis_name: str | None = None) -> Headers:
    """Return the layout of one channel whose values stand in the order of `positions`."""
    return Headers(np.arange(len(positions))[:, np.newaxis], positions, axis_name)


def states_positions(headers: pd.Index) -> bool:
    """Tell whether headers say where values lie, beyond listing them in order."""
    if is_default_index(headers):
        return False
    if holds_numbers_or_times(headers):
        return len(headers) > 1 or headers.dtype.kind in "fiu"  # one time alone has no scale
    texts = [label_text(header) for header in headers]
    if are_made_up(texts):
        return False
    return len(texts) > 1 and any(re.search(r"\d", text) for text in texts)


def check_as_table(values: np.ndarray, headers: pd.Index, ids: Sequence[Hashable] | None) -> None:
    """Refuse headers of `X` that are a curve, and warn of a mean or an axis among its rows."""
    headers = unwrap_headers(headers)
    if not states_positions(headers) or headers.nlevels > 1:
        headers = pd.RangeIndex(1, len(headers) + 1)
    layout = _lay_out(headers, "X")
    values = np.asarray(values, dtype=float)
    if layout.time_unit is None:
        with _explaining_refusals("X"):
            for places in layout.point_places:
                check_header_is_no_curve(
                    layout.positions[places.argsort()], values[:, np.sort(places)]
                )

    labels = {} if ids is None else {"id": [label_text(label) for label in ids]}
    curves = CurveTable(
        values=values[:, np.column_stack(layout.point_places)],
        positions=layout.positions,
        design=pd.DataFrame(labels, index=range(len(values))),
        axis_name=layout.axis_name,
        channel_names=layout.channel_names,
    )
    strays = find_strays(curves)
    if strays is not None:
        warn(
            f"{strays.fact('rows of X')} Drop them from X and from its labels, or pass an "
            "FDataGrid or array if they are curves."
        )


def not_a_point(header: Hashable, name: str) -> str:
    """Word the refusal of a column of the argument `name` that describes the curves."""
    return (
        f"{name} is a table whose column {header!r} does not look like a grid point. If it "
        "describes the curves, drop it, or split the table with skfda_glht.from_wide. If it is a "
        f"point, head it like the others, or pass {name}.to_numpy() for an even grid."
    )


def _check_words(headers: pd.Index, name: str) -> None:
    """Check headers without numbers, whose values are taken as evenly spaced.

    Letters in alphabetical order pass, as do words in an order of their own, such as months.
    """
    words = [text for text in map(label_text, headers) if not re.search(r"\d", text)]
    are_letters_in_order = all(len(word) == 1 for word in words) and words == sorted(words)
    if are_letters_in_order or len(words) < 2 or meant_order(words) == words:
        return
    descriptions = [word for word in words if describes_a_curve(word)]
    if 0 < len(descriptions) < len(words):
        raise ValueError(not_a_point(descriptions[0], name))
    warn(
        f"The labels {quoted_list(words, 4)} in {name} give no positions, so they are taken as "
        "evenly spaced points of one curve, in this order. If that is meant, pass "
        f"{name}.to_numpy(). If they are separate variables, pass {name}.to_numpy()[:, None, :]."
    )


def _is_monotonic(headers: pd.Index) -> bool:
    return headers.is_monotonic_increasing or headers.is_monotonic_decreasing


def _lay_out(headers: pd.Index, name: str) -> HeaderLayout:
    """Return the layout of headers that must all be points. It is cached, so do not change it."""
    labels = tuple(headers)
    with _explaining_refusals(name):
        layout = _lay_out_once(labels, tuple(map(repr, labels)))
    if layout.design_places:
        raise ValueError(not_a_point(labels[layout.design_places[0]], name))
    return layout


@functools.lru_cache(maxsize=16)
def _lay_out_once(labels: tuple[Hashable, ...], _spellings: tuple[str, ...]) -> HeaderLayout:
    """Parse each set of headers only once, since that can take longer than a fit.

    `_spellings` is part of the cache's key: labels can be equal and still read differently, as
    one moment does in two time zones.
    """
    return lay_out_headers(tidy_headers(pd.Index(list(labels))), Notation())


@contextlib.contextmanager
def _explaining_refusals(name: str) -> Iterator[None]:
    """Run code whose errors give advice on `from_wide`, for the argument `name` of another call."""
    try:
        yield
    except ValueError as error:
        raise ValueError(
            f"The labels of {name} cannot be read as the positions of curves. Read the table with "
            f"skfda_glht.from_wide, or pass {name}.to_numpy() if every column is a point of one "
            f"even grid. from_wide says: {error}"
        ) from error
