"""The bootstrap's four tests of one hypothesis ("The bootstrap" in methods.md)."""

from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar

import numpy as np

from skfda_glht._arrays import Floats
from skfda_glht._statistics.models.groups.model import GroupedCurves
from skfda_glht._storage.records import record

from . import ranks
from .calibration.plan import Prepared
from .calibration.skew_guard import Skew
from .calibration.weights import BlockMap, Statistic, Weights
from .source import Source
from .statistics.integrals import prepare_integrals
from .statistics.maximum import Maximum, PointwiseTest, prepare_maximum
from .statistics.one_product import is_worth_sharing, prepare_shared

_DOMINANT = 0.75  # share of E


@record("bootstrap")
@dataclass(frozen=True, eq=False)
class Bootstrap:
    """The four tests of one hypothesis. With gaps, `ridge` and its p-value are NaN."""

    names: ClassVar[tuple[str, ...]] = ("integral", "maximum", "ridge", "adaptive")

    statistics: tuple[float, ...]
    counts: np.ndarray  # (4, shared patterns): each one's p-value, times their number
    maxima: Floats  # (patterns,) or (2 sides, patterns), of the patterns that were evaluated
    pointwise: PointwiseTest
    effect_size: float
    source: Source
    dominant_size: int = 0  # of a group that holds most of E, if there is one
    skew: Skew | None = None
    skew_matters: bool = False  # in this hypothesis or another of its family
    family_size: int = 1
    fewest: int | None = None  # subjects in a stratum of the hypothesis

    @property
    def weights(self) -> Weights:
        """The patterns that the hypotheses of a fit share."""
        return self.source.weights

    @property
    def p_values(self) -> tuple[float, ...]:
        """The share of patterns, the observed one included, that reach each statistic."""
        shares = self.counts[:, 0] / self.weights.count
        return tuple(np.where(np.isnan(self.statistics), np.nan, shares).tolist())

    @property
    def n_distinct(self) -> int:
        """The most patterns that can differ on this hypothesis's own subjects."""
        return int(min(self.weights.count, self.weights.n_patterns(len(self.source.subjects))))

    @property
    def smallest_group(self) -> int:
        """The fewest subjects in a stratum of the hypothesis."""
        if self.fewest is not None:
            return self.fewest
        assert isinstance(self.source.curves, GroupedCurves)
        return int(self.source.curves.sizes[self.source.groups].min())

    @property
    def is_exact(self) -> bool:
        """Whether each of those was evaluated, which leaves no Monte Carlo error."""
        return self.weights.for_subjects(self.source.subjects)[0].enumerated

    @cached_property
    def resampled_maxima(self) -> ranks.Resamples:
        """The distribution against which each point is judged."""
        return self.weights.resamples(self.maxima, self.source.subjects)

    @property
    def pointwise_curve(self) -> Floats:
        """The pointwise statistic, to be ranked among `maxima`."""
        curve, peak = self.pointwise.statistic, np.atleast_2d(self.maxima)[:, 0].max()
        # The peak takes the kernel's own value, so that rounding cannot set the two apart.
        return np.where(np.arange(len(curve)) == curve.argmax(), peak, np.minimum(curve, peak))


def bootstrap(
    prepared: Prepared, skew: Skew, family: tuple[bool, int], source: Source, block_map: BlockMap
) -> Bootstrap:
    """Test one problem with the weights of `source`.

    `family` says whether skew matters in any hypothesis of the fit, and how many there are.
    """
    problem, shares, fit, resample = *prepared, source.resamples
    maximum = prepare_maximum(problem, shares, fit, skew.direction if resample else None)
    observed, integral = maximum.observed, float(problem.eigenvalues.sum())
    ridge, statistics = _prepare_statistics(prepared, maximum, resample)
    resampled = source.weights.apply(statistics, source.subjects, block_map)
    if resample:  # the centred curves do not give the observed sample back
        resampled[:, 0] = integral, np.nan_to_num(ridge), *observed.maxima()
    plain, whitened, maxima = resampled[0], resampled[1], resampled[2:]
    counts = np.array([ranks.count_either(x) for x in (plain[None], maxima, whitened[None])])
    parts = counts[[True, observed.usable, not (resample or np.isnan(ridge))]]
    return Bootstrap(
        statistics=(
            integral,
            float(observed.statistic.max()),
            ridge,
            float(ranks.cauchy_sum(parts[:, 0], len(plain))),
        ),
        counts=_on_shared_patterns(np.vstack([counts, ranks.combine(parts)]), source),
        maxima=maxima.copy() if resample else maxima[0].copy(),
        pointwise=observed,
        effect_size=problem.effect_size,
        source=source,
        dominant_size=int(problem.sizes[fit.error_shares > _DOMINANT].sum()),
        skew=skew,
        skew_matters=family[0],
        family_size=family[1],
        fewest=int(problem.sizes.min()),
    )


def _prepare_statistics(
    prepared: Prepared, maximum: Maximum, resample: bool
) -> tuple[float, Statistic]:
    """Return the observed `ridge`, and the function from weights to `integral`, `ridge`, maxima."""
    problem, shares, fit = prepared
    if not resample and is_worth_sharing(fit, len(shares.sizes)):
        regular = maximum.observed.usable and not maximum.whitening.dropped.any()
        return prepare_shared(*prepared, None if regular else maximum.tracer(shares, fit, False))
    ridge, integrated = prepare_integrals(problem, shares, fit, resample)
    tracer = maximum.tracer(shares, fit, resample)
    return ridge, lambda block: np.vstack([integrated(block), tracer.maxima(block)])


def _on_shared_patterns(counts: np.ndarray, source: Source) -> np.ndarray:
    """Give no count that is rarer than one of the sign patterns that the hypothesis has."""
    total, own = source.weights.count, source.weights.resamples(counts, source.subjects)
    if own.placing is None and counts.min() >= own.least * total:
        return counts.astype(np.int32)
    return own.shared(np.maximum(counts / counts.shape[1], own.least)) * total
