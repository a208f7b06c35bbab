"""Find the names of channels, rows or axes among others."""

from collections.abc import Hashable, Sequence

from skfda_glht._arguments.labels import clean, folded, label_text


def find_names(wanted: Sequence[str], given: Sequence[Hashable]) -> list[int] | None:
    """Return where each wanted name stands among the given ones, if each stands there once.

    Names are compared as they are spelt and, failing that, without regard to case and the like.
    """
    for spelling in (_exact_spelling, folded):
        wanted_texts = list(map(spelling, wanted))
        given_texts = list(map(spelling, given))
        are_distinct = len(set(wanted_texts)) == len(wanted_texts)
        if are_distinct and all(given_texts.count(text) == 1 for text in wanted_texts):
            return [given_texts.index(text) for text in wanted_texts]
    return None


def shares_a_name(wanted: Sequence[Hashable], given: Sequence[Hashable]) -> bool:
    """Tell whether any name, other than None, is in both, without regard to case and the like."""
    wanted_texts = {folded(name) for name in wanted if name is not None}
    return any(name is not None and folded(name) in wanted_texts for name in given)


def _exact_spelling(name: Hashable) -> str:
    return label_text(clean(name))
