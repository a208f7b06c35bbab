"""Turn labels of any hashable type into ordered levels and codes."""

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
_DASHES = re.compile("[\u2010-\u2015\u2212]")


def clean(label: Any) -> Any:
    """Return a label as a plain Python value; text is composed (NFC) and stripped."""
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
    return re.sub(f"[{_INVISIBLE}]", "", text)


def folded(label: Any) -> str:
    """Return the text of a label without what a reader could overlook, such as letter case."""
    text = label_text(label)
    if not text.isascii():
        text = _DASHES.sub("-", unicodedata.normalize("NFKC", clean(text)))
    return " ".join(text.casefold().split())


def label_text(label: Hashable) -> str:
    """Return a label as it is shown; the levels of a cell are joined by colons."""
    return ":".join(map(label_text, label)) if isinstance(label, tuple) else str(label)


def place_of(label: Any, classes: Sequence[Hashable], where: str = "the contrast") -> int:
    """Return the position of a label among the known ones."""
    wanted = clean(label)
    try:
        return (classes if wanted in classes else list(map(clean, classes))).index(wanted)
    except ValueError:
        raise ValueError(
            f"Unknown label {wanted!r} in {where}. The known labels are {quoted_list(classes, 50)}."
        ) from None


def as_vector(labels: Any, name: str) -> Any:
    """Return one label a curve as a one-dimensional array, or a Categorical."""
    if type(labels) is np.ndarray and labels.ndim == 1:
        return labels
    if isinstance(labels, pd.DataFrame):
        if labels.shape[1] != 1:
            raise ValueError(f"{name} must be one column, but has {labels.shape[1]}. Select one.")
        labels = labels.iloc[:, 0]
    if isinstance(labels, pd.MultiIndex):
        return labels.to_numpy()
    if isinstance(labels, pd.Series | pd.Index):
        return labels.to_numpy() if labels.dtype.kind in "iufb" else labels.array
    if isinstance(labels, pd.api.extensions.ExtensionArray):
        return labels
    if np.ma.isMaskedArray(labels):
        labels = labels.tolist()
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


def encode(vector: Any, name: str) -> tuple[tuple[Hashable, ...], Indices]:
    """Return the levels, sorted or in a Categorical's order, and the code of each label."""
    if vector.dtype.kind in "mM":  # NumPy would list these as integers
        vector = pd.Index(vector)
    labels = vector.tolist()
    try:
        found = {label: clean(label) for label in dict.fromkeys(labels)}
    except TypeError as error:
        raise TypeError(
            f"The labels in {name} must be hashable, such as text, numbers or tuples: {error}."
        ) from error
    if any(map(_is_missing, found.values())):
        rows = [row for row, label in enumerate(labels) if _is_missing(clean(label))]
        raise ValueError(
            f"{name} has a missing label (None, NaN or blank) at curve {quoted_list(rows)}, "
            "counting "
            "from 0. Label those curves, or drop them from X and the labels alike."
        )
    if isinstance(vector, pd.Categorical):
        levels = list(dict.fromkeys(found[label] for label in vector.categories if label in found))
    else:
        levels = _sorted(list(dict.fromkeys(found.values())))
    _warn_of_twins(levels, name)
    place = {level: code for code, level in enumerate(levels)}
    codes = {label: place[level] for label, level in found.items()}
    return tuple(levels), np.fromiter(map(codes.__getitem__, labels), np.intp, len(labels))


def as_array(levels: Sequence[Hashable]) -> np.ndarray:
    """Return levels as an array that has a native dtype where they share one."""
    if {type(level) for level in levels} in ({str}, {int}, {float}, {bool}):
        return np.array(levels)
    return np.fromiter(levels, dtype=object)


def as_index(levels: Sequence[Hashable], names: Sequence[Hashable] = (None,)) -> pd.Index:
    """Return levels as an index; the cells of several factors make a MultiIndex."""
    if len(names) > 1:
        return pd.MultiIndex.from_tuples(levels, names=names)
    return pd.Index(list(levels), name=names[0], tupleize_cols=False)


def _is_missing(label: Any) -> bool:
    if isinstance(label, str):
        return not label
    if isinstance(label, tuple):
        return any(map(_is_missing, label))
    return label is None or label is pd.NA or bool(label != label)


def _sorted(levels: list[Any]) -> list[Any]:
    try:
        return sorted(levels)
    except TypeError:
        return sorted(levels, key=lambda level: (type(level).__name__, repr(level)))


def _warn_of_twins(levels: Sequence[Hashable], name: str) -> None:
    """Warn of labels that are kept apart though they read alike."""
    if not any(isinstance(level, str) for level in levels):
        return
    seen: dict[str, Hashable] = {}
    for level in levels:
        twin = seen.setdefault(folded(level), level)
        if twin is level:
            continue
        if isinstance(twin, str) and isinstance(level, str) and twin.lower() == level.lower():
            how = f"{twin!r} and {level!r} in {name} differ only in letter case"
        else:
            how = f"{twin!a} and {level!a} in {name} read alike"
        warn(f"The labels {how}, and are kept apart. If they mean the same, spell them alike.")
