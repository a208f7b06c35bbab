"""Run the bootstrap on all the hypotheses of a fit, with shared resamples."""

from collections.abc import Callable, Sequence
from functools import lru_cache, partial

import numpy as np

from skfda_glht._arguments.caller import warn
from skfda_glht._arguments.limits import MAX_FAMILY_RESAMPLES
from skfda_glht._arguments.parameters import read_seed
from skfda_glht._arrays import Indices
from skfda_glht._estimators.single import ResamplingTest
from skfda_glht._estimators.workers import block_workers
from skfda_glht._hypotheses.binding import Hypothesis
from skfda_glht._reporting.cautions.calibration import invalid_under_skew
from skfda_glht._sample.layout import Layout
from skfda_glht._statistics.models.places import Places
from skfda_glht._statistics.models.problem import Problem
from skfda_glht._statistics.resampling.bootstrap import bootstrap
from skfda_glht._statistics.resampling.calibration.choice import prefers_traces
from skfda_glht._statistics.resampling.calibration.plan import (
    Plan,
    Prepared,
    Roster,
    plan_resamples,
    prepare,
)
from skfda_glht._statistics.resampling.result import Bootstrap
from skfda_glht._statistics.resampling.robust import prepare_for_plan, with_effect_sizes
from skfda_glht._statistics.resampling.source import Source
from skfda_glht._statistics.resampling.statistics.named import STATISTICS
from skfda_glht._statistics.threads import serial_blas


def run_bootstrap(
    test: ResamplingTest,
    hypotheses: Sequence[Hypothesis],
    layout: Layout,
    calibration: str,
    alternative: int,
    *,
    joint: bool,
) -> list[Bootstrap]:
    """Return one result for each hypothesis; `joint` ones share a scheme.

    `alternative` is that of a `Source`.
    """
    places = layout.places
    n_resamples = int(test.n_resamples)
    _check_family_size(len(hypotheses), n_resamples)
    chosen = STATISTICS[test.statistic]
    seed = read_seed(test.random_state)
    # The residuals of a lone hypothesis are made once. A family's would not fit in memory together,
    # so they are made for the plan and again for the test.
    prepare_once = lru_cache(maxsize=1)(partial(prepare, places=places))
    results = []
    with serial_blas():
        problems = (_for_plan(hypothesis, prepare_once, places) for hypothesis in hypotheses)
        strata, rosters = _subjects_of(hypotheses)
        plan = plan_resamples(
            problems,
            strata,
            calibration,
            n_resamples,
            seed,
            rosters,
            joint=joint,
            one_sided=alternative != 0,
        )
        sources = _sources(hypotheses, plan, places, alternative)
        n_blocks = sum(source.n_blocks for source in sources)
        with block_workers(test.n_jobs, n_blocks, test.progress) as block_map:
            for hypothesis, source, member in zip(hypotheses, sources, plan.members, strict=True):
                posed = prepare_once(_tested_problem(hypothesis))
                result = bootstrap(
                    posed,
                    source,
                    member,
                    plan,
                    chosen,
                    lambda: layout.domain_in_channels,
                    block_map,
                )
                if hypothesis.huber is not None:
                    result = with_effect_sizes(result, _on_pseudo_values(hypothesis))
                results.append(result)
    if not all(chosen.is_valid_under(source.scheme) for source in sources):
        warn(invalid_under_skew(chosen).text)
    return results


def _for_plan(
    hypothesis: Hypothesis, prepare_once: Callable[[Problem], Prepared], places: Places
) -> Prepared:
    if hypothesis.huber is None:
        return prepare_once(hypothesis.problem)
    return prepare_for_plan(hypothesis.problem, _on_pseudo_values(hypothesis), places)


def _tested_problem(hypothesis: Hypothesis) -> Problem:
    """Return the hypothesis on the curves or, for Huber's centre, on their scores."""
    if hypothesis.huber is None:
        return hypothesis.problem
    problem = hypothesis.huber.pose_scores(
        hypothesis.model, hypothesis.cells, hypothesis.rows, hypothesis.null_value
    )
    return _regular(problem, hypothesis)


def _on_pseudo_values(hypothesis: Hypothesis) -> Problem:
    assert hypothesis.huber is not None
    model = hypothesis.huber.pseudo_values
    problem = model.pose(hypothesis.cells, hypothesis.rows, hypothesis.null_value)
    return _regular(problem, hypothesis)


def _regular(clipped: Problem, hypothesis: Hypothesis) -> Problem:
    """Refuse a problem whose error the clipping has made singular."""
    if clipped.is_singular:
        raise hypothesis.statement.refusal(
            "Once the residuals are clipped, a channel or feature no longer varies, or follows "
            "from the others. Check it for failed measurements, leave it out, or use "
            "robust=False."
        )
    return clipped


def _check_family_size(n_hypotheses: int, n_resamples: int) -> None:
    if n_hypotheses * n_resamples > MAX_FAMILY_RESAMPLES:
        raise ValueError(
            f"{n_hypotheses:,} hypotheses times {n_resamples:,} resamples is past the "
            f"limit of {MAX_FAMILY_RESAMPLES:,}, since all are held for the joint "
            "adjustment. Use fewer of either."
        )


def _subjects_of(hypotheses: Sequence[Hypothesis]) -> tuple[Indices, list[Roster] | None]:
    """Return each subject's stratum and, if channels differ in their subjects, each model's own."""
    rosters = [
        Roster(hypothesis.subject_numbers, hypothesis.model.strata)
        for hypothesis in hypotheses
        if hypothesis.subject_numbers is not None
    ]
    if all(np.array_equal(roster, rosters[0]) for roster in rosters):
        return hypotheses[0].model.strata, None
    strata = np.zeros(max(roster.numbers.max() for roster in rosters) + 1, dtype=np.intp)
    for roster in rosters:
        strata[roster.numbers] = roster.strata
    return strata, rosters


def _sources(
    hypotheses: Sequence[Hypothesis], plan: Plan, places: Places, alternative: int
) -> list[Source]:
    """Return what each result keeps. Hypotheses on the same model share one copy of it."""
    models = {hypothesis.model for hypothesis in hypotheses}
    detached = {model: model.detached() for model in models}
    return [
        Source(
            curves=detached[hypothesis.model],
            groups=hypothesis.cells,
            rows=hypothesis.rows,
            weights=member.weights,
            subjects=member.columns,
            positions=member.positions,
            weighting=member.choice.weighting,
            takes_traces=prefers_traces(hypothesis.problem),
            may_discount=True,
            huber=hypothesis.huber,
            places=places,
            alternative=alternative,
        )
        for hypothesis, member in zip(hypotheses, plan.members, strict=True)
    ]
