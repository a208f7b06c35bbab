"""The account of incomplete data, which a fitted test keeps and its summary words."""

from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from typing import Final, Literal, TypeAlias

from skfda_glht._storage.records import record

# Why something was left out. The values are stored in pickles, and so never change.
Reason: TypeAlias = Literal[
    "a missing covariate",
    "a gap",
    "a missing condition",
    "empty",
    "no channel",
    "no values",
    "not in region",
]
NO_COVARIATE: Final = "a missing covariate"
GAP: Final = "a gap"
NO_CONDITION: Final = "a missing condition"
EMPTY: Final = "empty"  # NaN throughout, in every channel of X
NO_CHANNEL: Final = "no channel"  # NaN throughout in a tested channel, but not in all of X
NO_WHOLE_POINT: Final = "no values"  # no point has all channels; in older pickles, any of the three
NOT_IN_REGION: Final = "not in region"  # no point of the tested region has all channels

# For each reason, the ids or row numbers of what was left out.
LeftOut: TypeAlias = tuple[tuple[Reason, tuple[Hashable, ...]], ...]

# Where the subjects with missing data were compared with the rest. These are stored too.
Compared: TypeAlias = Literal["before a gap", "before a condition", "where observed"]
BEFORE_A_GAP: Final = "before a gap"
BEFORE_A_CONDITION: Final = "before a condition"
WHERE_OBSERVED: Final = "where observed"


@record("usage")
@dataclass(frozen=True, eq=False)
class Usage:
    """What became of incomplete data, in one channel or in all of them jointly."""

    missing: str  # the parameter
    unit: str  # what `left_out` lists: "subject" or "curve"
    left_out: LeftOut
    n_given: int  # of the same unit
    n_lacking: int  # subjects who were used though they lack a condition, other than by design
    n_gapped: int  # curves that were used though they have gaps
    gap_share: float  # of the points of the curves that were used: those that lack any channel
    dropout: tuple[int, float, float] | None  # a channel, how leavers differed in it, the p-value
    channel: int | None = None  # the only one that all this is about
    # Values observed at such points, which a joint test cannot use; older pickles do not know.
    n_set_aside: int | None = None
    dropout_compared: Compared = WHERE_OBSERVED

    @property
    def reasons(self) -> list[Reason]:
        """The reasons for which anything was left out."""
        return [reason for reason, _ in self.left_out]

    @property
    def n_left_out(self) -> int:
        """The number of subjects or curves that were left out."""
        return sum(len(names) for _, names in self.left_out)


def either_reason(reasons: Iterable[Reason], n_channels: int, *, are_features: bool) -> str:
    """Word several reasons, of which any one may apply."""
    texts = [reason_text(reason, n_channels, are_features=are_features) for reason in reasons]
    return " or ".join(texts)


def reason_text(reason: Reason, n_channels: int, *, are_features: bool = False) -> str:
    """Word a reason, to follow "with" or "has", for a test of so many channels."""
    is_joint = n_channels > 1
    if are_features and reason == NO_CHANNEL:
        return "a feature missing" if is_joint else "this feature missing"
    return {
        NO_COVARIATE: "a missing covariate",
        GAP: "a gap",
        NO_CONDITION: "a missing condition",
        EMPTY: "no values",
        NO_CHANNEL: "a whole channel missing" if is_joint else "this channel missing",
        NO_WHOLE_POINT: "a channel missing at every point" if is_joint else "no values",
        NOT_IN_REGION: "no usable point in the region",
    }[reason]
