"""Find a subject on whom an estimate mostly rests."""

from typing import NamedTuple

from .loads import Loads

# A subject dominates if its part of the leverage passes all three of these.
_DOMINANT_FRACTION = 0.3
_TIMES_THE_AVERAGE = 6
_TIMES_AN_EVEN_PART_OF_ITS_STRATUM = 1.5


class DominantSubject(NamedTuple):
    """A subject with much of the leverage."""

    subject: int  # its place in the model
    leverage: float  # its part of the whole


def find_dominant_subject(loads: Loads) -> DominantSubject | None:
    """Return a subject whose leverage is far more than the size of its stratum explains."""
    leverages = loads.leverages
    largest = int(leverages.argmax())
    stratum_size = loads.sizes.repeat(loads.sizes)[largest]
    limit = max(
        _DOMINANT_FRACTION,
        _TIMES_THE_AVERAGE / len(leverages),
        _TIMES_AN_EVEN_PART_OF_ITS_STRATUM / stratum_size,
    )
    if leverages[largest] <= limit:
        return None
    return DominantSubject(int(loads.subjects[largest]), float(leverages[largest]))
