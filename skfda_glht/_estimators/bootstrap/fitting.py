"""Run the bootstrap on all the hypotheses of a fit, with shared resamples."""

from collections.abc import Sequence
from functools import lru_cache

from skfda_glht._arguments.caller import warn
from skfda_glht._arguments.limits import MAX_FAMILY_RESAMPLES
from skfda_glht._arguments.parameters import read_seed
from skfda_glht._estimators.base import ResamplingTest
from skfda_glht._estimators.workers import block_workers
from skfda_glht._hypotheses.binding import Hypothesis
from skfda_glht._reporting.cautions.calibration import RIDGE_UNDER_SKEW
from skfda_glht._statistics.resampling.bootstrap import Bootstrap, bootstrap
from skfda_glht._statistics.resampling.calibration.plan import plan, prepare
from skfda_glht._statistics.resampling.calibration.skew_guard import any_matters
from skfda_glht._statistics.resampling.source import Source, detached
from skfda_glht._statistics.threads import serial_blas


def run_bootstrap(
    test: ResamplingTest, hypotheses: Sequence[Hypothesis], calibration: str
) -> list[Bootstrap]:
    """Return one result for each hypothesis."""
    if len(hypotheses) * int(test.n_resamples) > MAX_FAMILY_RESAMPLES:
        raise ValueError(
            f"{len(hypotheses):,} hypotheses times {test.n_resamples:,} resamples is past the "
            f"limit of {MAX_FAMILY_RESAMPLES:,}, since all are held for the joint "
            "adjustment. Use fewer of either."
        )
    seed = read_seed(test.random_state)
    with serial_blas:
        # The residuals of a lone hypothesis are made once; a family's would not fit in memory.
        residuals = lru_cache(maxsize=1)(prepare)
        prepared = (residuals(hypothesis.problem) for hypothesis in hypotheses)
        strata, n_resamples = hypotheses[0].strata, int(test.n_resamples)
        weights, positions, columns, skews = plan(prepared, strata, calibration, n_resamples, seed)
        family = any_matters(skews), len(skews)
        kept = {curves: detached(curves) for curves in {h.curves for h in hypotheses}}
        sources = [
            Source(kept[h.curves], h.groups, h.rows, weights, *subjects)
            for h, *subjects in zip(hypotheses, columns, positions, strict=True)
        ]
        with block_workers(test.n_jobs, sum(s.n_blocks for s in sources), test.progress) as run:
            results = [
                bootstrap(residuals(h.problem), skew, family, source, run)
                for h, skew, source in zip(hypotheses, skews, sources, strict=True)
            ]
    if weights.calibration == "resampling" and test.statistic == "ridge":
        warn(RIDGE_UNDER_SKEW)
    return results
