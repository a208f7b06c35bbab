"""Decide which cells of one channel are skewed, from the evidence of each and of all together.

There are three tests: of a cell's mean skewness, of the mean skewness of all the cells, and of a
cell's mean squared skewness, which also sees skew whose side changes along the curves.
"""

from typing import NamedTuple

import numpy as np
from scipy import stats

from skfda_glht._arrays import Floats, Indices

from .skewness import Asymmetry, asymmetry

LEAST_LEAN = 0.25  # the mean skewness past which the long tail counts as being on that side

_LEVEL = 0.005  # for each of the three tests, over all cells and channels
_LEAST_SIZE = 0.5  # the root mean square of the skewness that is worth naming
_MOST_CARRIERS = 3
_CARRIED_SHARE = 0.5  # of a cell's third moments


class SkewedCells(NamedTuple):
    """The cells that are skewed, by their place in the list of cells."""

    asymmetries: dict[int, Asymmetry]
    one_sided: list[int]  # those in which the long tail is mostly on one side


class _Evidence(NamedTuple):
    """What one cell shows by itself."""

    asymmetry: Asymmetry
    p_value_of_any_side: float


def find_skewed_cells(
    values: Floats,
    without_outliers: Floats,
    cells: list[Indices],
    subjects: Indices | None,
    n_channels: int,
) -> SkewedCells:
    """Return the asymmetry of `values` in the cells that are still skewed `without_outliers`.

    Both have the shape (curves, points), and the second has NaN for the outliers. `cells` lists the
    rows of each cell, and `subjects` has the subject of each row. The level of the tests is shared
    among `n_channels`.
    """
    skewed = SkewedCells(asymmetries={}, one_sided=[])
    evidence_of_cell = {}
    for cell, rows in enumerate(cells):
        independent_share = 1 if subjects is None else len(np.unique(subjects[rows])) / len(rows)
        evidence = _evidence(without_outliers[rows], independent_share)
        if evidence is not None:
            evidence_of_cell[cell] = evidence
    if not evidence_of_cell:
        return skewed

    channel_level = _LEVEL / n_channels
    cell_level = channel_level / len(evidence_of_cell)
    z_scores = [evidence.asymmetry.z for evidence in evidence_of_cell.values()]
    # Cells that share their subjects are, at worst, one piece of evidence each time.
    pooled_z = sum(z_scores) / np.sqrt(len(z_scores) * _cells_per_subject(cells, subjects))
    all_lean_together = _two_sided_p_value(pooled_z) < channel_level

    for cell, (typical, p_value_of_any_side) in evidence_of_cell.items():
        leans_by_itself = _two_sided_p_value(typical.z) < cell_level
        leans_with_the_rest = all_lean_together and typical.mean * np.sign(pooled_z) > LEAST_LEAN
        leans = leans_by_itself or leans_with_the_rest
        is_significant = leans or p_value_of_any_side < cell_level
        if is_significant and typical.size >= _LEAST_SIZE:
            skewed.asymmetries[cell] = asymmetry(values[cells[cell]]) or typical
            if leans:
                skewed.one_sided.append(cell)
    return skewed


def carriers(shares: Floats) -> Indices:
    """Return the fewest curves, three at most, whose `shares` make half a cell's third moments."""
    largest = shares.argsort()[::-1][:_MOST_CARRIERS]
    n_falling_short = np.count_nonzero(shares[largest].cumsum() < _CARRIED_SHARE)
    return largest[: n_falling_short + 1]


def _evidence(values: Floats, independent_share: float) -> _Evidence | None:
    """Test the curves of one cell, unless they are too few or do not vary."""
    of_all = asymmetry(values, independent_share)
    if of_all is None:
        return None
    # Any one distant curve gives skew of changing sides, so that must show without it.
    other_curves = np.delete(values, of_all.shares.argmax(), axis=0)
    of_others = asymmetry(other_curves, independent_share)
    p_value = 1.0 if of_others is None else max(of_all.p_value, of_others.p_value)
    return _Evidence(of_all, p_value)


def _cells_per_subject(cells: list[Indices], subjects: Indices | None) -> float:
    """Return the mean number of cells in which a subject has curves."""
    if subjects is None:
        return 1.0
    n_memberships = sum(len(np.unique(subjects[rows])) for rows in cells)
    return n_memberships / len(np.unique(subjects))


def _two_sided_p_value(z: float) -> float:
    return 2 * stats.norm.sf(abs(z))
