"""A field of a record whose value is computed when it is first read."""

from collections.abc import Callable
from typing import Any, Generic, TypeVar

_Value = TypeVar("_Value")


class OnRequest(Generic[_Value]):
    """A dataclass field without a default, which takes a value or a function that returns it.

    Storing the record reads the field, so a pickle holds the value. The function must hold none of
    the caller's arrays, which may have changed by then.
    """

    def __set_name__(self, owner: type, name: str) -> None:
        self._name = name

    def __set__(self, instance: Any, value: _Value | Callable[[], _Value]) -> None:
        vars(instance)[self._name] = value

    def __get__(self, instance: Any, owner: type) -> _Value:
        if instance is None:
            raise AttributeError(self._name)  # which tells `dataclass` that there is no default
        value = vars(instance)[self._name]
        if callable(value):
            value = vars(instance)[self._name] = value()
        return value
