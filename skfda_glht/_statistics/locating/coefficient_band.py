"""The resamples behind the joint band of all the coefficients of a model."""

import numpy as np

from skfda_glht._arrays import Floats
from skfda_glht._statistics.resampling.calibration.plan import plan_resamples, prepare
from skfda_glht._statistics.resampling.source import Source

_EVERYBODY = np.zeros(1, dtype=np.intp)  # the cell of a regression that holds all the subjects


def coefficient_source(tested: Source, rows: Floats, estimates: Floats, calibration: str) -> Source:
    """Return a source for rows that need not have been tested, with the seed of one that was.

    Each row is posed against its own estimate, so that its residuals are those of the full fit.
    Unless the tests already allow for skew, the scheme is chosen anew: skew that cancels from a
    difference stays in the intercept.
    """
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
    return Source(model, _EVERYBODY, rows, plan.weights, all_columns[firsts], positions)
