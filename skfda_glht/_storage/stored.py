"""The pickled state of public classes."""

import inspect
import pkgutil
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Self, SupportsIndex, TypeVar

from . import format_1, format_2
from .records import from_plain, to_plain

FORMAT = 3
_Class = TypeVar("_Class", bound=type)


@dataclass(frozen=True)
class _PublicName:
    """Stands for a class in a pickle, and turns into that class when the pickle is opened."""

    path: str  # such as "skfda_glht:BootstrapGLHT"

    def __reduce__(self) -> tuple[Any, ...]:
        return pkgutil.resolve_name, (self.path,)


_PUBLIC_NAMES: dict[type, _PublicName] = {}


def published(module: str = "skfda_glht") -> Callable[[_Class], _Class]:
    """Make pickled objects name their class by the public module that exports it.

    The class keeps its true `__module__`, by which `inspect` and editors find its source.
    """

    def publish(cls: _Class) -> _Class:
        _PUBLIC_NAMES[cls] = _PublicName(f"{module}:{cls.__name__}")
        return cls

    return publish


class Stored:
    """Pickles as a format number, the public attributes, and the private ones as plain records."""

    def __reduce_ex__(self, protocol: SupportsIndex) -> str | tuple[Any, ...]:
        if type(self) not in _PUBLIC_NAMES:  # a user's subclass
            return super().__reduce_ex__(protocol)
        return object.__new__, (_PUBLIC_NAMES[type(self)],), self.__getstate__()

    def __copy__(self) -> Self:
        # Without this, `copy.copy` would call `object.__new__` on the stand-in above.
        twin = object.__new__(type(self))
        twin.__setstate__(self.__getstate__())
        return twin

    def __getstate__(self) -> dict[str, Any]:
        private = [name for name in vars(self) if name.startswith("_")]
        plain = to_plain([vars(self)[name] for name in private])
        state = dict(vars(self))
        state.update(zip(private, plain, strict=True))
        state["_format"] = FORMAT
        return state

    def __setstate__(self, state: dict[str, Any]) -> None:
        state = dict(state)
        found = state.pop("_format", 1)
        if found > FORMAT:
            raise ValueError(
                f"This {type(self).__name__} was pickled in format {found} by a newer release of "
                f"skfda-glht; this one reads formats up to {FORMAT}. Upgrade skfda-glht to open it."
            )
        if found == 1:
            state = format_1.upgrade(state)
        if found <= 2:
            state = format_2.upgrade(state)
        private = [name for name in state if name.startswith("_")]
        restored = from_plain([state[name] for name in private])
        state.update(zip(private, restored, strict=True))
        vars(self).update({**self._defaults(), **state})

    def _defaults(self) -> dict[str, Any]:
        """Return an estimator's default parameters, which an older pickle may lack."""
        if not hasattr(self, "get_params"):
            return {}
        parameters = inspect.signature(type(self)).parameters.values()
        return {p.name: p.default for p in parameters if p.default is not p.empty}
