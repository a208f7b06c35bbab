"""A level of a factor, as it stands in a table or a sentence.

The user's words choose at most a prefix or a preposition, so they cannot change what is claimed.
"""

from collections.abc import Hashable

from skfda_glht._arguments.labels import label_text

_ANSWERS = frozenset({"true", "false", "yes", "no"})  # say nothing without their factor's name
_PREPOSITIONS = frozenset({"before", "during", "after"})
_TIMES = frozenset(
    {"baseline", "follow-up", "minute", "hour", "day", "week", "month", "year", "time", "visit"}
)


def level_text(level: Hashable, factor: Hashable) -> str:
    """Name a level; a bare number gets its factor's name, as "0 > 1" would read as nonsense."""
    text = label_text(level)
    has_letters = any(map(str.isalpha, text))
    if isinstance(level, tuple) or (has_letters and text.lower() not in _ANSWERS):
        return text
    return f"{'group' if factor is None else factor} {text}"


def level_in_prose(level: Hashable, factor: Hashable, *, within: bool) -> str:
    """Name a level in a paragraph, where unnamed levels within subjects are not called groups."""
    return level_text(level, "condition" if factor is None and within else factor)


def with_preposition(level: str) -> str:
    """Return "for women", "at week 12" or "before treatment"."""
    first_word = level.partition(" ")[0].lower()
    if first_word in _PREPOSITIONS:
        return level
    return f"at {level}" if first_word in _TIMES else f"for {level}"
