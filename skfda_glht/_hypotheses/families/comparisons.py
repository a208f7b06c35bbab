"""Read `family`, `factor` and `by`: the comparisons of a post hoc analysis.

The family's contrasts compare the levels of one factor. Each is tested in every stratum, which is
one combination of the levels of the factors in `by`, and averaged over any remaining factors.
"""

import itertools
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from skfda_glht._arguments.labels import label_text
from skfda_glht._arrays import Floats
from skfda_glht._hypotheses.contrasts.level_names import Factors
from skfda_glht._hypotheses.null_values.reader import read_null_value
from skfda_glht._hypotheses.statement import Statement
from skfda_glht._phrases import quoted_list
from skfda_glht._sample.design.cells import check_complete, factor_names, factor_place
from skfda_glht._sample.design.factors import Design
from skfda_glht._sample.sample import Sample

from .family_contrasts import read_family

_SHORT_NAMES = {"control": "versus_control", "mean": "versus_mean"}
_SEPARATOR = " | "  # in a name such as "a - b | sex = f | knee"
_Words = tuple[str, ...]  # the parts of such a name, as in ("sex = f", "knee")


class _ComparedLevels(NamedTuple):
    """The levels that a family's contrasts compare, and how they are made of the cells."""

    labels: Sequence[Hashable]
    factors: Factors
    # For each stratum, by the words that name it: the weights, of shape (levels, cells), that
    # average cells into levels. None if the levels are the cells themselves.
    averages: Mapping[_Words, Floats | None]


def read_comparisons(
    sample: Sample, family: Any, factor: Any, by: Any, control: Any, per_variable: bool
) -> list[Statement]:
    """Return one statement for each comparison, stratum and, if `per_variable`, channel.

    The arguments after `sample` are the parameters of `PostHocGLHT`.
    """
    standard_family = None
    if isinstance(family, str):
        family = _SHORT_NAMES.get(family, family)
        standard_family = family
    if control is not None and standard_family != "versus_control":
        raise ValueError("control is only for family='versus_control'. Set that, or drop control.")

    levels = _read_compared_levels(sample.layout.design, family, factor, by)
    channels = _channels_by_name(sample.layout.grid.channels, per_variable=per_variable)
    n_repeats = len(levels.averages) * len(channels)
    contrasts = read_family(family, levels.labels, levels.factors, control, n_repeats)

    pair_of_name = {}
    if standard_family == "pairwise":
        pairs = itertools.combinations(map(label_text, levels.labels), 2)
        pair_of_name = dict(zip(contrasts, pairs, strict=True))

    statements = []
    for name, contrast in contrasts.items():
        null_value = read_null_value(None, contrast, sample)  # from constants in the text
        for stratum, average in levels.averages.items():
            cell_weights = contrast.weights if average is None else contrast.weights @ average
            for channel_name, channel in channels.items():
                setting = (*stratum, *channel_name)
                suffix = "".join(_SEPARATOR + part for part in setting)
                row_names = [row_name + suffix for row_name in contrast.names or ()]
                statement = Statement(
                    contrast=replace(
                        contrast, weights=cell_weights, names=row_names, constants=None
                    ),
                    null_value=null_value,
                    channel=channel,
                    name=name + suffix,
                    place=_place_in_matrix(name, setting, pair_of_name.get(name)),
                )
                statements.append(statement)
    return statements


def _read_compared_levels(design: Design, family: Any, factor: Any, by: Any) -> _ComparedLevels:
    """Return the levels of the factor that is compared, or else the cells of the design."""
    by_factors = _read_by(by, design)
    compared = _compared_factor(design, family, factor, by_factors)
    names = [design_factor.name for design_factor in design.factors]
    if compared is None or len(design.factors) == 1:
        return _ComparedLevels(design.classes, Factors(names), averages={(): None})
    check_complete(design)
    other_names = names[:compared] + names[compared + 1 :]
    return _ComparedLevels(
        labels=design.factors[compared].levels,
        factors=Factors([names[compared]], other_names),
        averages=_averages_by_stratum(design, compared, by_factors),
    )


def _read_by(by: Any, design: Design) -> list[int]:
    """Return the ascending places of the factors that `by` names, alone or in a list."""
    if by is None:
        return []
    names = by if isinstance(by, list | tuple) else [by]
    return sorted({factor_place(name, design, "by") for name in names})


def _compared_factor(design: Design, family: Any, factor: Any, by_factors: list[int]) -> int | None:
    """Return the place of the factor whose levels are compared, or None for the cells.

    Only the user's own contrasts, without `by`, can be among the cells of several factors.
    """
    candidates = [place for place in range(len(design.factors)) if place not in by_factors]
    if candidates and factor is not None:
        named = factor_place(factor, design, "factor")
        candidates = [named] if named in candidates else []
    if not candidates:
        raise ValueError("by names the factor that is to be compared. Give by another factor.")
    if len(candidates) == 1:
        return candidates[0]
    if by_factors or isinstance(family, str):
        names = factor_names(design)
        raise ValueError(
            f"y has the factors {quoted_list(names)}. Say whose levels to compare, for example "
            f"factor={names[candidates[0]]!r}."
        )
    return None


def _averages_by_stratum(
    design: Design, compared: int, by_factors: list[int]
) -> dict[_Words, Floats]:
    """Return the equal weights that average each stratum's cells into the compared levels.

    They have the shape (levels, cells), and are keyed by words such as ("sex = f",).
    """
    names = factor_names(design)
    level_codes = np.arange(len(design.factors[compared].levels))
    has_level = design.cells[:, compared] == level_codes[:, np.newaxis]
    level_counts = [len(design.factors[place].levels) for place in by_factors]

    averages = {}
    for stratum_codes in np.ndindex(*level_counts):
        words = []
        for place, code in zip(by_factors, stratum_codes, strict=True):
            level = design.factors[place].levels[code]
            words.append(f"{names[place]} = {label_text(level)}")
        in_stratum = (design.cells[:, by_factors] == stratum_codes).all(axis=1)
        is_averaged = has_level & in_stratum
        averages[tuple(words)] = is_averaged / is_averaged.sum(axis=1, keepdims=True)
    return averages


def _channels_by_name(names: Sequence[str], *, per_variable: bool) -> dict[_Words, int | None]:
    """Return each channel to test, by its name; None stands for all jointly."""
    if not per_variable:
        return {(): None}
    return {(name,): channel for channel, name in enumerate(names)}


def _place_in_matrix(
    name: str, setting: _Words, pair: tuple[str, str] | None
) -> tuple[str, str, str]:
    """Return the panel, row and column of a comparison in the post hoc matrix.

    Pairs of levels fill a lower triangle, with one panel for each stratum and channel. Any other
    family has one panel, with a row for each comparison and a column for each stratum and channel.
    """
    stratum_and_channel = _SEPARATOR.join(setting)
    if pair is None:
        return "", name, stratum_and_channel
    earlier_level, later_level = pair
    return stratum_and_channel, later_level, earlier_level
