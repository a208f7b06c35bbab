"""Private result classes as plain dicts, each known by a tag that never changes.

A record is ``{"record": tag, field: value, ...}``. Its class may move or be renamed. A field may be
added if it has a default, which must then stay; any other change to the fields needs a new format.
Records nest in records, lists and tuples; a dict is stored as it is, so it must not hold one.
"""

import functools
import inspect
from collections.abc import Callable, Mapping
from typing import Any, TypeVar

_Class = TypeVar("_Class", bound=type)
_CLASSES: dict[str, type] = {}
_TAGS: dict[type, str] = {}


def record(tag: str) -> Callable[[_Class], _Class]:
    """Let a dataclass or named tuple be stored under this tag."""

    def register(cls: _Class) -> _Class:
        _CLASSES[tag], _TAGS[cls] = cls, tag
        return cls

    return register


def as_record(value: Any) -> Mapping[str, Any] | None:
    """Return the tag and the fields of a registered object, or None for any other.

    A field at its default is left out, so that a release from before the field can open the record.
    """
    cls: type = type(value)
    if cls not in _TAGS:
        return None
    fields = {"record": _TAGS[cls]}
    for name, parameter in _parameters(cls).items():
        item = getattr(value, name)
        if not (type(item) is type(parameter.default) and item == parameter.default):
            fields[name] = item
    return fields


@functools.cache
def _parameters(cls: type) -> Mapping[str, inspect.Parameter]:
    return inspect.signature(cls).parameters


def to_plain(value: Any, read: Callable[[Any], Mapping[str, Any] | None] = as_record) -> Any:
    """Replace each object that `read` knows by its record. What was shared stays shared."""
    return _rebuild(value, read, dict, {})


def from_plain(value: Any) -> Any:
    """Replace each record by its object."""

    def make(fields: dict[str, Any]) -> Any:
        cls = _CLASSES[fields.pop("record")]
        if fields.keys() - _parameters(cls).keys():
            raise ValueError(
                "This result was pickled by a newer release of skfda-glht, and holds something "
                "that this one does not know. Upgrade skfda-glht to open it."
            )
        return cls(**fields)

    def read(item: Any) -> Mapping[str, Any] | None:
        return item if _is_record(item) else None

    return _rebuild(value, read, make, {})


def _is_record(value: Any) -> bool:
    return type(value) is dict and type(value.get("record")) is str and value["record"] in _CLASSES


def _rebuild(
    value: Any,
    read: Callable[[Any], Mapping[str, Any] | None],
    make: Callable[[dict[str, Any]], Any],
    done: dict[int, tuple[Any, Any]],
) -> Any:
    """Walk a value, and `make` each part anew whose fields `read` gives; `done` holds those."""
    if type(value) in (list, tuple):
        return type(value)(_rebuild(item, read, make, done) for item in value)
    if id(value) not in done:
        fields = read(value)
        if fields is None:
            return value
        parts = {name: _rebuild(item, read, make, done) for name, item in fields.items()}
        done[id(value)] = value, make(parts)  # holding the value keeps its id from being reused
    return done[id(value)][1]
