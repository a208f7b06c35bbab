"""The one rule for a step between positions that is too long to be crossed: a hole.

A hole is far longer than nearly all the steps around it, so a design that thins out or changes its
rate has none. How far depends on how evenly the other positions are spaced: on a steady clock four
absent samples stand out, while random times have such steps by chance.
"""

import numpy as np
from scipy.ndimage import rank_filter

from skfda_glht._arrays import Floats, Indices

_FEWEST_STEPS = 5  # with fewer, no step is usual
_STEPS_A_SIDE = 10  # that a step is compared with
_FEWEST_FOR_A_RATE = 5  # so many long steps among those are a slower rate, and not holes

# A hole is longer than this many usual steps: four samples in a row are absent, and not three.
_RATIO_ON_A_STEADY_CLOCK = 4.5
# Wholly uneven steps add the first number, and the second divided by the number of steps, since a
# few random steps can look even. benchmarks/tools/holes.py measures what they give.
_RATIO_FOR_UNEVENNESS = 14
_RATIO_FOR_FEW_STEPS = 400


def find_holes(positions: Floats) -> Indices:
    """Return each i for which the step from ascending `positions[i]` to the next is a hole."""
    steps = np.diff(positions)
    if len(steps) < _FEWEST_STEPS or steps.max() <= _RATIO_ON_A_STEADY_CLOCK * steps.min():
        return np.empty(0, dtype=np.intp)
    allowance = _RATIO_FOR_UNEVENNESS + _RATIO_FOR_FEW_STEPS / len(steps)
    ratios = _RATIO_ON_A_STEADY_CLOCK + allowance * _unevenness_of_the_others(steps)
    return np.flatnonzero(steps > ratios * _usual_steps(steps))


def _unevenness_of_the_others(steps: Floats) -> Floats:
    """Rate for each step how much the other steps differ from their neighbours, from 0 to 1.

    A pair counts as 0 if its steps are equal, and as 1 if one is at least twice the other.
    """
    of_pairs = np.minimum(np.diff(np.log2(steps)) ** 2, 1)
    of_own_pairs = np.convolve(of_pairs, [1, 1])
    n_own_pairs = np.convolve(np.ones(len(of_pairs)), [1, 1])
    return (of_pairs.sum() - of_own_pairs) / (len(of_pairs) - n_own_pairs)


def _usual_steps(steps: Floats) -> Floats:
    """Return, around each step, the longest length that enough steps reach to be a rate.

    Past either end the sampling is taken to go on at its last rate. In a short design one step sets
    that, as for a late follow-up; in a long recording it takes two.
    """
    window = 2 * _STEPS_A_SIDE + 1
    n_setting_the_rate = 1 if len(steps) < window else 2
    rates_at_ends = steps[:n_setting_the_rate].min(), steps[-n_setting_the_rate:].min()
    padded = np.pad(steps, _STEPS_A_SIDE, constant_values=rates_at_ends)
    usual = rank_filter(padded, window - _FEWEST_FOR_A_RATE, size=window)
    return usual[_STEPS_A_SIDE:-_STEPS_A_SIDE]
