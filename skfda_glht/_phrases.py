"""Lists and counts in words, for the messages and sentences of every layer."""

from collections.abc import Iterable, Sequence, Sized
from typing import Any


def comma_list(items: Iterable[str], most: int) -> str:
    """Return "a, b, c", or "a, b and 5 more" if there are more than `most`."""
    items = list(items)
    shown = ", ".join(items[:most])
    if len(items) <= most:
        return shown
    return f"{shown} and {len(items) - most:,} more"


def quoted_list(labels: Iterable[Any], most: int = 12) -> str:
    """Return `comma_list` of the labels as a user would type them: "'a', 'b', 3"."""
    return comma_list(map(repr, labels), most)


def and_list(items: Sequence[str], most: int = 10) -> str:
    """Return "a, b and c", or "a, b and 5 more" if there are more than `most`."""
    if len(items) > most:
        return comma_list(items, most)
    first_ones = ", ".join(items[:-1])
    return " and ".join(part for part in (first_ones, items[-1]) if part)


def list_with_last(items: Sequence[str], separator: str = ", ", most: int = 24) -> str:
    """Return "a, b, c", or "a, ... (5 more), z" if there are more than `most`."""
    if len(items) > most:
        items = [*items[: most - 1], f"... ({len(items) - most:,} more)", items[-1]]
    return separator.join(items)


def plural(noun: str, number: int) -> str:
    """Return the noun with an s, unless there is exactly one."""
    return noun if number == 1 else f"{noun}s"


def count(number: int, noun: str) -> str:
    """Return a number with its noun, such as "2 channels"."""
    return f"{number:,} {plural(noun, number)}"


def were(items: Sized) -> str:
    """Return the verb that goes with so many items."""
    return "was" if len(items) == 1 else "were"
