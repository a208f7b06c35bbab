"""What a coefficient, or a row of a contrast, measures in the user's factors and predictors."""

from collections.abc import Hashable
from dataclasses import dataclass
from typing import NamedTuple

from skfda_glht._storage.records import record


@record("level pair")
class LevelPair(NamedTuple):
    """One level of a factor less another."""

    factor: str | None  # None for labels that came without a name
    first: Hashable
    second: Hashable
    within: bool = False  # whether the factor varies inside subjects


@record("held factor")
class HeldFactor(NamedTuple):
    """A factor of which only some levels take part."""

    factor: str
    levels: tuple[Hashable, ...]


@record("meaning")
@dataclass(frozen=True)
class Meaning:
    """A product of differences and slopes, and where the other variables stand meanwhile.

    One pair is a difference, and two are an interaction. A pair and a slope are a difference of
    slopes.
    """

    pairs: tuple[LevelPair, ...] = ()
    slopes: tuple[str, ...] = ()
    held: tuple[HeldFactor, ...] = ()
    averaged_over: tuple[str, ...] = ()
    at_average_of: tuple[str, ...] = ()
    at_zero_of: tuple[str, ...] = ()


@record("coefficient")
@dataclass(frozen=True)
class Coefficient:
    """What is known about one coefficient of a formula."""

    meaning: Meaning | None = None  # None for an intercept, or one part of a curved effect
    fewest: int | None = None  # subjects in a cell of its factors; None if it has no factor
    also_in: tuple[str, ...] = ()  # for the slope of a column: the calls that use that column too
