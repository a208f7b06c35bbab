"""Read a plot's ``rows`` and ``channels``, which say what gets a panel."""

import itertools
from typing import Any, NamedTuple

import numpy as np

from skfda_glht._arguments.labels import place_of


class PanelTable(NamedTuple):
    """The panels of a plot that has one for each chosen row of a contrast and each channel."""

    row_channel_pairs: list[tuple[int, int]]
    n_columns: int | None  # None leaves the arrangement to the canvas


def choose_places(wanted: Any, names: list[str], parameter: str) -> list[int]:
    """Return the places in `names` of what the user asked for.

    `wanted` is a name, a number, several of them, or None for all. Errors call it `parameter`.
    """
    places = range(len(names))
    if wanted is None:
        return list(places)
    is_single = isinstance(wanted, str | int | np.integer)
    requests = [wanted] if is_single else list(wanted)
    if not requests:
        raise ValueError(f"{parameter} is empty. Name some, or pass None for all.")
    chosen = []
    for request in requests:
        known = names if isinstance(request, str) else places
        chosen.append(place_of(request, known, parameter))
    return chosen


def panel_table(rows: list[int], channels: list[int]) -> PanelTable:
    """Pair rows and channels. With several of both, each channel gets a column of panels."""
    pairs = list(itertools.product(rows, channels))
    has_several_of_both = len(rows) > 1 and len(channels) > 1
    return PanelTable(pairs, n_columns=len(channels) if has_several_of_both else None)
