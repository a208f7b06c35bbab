"""A progress bar that costs nothing in short runs."""

import math
import sys
import time
from collections.abc import Iterable, Iterator
from contextlib import suppress
from typing import Any, Self, TypeVar

from tqdm import tqdm

_PATIENCE = 2.0  # seconds before an automatic bar appears
# Windowed programs have no stderr, and others one that is closed or leads nowhere.
_UNWRITABLE = (AttributeError, OSError, ValueError)
_Item = TypeVar("_Item")


class Progress:
    """A context manager that counts `total` steps, and may show them as a bar on stderr.

    `show` is True, False, or "auto" for long runs only. The bar is built when it is first due, and
    cleared at the end. Where stderr cannot be written, the work goes on without a bar.
    """

    def __init__(self, total: int, description: str, show: bool | str) -> None:
        self._total = total
        self._description = description
        self._due_time = time.monotonic() + _seconds_before_bar(show)
        self._n_done = 0
        self._bar: Any = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self._bar is not None:
            with suppress(*_UNWRITABLE):
                self._bar.close()

    def track(self, items: Iterable[_Item]) -> Iterator[_Item]:
        """Pass items on, counting each as a step."""
        for item in items:
            self._n_done += 1
            if time.monotonic() >= self._due_time:
                try:
                    self._draw()
                except _UNWRITABLE:
                    self._due_time = math.inf  # do not try again
            yield item

    def _draw(self) -> None:
        """Build the bar with the steps so far, or move it on by one."""
        if self._bar is None:
            sys.stderr.write("\r")  # fail here, and not with half a bar built
            sys.stderr.flush()
            self._bar = tqdm(
                initial=self._n_done, total=self._total, desc=self._description, leave=False
            )
        else:
            self._bar.update()


def _seconds_before_bar(show: bool | str) -> float:
    if isinstance(show, str):
        return _PATIENCE
    return 0.0 if show else math.inf
