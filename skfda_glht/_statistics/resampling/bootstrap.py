"""Run the bootstrap's tests of one hypothesis ("The bootstrap" in methods.md)."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from skfda_glht._arrays import Floats
from skfda_glht._statistics.locating.domain import Domain
from skfda_glht._statistics.models.weighting import Weighting

from . import ranks
from .calibration.plan import Member, Plan, Prepared, prepare
from .calibration.weights import BlockMap
from .field import make_field, tested_direction
from .result import Bootstrap
from .source import Source
from .statistics.evaluator import Evaluator
from .statistics.integrals import (
    observe_integral,
    observe_ridge,
    prepare_integral,
    prepare_integrals,
    prepare_ridge,
)
from .statistics.maximum import Maximum, PointwiseTest, prepare_maximum
from .statistics.named import (
    ADAPTIVE,
    INTEGRAL,
    MAXIMUM,
    RIDGE,
    STATISTICS,
    WINDOWS,
    Statistic,
    adaptive_parts,
)
from .statistics.one_product import one_product_pays, prepare_one_product
from .statistics.one_sided import observe_one_sided, prepare_one_sided
from .statistics.windows import prepare_windows

_DOMINANT_FRACTION = 0.75  # of E

# What prepares each statistic that is evaluated only on request, from the pointwise test, its
# source, its direction, and the neighbours along the curve.
ON_REQUEST: dict[Statistic, Callable[[Maximum, Source, Floats | None, Domain], Evaluator]] = {
    WINDOWS: prepare_windows
}


def bootstrap(
    posed: Prepared,
    source: Source,
    member: Member,
    plan: Plan,
    chosen: Statistic,
    along: Callable[[], Domain],
    block_map: BlockMap,
) -> Bootstrap:
    """Test one problem of a plan, with the weights of its `source`.

    The standard statistics are always evaluated, and the `chosen` one if it is not among them.
    """
    scheme = source.scheme
    direction = tested_direction(source, posed.problem, member.skew.direction)
    prepared = posed
    if source.weighting is not None:
        prepared = _reweighted(posed, source, source.weighting)
    maximum = prepare_maximum(prepared, direction, by_traces=source.takes_traces)
    tested, evaluators = _prepare_standard_statistics(maximum, source)
    if source.is_diluted:
        evaluators.append(_prepare_undiluted_ridge(posed, source))
    if chosen.is_on_request:
        evaluators.append(ON_REQUEST[chosen](maximum, source, direction, along()))
    resampled = _resample(evaluators, source, block_map)
    counts = {
        statistic: ranks.count_by_extreme_side(values) for statistic, values in resampled.items()
    }

    # The values that are reported keep their definitions, whatever was ranked in their place.
    pointwise = _as_posed(replace(maximum, observed=tested), posed, source)
    sides_of = {
        statistic: sides for each in evaluators for statistic, sides in each.observed.items()
    }
    if source.alternative:
        plain = replace(pointwise, substitute=None, discounts=None)
        sides_of.update(observe_one_sided(plain, source.curves.root_weights))
    else:
        sides_of[MAXIMUM] = pointwise.statistic
        sides_of[INTEGRAL] = observe_integral(posed.problem)
        if source.pooled_at is not None:  # `ridge` is never diluted
            sides_of[RIDGE] = observe_ridge(posed)
    observed = {statistic: float(sides.max()) for statistic, sides in sides_of.items()}

    listed = [statistic for statistic in STATISTICS.values() if statistic in observed]
    parts = adaptive_parts({s: observed[s] for s in listed}, scheme, pointwise.usable)
    part_counts = np.array([counts[statistic] for statistic in parts])
    observed[ADAPTIVE] = float(ranks.cauchy_sum(part_counts[:, 0], part_counts.shape[1]))
    counts[ADAPTIVE] = ranks.count_by_cauchy_sum(part_counts)
    listed.append(ADAPTIVE)

    problem, _, fit = posed
    return Bootstrap(
        names=tuple(statistic.name for statistic in listed),
        statistics=tuple(observed[statistic] for statistic in listed),
        counts=_on_shared_patterns(np.array([counts[statistic] for statistic in listed]), source),
        maxima=_without_single_side(resampled[MAXIMUM]),
        pointwise=pointwise,
        effect_size=problem.effect_size_on_request(),
        source=source,
        dominant_size=int(problem.sizes[fit.error_fractions > _DOMINANT_FRACTION].sum()),
        skew=member.skew,
        skew_matters=member.choice.skew_matters,
        skew_is_shared=member.choice.skew_is_shared,
        pooling_matters=member.choice.pooling_matters,
        spreads_differ=member.choice.spreads_differ,
        skew_is_untreated=member.choice.skew_is_untreated,
        family_size=len(plan.members),
        fewest=int(problem.sizes.min()),
        scheme_was_asked=plan.scheme_was_asked,
    )


def _reweighted(posed: Prepared, source: Source, weighting: Weighting) -> Prepared:
    """Start again from the model's own quadrature, which `prepare` may have changed."""
    problem = replace(posed.problem, root_weights=source.curves.root_weights)
    return prepare(problem.reweighted(weighting), source.places)


