"""Warn at the user's own line, however deep in the package the cause is found."""

import inspect
import warnings
from types import FrameType

_PACKAGE = __name__.partition(".")[0]


def warn(message: str) -> None:
    """Issue a UserWarning that points at the nearest caller outside the package."""
    frame = inspect.currentframe()
    stack_level = 1
    while frame is not None and _is_in_package(frame):
        frame = frame.f_back
        stack_level += 1
    warnings.warn(message, UserWarning, stacklevel=stack_level)


def _is_in_package(frame: FrameType) -> bool:
    module_name = str(frame.f_globals.get("__name__"))
    return module_name.partition(".")[0] == _PACKAGE
