"""Read `family`, `factor` and `by`: the comparisons of a post hoc analysis."""

import itertools
import math
from collections.abc import Hashable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from skfda_glht._arguments.labels import label_text, place_of
from skfda_glht._arguments.level_order import misordered, warn_of_order
from skfda_glht._arguments.limits import MAX_HYPOTHESES
from skfda_glht._arguments.parameters import check_choice
from skfda_glht._arrays import Floats
from skfda_glht._hypotheses.contrasts import standard_rows as contrast_rows
from skfda_glht._hypotheses.contrasts.level_names import Factors
from skfda_glht._hypotheses.contrasts.reader import Contrast, as_labelled, read_contrast
from skfda_glht._hypotheses.null_values.reader import read_null_value
from skfda_glht._hypotheses.statement import Statement
from skfda_glht._phrases import quoted_list
from skfda_glht._sample.design.cells import check_complete, factor_names, factor_place
from skfda_glht._sample.design.factors import Design
from skfda_glht._sample.sample import Sample

_FAMILIES = ("pairwise", "versus_control", "consecutive", "versus_mean")
_SHORT_NAMES = {"control": "versus_control", "mean": "versus_mean"}


def read_comparisons(
    sample: Sample, family: Any, factor: Any, by: Any, control: Any, per_variable: bool
) -> list[Statement]:
    """Return one statement for each comparison, level of `by` and, if asked, channel."""
    design, grid = sample.layout.design, sample.layout.grid
    family = _SHORT_NAMES.get(family, family) if isinstance(family, str) else family
    if control is not None and not (isinstance(family, str) and family == "versus_control"):
        raise ValueError("control is only for family='versus_control'. Set that, or drop control.")
    listed = [] if by is None else by if isinstance(by, list | tuple) else [by]
    strata = sorted({factor_place(name, design, "by") for name in listed})
    compared = _compared_factor(design, family, factor, strata)

    levels, names = design.classes, [factor.name for factor in design.factors]
    factors = Factors(tuple(names))
    spreads: Mapping[str, Floats | None] = {"": None}
    if compared is not None and len(design.factors) > 1:
        check_complete(design)
        levels, spreads = design.factors[compared].levels, _spreads(design, compared, strata)
        factors = Factors([names.pop(compared)], names)
    channels: dict[str, int | None] = {"": None}
    if per_variable:
        channels = {f" | {name}": i for i, name in enumerate(grid.channels)}
    repeats = len(spreads) * len(channels)

    named = _read_family(as_labelled(family, factors), levels, factors, control, repeats)
    pairwise = isinstance(family, str) and family == "pairwise"
    pairs = list(itertools.combinations(map(label_text, levels), 2)) if pairwise else []
    statements = []
    for number, (name, base) in enumerate(named.items()):
        null_value = read_null_value(None, base, sample)
        for stratum, spread in spreads.items():
            weights = base.weights if spread is None else base.weights @ spread
            for variable, channel in channels.items():
                suffix = stratum + variable
                contrast = Contrast(weights, [row + suffix for row in base.names or ()])
                part = suffix.removeprefix(" | ")
                place = (part, pairs[number][1], pairs[number][0]) if pairs else ("", name, part)
                statements.append(Statement(contrast, null_value, channel, name + suffix, place))
    return statements


def _compared_factor(design: Design, family: Any, factor: Any, strata: list[int]) -> int | None:
    """Return the factor whose levels are compared, or None for contrasts among the cells."""
    free = [i for i in range(len(design.factors)) if i not in strata]
    if factor is not None:
        free = [i for i in free if i == factor_place(factor, design, "factor")]
    if not free:
        raise ValueError("by names the factor that is to be compared. Give by another factor.")
    if len(free) == 1:
        return free[0]
    if strata or isinstance(family, str):
        names = factor_names(design)
        raise ValueError(
            f"y has the factors {quoted_list(names)}. Say whose levels to compare, for example "
            f"factor={names[free[0]]!r}."
        )
    return None


