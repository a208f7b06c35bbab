"""Match the names on a contrast's labels with the factors of the design.

A contrast among the cells of several factors is labelled by a MultiIndex, whose levels need not
stand in the order of the columns of `y`. A "part" is one entry of a cell's label, such as "f" in
``("f", "placebo")``.
"""

import itertools
from collections.abc import Hashable, Sequence
from typing import Any, NamedTuple

import pandas as pd

from skfda_glht._arguments.caller import warn
from skfda_glht._arguments.labels import clean, folded
from skfda_glht._phrases import quoted_list


class Factors(NamedTuple):
    """The names of the design's factors; None stands for a factor without a name."""

    compared: Sequence[Hashable] = (None,)  # those that the contrast's labels belong to
    others: Sequence[Hashable] = ()


def ordered_labels(index: pd.Index, classes: Sequence[Hashable], factors: Factors) -> list[Any]:
    """Return the labels in a contrast's index, with the parts of each in the factors' order.

    Parts are matched with factors by name and, failing that, by which order gives labels that
    are among the `classes`.
    """
    part_names = list(index.names)
    n_parts = index.nlevels
    if n_parts == 1:
        _check_single_name(part_names[0], classes, factors)
        return index.get_level_values(0).tolist()
    cells = index.tolist()
    if all(name is None for name in part_names) or not _all_have_parts(classes, n_parts):
        return cells

    factor_names = factors.compared
    if len(factor_names) != n_parts:
        factor_names = [None] * n_parts
    factor_of_part = [_find_factor(name, factor_names) for name in part_names]
    matched_factors = [factor for factor in factor_of_part if factor is not None]
    if len(set(matched_factors)) < len(matched_factors):
        raise ValueError(
            f"The contrast names a factor twice, in {quoted_list(part_names)}. Rename one."
        )
    if not matched_factors and part_names == list(range(n_parts)):
        return cells  # as the builders number the factors of plain cells

    # Parts without a known name may still be told apart by their labels.
    readings = _possible_readings(cells, factor_of_part)
    known_cells = set(classes)
    fitting = [reading for reading in readings if set(map(clean, reading)) <= known_cells]
    if not fitting:
        return readings[0]
    if any(reading != fitting[0] for reading in fitting):
        _report_ambiguous_order(part_names, factor_names)
    return fitting[0]


def _all_have_parts(classes: Sequence[Hashable], n_parts: int) -> bool:
    return all(isinstance(cell, tuple) and len(cell) == n_parts for cell in classes)


def _find_factor(name: Hashable, factor_names: Sequence[Hashable]) -> int | None:
    """Return the place of the factor of this name, or else of the only one that is spelt alike."""
    if name is None:
        return None
    if clean(name) in factor_names:
        return list(factor_names).index(clean(name))
    spelt_alike = [
        place
        for place, factor_name in enumerate(factor_names)
        if factor_name is not None and folded(factor_name) == folded(name)
    ]
    return spelt_alike[0] if len(spelt_alike) == 1 else None


def _possible_readings(
    cells: Sequence[tuple[Any, ...]], factor_of_part: Sequence[int | None]
) -> list[list[tuple[Any, ...]]]:
    """Return the cells in each order of their parts that puts every matched part at its factor."""
    readings = []
    for part_of_factor in itertools.permutations(range(len(factor_of_part))):
        agrees_with_names = all(
            factor is None or part_of_factor[factor] == part
            for part, factor in enumerate(factor_of_part)
        )
        if agrees_with_names:
            readings.append([tuple(cell[part] for part in part_of_factor) for cell in cells])
    return readings


def _report_ambiguous_order(
    part_names: Sequence[Hashable], factor_names: Sequence[Hashable]
) -> None:
    """Refuse labels that fit the cells in several orders; only warn if no factor has a name."""
    if any(name is not None for name in factor_names):
        raise ValueError(
            f"The contrast's labels are named {quoted_list(part_names)}, but the factors of y are "
            f"{quoted_list(factor_names)}, and their levels do not tell which is which. Give both "
            "the same names, for example with contrast.rename_axis(columns=[...])."
        )
    warn(
        f"The contrast's labels are named {quoted_list(part_names)}, but the cells of y have no "
        "names, so their parts are taken to be in that order. To match by name, pass y as a "
        "DataFrame with these columns; a MultiIndex has .to_frame(index=False)."
    )


def _check_single_name(name: Hashable, classes: Sequence[Hashable], factors: Factors) -> None:
    """Refuse labels that are named after another factor, and warn of codes of an unknown name."""
    if name is None or len(factors.compared) > 1:
        return
    if _find_factor(name, factors.compared) is not None:
        return
    (compared,) = factors.compared
    if _find_factor(name, factors.others) is not None:
        raise ValueError(
            f"The contrast is among the levels of {name!r}, but the factor that is compared is "
            f"{compared!r}. Pass factor={name!r}, or a contrast among the levels of {compared!r}."
        )
    # Words would hardly fit the levels of another factor, but codes do.
    levels_are_codes = not any(isinstance(level, str | tuple) for level in classes)
    if compared is not None and levels_are_codes:
        warn(
            f"The contrast's labels are named {name!r}, but y is named {compared!r}. If they are "
            "the same factor, give both the same name."
        )
