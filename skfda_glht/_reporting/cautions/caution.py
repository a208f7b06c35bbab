"""A caution, and when it is worth giving."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace

from skfda_glht._reporting.text.paragraphs import paragraph


@dataclass(frozen=True)
class Caution:
    """Something to know before quoting a result. A paper states the fact, and not the advice."""

    fact: str
    advice: str = ""
    doubts_rejection: bool = False  # whether its only risk is a false positive
    statistic: str | None = None  # the only statistic that it concerns
    alternative: str = ""  # advice that only serves a test for a difference

    @property
    def text(self) -> str:
        """The fact, and then the advice."""
        return paragraph(self.fact, self.advice, self.alternative)


@dataclass(frozen=True)
class Claims:
    """What a table or a paragraph states about one hypothesis."""

    is_significant: Mapping[str, bool]  # for each statistic whose p-value it gives
    has_regions: bool = False  # significant intervals or clusters

    def need(self, caution: Caution) -> bool:
        """Tell whether a caution bears on any of this."""
        if caution.statistic is None:
            rejects = self.has_regions or any(self.is_significant.values())
        elif caution.statistic in self.is_significant:
            rejects = self.is_significant[caution.statistic]
        else:
            return False
        return rejects or not caution.doubts_rejection

    def select(self, cautions: Iterable[Caution]) -> list[Caution]:
        """Return the cautions that bear on any of this."""
        return [caution for caution in cautions if self.need(caution)]


def texts(cautions: Iterable[Caution]) -> tuple[str, ...]:
    """Return cautions as users get them."""
    return tuple(caution.text for caution in cautions)


def without_alternatives(cautions: Iterable[Caution]) -> list[Caution]:
    """Return the cautions for an analysis that no test for a difference can replace."""
    return [replace(caution, alternative="") for caution in cautions]
