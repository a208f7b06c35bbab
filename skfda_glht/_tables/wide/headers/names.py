"""Divide the text around the positions into the name of the axis and those of the channels."""

import re
from collections.abc import Sequence

from skfda_glht._tables.parsing.patterns import HeaderPattern
from skfda_glht._tables.parsing.times.moments import find_moment
from skfda_glht._tables.parsing.vocabulary import (
    is_axis_word,
    marks_a_position,
    names_a_time,
    names_an_axis,
)

_SEPARATORS = " _.:-"  # between the name of a variable and the rest of a header
_PUNCTUATION = f"{_SEPARATORS}=()[]"
_LAST_WORD = re.compile(rf"(?P<before>.*?)(?P<word>[^{_SEPARATORS}]*)[{_SEPARATORS}=]*", re.DOTALL)
_COMPONENTS = ("x", "y", "z")  # after a variable, as in "hip_x", these are no axis


def name_runs(patterns: Sequence[HeaderPattern]) -> tuple[HeaderPattern, tuple[str | None, ...]]:
    """Return the text that names the axis and its unit, and the channel that each run is."""
    if len(patterns) == 1:
        return _name_lone_run(patterns[0])
    shared = _shared_pattern(patterns)
    channel_names = tuple(_variable_name(pattern, shared) for pattern in patterns)
    # "left_hip_0" and "right_hip_0" share "hip", which is no axis.
    if patterns[0].variable:
        axis_prefix = shared.prefix
    elif shared.prefix.strip(_SEPARATORS).casefold() in _COMPONENTS:
        axis_prefix = ""
    else:
        _, axis_prefix = _split_off_axis(shared.prefix)
    return HeaderPattern(axis_prefix, shared.suffix), channel_names


def _name_lone_run(pattern: HeaderPattern) -> tuple[HeaderPattern, tuple[str | None]]:
    if pattern.variable is None:
        variable, axis_prefix = _split_off_axis(pattern.prefix)
    else:
        variable, axis_prefix = pattern.variable, pattern.prefix
    return HeaderPattern(axis_prefix, pattern.suffix), (variable.strip(_SEPARATORS) or None,)


def _split_off_axis(prefix: str) -> tuple[str, str]:
    """Cut the text before a position, such as "knee_t", into the variable and the axis."""
    name = prefix.strip(_PUNCTUATION)
    words = re.findall(r"[^\W\d_]+", name)
    is_symbol = sum(map(len, words)) <= 1  # as in "A260" and "w400"
    if is_symbol or names_an_axis(name) or names_a_time(words[0]) or _all_of_an_axis(words):
        return "", prefix

    variable = prefix
    while (cut := _LAST_WORD.fullmatch(variable)) and _ends_variable(cut["word"]):
        variable = cut["before"]
    return variable, prefix[len(variable) :]


def _all_of_an_axis(words: list[str]) -> bool:
    """Tell whether words only name an axis, such as "time point", "Raman shift" or "Nov"."""
    is_month = find_moment(" ".join(words)) is not None
    return all(map(is_axis_word, words)) or words[-1].casefold().endswith("shift") or is_month


def _ends_variable(word: str) -> bool:
    """Tell whether a word after a variable's name belongs to the axis."""
    return (is_axis_word(word) or marks_a_position(word)) and word.casefold() not in _COMPONENTS


def _shared_pattern(patterns: Sequence[HeaderPattern]) -> HeaderPattern:
    """Return the text that all runs have around their positions, as "hip_t0 s" and "knee_t0 s"."""
    suffixes = {pattern.suffix for pattern in patterns}
    unit = patterns[0].suffix if len(suffixes) == 1 else ""
    shared_ending = patterns[0].prefix
    if all(pattern.variable and pattern.prefix == shared_ending for pattern in patterns):
        return HeaderPattern(shared_ending, unit)
    while not all(pattern.prefix.endswith(shared_ending) for pattern in patterns):
        shared_ending = shared_ending[1:]
    # Up to its first separator, the ending still belongs to the variables' names.
    from_separator = re.sub(f"^[^{_SEPARATORS}]*", "", shared_ending)
    return HeaderPattern(from_separator, unit)


def _variable_name(pattern: HeaderPattern, shared: HeaderPattern) -> str:
    """Return what is left of a run's pattern without the text that all runs share."""
    name = pattern.lead.removesuffix(shared.prefix) + pattern.suffix.removesuffix(shared.suffix)
    return name.strip(_SEPARATORS)
