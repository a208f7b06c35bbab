"""What the bootstrap found for one hypothesis."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from skfda_glht._arrays import Floats
from skfda_glht._storage.on_request import OnRequest
from skfda_glht._storage.records import record

from .calibration.schemes import Scheme
from .calibration.skew_guard import Skew
from .calibration.weights import Weights
from .ranks import Resamples
from .source import Source
from .statistics.maximum import PointwiseTest
from .statistics.named import STATISTICS, Statistic, adaptive_parts


@record("bootstrap")
@dataclass(frozen=True, eq=False)
class Bootstrap:
    """The tests of one hypothesis. A statistic that does not exist is NaN, as is its p-value."""

    statistics: tuple[float, ...]  # in the order of `names`
    counts: np.ndarray  # (statistics, shared patterns): each one's p-value, times their number
    maxima: Floats  # (patterns,) or (2 sides, patterns), of the patterns that were evaluated
    pointwise: PointwiseTest
    source: Source
    effect_size: OnRequest[float] = OnRequest()
    # The defaults are for pickles from before a field existed.
    dominant_size: int = 0  # of a group that holds most of E, if there is one
    skew: Skew | None = None
    skew_matters: bool = False  # in this hypothesis, or another that shares its scheme
    skew_is_shared: bool = False  # by like groups, or may be outliers, so that signs can stay
    pooling_matters: bool = False  # for such errors, whether or not the variance was pooled
    spreads_differ: bool = False  # between the groups, if their skew or outliers led to a check
    skew_is_untreated: bool = False  # as some group of the family is too small to be resampled
    family_size: int = 1
    fewest: int | None = None  # subjects in a stratum of the hypothesis
    scheme_was_asked: bool = False  # and not chosen by "auto"
    names: tuple[str, ...] = ("integral", "maximum", "ridge", "adaptive")

    @property
    def weights(self) -> Weights:
        """The patterns that the hypotheses of a fit share."""
        return self.source.weights

    @property
    def scheme(self) -> Scheme:
        """How those were drawn."""
        return self.source.scheme

    @property
    def observed(self) -> dict[Statistic, float]:
        """The value of each statistic."""
        pairs = zip(self.names, self.statistics, strict=True)
        return {STATISTICS[name]: value for name, value in pairs}

    @property
    def p_values(self) -> tuple[float, ...]:
        """The fraction of the patterns, the observed one included, that reach each statistic."""
        fractions = self.counts[:, 0] / self.weights.count
        return tuple(np.where(np.isnan(self.statistics), np.nan, fractions).tolist())

    def p_value(self, statistic: Statistic) -> float:
        """Return the p-value of one statistic."""
        return self.p_values[self.names.index(statistic.name)]

    def smallest_p_value(self, statistic: Statistic) -> float:
        """Return the p-value that no effect, however large, could fall below."""
        has_two_sides = statistic.is_pointwise and self.scheme.keeps_tails_apart
        if self.is_exact or has_two_sides:  # then the most extreme patterns can tie
            return self.counts[self.names.index(statistic.name)].min() / self.weights.count
        return 1 / self.n_distinct

    @property
    def adaptive_parts(self) -> list[Statistic]:
        """The statistics that `adaptive` combines."""
        return adaptive_parts(self.observed, self.scheme, self.pointwise.usable)

    @property
    def n_distinct(self) -> int:
        """The most patterns that can differ on this hypothesis's own subjects."""
        return int(min(self.weights.count, self.source.n_patterns))

    @property
    def is_exact(self) -> bool:
        """Whether every pattern that exists was evaluated, which leaves no Monte Carlo error."""
        return self.source.is_enumerated

    @property
    def smallest_group(self) -> int:
        """The fewest subjects in a stratum of the hypothesis."""
        if self.fewest is None:
            return int(self.source.problem(None).sizes.min())
        return self.fewest

    @cached_property
    def resampled_maxima(self) -> Resamples:
        """The distribution against which each point is judged."""
        return self.source.as_resamples(self.maxima)

    @property
    def pointwise_curve(self) -> Floats:
        """The pointwise statistic, to be ranked among `maxima`.

        Its peak takes the kernel's own value, so that rounding cannot set the two apart.
        """
        peak = np.atleast_2d(self.maxima)[:, 0].max()
        curve = np.minimum(self.pointwise.ranked, peak)
        curve[self.pointwise.ranked.argmax()] = peak
        return curve
