"""Notice labels that sort as text into another order than the one they spell out."""

import re
from collections.abc import Hashable, Sequence
from typing import Any

from skfda_glht._phrases import quoted_list

from .caller import warn

# A hyphen counts as a minus sign unless it follows a word or a number, as in "day-3".
_NUMBER = re.compile(r"((?:(?<![\w.])-)?\d+(?:\.\d+)?)")
_DURATION = re.compile(r"(?P<amount>\d+(?:\.\d+)?) ?(?P<unit>[a-z]+?)s?")
_SECONDS_IN_UNIT = {
    "s": 1,
    "sec": 1,
    "min": 60,
    "h": 3_600,
    "hr": 3_600,
    "hour": 3_600,
    "d": 86_400,
    "day": 86_400,
    "wk": 604_800,
    "week": 604_800,
    "month": 2_629_800,  # a twelfth of a year
    "year": 31_557_600,  # 365.25 days
}
# Words in their usual order; bars join those that share a rank.
_WORD_SCALES = (
    "none|control|placebo|vehicle|healthy low|mild|small|slow|short|young "
    "mid|middle|medium|moderate|normal high|severe|large|fast|long|old",
    "baseline pre|before|start|early during|mid|middle post|after|end|late followup",
    "i ii iii iv v vi vii viii ix x xi xii",
    "jan|january feb|february mar|march apr|april may jun|june jul|july aug|august "
    "sep|sept|september oct|october nov|november dec|december",
    "mon|monday tue|tuesday wed|wednesday thu|thursday fri|friday sat|saturday sun|sunday",
)


def _ranks_on(scale: str) -> dict[str, int]:
    """Return the rank of each word on one of the `_WORD_SCALES`."""
    ranks = {}
    for rank, synonyms in enumerate(scale.split()):
        for word in synonyms.split("|"):
            ranks[word] = rank
    return ranks


_WORD_RANKS = [_ranks_on(scale) for scale in _WORD_SCALES]


def meant_order(levels: Sequence[Any], *, words: bool = True) -> list[Any] | None:
    """Return the levels in the order that their text spells out, or None if it spells out none.

    Durations go by their length ("30 min", "2 h"), and other text by the numbers in it ("day 2",
    "day 10"). If `words`, then words such as low and high, months and weekdays go by their scale.
    The cells of several factors, which are tuples, go by the numbers in each part.
    """
    if all(isinstance(level, tuple) for level in levels):
        return sorted(levels, key=lambda cell: [_text_and_numbers(str(part)) for part in cell])
    if not all(isinstance(level, str) for level in levels):
        return None
    by_duration = _order_of_durations(levels)
    if by_duration is not None:
        return by_duration
    if any(_NUMBER.search(level) for level in levels):
        return sorted(levels, key=_text_and_numbers)
    return _order_of_words(levels) if words else None


def misordered(levels: Sequence[Any], *, words: bool = True) -> list[Any] | None:
    """Return the `meant_order` of levels that stand in another because they were sorted as text.

    Returns None for all other levels, such as those that the user has put in an order.
    """
    if not any(map(_holds_text, levels)):
        return None
    try:
        is_sorted = list(levels) == sorted(levels)
    except TypeError:
        return None
    if not is_sorted:
        return None
    meant = meant_order(levels, words=words)
    return None if meant == list(levels) else meant


def warn_of_order(levels: Sequence[Hashable], meant: Sequence[Hashable], use: str) -> None:
    """Say that `use` depends on an order that came from sorting text, and how to set `meant`."""
    if isinstance(levels[0], tuple):
        what_to_convert = "each such column of y"
        categories = "[...]"
    else:
        what_to_convert = "the labels"
        categories = repr(list(meant))
    warn(
        f"The levels are sorted as text, {quoted_list(levels)}, and {use} follows that order. To "
        f"set the order, pass {what_to_convert} as pd.Categorical(labels, {categories})."
    )


def _holds_text(level: Any) -> bool:
    if isinstance(level, tuple):
        return any(isinstance(part, str) for part in level)
    return isinstance(level, str)


def _order_of_durations(levels: Sequence[str]) -> list[str] | None:
    """Return the levels from the shortest to the longest, if all are durations."""
    seconds = []
    for level in levels:
        duration = _DURATION.fullmatch(level.casefold())
        if duration is None or duration["unit"] not in _SECONDS_IN_UNIT:
            return None
        seconds.append(float(duration["amount"]) * _SECONDS_IN_UNIT[duration["unit"]])
    return [level for _, level in sorted(zip(seconds, levels, strict=True))]


def _order_of_words(levels: Sequence[str]) -> list[str] | None:
    """Return the levels in the order of the first scale that has them all, if one does."""
    word_of_level = {level: re.sub(r"[\W_]", "", level.casefold()) for level in levels}
    for ranks in _WORD_RANKS:
        if all(word in ranks for word in word_of_level.values()):
            return sorted(levels, key=lambda level: ranks[word_of_level[level]])
    return None


def _text_and_numbers(text: str) -> list[Any]:
    """Return a key that sorts numbers by their value: "day 10" gives ["day ", 10.0, ""]."""
    pieces: list[Any] = _NUMBER.split(text)
    pieces[1::2] = [float(number) for number in pieces[1::2]]
    return pieces
