"""Warn at the user's own line, however deep in the package the cause is found."""

import inspect
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from types import FrameType

# scikit-learn wraps each transformer's methods, and a Pipeline calls them through joblib.
_LIBRARIES = (__name__.partition(".")[0], "sklearn", "joblib")
_GIVEN: ContextVar[set[str] | None] = ContextVar("given warnings", default=None)


@contextmanager
def each_warning_once() -> Iterator[None]:
    """Keep `warn` from repeating itself inside the block, where one input may be read twice."""
    token = _GIVEN.set(set())
    try:
        yield
    finally:
        _GIVEN.reset(token)


def warn(message: str) -> None:
    """Issue a UserWarning that points at the nearest caller outside these libraries."""
    given = _GIVEN.get()
    if given is not None:
        if message in given:
            return
        given.add(message)
    frame = inspect.currentframe()
    stack_level = 1
    while frame is not None and _is_in_library(frame):
        frame = frame.f_back
        stack_level += 1
    warnings.warn(message, UserWarning, stacklevel=stack_level)


def _is_in_library(frame: FrameType) -> bool:
    module_name = str(frame.f_globals.get("__name__"))
    return module_name.partition(".")[0] in _LIBRARIES
