"""Warn of the labels of a covariate that are more likely slips than levels."""

from collections import Counter
from difflib import SequenceMatcher

import numpy as np

from skfda_glht._arguments.caller import warn
from skfda_glht._arguments.labels import folded
from skfda_glht._arrays import Indices, Mask

from .text_column import TextColumn, means_missing

_MOST_LEVELS_COMPARED = 12  # among more, some resemble each other by chance
_LEAST_LIKENESS = 0.8  # of a misspelt word, by difflib's ratio
_USUAL_TO_MISSPELT = 4  # the least ratio of their counts
_MOST_LETTERS_OF_A_CODE = 3  # in capitals, such as the "AB" that stands beside "A"

_IF_REAL = "If it is a real level, pass pandas.Categorical(column)."


def warn_of_strays(column: TextColumn) -> None:
    """Name words for a missing value, other spellings of a level, and labels of a single curve."""
    missing = _words_for_missing(column)
    if missing:
        words = [column.levels[code] for code in missing]
        warn(
            f"The {column.title} holds {column.cells(missing)}, which is taken as a level. If it "
            f"means missing, pass column.mask(column.str.strip().isin({words!r})) and set "
            f"missing='drop'. {_IF_REAL}"
        )
    respelt = _other_spellings(column)
    for code, usual in respelt.items():
        level, usual_level = column.levels[code], column.levels[usual]
        warn(
            f"The {column.title} holds {column.cells([code])}, which is taken as a level apart "
            f"from {usual_level!r}. If they mean the same, pass column.replace({level!r}, "
            f"{usual_level!r}). {_IF_REAL}"
        )
    _warn_of_lone_levels(column, column.counts == 1, "curve")


def warn_of_lone_subjects(column: TextColumn, subjects: Indices) -> None:
    """Name the labels that several curves have, but all of one subject."""
    n_levels = len(column.levels)
    codes_once_a_subject = np.unique(subjects * n_levels + column.codes) % n_levels
    is_lone = np.bincount(codes_once_a_subject) == 1
    _warn_of_lone_levels(column, is_lone & (column.counts > 1), "subject")


def _warn_of_lone_levels(column: TextColumn, is_lone: Mask, owner: str) -> None:
    """Name the marked labels, but not those that have had a warning of another kind."""
    named = {*_words_for_missing(column), *_other_spellings(column)}
    n_alike = Counter(map(folded, column.levels))
    lone = [
        code
        for code, level in enumerate(column.levels)
        if is_lone[code] and isinstance(level, str) and code not in named
        if n_alike[folded(level)] == 1
    ]
    if lone:
        warn(
            f"The {column.title} gets an offset for each of {len(column.levels)} levels, and only "
            f"one {owner} stands behind {column.cells(lone)}. Correct such labels or merge them "
            "with others, and give measurements as numbers. If they are real levels, pass "
            "pandas.Categorical(column)."
        )


def _words_for_missing(column: TextColumn) -> list[int]:
    """Return the codes of words such as "n.a."; a minus beside a plus is a test's result."""
    words = [code for code, level in enumerate(column.levels) if means_missing(level)]
    if "+" not in column.levels:
        return words
    return [code for code in words if set(folded(column.levels[code])) != {"-"}]


def _other_spellings(column: TextColumn) -> dict[int, int]:
    """Return, for each level that spells a more usual one differently, the code of that one."""
    if len(column.levels) > _MOST_LEVELS_COMPARED:
        return {}
    counts = column.counts
    by_count = np.argsort(-counts, kind="stable").tolist()
    words = [level if isinstance(level, str) else "" for level in column.levels]
    codes = [code for code in by_count if words[code].isalpha()]
    usual_of = {}
    for place, code in enumerate(codes):
        for usual in codes[:place]:
            is_rare = _USUAL_TO_MISSPELT * counts[code] <= counts[usual]
            is_misspelt = is_rare and _nearly_match(words[code], words[usual])
            if is_misspelt or _are_word_and_initial(words[code], words[usual]):
                usual_of[code] = usual
                break
    return usual_of


def _are_word_and_initial(first: str, second: str) -> bool:
    initial, word = sorted((first, second), key=len)
    is_code = word.isupper() and len(word) <= _MOST_LETTERS_OF_A_CODE
    return len(word) > 1 and not is_code and folded(word[0]) == folded(initial)


def _nearly_match(first: str, second: str) -> bool:
    """Tell whether two words differ by a slip: by more than case, and less than a prefix."""
    first, second = folded(first), folded(second)
    if first == second or abs(len(first) - len(second)) > 1:
        return False
    has_same_letters = len(first) > _MOST_LETTERS_OF_A_CODE and sorted(first) == sorted(second)
    return has_same_letters or SequenceMatcher(None, first, second).ratio() >= _LEAST_LIKENESS
