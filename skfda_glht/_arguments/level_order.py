"""Notice labels that sort as text into another order than the one they spell out."""

import re
from collections.abc import Hashable, Sequence
from typing import Any

from skfda_glht._phrases import quoted_list

from .caller import warn

_NUMBER = re.compile(r"((?:(?<![\w.])-)?\d+(?:\.\d+)?)")
_DURATION = re.compile(r"(\d+(?:\.\d+)?) ?([a-z]+?)s?")
_SECONDS = {"s": 1, "sec": 1, "min": 60, "h": 3600, "hr": 3600, "hour": 3600, "d": 86400}
_SECONDS |= {"day": 86400, "wk": 604800, "week": 604800, "month": 2629800, "year": 31557600}
# Words in their usual order; bars join those that share a place.
_SCALES = [
    {word: place for place, words in enumerate(scale.split()) for word in words.split("|")}
    for scale in (
        "none|control|placebo|vehicle|healthy low|mild|small|slow|short|young "
        "mid|middle|medium|moderate|normal high|severe|large|fast|long|old",
        "baseline pre|before|start|early during|mid|middle post|after|end|late followup",
        "i ii iii iv v vi vii viii ix x xi xii",
        "jan|january feb|february mar|march apr|april may jun|june jul|july aug|august "
        "sep|sept|september oct|october nov|november dec|december",
        "mon|monday tue|tuesday wed|wednesday thu|thursday fri|friday sat|saturday sun|sunday",
    )
]


def meant_order(levels: Sequence[Any], *, words: bool = True) -> list[Any] | None:
    """Return the order that numbers in the labels, or `words` like low and high, spell out."""
    if all(isinstance(level, tuple) for level in levels):
        return sorted(levels, key=lambda cell: [_by_numbers(str(part)) for part in cell])
    if not all(isinstance(level, str) for level in levels):
        return None
    durations = [_DURATION.fullmatch(level.casefold()) for level in levels]
    seconds = [float(m[1]) * _SECONDS[m[2]] for m in durations if m and m[2] in _SECONDS]
    if len(seconds) == len(levels):
        return [level for _, level in sorted(zip(seconds, levels, strict=True))]
    if any(_NUMBER.search(level) for level in levels):
        return sorted(levels, key=_by_numbers)
    plain = {level: re.sub(r"[\W_]", "", level.casefold()) for level in levels}
    for scale in _SCALES if words else ():
        if all(word in scale for word in plain.values()):
            return sorted(levels, key=lambda level: scale[plain[level]])
    return None


def misordered(levels: Sequence[Any], *, words: bool = True) -> list[Any] | None:
    """Return the order that is likely meant, if sorting the levels as text gave another."""
    parts = [part for level in levels for part in (level if isinstance(level, tuple) else [level])]
    if not any(isinstance(part, str) for part in parts):
        return None
    try:
        if list(levels) != sorted(levels):
            return None
    except TypeError:
        return None
    meant = meant_order(levels, words=words)
    return None if meant == list(levels) else meant


def warn_of_order(levels: Sequence[Hashable], meant: Sequence[Hashable], use: str) -> None:
    """Say that `use` depends on an order that came from sorting text."""
    labels = "each such column of y" if isinstance(levels[0], tuple) else "the labels"
    order = "[...]" if isinstance(levels[0], tuple) else repr(list(meant))
    warn(
        f"The levels are sorted as text, {quoted_list(levels)}, and {use} follows that order. To "
        "set "
        f"the order, pass {labels} as pd.Categorical(labels, {order})."
    )


def _by_numbers(text: str) -> list[Any]:
    return [float(part) if i % 2 else part for i, part in enumerate(_NUMBER.split(text))]
