"""All that a summary knows about where one hypothesis fails."""

from collections.abc import Sequence
from dataclasses import dataclass

from skfda_glht._hypotheses.outcome import Outcome
from skfda_glht._statistics.locating.bands import is_withheld

from .effects import Effect


@dataclass(frozen=True, eq=False)
class Located:
    """The significant intervals and clusters of one hypothesis, and how they were sought."""

    outcome: Outcome
    intervals: Sequence[Effect]  # or, `by_windows`, the windows that stand in their place
    clusters: Sequence[Effect] | None  # the significant ones; None if none were looked for
    threshold: float  # the pointwise level at which clusters are formed
    joint: bool  # whether all of it is adjusted over a family too
    on_request: bool  # whether clusters were asked for, and not sought for want of an interval
    by_windows: bool = False

    @property
    def has_regions(self) -> bool:
        """Whether any interval or cluster is significant."""
        return bool(self.intervals or self.clusters)

    @property
    def has_limits(self) -> bool:
        """Whether the effects have limits, which a robust test of few subjects withholds."""
        return not is_withheld(self.outcome.result.source)

    @property
    def confidence_level(self) -> float:
        """The level of the limits around the effects."""
        return 1 - self.outcome.alpha
