"""Turn labels of any hashable type into ordered levels and codes.

A label is what the user gives for one curve, such as its group. The levels are the distinct labels,
in order, and the code of a label is the position of its level.
"""

import re
import unicodedata
from collections.abc import Hashable, Iterable, Mapping, Sequence, Set
from typing import Any

import numpy as np
import pandas as pd

from skfda_glht._arrays import Indices
from skfda_glht._phrases import quoted_list

from .caller import warn

# Soft hyphens, zero-width spaces, marks of direction and byte-order marks.
_INVISIBLE = "\u00ad\u200b\u200e\u200f\u2060\ufeff"
_INVISIBLE_CHARACTER = re.compile(f"[{_INVISIBLE}]")
# Unicode's hyphens, dashes and minus sign, which all read as "-".
_DASHES = re.compile("[\u2010-\u2015\u2212]")
_MOST_KNOWN_LABELS_SHOWN = 50


def clean(label: Any) -> Any:
    """Return a label as a plain Python value, so that labels that mean the same are equal.

    Text is composed (NFC), and loses its invisible characters and outer blanks. A NumPy scalar
    becomes Python's own, but a date becomes a Timestamp and a duration stays as it is.
    """
    if isinstance(label, str):
        if not label.isascii():
            label = unicodedata.normalize("NFC", without_invisible(label))
        return label.strip()
    if isinstance(label, tuple):
        return tuple(map(clean, label))
    if isinstance(label, np.datetime64):
        return pd.Timestamp(label)
    if isinstance(label, np.generic) and not isinstance(label, np.timedelta64):
        return label.item()
    return label


def without_invisible(text: str) -> str:
    """Return text without the characters that take no room."""
    return _INVISIBLE_CHARACTER.sub("", text)


def folded(label: Any) -> str:
    """Return the text of a label without what a reader could overlook.

    That is letter case, runs of blanks, the kind of dash, and variant forms of a character.
    """
    text = label_text(label)
    if not text.isascii():
        text = unicodedata.normalize("NFKC", clean(text))
        text = _DASHES.sub("-", text)
    return " ".join(text.casefold().split())


def label_text(label: Hashable) -> str:
    """Return a label as it is shown; the levels of a cell are joined by colons."""
    if isinstance(label, tuple):
        return ":".join(map(label_text, label))
    return str(label)


def place_of(label: Any, classes: Sequence[Hashable], where: str = "the contrast") -> int:
    """Return the position of a label among the known `classes`, or refuse it.

    `where` tells the user, in the error, which argument held the label.
    """
    wanted = clean(label)
    try:
        if wanted in classes:
            return classes.index(wanted)
        return [clean(known) for known in classes].index(wanted)
    except ValueError:
        known_labels = quoted_list(classes, _MOST_KNOWN_LABELS_SHOWN)
        raise ValueError(
            f"Unknown label {wanted!r} in {where}. The known labels are {known_labels}."
        ) from None


def as_vector(labels: Any, name: str) -> Any:
    """Return one label a curve as a one-dimensional array of NumPy or pandas, without an index.

    A Categorical stays one, and so keeps its order. `name` is the argument's name in errors.
    """
    if type(labels) is np.ndarray and labels.ndim == 1:
        return labels
    if isinstance(labels, pd.DataFrame):
        if labels.shape[1] != 1:
            raise ValueError(f"{name} must be one column, but has {labels.shape[1]}. Select one.")
        labels = labels.iloc[:, 0]
    if isinstance(labels, pd.MultiIndex):
        return labels.to_numpy()
    if isinstance(labels, pd.Series | pd.Index):
        is_numeric = labels.dtype.kind in "iufb"
        return labels.to_numpy() if is_numeric else labels.array
    if isinstance(labels, pd.api.extensions.ExtensionArray):
        return labels
    if np.ma.isMaskedArray(labels):
        labels = labels.tolist()  # which gives None for what is masked
    if hasattr(labels, "__array__"):
        array = np.asarray(labels)
        if array.ndim != 1 and array.shape[1:] != (1,):
            raise ValueError(
                f"{name} has shape {array.shape}, but must hold one label a curve. Several "
                "factors go into the columns of a DataFrame."
            )
        return array.ravel()
    if isinstance(labels, str | bytes | Set | Mapping) or not isinstance(labels, Iterable):
        raise TypeError(f"{name} must hold one label a curve, as a list or array; got {labels!r}.")
    return np.fromiter(labels, dtype=object)


