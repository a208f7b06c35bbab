"""Find groups that have no values of a covariate in common."""

import math
from collections.abc import Hashable

import numpy as np

from skfda_glht._arrays import Floats

from .factors import Design, Placement

_MOST_CHANCE = 0.1  # with which a random split may give two levels ranges that are apart
_FEWEST_SUBJECTS = 3  # in each of the two levels
_MOST_SUBJECTS_COUNTED = 20  # of the smaller level; with so many, the chance is already negligible


def levels_apart(
    values: Floats, design: Design, placement: Placement
) -> list[tuple[Hashable, Hashable]]:
    """Return the pairs of levels whose ranges do not overlap, where chance would hardly do it.

    `values` has a covariate's value for each curve, or its values at many places, of which most
    must then lie apart. The level with the lower values comes first.
    """
    values = values.reshape(len(values), -1)
    pairs = []
    n_subjects = len(placement.groups)
    level_codes = design.cells[placement.cells].T
    for factor, codes in zip(design.factors, level_codes, strict=True):
        n_levels = len(factor.levels)
        if n_levels == 1:
            continue
        level_subject_pairs = np.unique(codes * n_subjects + placement.owners)
        subjects_in_level = np.bincount(level_subject_pairs // n_subjects).tolist()
        of_levels = [values[codes == level] for level in range(n_levels)]
        minima = np.array([np.fmin.reduce(own, initial=np.nan) for own in of_levels])
        maxima = np.array([np.fmax.reduce(own, initial=np.nan) for own in of_levels])
        shares_apart = np.array([(highest < minima).mean(axis=1) for highest in maxima])
        for lower, higher in np.argwhere(shares_apart > 1 / 2).tolist():
            if _is_beyond_chance(subjects_in_level[lower], subjects_in_level[higher], n_levels):
                pairs.append((factor.levels[lower], factor.levels[higher]))
    return pairs


def _is_beyond_chance(n_lower: int, n_higher: int, n_levels: int) -> bool:
    """Tell whether levels with so many subjects would hardly lie apart in a random split.

    Of all the ways to split their subjects, one puts a given level wholly below the other. That
    chance is multiplied by the number of ordered pairs of levels.
    """
    n_smaller = min(n_lower, n_higher)
    if n_smaller < _FEWEST_SUBJECTS:
        return False
    n_splits = math.comb(n_lower + n_higher, min(n_smaller, _MOST_SUBJECTS_COUNTED))
    n_ordered_pairs = n_levels * (n_levels - 1)
    return n_splits * _MOST_CHANCE >= n_ordered_pairs
