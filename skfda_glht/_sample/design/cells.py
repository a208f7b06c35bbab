"""Factors by name, and how their cells and levels are filled."""

import itertools
import math
from typing import Any

import numpy as np

from skfda_glht._arguments.labels import clean
from skfda_glht._arguments.limits import MAX_GROUPS
from skfda_glht._arrays import Indices
from skfda_glht._phrases import quoted_list

from .factors import Design
from .matrix import LabelledModel

_MOST_EMPTY_CELLS_SHOWN = 12
_FEWEST_LEVELS = 2  # that leave a factor something to compare


def factor_names(design: Design) -> list[str]:
    """Return the factors' names as text; labels without a name are the factor "group"."""
    return ["group" if factor.name is None else str(factor.name) for factor in design.factors]


def factor_place(name: Any, design: Design, where: str) -> int:
    """Return the position of a factor among the columns of `y`, or refuse an unknown one.

    `where` tells the user, in the error, which argument held the name.
    """
    names = factor_names(design)
    wanted = str(clean(name))
    if wanted not in names:
        raise ValueError(
            f"Unknown factor {name!r} in {where}. The factors are {quoted_list(names)}."
        )
    return names.index(wanted)


def lone_levels(design: Design, model: LabelledModel) -> list[str]:
    """Name the levels that only one subject has, as in "'male' of 'sex' (subject 4)"."""
    named = []
    codes_of_rows = design.cells[model.cells].T
    for name, factor, codes in zip(
        factor_names(design), design.factors, codes_of_rows, strict=True
    ):
        for code, level in enumerate(factor.levels):
            subjects = np.unique(model.linear.subjects[codes == code])
            if len(subjects) == 1:
                named.append(
                    f"{level!r} of {name!r} (subject {model.subject_names[subjects[0]]!r})"
                )
    return named


def check_complete(design: Design) -> None:
    """Refuse a design with empty cells: name them, and say what can be tested without them."""
    n_cells = math.prod(len(factor.levels) for factor in design.factors)
    n_filled = len(design.classes)
    if n_filled == n_cells:
        return
    n_crossed = sum(len(factor.levels) >= _FEWEST_LEVELS for factor in design.factors)
    if _FEWEST_LEVELS**n_crossed > MAX_GROUPS:
        raise ValueError(
            f"y has {len(design.factors):,} factors, whose crossing leaves empty cells: it is past "
            f"the limit of {MAX_GROUPS:,} cells. Keep the columns of the design only, or fit main "
            "effects with RegressionGLHT and a formula such as 'a + b'."
        )
    ways_out = [
        f"test the {n_filled} filled cells as groups, or a contrast among them, with "
        "FunctionalGLHT or BootstrapGLHT",
        "fit the main effects only, with RegressionGLHT and a formula such as 'a + b'",
        "test one column of y alone, which ignores the other factors",
    ]
    kept_levels = _levels_of_complete_part(design.cells)
    if kept_levels is not None:
        selection = _describe_selection(design, kept_levels)
        ways_out.insert(0, f"test the complete design that is left by keeping only {selection}")
    raise ValueError(
        f"The design has empty cells of {' x '.join(factor_names(design))}: "
        f"{_list_empty_cells(design, n_cells - n_filled)}. Effects that average over them cannot "
        f"be estimated. You can still {'; or '.join(ways_out)}."
    )


def _list_empty_cells(design: Design, n_empty: int) -> str:
    """List the first empty cells and count the rest, which may be too many to go through."""
    filled = set(design.classes)
    all_cells = itertools.product(*(factor.levels for factor in design.factors))
    empty = (cell for cell in all_cells if cell not in filled)
    shown = list(itertools.islice(empty, _MOST_EMPTY_CELLS_SHOWN))
    listed = quoted_list(shown, _MOST_EMPTY_CELLS_SHOWN)
    if n_empty > len(shown):
        return f"{listed} and {n_empty - len(shown):,} more"
    return listed


def _levels_of_complete_part(cells: Indices) -> list[Indices] | None:
    """Drop the emptiest level until all cells are filled, and return the codes left of each factor.

    `cells` has the level codes of the filled cells, with one column a factor. Returns None if that
    way leads to no complete design in which every factor has something to compare.
    """
    while True:
        levels = [np.unique(codes) for codes in cells.T]
        n_levels = [len(codes) for codes in levels]
        if len(cells) == math.prod(n_levels):
            return levels if min(n_levels) >= _FEWEST_LEVELS else None
        if max(n_levels) <= _FEWEST_LEVELS:
            return None
        factor, level = _emptiest_level(cells)
        cells = cells[cells[:, factor] != level]


def _emptiest_level(cells: Indices) -> tuple[int, int]:
    """Return the factor and code of the least filled level, among the factors that can lose one."""
    candidates = []
    for factor, codes in enumerate(cells.T):
        levels, n_filled = np.unique(codes, return_counts=True)
        if len(levels) > _FEWEST_LEVELS:
            # A level's filled share is proportional to its count times its factor's size.
            fullness = int(n_filled.min()) * len(levels)
            candidates.append((fullness, factor, int(levels[n_filled.argmin()])))
    _, factor, level = min(candidates)
    return factor, level


def _describe_selection(design: Design, kept_levels: list[Indices]) -> str:
    """Return text such as "dose in [1, 2]" for the factors that keep only some levels."""
    conditions = []
    for name, factor, codes in zip(factor_names(design), design.factors, kept_levels, strict=True):
        if len(codes) < len(factor.levels):
            levels = quoted_list(factor.levels[code] for code in codes)
            conditions.append(f"{name} in [{levels}]")
    return " and ".join(conditions)
