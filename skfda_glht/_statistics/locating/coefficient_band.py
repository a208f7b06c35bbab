"""The resamples behind the joint band of all the coefficients of a model."""

from collections.abc import Sequence

import numpy as np

from skfda_glht._arrays import Floats
from skfda_glht._statistics.resampling.calibration.plan import plan_resamples, prepare
from skfda_glht._statistics.resampling.source import Source

_EVERYBODY = np.zeros(1, dtype=np.intp)  # the cell of a regression that holds all the subjects


def coefficient_source(
    sources: Sequence[Source], rows: Floats, estimates: Floats, calibration: str
) -> Source:
    """Return a source for rows that need not have been tested, with the seed of those that were.

    Each row is posed against its own estimate, so that its residuals are those of the full fit.
    Unless some test already allows for skew, the scheme is chosen anew: skew that cancels from a
    difference stays in the intercept.
    """
    tested = min(sources, key=lambda source: source.scheme.assumes_symmetry)
    model = tested.curves
    if not tested.scheme.assumes_symmetry:
        calibration = tested.scheme.name
    estimates = np.nan_to_num(estimates)
    problems = (model.pose(_EVERYBODY, rows[[i]], estimates[[i]]) for i in range(len(rows)))
    prepared = (prepare(problem) for problem in problems if not problem.is_singular)
    plan = plan_resamples(
        prepared, model.strata, calibration, tested.weights.n_resamples, tested.weights.seed
    )
    all_positions = np.concatenate([member.positions for member in plan.members])
    all_columns = np.concatenate([member.columns for member in plan.members])
    positions, firsts = np.unique(all_positions, return_index=True)
    weights = plan.members[0].weights
    return Source(
        curves=model,
        groups=_EVERYBODY,
        rows=rows,
        weights=weights,
        subjects=all_columns[firsts],
        positions=positions,
        discounts_quiet_points=weights.scheme.weights_are_counts,
    )
