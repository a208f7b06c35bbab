"""Read the headers of values that are all data as positions and channels, as `from_wide` does."""

import contextlib
import functools
import re
import threading
import warnings
from collections.abc import Hashable, Iterator, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from skfda_glht._arguments.caller import warn
from skfda_glht._arguments.labels import label_text
from skfda_glht._arguments.level_order import meant_order
from skfda_glht._arrays import Floats, Indices
from skfda_glht._phrases import quoted_list
from skfda_glht._tables.parsing.notation import Notation
from skfda_glht._tables.parsing.vocabulary import describes_a_curve
from skfda_glht._tables.wide.headers.bare import are_made_up, tidy_headers, unwrap_headers
from skfda_glht._tables.wide.headers.layout import lay_out_headers
from skfda_glht._tables.wide.reader import from_wide

from .labelled import even_points, holds_numbers_or_times, is_default_index

_HOLDING_WARNINGS = threading.Lock()  # the filters for warnings belong to the whole process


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

    parsed, doubts = _parse(headers, name)
    _pass_on(doubts, name)
    return parsed._replace(
        positions=parsed.positions.copy(),  # the original stays in the cache
        axis_name=parsed.axis_name or index_name,
    )


def one_channel(positions: Floats, axis_name: str | None = None) -> Headers:
    """Return the layout of one channel whose values stand in the order of `positions`."""
    return Headers(np.arange(len(positions))[:, np.newaxis], positions, axis_name)


def states_positions(headers: pd.Index) -> bool:
    """Tell whether headers say where values lie, beyond listing them in order."""
    if is_default_index(headers):
        return False
    if holds_numbers_or_times(headers):
        return True
    texts = [label_text(header) for header in headers]
    if are_made_up(texts):
        return False
    return len(texts) > 1 and any(re.search(r"\d", text) for text in texts)


def check_as_table(values: np.ndarray, headers: pd.Index, ids: Sequence[Hashable] | None) -> None:
    """Give the values of `X` the checks of `from_wide`, as for a mean or an axis among the curves.

    What `from_wide` doubts in the headers alone is left out, since `read_headers` has said it.
    """
    headers = unwrap_headers(headers)
    if not states_positions(headers) or headers.nlevels > 1:
        headers = pd.RangeIndex(1, len(headers) + 1)
    _, header_doubts = _parse(headers, "X")

    table = pd.DataFrame(values, columns=headers.astype(object), dtype=float)
    design = []
    if ids is not None:
        table.insert(0, "id", [label_text(label) for label in ids])
        design.append("id")
    with _reading_as_table("X") as doubts:
        from_wide(table, curves="rows", design=design)
    _pass_on([doubt for doubt in doubts if doubt not in header_doubts], "X")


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


def _parse(headers: pd.Index, name: str) -> tuple[Headers, list[str]]:
    """Return the layout of headers that must all be points, and the warnings that they draw."""
    return _parse_once(tuple(headers), tuple(map(repr, headers)), name)


@functools.lru_cache(maxsize=16)
def _parse_once(
    labels: tuple[Hashable, ...], _spellings: tuple[str, ...], name: str
) -> tuple[Headers, list[str]]:
    """Parse each set of headers only once, since that can take longer than a fit.

    `_spellings` is part of the cache's key: labels can be equal and still read differently, as
    one moment does in two time zones.
    """
    with _reading_as_table(name) as doubts:
        layout = lay_out_headers(tidy_headers(pd.Index(list(labels))), Notation())
    if layout.design_places:
        raise ValueError(not_a_point(labels[layout.design_places[0]], name))

    places = np.column_stack(layout.point_places)
    left_to_right = places[:, 0].argsort()
    headers = Headers(
        places=places[left_to_right],
        positions=layout.positions[left_to_right],
        axis_name=layout.axis_name,
        channel_names=layout.channel_names,
    )
    return headers, doubts


@contextlib.contextmanager
def _reading_as_table(name: str) -> Iterator[list[str]]:
    """Run code whose messages give advice on `from_wide`, for the argument `name` of another call.

    Its errors are explained. Its warnings are held back, and fill the yielded list at the end.
    """
    doubts: list[str] = []
    try:
        with _HOLDING_WARNINGS, warnings.catch_warnings(record=True) as held:
            warnings.simplefilter("always", UserWarning)
            yield doubts
    except ValueError as error:
        raise ValueError(
            f"The labels of {name} cannot be read as the positions of curves. Read the table with "
            f"skfda_glht.from_wide, or pass {name}.to_numpy() if every column is a point of one "
            f"even grid. from_wide says: {error}"
        ) from error
    doubts.extend(str(warning.message) for warning in held if warning.category is UserWarning)


def _pass_on(doubts: Sequence[str], name: str) -> None:
    """Issue the warnings that were held back, saying where they come from."""
    for doubt in doubts:
        warn(f"{name} is read as by skfda_glht.from_wide, which says: {doubt}")
