"""Factors by name, and the check that their cells are all filled."""

import itertools
import math
from typing import Any

import numpy as np

from skfda_glht._arguments.labels import clean
from skfda_glht._phrases import quoted_list

from .factors import Design


def factor_names(design: Design) -> list[str]:
    """Return the factors' names as text; labels without a name are the factor "group"."""
    return ["group" if factor.name is None else str(factor.name) for factor in design.factors]


def factor_place(name: Any, design: Design, where: str) -> int:
    """Return the position of a factor among the columns of `y`."""
    names = factor_names(design)
    if str(clean(name)) not in names:
        raise ValueError(
            f"Unknown factor {name!r} in {where}. The factors are {quoted_list(names)}."
        )
    return names.index(str(clean(name)))


def check_complete(design: Design) -> None:
    """Name the empty cells, and say what can be tested without them."""
    factors = design.factors
    n_empty = math.prod(len(factor.levels) for factor in factors) - len(design.classes)
    if n_empty == 0:
        return
    filled = set(design.classes)
    cells = itertools.product(*(factor.levels for factor in factors))
    empty = list(itertools.islice((cell for cell in cells if cell not in filled), 12))
    more = f" and {n_empty - len(empty):,} more" if n_empty > len(empty) else ""
    ways = [
        f"test the {len(filled)} filled cells as groups, or a contrast among them, with "
        "FunctionalGLHT or BootstrapGLHT",
        "fit the main effects only, with RegressionGLHT and a formula such as 'a + b'",
        "test one column of y alone, which ignores the other factors",
    ]
    if kept := _complete_part(design):
        ways.insert(0, f"test the complete design that is left by keeping only {kept}")
    raise ValueError(
        f"The design has empty cells of {' x '.join(factor_names(design))}: {quoted_list(empty)}"
        f"{more}. Effects that average over them cannot be estimated. You can still "
        f"{'; or '.join(ways)}."
    )


def _complete_part(design: Design) -> str:
    """Drop the emptiest level until all cells are filled; describe what is left, if anything."""
    cells = design.cells
    while True:
        levels, counts = zip(*(np.unique(c, return_counts=True) for c in cells.T), strict=True)
        sizes = [len(its) for its in levels]
        if len(cells) == math.prod(sizes):
            break
        # A level's filled share is proportional to its count times its factor's size.
        shares = [
            its * size if size > 2 else its * np.inf
            for its, size in zip(counts, sizes, strict=True)
        ]
        worst = min(range(len(sizes)), key=lambda i: shares[i].min())
        if sizes[worst] <= 2:
            return ""
        cells = cells[cells[:, worst] != levels[worst][shares[worst].argmin()]]
    if min(sizes) < 2:
        return ""
    return " and ".join(
        f"{name} in [{quoted_list(factor.levels[code] for code in codes)}]"
        for name, factor, codes in zip(factor_names(design), design.factors, levels, strict=True)
        if len(codes) < len(factor.levels)
    )
