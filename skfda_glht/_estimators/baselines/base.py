"""What the published tests share: their parameters, refusals and summaries."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, ClassVar, cast

from skfda_glht._arguments.limits import MAX_BASELINE_CURVES
from skfda_glht._arguments.parameters import read_seed
from skfda_glht._estimators.single import HypothesisTest, ResamplingTest
from skfda_glht._estimators.workers import block_workers
from skfda_glht._hypotheses.binding import Hypothesis
from skfda_glht._hypotheses.outcome import Outcome
from skfda_glht._hypotheses.statement import Statement
from skfda_glht._reporting.cautions.caution import Caution
from skfda_glht._reporting.summaries.baselines import describe_baseline
from skfda_glht._reporting.summaries.findings import Findings
from skfda_glht._sample.layout import Layout
from skfda_glht._sample.sample import Sample
from skfda_glht._statistics.baselines.draws import Draws
from skfda_glht._statistics.baselines.whitened import BaselineResult
from skfda_glht._statistics.models.groups.problem import GroupProblem


@dataclass(kw_only=True, repr=False, eq=False)
class Baseline(HypothesisTest):
    """A published test; `assumes_equal_covariances` says whether it pools the groups."""

    contrast: Any = field(default=None, kw_only=False)
    null_value: Any = None
    statistic: str = ""
    alpha: float = 0.05
    quadrature: str = "trapezoid"

    assumes_equal_covariances: ClassVar[bool]
    _compute: ClassVar[Callable[..., BaselineResult]]
    _title: ClassVar[str]
    _caveat: ClassVar[Caution | None] = None
    _not_resampled: ClassVar[tuple[str, ...]] = ()
    _inverts_each_point: ClassVar[bool] = False

    def _check_sample(self, sample: Sample) -> None:
        if not sample.is_complete_groups:
            self._refuse("does not take covariates")

    def _test(
        self, hypotheses: Sequence[Hypothesis], layout: Layout, *, joint: bool
    ) -> list[BaselineResult]:
        (hypothesis,) = hypotheses
        problem = cast(GroupProblem, hypothesis.problem)  # as `_check_sample` has made sure
        self._check_supported(problem, hypothesis.statement)
        result = replace(self._run(problem), names=self._statistic_names)
        if any(map(math.isnan, result.p_values)):
            self._refuse("estimates the variance of its statistic as zero on these curves")
        return [result]

    def _run(self, problem: GroupProblem) -> BaselineResult:
        return type(self)._compute(problem)

    def _refuse(self, reason: str) -> None:
        raise ValueError(f"{type(self).__name__} {reason}. Use BootstrapGLHT instead.")

    def _check_supported(self, problem: GroupProblem, statement: Statement) -> None:
        df = int((problem.sizes - 1).sum())
        p = problem.n_channels
        if problem.curves.copies > 1:
            self._refuse("does not support several within-subject contrasts at once")
        if problem.sizes.sum() > MAX_BASELINE_CURVES:
            self._refuse(
                f"takes {MAX_BASELINE_CURVES:,} curves at most, as it needs all their pairs"
            )
        if df < 2 or (self._inverts_each_point and df < p):
            self._refuse(f"has too few curves ({df} degrees of freedom) for {p} channel(s)")

    def _describe(self, outcome: Outcome) -> Findings:
        return describe_baseline(
            outcome.result,
            outcome.statistic,
            self._title,
            self.assumes_equal_covariances,
            self._caveat,
            self._not_resampled,
        )


@dataclass(kw_only=True, repr=False, eq=False)
class ResampledBaseline(Baseline, ResamplingTest):
    """A published test whose p-values come from random resamples."""

    n_resamples: int = 999
    random_state: Any = None
    n_jobs: int | None = None
    progress: bool | str = "auto"

    def _run(self, problem: GroupProblem) -> BaselineResult:
        draws = Draws.plan(problem, int(self.n_resamples), read_seed(self.random_state))
        with block_workers(self.n_jobs, draws.n_blocks, self.progress) as run:
            return type(self)._compute(problem, draws, run)
