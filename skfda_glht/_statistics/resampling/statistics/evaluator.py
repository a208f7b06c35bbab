"""The form in which a statistic is handed to the bootstrap."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, NamedTuple

from skfda_glht._arrays import Floats
from skfda_glht._statistics.resampling.calibration.weights import BlockFunction

if TYPE_CHECKING:
    from .named import Statistic


class Evaluator(NamedTuple):
    """One or more statistics of one hypothesis, which share the work on each block of weights."""

    # Each one's observed value on each of its sides; NaN if it does not exist for these curves.
    observed: Mapping["Statistic", Floats]
    # Returns one row for each of those values, in the same order.
    on_block: BlockFunction
