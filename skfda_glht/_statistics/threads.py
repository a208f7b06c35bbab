"""Threads of our own, with BLAS held to one thread meanwhile."""

import functools
import math
import threading
from collections import deque
from collections.abc import Callable, Generator, Iterable
from contextlib import suppress
from queue import SimpleQueue
from typing import Any, TypeVar

from threadpoolctl import ThreadpoolController

_Result = TypeVar("_Result")
_PART_SIZE = 250_000  # numbers that are worth the start of a thread
_MOST_PARTS = 8


@functools.cache
def _blas() -> ThreadpoolController:
    return ThreadpoolController().select(user_api="blas")


class _SerialBlas:
    """The limit holds for the whole process, so overlapping fits share it; the last lifts it."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._users = 0
        self._limit: Any = None

    def __enter__(self) -> None:
        with self._lock:
            if self._users == 0:
                self._limit = _blas().limit(limits=1)
            self._users += 1

    def __exit__(self, *_: object) -> None:
        with self._lock:
            self._users -= 1
            if self._users == 0:
                self._limit.restore_original_limits()


serial_blas = _SerialBlas()


def count_parts(size: int, most: int) -> int:
    """Return the number of parts, 1, 2, 4 or 8 but `most` at most, for a pass over `size` numbers.

    It does not depend on the threads at hand, so neither does the rounding of a sum of parts.
    """
    return 2 ** int(math.log2(max(min(size // _PART_SIZE, most, _MOST_PARTS), 1)))


def run_parts(function: Callable[[int], None], n_parts: int) -> None:
    """Call a function on each part's number, with as many threads as BLAS is allowed."""
    if n_parts == 1:
        function(0)
        return
    n_threads = min((library.num_threads or 1 for library in _blas().lib_controllers), default=1)
    with serial_blas:
        list(threaded_map(function, range(n_parts), n_threads))


def threaded_map(
    function: Callable[[int], _Result], blocks: Iterable[int], n_threads: int
) -> Generator[_Result, None, None]:
    """Yield results in order. The caller's thread is one of the `n_threads`.

    ThreadPoolExecutor can deadlock when Ctrl-C lands inside one of its locks, and joblib polls
    too slowly for runs of milliseconds. A deque and a SimpleQueue have neither fault.
    """
    blocks = list(blocks)
    pending = deque(blocks)
    finished: SimpleQueue[tuple[int, _Result | BaseException]] = SimpleQueue()

    def work_once() -> bool:
        with suppress(IndexError):
            block = pending.popleft()
            try:
                finished.put((block, function(block)))
            except BaseException as error:
                finished.put((block, error))
        return bool(pending)

    def work() -> None:
        while work_once():
            pass

    threads = [threading.Thread(target=work, daemon=True) for _ in blocks[1:n_threads]]
    try:
        for thread in threads:
            thread.start()
        early: dict[int, _Result | BaseException] = {}
        for block in blocks:
            while block not in early:
                if finished.empty():
                    work_once()
                early.update([finished.get()])
            result = early.pop(block)
            if isinstance(result, BaseException):
                raise result
            yield result
    finally:
        pending.clear()
        for thread in filter(threading.Thread.is_alive, threads):
            thread.join()
