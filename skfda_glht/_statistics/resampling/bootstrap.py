"""Run the bootstrap's tests of one hypothesis ("The bootstrap" in methods.md)."""

from collections.abc import Sequence

import numpy as np

from skfda_glht._arrays import Floats

from . import ranks
from .calibration.plan import Plan, Prepared
from .calibration.schemes import Scheme
from .calibration.skew_guard import Skew
from .calibration.weights import BlockMap
from .result import Bootstrap
from .source import Source
from .statistics.evaluator import Evaluator
from .statistics.integrals import prepare_integrals
from .statistics.maximum import Maximum, prepare_maximum
from .statistics.named import ADAPTIVE, MAXIMUM, STATISTICS, Statistic, adaptive_parts
from .statistics.one_product import one_product_pays, prepare_one_product

_DOMINANT_FRACTION = 0.75  # of E


def bootstrap(
    prepared: Prepared,
    source: Source,
    skew: Skew,
    plan: Plan,
    chosen: Statistic,
    block_map: BlockMap,
) -> Bootstrap:
    """Test one problem of a plan, with the weights of its `source`.

    The standard statistics are always evaluated, and the `chosen` one if it is not among them.
    """
    problem, _, fit = prepared
    scheme = source.scheme
    maximum = prepare_maximum(prepared, skew.direction if scheme.keeps_tails_apart else None)
    evaluators = _prepare_standard_statistics(maximum, scheme)
    if chosen.prepare is not None:
        evaluators.append(chosen.prepare(chosen, maximum, scheme))
    resampled = _resample(evaluators, source, block_map)

    observed = {}
    for evaluator in evaluators:
        for statistic, sides in evaluator.observed.items():
            observed[statistic] = float(sides.max())
    counts = {
        statistic: ranks.count_by_extreme_side(resampled[statistic]) for statistic in observed
    }

    listed = [statistic for statistic in STATISTICS.values() if statistic in observed]
    parts = adaptive_parts({s: observed[s] for s in listed}, scheme, maximum.observed.usable)
    part_counts = np.array([counts[statistic] for statistic in parts])
    observed[ADAPTIVE] = float(ranks.cauchy_sum(part_counts[:, 0], part_counts.shape[1]))
    counts[ADAPTIVE] = ranks.count_by_cauchy_sum(part_counts)
    listed.append(ADAPTIVE)

    return Bootstrap(
        names=tuple(statistic.name for statistic in listed),
        statistics=tuple(observed[statistic] for statistic in listed),
        counts=_on_shared_patterns(np.array([counts[statistic] for statistic in listed]), source),
        maxima=_without_single_side(resampled[MAXIMUM]),
        pointwise=maximum.observed,
        effect_size=problem.effect_size,
        source=source,
        dominant_size=int(problem.sizes[fit.error_fractions > _DOMINANT_FRACTION].sum()),
        skew=skew,
        skew_matters=plan.skew_matters,
        family_size=len(plan.members),
        fewest=int(problem.sizes.min()),
        scheme_was_asked=plan.scheme_was_asked,
    )


def _prepare_standard_statistics(maximum: Maximum, scheme: Scheme) -> list[Evaluator]:
    """Return evaluators that together cover `integral`, `maximum` and `ridge`."""
    if scheme.keeps_second_moment and one_product_pays(maximum.prepared):
        return prepare_one_product(maximum, scheme)
    return [prepare_integrals(maximum.prepared, scheme), maximum.evaluator(scheme)]


def _resample(
    evaluators: Sequence[Evaluator], source: Source, block_map: BlockMap
) -> dict[Statistic, Floats]:
    """Return each statistic's values as (sides, patterns), with the observed sample first."""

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