def _as_posed(maximum: Maximum, posed: Prepared, source: Source) -> PointwiseTest:
    """Return the pointwise test of the problem as it was posed, with what was tested instead."""
    if source.weighting is None and not source.takes_traces:
        return maximum.with_effect_size()
    tested = maximum.observed
    return replace(
        prepare_maximum(posed, direction=None).with_effect_size(),
        substitute=tested.statistic,
        second_side=tested.second_side,
        discounts=tested.discounts,
        against=tested.against,
    )


def _prepare_standard_statistics(
    maximum: Maximum, source: Source
) -> tuple[PointwiseTest, list[Evaluator]]:
    """Return the points as they are ranked, and evaluators of `maximum`, `integral` and `ridge`.

    The last may be missing if the source is diluted, as it is then prepared apart.
    """
    scheme = source.scheme
    if source.alternative:
        field = make_field(maximum, source)
        return field.observed, [prepare_one_sided(field, source.curves.root_weights)]
    if scheme.keeps_second_moment and one_product_pays(maximum.prepared):
        return maximum.observed, prepare_one_product(maximum, scheme)
    if source.is_diluted:
        integrals = [prepare_integral(maximum.prepared, scheme)]
    else:
        integrals = prepare_integrals(maximum.prepared, scheme)
    field = make_field(maximum, source)
    return field.observed, [*integrals, Evaluator({MAXIMUM: field.observed.maxima()}, field.maxima)]


def _prepare_undiluted_ridge(posed: Prepared, source: Source) -> Evaluator:
    """Prepare `ridge` without the dilution ("A noisy group" in methods.md)."""
    prepared = posed
    if source.pooled_at is not None:
        prepared = _reweighted(posed, source, Weighting(pooled_at=source.pooled_at))
    return prepare_ridge(prepared, source.scheme)


def _resample(
    evaluators: Sequence[Evaluator], source: Source, block_map: BlockMap
) -> dict[Statistic, Floats]:
    """Return each statistic's values as (sides, patterns), with the observed sample first.

    Of two evaluators of one statistic, the later counts.
    """

    def on_block(block: Floats) -> Floats:
        return np.vstack([evaluator.on_block(block) for evaluator in evaluators])

    rows = source.evaluate(on_block, block_map)
    resampled = {}
    for evaluator in evaluators:
        for statistic, observed in evaluator.observed.items():
            resampled[statistic] = rows[: len(observed)]
            rows = rows[len(observed) :]
            if not source.scheme.reproduces_sample:
                resampled[statistic][:, 0] = np.where(np.isnan(observed), 0, observed)
    return resampled


def _on_shared_patterns(counts: np.ndarray, source: Source) -> np.ndarray:
    """Restate counts over the shared patterns, with none rarer than one pattern that exists."""
    n_shared = source.weights.count
    own = source.as_resamples(counts)
    if own.own_of_shared is None and counts.min() >= own.least_level * n_shared:
        return counts.astype(np.int32)
    levels = np.maximum(counts / counts.shape[1], own.least_level)
    return own.on_shared_patterns(levels) * n_shared


def _without_single_side(maxima: Floats) -> Floats:
    """Return a copy in the shape that `Bootstrap.maxima` stores."""
    return maxima[0].copy() if len(maxima) == 1 else maxima.copy()
