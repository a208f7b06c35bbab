"""The resamples behind the joint band of all the coefficients of a model."""

from collections.abc import Iterator, Sequence

import numpy as np

from skfda_glht._arrays import Floats
from skfda_glht._statistics.resampling.calibration.plan import Prepared, plan_resamples, prepare
from skfda_glht._statistics.resampling.calibration.schemes import RESAMPLING, SIGNS
from skfda_glht._statistics.resampling.calibration.skew_guard import detect_skew
from skfda_glht._statistics.resampling.source import Source

_EVERYBODY = np.zeros(1, dtype=np.intp)  # the cell of a regression that holds all the subjects


def coefficient_source(
    sources: Sequence[Source], rows: Floats, estimates: Floats, calibration: str
) -> Source:
    """Return a source for rows that need not have been tested, with the seed of those that were.

    Each row is posed against its own estimate, so that its residuals are those of the full fit.
    Unless some test already allows for skew, the scheme is chosen anew: skew that cancels from a
    difference stays in the intercept. Nothing is pooled, so skew in any row means resampling.
    """
    tested = min(sources, key=lambda source: source.scheme.assumes_symmetry)
    model = tested.estimated
    estimates = tested.places.take(np.nan_to_num(estimates))

    def prepared() -> Iterator[Prepared]:
        posed = (model.pose(_EVERYBODY, rows[[i]], estimates[[i]]) for i in range(len(rows)))
        return (prepare(problem, tested.places) for problem in posed if not problem.is_singular)

    if not tested.scheme.assumes_symmetry:
        calibration = tested.scheme.name
    elif calibration == "auto":
        skews = [detect_skew(each.problem, each.shares) for each in prepared()]
        is_skewed = any(skew.matters(len(skews)) for skew in skews)
        calibration = RESAMPLING.name if is_skewed else SIGNS.name
    weights = tested.weights
    plan = plan_resamples(
        prepared(),
        model.strata,
        calibration,
        weights.n_resamples,
        weights.seed,
        one_sided=weights.one_sided,
    )
    all_positions = np.concatenate([member.positions for member in plan.members])
    all_columns = np.concatenate([member.columns for member in plan.members])
    positions, firsts = np.unique(all_positions, return_index=True)
    return Source(
        curves=tested.curves,
        groups=_EVERYBODY,
        rows=rows,
        weights=plan.members[0].weights,
        subjects=all_columns[firsts],
        positions=positions,
        may_discount=tested.may_discount,
        huber=tested.huber,
        places=tested.places,
        alternative=tested.alternative,
    )
