"""Keep the points where little varies from hiding the others ("Quiet points" in methods.md).

Where nearly all curves are equal, a resample often has next to no variance, and a huge statistic.
Arrays here hold the pointwise statistic, negated on side 1, with the places on their last axis.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from skfda_glht._arrays import Floats, Mask

from .source import Source
from .statistics.resamplers import PointwiseResampler

# Takes a block of weights, and yields a new array for one run of its resamples after another.
SignedOf = Callable[[Floats], Iterator[Floats]]

_QUIET = 0.25  # of the mean variance over the grid
_MOST_RATIO = 2  # of the quiet places' critical value to the others'
_LEVEL = 0.05  # of those critical values
# A quiet place's statistic leaps once a resample lacks its few large curves. A discount that is set
# this far out still holds if the trial has too few such resamples.
_FAR_OUT = 0.01
_TRIAL_RESAMPLES = 255
_STATISTICS_AT_ONCE = 250_000
_KERNEL_ROWS = 64  # resamples that the kernel takes in one matrix product


@dataclass(frozen=True, eq=False)
class Discounts:
    """What divides the statistic at the quiet places."""

    is_quiet: Mask
    by_side: Floats

    def on_side(self, side: int | np.ndarray) -> Floats:
        """Return the divisor at each place, for one side or for each place's own."""
        return np.where(self.is_quiet, self.by_side[side], 1.0)

    def __call__(self, signed: Floats) -> Floats:
        """Apply them."""
        quiet = signed.compress(self.is_quiet, axis=-1)
        upper, lower = self.by_side
        discounted = signed.copy()
        discounted[..., self.is_quiet] = quiet.clip(min=0) / upper + quiet.clip(max=0) / lower
        return discounted


def _side_maxima(signed: Floats) -> Floats:
    return np.array([signed.max(axis=1, initial=0), -signed.min(axis=1, initial=0)])


def _maxima_apart(signed_of: SignedOf, is_quiet: Mask, block: Floats) -> tuple[Floats, Floats]:
    """Return the largest statistic of the quiet places and of the others, as (2, resamples)."""
    quiet = np.flatnonzero(is_quiet)
    of_quiet = []
    of_others = []
    for part in signed_of(block):
        of_quiet.append(_side_maxima(part.take(quiet, axis=1)))
        part[:, quiet] = 0
        of_others.append(_side_maxima(part))
    return np.hstack(of_quiet), np.hstack(of_others)


def discounted_maxima(signed_of: SignedOf, discounts: Discounts, block: Floats) -> Floats:
    """Return the largest statistic after the discounts, as (2 sides, resamples)."""
    of_quiet, of_others = _maxima_apart(signed_of, discounts.is_quiet, block)
    return np.maximum(of_quiet / discounts.by_side[:, np.newaxis], of_others)


def in_parts(resampler: PointwiseResampler, block: Floats, n_places: int) -> Iterator[Floats]:
    """Yield the statistic for as many resamples of a block as can be held at once."""
    step = _KERNEL_ROWS * max(_STATISTICS_AT_ONCE // (_KERNEL_ROWS * n_places), 1)
    for first in range(0, len(block), step):
        yield resampler.signed(block[first : first + step])


def find_discounts(source: Source, signed_of: SignedOf, variances: Floats) -> Discounts | None:
    """Return the least discounts that leave the other places their power; None if there is no need.

    `variances` has the axes (point, any), and an entry for each place.
    """
    is_quiet = (variances < _QUIET * variances.mean(axis=0)).ravel()
    if not is_quiet.any():
        return None
    block = replace(source.weights, n_resamples=_TRIAL_RESAMPLES).block(0, source.subjects)[1:]
    of_quiet, of_others = _maxima_apart(signed_of, is_quiet, block)
    allowed = max(_MOST_RATIO * np.quantile(of_others.max(axis=0), 1 - _LEVEL), 1)
    critical, far_out = np.quantile(of_quiet, [1 - _LEVEL / 2, 1 - _FAR_OUT], axis=1)
    if critical.max() <= allowed:
        return None
    return Discounts(is_quiet, np.where(critical > allowed, far_out / allowed, 1))
