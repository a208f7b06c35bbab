"""Who lacks a condition, and whether those with missing data were unlike the rest."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from skfda_glht._arrays import Floats, Indices, Mask
from skfda_glht._sample.design.factors import Placement
from skfda_glht._statistics.screening.dropout import (
    Dropout,
    Peers,
    dropout_test,
    remove_slopes,
    standardized,
)

from .account import BEFORE_A_CONDITION, BEFORE_A_GAP, WHERE_OBSERVED, Compared

_FEWEST_IN_A_PLAN = 3  # subjects of a group; fewer may well lack the same by chance


class _Schedule(NamedTuple):
    """The conditions that one group of subjects was meant to have."""

    curves: Indices
    subjects: Indices
    places: tuple[Indices, Indices]  # of each curve in `attended`
    attended: Mask  # (subjects, conditions)


def count_lacking(placement: Placement) -> int:
    """Count the subjects who lack a condition, or return 0 if that looks like the design.

    It does if nobody has every condition, or if the subjects of each group have equally many, as
    when the controls are seen only once.
    """
    lacking = placement.lacking
    if lacking is None or len(lacking) == len(placement.groups):
        return 0
    assert placement.slots is not None
    _, first_trials = np.unique(placement.slots, return_index=True)
    n_conditions = np.bincount(placement.owners[first_trials])
    members = _rows_by_code(placement.groups)
    for group in np.unique(placement.groups[lacking]):
        counts = n_conditions[members[group]]
        if len(counts) < _FEWEST_IN_A_PLAN or np.ptp(counts):
            return len(lacking)
    return 0


def compare_leavers(
    values: Floats, placement: Placement, covariates: Floats | None
) -> tuple[Dropout, Compared] | None:
    """Return the clearest way in which those with missing data differed from their own cell.

    It takes over `values`. The p-value is adjusted for the ways that were tried. Returns None if
    too few subjects have missing data.
    """
    gaps = np.asarray(np.isnan(values).any(axis=2))
    values[gaps] = np.nan
    cells = _rows_by_code(placement.cells)
    if covariates is not None:
        remove_slopes(values, cells, covariates)

    before_gaps = _before_missing(~gaps)
    curves = (Peers(values[rows], before_gaps[rows], placement.owners[rows]) for rows in cells)
    visits = list(_visits(values, np.asarray(~gaps.all(axis=1)), placement))
    # The levels' order need not be that of time, and one who lacks the first has nothing before it.
    first_visits = (
        peers._replace(leaves=_first_if_late(~np.isnan(peers.values[:, :, 0]))) for peers in visits
    )
    tried: list[tuple[Dropout | None, Compared]] = [
        (dropout_test(curves), BEFORE_A_GAP),
        (dropout_test(visits), BEFORE_A_CONDITION),
        (dropout_test(first_visits), WHERE_OBSERVED),
    ]
    found = [(dropout, compared) for dropout, compared in tried if dropout is not None]
    if not found:
        return None
    dropout, compared = min(found, key=lambda pair: pair[0].p_value)
    return dropout._replace(p_value=min(dropout.p_value * len(found), 1.0)), compared


def _schedules(placement: Placement) -> Iterator[_Schedule]:
    """Yield the conditions that occur in each group, if some subject of it has them all."""
    if placement.conditions is None or not placement.conditions.any():
        return
    for curves in _rows_by_code(placement.groups[placement.owners]):
        subjects, rows = np.unique(placement.owners[curves], return_inverse=True)
        # Within a group, the cells follow the order of the conditions.
        cells, columns = np.unique(placement.cells[curves], return_inverse=True)
        visits = np.unique(rows * len(cells) + columns)
        if np.bincount(visits // len(cells)).max() == len(cells):
            attended = np.zeros((len(subjects), len(cells)), dtype=np.bool_)
            attended[rows, columns] = True
            yield _Schedule(curves, subjects, (rows, columns), attended)


def _visits(values: Floats, has_values: Mask, placement: Placement) -> Iterator[Peers]:
    """Yield for each group its subjects' mean standardised values in each condition."""
    for group in _schedules(placement):
        if group.attended.all() and has_values[group.curves].all():
            continue
        rows, columns = group.places
        totals = np.zeros((*group.attended.shape, values.shape[2]))
        counts = np.zeros_like(totals)
        for condition, members in enumerate(_rows_by_code(columns)):
            scores = standardized(values[group.curves[members]])
            np.add.at(totals[:, condition], rows[members], np.nansum(scores, axis=1))
            np.add.at(counts[:, condition], rows[members], (~np.isnan(scores)).sum(axis=1))
        levels = totals / np.where(counts > 0, counts, np.nan)
        yield Peers(levels, _before_missing(counts[:, :, 0] > 0), group.subjects)


def _before_missing(is_observed: Mask) -> Mask:
    """Mark in each row the observed places whose next one is missing."""
    is_last = np.zeros_like(is_observed)
    is_last[:, :-1] = is_observed[:, :-1] & ~is_observed[:, 1:]
    return is_last


def _first_if_late(is_observed: Mask) -> Mask:
    """Mark the first observed place of each row that starts with a missing one."""
    return is_observed & (is_observed.cumsum(axis=1) == 1) & ~is_observed[:, :1]


def _rows_by_code(codes: Indices) -> list[Indices]:
    """Return the rows that have each code; every code up to the largest occurs."""
    return np.split(codes.argsort(kind="stable"), np.bincount(codes).cumsum()[:-1])