def _spreads(design: Design, compared: int, strata: list[int]) -> dict[str, Floats]:
    """For each level of `by`, return the equal weights that average cells into levels."""
    names, factors = factor_names(design), design.factors
    own = design.cells[:, compared] == np.arange(len(factors[compared].levels))[:, np.newaxis]
    spreads = {}
    for codes in np.ndindex(*(len(factors[i].levels) for i in strata)):
        inside = own & (design.cells[:, strata] == codes).all(axis=1)
        name = "".join(
            f" | {names[i]} = {label_text(factors[i].levels[code])}"
            for i, code in zip(strata, codes, strict=True)
        )
        spreads[name] = inside / inside.sum(axis=1, keepdims=True)
    return spreads


def _read_family(
    family: Any, levels: Sequence[Hashable], factors: Factors, control: Any, repeats: int
) -> dict[str, Contrast]:
    """Return the named contrasts among the levels, each with named rows."""
    names = [label_text(level) for level in levels]
    if isinstance(family, str):
        check_choice("family, unless it is a list, dict or DataFrame,", family, _FAMILIES)
        count = {"pairwise": math.comb(len(names), 2), "versus_mean": len(names)}
        _check_size(count.get(family, len(names) - 1) * repeats)
        check_level_order(family, levels, control)
        if family == "versus_control":
            place = 0 if control is None else place_of(control, levels, "control")
            rows = contrast_rows.versus_control(names, place)
        else:
            rows = getattr(contrast_rows, family)(names)
        named = [(n, Contrast(row[np.newaxis], [n])) for n, row in zip(*rows, strict=True)]
    elif isinstance(family, Mapping | pd.DataFrame | list | tuple | np.ndarray) and len(family):
        _check_size(len(family) * repeats)
        named = _read_own(family, levels, factors, names)
    else:
        raise TypeError(
            f"family must be one of {quoted_list(_FAMILIES)}, or a list, dict or DataFrame with "
            "one "
            f"or more contrasts; got {family!r}."
        )
    if len(dict(named)) < len(named):
        labels = pd.Index([name for name, _ in named])
        raise ValueError(
            f"Two comparisons are named {labels[labels.duplicated()][0]!r}. Drop one, or name "
            "them in a dict."
        )
    return dict(named)


def check_level_order(family: str, levels: Sequence[Hashable], control: Any = None) -> None:
    """Warn if the comparisons follow an order that came from sorting the labels as text."""
    if family in ("consecutive", "polynomial") and len(levels) > 2:
        meant = misordered(levels)
        if meant is not None:
            warn_of_order(levels, meant, repr(family))
    elif family == "versus_control" and control is None:
        meant = misordered(levels, words=False)
        if meant is not None and meant[0] != levels[0]:
            warn_of_order(levels, meant, f"the choice of {levels[0]!r} for control=")


def _read_own(
    family: Any, levels: Sequence[Hashable], factors: Factors, names: list[str]
) -> list[tuple[str, Contrast]]:
    entries: list[tuple[Any, Any]]
    if isinstance(family, pd.DataFrame):
        numbered = isinstance(family.index, pd.RangeIndex)
        entries = [(None if numbered else name, row) for name, row in family.iterrows()]
    else:
        entries = (
            list(family.items()) if isinstance(family, Mapping) else [(None, s) for s in family]
        )
    named = []
    for given, spec in entries:
        if isinstance(spec, int | float | np.number):
            raise TypeError(
                "Each entry of family must be a whole contrast, not one weight. Write "
                "{'name': {'a': 1, 'b': -1}} or [[1, -1, 0]]."
            )
        contrast = read_contrast(spec, levels, factors)
        rows = contrast.row_names(names)
        if given is not None:
            name = label_text(given)
        else:
            name = spec.strip() if isinstance(spec, str) else ", ".join(rows)
        rows = [name] if len(rows) == 1 else [f"{name}: {row}" for row in rows]
        named.append((name, Contrast(contrast.weights, rows, contrast.constants)))
    return named


def _check_size(count: int) -> None:
    if count > MAX_HYPOTHESES:
        raise ValueError(
            f"The family has {count:,} hypotheses, past the limit of {MAX_HYPOTHESES:,}; after "
            "adjustment next to nothing could be found. Choose a smaller family, such as "
            "'versus_control', or merge levels."
        )
