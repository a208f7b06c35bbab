"""Read `family`: the named contrasts among some levels that a post hoc analysis tests."""

import math
from collections.abc import Hashable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from skfda_glht._arguments.labels import label_text, place_of
from skfda_glht._arguments.limits import MAX_HYPOTHESES
from skfda_glht._arguments.parameters import check_choice
from skfda_glht._hypotheses.contrasts import standard_rows
from skfda_glht._hypotheses.contrasts.level_names import Factors
from skfda_glht._hypotheses.contrasts.order_warnings import check_level_order
from skfda_glht._hypotheses.contrasts.reader import Contrast, as_labelled, read_contrast
from skfda_glht._hypotheses.contrasts.tokens import has_equals, split_equations
from skfda_glht._phrases import quoted_list

_STANDARD_FAMILIES = ("pairwise", "versus_control", "consecutive", "versus_mean")


def read_family(
    family: Any, levels: Sequence[Hashable], factors: Factors, control: Any, n_repeats: int
) -> dict[str, Contrast]:
    """Return the contrasts among the levels by the names of the comparisons, with named rows.

    `family` names a standard family, or holds the user's contrasts. Each will be tested
    `n_repeats` times, in different strata or channels, which counts towards the limit on size.
    """
    family = as_labelled(family, factors)
    is_collection = isinstance(family, Mapping | pd.DataFrame | list | tuple | np.ndarray)
    if isinstance(family, str):
        check_choice("family, unless it is a list, dict or DataFrame,", family, _STANDARD_FAMILIES)
        _check_size(_standard_size(family, len(levels)) * n_repeats)
        check_level_order(family, levels, control)
        comparisons = _standard_comparisons(family, levels, control)
    elif is_collection and len(family) > 0:
        _check_size(len(family) * n_repeats)
        comparisons = _custom_comparisons(family, levels, factors)
    else:
        raise TypeError(
            f"family must be one of {quoted_list(_STANDARD_FAMILIES)}, or a list, dict or "
            f"DataFrame with one or more contrasts; got {family!r}."
        )

    contrast_of_name = {}
    for name, contrast in comparisons:
        if name in contrast_of_name:
            raise ValueError(
                f"Two comparisons are named {name!r}. Drop one, or name them in a dict."
            )
        contrast_of_name[name] = contrast
    return contrast_of_name


def _standard_size(family: str, n_levels: int) -> int:
    """Count the comparisons of a standard family without building them."""
    if family == "pairwise":
        return math.comb(n_levels, 2)
    if family == "versus_mean":
        return n_levels
    return n_levels - 1


def _check_size(n_hypotheses: int) -> None:
    if n_hypotheses > MAX_HYPOTHESES:
        raise ValueError(
            f"The family has {n_hypotheses:,} hypotheses, past the limit of {MAX_HYPOTHESES:,}; "
            "after adjustment next to nothing could be found. Choose a smaller family, such as "
            "'versus_control', or merge levels."
        )


def _standard_comparisons(
    family: str, levels: Sequence[Hashable], control: Any
) -> list[tuple[str, Contrast]]:
    """Return each row of a standard family as a contrast of its own, with its name."""
    level_names = [label_text(level) for level in levels]
    if family == "pairwise":
        rows = standard_rows.pairwise(level_names)
    elif family == "consecutive":
        rows = standard_rows.consecutive(level_names)
    elif family == "versus_mean":
        rows = standard_rows.versus_mean(level_names)
    else:
        control_place = 0 if control is None else place_of(control, levels, "control")
        rows = standard_rows.versus_control(level_names, control_place)
    return [
        (name, Contrast(weights[np.newaxis], [name]))
        for name, weights in zip(rows.names, rows.weights, strict=True)
    ]


def _custom_comparisons(
    family: Any, levels: Sequence[Hashable], factors: Factors
) -> list[tuple[str, Contrast]]:
    """Return each of the user's contrasts with a name: its key, its text, or its rows' names."""
    level_names = [label_text(level) for level in levels]
    comparisons = []
    for key, spec in _keyed_entries(family):
        if isinstance(spec, int | float | np.number):
            raise TypeError(
                "Each entry of family must be a whole contrast, not one weight. Write "
                "{'name': {'a': 1, 'b': -1}} or [[1, -1, 0]]."
            )
        contrast = read_contrast(spec, levels, factors)
        row_names = contrast.row_names(level_names)
        is_equation = False
        if key is not None:
            name = label_text(key)
        elif isinstance(spec, str):
            name = spec.strip()
            is_equation = any(map(has_equals, split_equations(spec, level_names)))
        else:
            name = ", ".join(row_names)
        if len(row_names) == 1:
            full_row_names = [name]
        else:
            full_row_names = [f"{name}: {row_name}" for row_name in row_names]
        named = Contrast(contrast.weights, full_row_names, contrast.constants, is_equation)
        comparisons.append((name, named))
    return comparisons


def _keyed_entries(family: Any) -> list[tuple[Hashable, Any]]:
    """Return each entry of a table, dict or list after its key, which is None if it has none."""
    if isinstance(family, pd.DataFrame):
        if isinstance(family.index, pd.RangeIndex):
            return [(None, row) for _, row in family.iterrows()]
        return list(family.iterrows())
    if isinstance(family, Mapping):
        return list(family.items())
    return [(None, spec) for spec in family]
