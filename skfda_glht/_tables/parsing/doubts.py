"""What a reader is unsure of. It is recorded where it arises, and the caller words the warning."""

from collections.abc import Iterable
from typing import NamedTuple

from skfda_glht._arguments.caller import warn


class Doubt(NamedTuple):
    """How something was read, and the arguments of the table readers that would settle it."""

    fact: str
    advice: str

    def __str__(self) -> str:
        return f"{self.fact} {self.advice}"


Doubts = tuple[Doubt, ...]


def warn_of(doubts: Iterable[Doubt]) -> None:
    """Warn once of each doubt."""
    for doubt in dict.fromkeys(doubts):
        warn(str(doubt))
