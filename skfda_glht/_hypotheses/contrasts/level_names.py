"""Match the names on a contrast's labels with the factors of the design."""

import itertools
from collections.abc import Hashable, Sequence
from typing import Any, NamedTuple

import pandas as pd

from skfda_glht._arguments.caller import warn
from skfda_glht._arguments.labels import clean, folded
from skfda_glht._phrases import quoted_list


class Factors(NamedTuple):
    """The names of the factors that a contrast's labels belong to, and of the design's others."""

    own: Sequence[Hashable] = (None,)
    others: Sequence[Hashable] = ()


def ordered_labels(index: pd.Index, classes: Sequence[Hashable], factors: Factors) -> list[Any]:
    """Return the labels of a contrast, with the parts of each cell in the factors' order."""
    names = list(index.names)
    if index.nlevels == 1:
        _check_single_name(names[0], classes, factors)
        return index.get_level_values(0).tolist()
    cells = index.tolist()
    if all(name is None for name in names) or not _have_parts(classes, len(names)):
        return cells
    own = factors.own if len(factors.own) == len(names) else [None] * len(names)
    places = [_find(name, own) for name in names]
    known = [place for place in places if place is not None]
    if len(set(known)) < len(known):
        raise ValueError(f"The contrast names a factor twice, in {quoted_list(names)}. Rename one.")
    if not known and names == list(range(len(names))):
        return cells  # as the builders number the factors of plain cells

    # Levels without a known name may still be told apart by their labels.
    orders = [
        order
        for order in itertools.permutations(range(len(names)))
        if all(place is None or order[place] == level for level, place in enumerate(places))
    ]
    readings = [[tuple(cell[level] for level in order) for cell in cells] for order in orders]
    fitting = [r for r in readings if set(map(clean, r)) <= set(classes)] or readings[:1]
    if any(reading != fitting[0] for reading in fitting):
        if any(name is not None for name in own):
            raise ValueError(
                f"The contrast's labels are named {quoted_list(names)}, but the factors of y are "
                f"{quoted_list(own)}, and their levels do not tell which is which. Give both the "
                "same "
                "names, for example with contrast.rename_axis(columns=[...])."
            )
        warn(
            f"The contrast's labels are named {quoted_list(names)}, but the cells of y have no "
            "names, "
            "so their parts are taken to be in that order. To match by name, pass y as a "
            "DataFrame with these columns; a MultiIndex has .to_frame(index=False)."
        )
    return fitting[0]


def _have_parts(classes: Sequence[Hashable], count: int) -> bool:
    return all(isinstance(cell, tuple) and len(cell) == count for cell in classes)


def _find(name: Hashable, names: Sequence[Hashable]) -> int | None:
    if name is None:
        return None
    if clean(name) in names:
        return list(names).index(clean(name))
    alike = [i for i, own in enumerate(names) if own is not None and folded(own) == folded(name)]
    return alike[0] if len(alike) == 1 else None


def _check_single_name(name: Hashable, classes: Sequence[Hashable], factors: Factors) -> None:
    if name is None or len(factors.own) > 1 or _find(name, factors.own) is not None:
        return
    (own,) = factors.own
    if _find(name, factors.others) is not None:
        raise ValueError(
            f"The contrast is among the levels of {name!r}, but the factor that is compared is "
            f"{own!r}. Pass factor={name!r}, or a contrast among the levels of {own!r}."
        )
    # Words would hardly fit the levels of another factor, but codes do.
    if own is not None and not any(isinstance(level, str | tuple) for level in classes):
        warn(
            f"The contrast's labels are named {name!r}, but y is named {own!r}. If they are the "
            "same factor, give both the same name."
        )
