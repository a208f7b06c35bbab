"""Find the subjects of each stratum, where the subjects are sorted by stratum."""

import itertools

import numpy as np

from skfda_glht._arrays import Indices


def slices(sizes: Indices) -> list[slice]:
    """Return the consecutive ranges of rows that strata of these sizes take up."""
    ends = np.cumsum(sizes).tolist()
    return [slice(start, end) for start, end in itertools.pairwise([0, *ends])]


def first_rows(sizes: Indices) -> Indices:
    """Return the row at which each of those ranges starts."""
    return sizes.cumsum() - sizes


def stratum_numbers(sizes: Indices) -> Indices:
    """Return the stratum of each row."""
    return np.arange(len(sizes)).repeat(sizes)
