"""The resamples behind the joint band of all the coefficients of a model."""

import numpy as np

from skfda_glht._arrays import Floats
from skfda_glht._statistics.models.linear.model import LinearModel
from skfda_glht._statistics.resampling.calibration.plan import plan, prepare
from skfda_glht._statistics.resampling.source import Source, pose


def coefficient_source(tested: Source, rows: Floats, calibration: str) -> Source:
    """Return a source for rows that need not have been tested, with the seed of one that was.

    The calibration is chosen anew, as skew that cancels from a difference stays in the intercept.
    """
    model, everybody = tested.curves, np.zeros(1, dtype=np.intp)
    assert isinstance(model, LinearModel)
    if tested.resamples:
        calibration = "resampling"
    estimates = np.nan_to_num(model.combine(rows))
    problems = (pose(model, everybody, rows[[i]], estimates[[i]]) for i in range(len(rows)))
    prepared = (prepare(problem) for problem in problems if problem.redundant_channel < 0)
    weights = tested.weights
    found = plan(prepared, model.strata, calibration, weights.n_resamples, weights.seed)
    positions, firsts = np.unique(np.concatenate(found.positions), return_index=True)
    columns = np.concatenate(found.columns)[firsts]
    return Source(model, everybody, rows, found.weights, columns, positions)