def encode(vector: Any, name: str, *, warns: bool = True) -> tuple[tuple[Hashable, ...], Indices]:
    """Return the levels of a vector from `as_vector`, and the code of each of its labels.

    The levels are cleaned, and sorted or in a Categorical's order. Missing labels are refused, and
    levels that read alike draw a warning if it `warns`. `name` is the argument's name in messages.
    """
    if vector.dtype.kind in "mM":  # NumPy would list dates and durations as integers
        vector = pd.Index(vector)
    labels = vector.tolist()
    try:
        level_of_label = {label: clean(label) for label in dict.fromkeys(labels)}
    except TypeError as error:
        raise TypeError(
            f"The labels in {name} must be hashable, such as text, numbers or tuples: {error}."
        ) from error
    if any(map(_is_missing, level_of_label.values())):
        rows = [row for row, label in enumerate(labels) if _is_missing(clean(label))]
        raise ValueError(
            f"{name} has a missing label (None, NaN or blank) at curve {quoted_list(rows)}, "
            "counting from 0. Label those curves, or drop them from X and the labels alike."
        )

    levels = _ordered_levels(vector, level_of_label)
    if warns:
        _warn_of_lookalikes(levels, name)
    code_of_level = {level: code for code, level in enumerate(levels)}
    code_of_label = {label: code_of_level[level] for label, level in level_of_label.items()}
    codes = np.fromiter(map(code_of_label.__getitem__, labels), dtype=np.intp, count=len(labels))
    return tuple(levels), codes


def as_array(levels: Sequence[Hashable]) -> np.ndarray:
    """Return levels as an array that has a native dtype where they share one."""
    types = {type(level) for level in levels}
    if types in ({str}, {int}, {float}, {bool}):
        return np.array(levels)
    return np.fromiter(levels, dtype=object)


def as_index(levels: Sequence[Hashable], names: Sequence[Hashable] = (None,)) -> pd.Index:
    """Return levels as an index; the cells of several factors make a MultiIndex."""
    if len(names) > 1:
        return pd.MultiIndex.from_tuples(levels, names=names)
    return pd.Index(list(levels), name=names[0], tupleize_cols=False)


def _is_missing(label: Any) -> bool:
    """Tell whether a cleaned label is None, NA, NaN or blank, or a tuple that holds one."""
    if isinstance(label, str):
        return not label
    if isinstance(label, tuple):
        return any(map(_is_missing, label))
    if label is None or label is pd.NA:
        return True
    return bool(label != label)  # only NaN and NaT differ from themselves


def _ordered_levels(vector: Any, level_of_label: Mapping[Any, Any]) -> list[Any]:
    """Return the distinct levels that occur: in a Categorical's own order, or else sorted."""
    if isinstance(vector, pd.Categorical):
        used_categories = [label for label in vector.categories if label in level_of_label]
        return list(dict.fromkeys(level_of_label[label] for label in used_categories))
    levels = list(dict.fromkeys(level_of_label.values()))
    try:
        return sorted(levels)
    except TypeError:  # types that cannot be compared, such as numbers beside text
        return sorted(levels, key=lambda level: (type(level).__name__, repr(level)))


def _warn_of_lookalikes(levels: Sequence[Hashable], name: str) -> None:
    """Warn of labels that are kept apart though they read alike."""
    if not any(isinstance(level, str) for level in levels):
        return
    first_with_text: dict[str, Hashable] = {}
    for level in levels:
        earlier = first_with_text.setdefault(folded(level), level)
        if earlier is level:
            continue
        if _differ_only_in_case(earlier, level):
            likeness = f"{earlier!r} and {level!r} in {name} differ only in letter case"
        else:
            # The escapes of !a show the characters that differ.
            likeness = f"{earlier!a} and {level!a} in {name} read alike"
        warn(f"The labels {likeness}, and are kept apart. If they mean the same, spell them alike.")


def _differ_only_in_case(first: Hashable, second: Hashable) -> bool:
    return isinstance(first, str) and isinstance(second, str) and first.lower() == second.lower()
