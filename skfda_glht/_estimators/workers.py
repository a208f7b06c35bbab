"""Threads for resampling, with BLAS held to one thread meanwhile."""

import functools
import threading
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from queue import SimpleQueue
from typing import Any

from joblib import cpu_count
from threadpoolctl import ThreadpoolController

from .._arrays import Floats
from .._reporting.progress import Progress
from .._statistics.signs import BlockMap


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


@contextmanager
def block_workers(n_jobs: int | None, n_blocks: int, progress: bool | str) -> Iterator[BlockMap]:
    """Give a `map` over blocks of resamples. Ctrl-C waits only for the blocks under way."""
    n_threads = 1 if n_jobs is None else n_jobs if n_jobs > 0 else cpu_count() + 1 + n_jobs
    with serial_blas, Progress(n_blocks, "Resampling", progress) as bar, ExitStack() as stack:

        def run(function: Callable[[int], Floats], blocks: Iterable[int]) -> Iterator[Floats]:
            if n_threads <= 1:
                return bar.track(map(function, blocks))
            results = _threaded_map(function, list(blocks), n_threads)
            return bar.track(stack.enter_context(closing(results)))

        yield run


def _threaded_map(
    function: Callable[[int], Floats], blocks: list[int], n_threads: int
) -> Generator[Floats, None, None]:
    """Yield results in order.

    ThreadPoolExecutor can deadlock when Ctrl-C lands inside one of its locks, and joblib polls
    too slowly for runs of milliseconds. A deque and a SimpleQueue have neither fault.
    """
    pending = deque(blocks)
    finished: SimpleQueue[tuple[int, Floats | BaseException]] = SimpleQueue()

    def work() -> None:
        with suppress(IndexError):
            while True:
                block = pending.popleft()
                try:
                    finished.put((block, function(block)))
                except BaseException as error:
                    finished.put((block, error))

    threads = [threading.Thread(target=work, daemon=True) for _ in blocks[:n_threads]]
    try:
        for thread in threads:
            thread.start()
        early: dict[int, Floats | BaseException] = {}
        for block in blocks:
            while block not in early:
                early.update([finished.get()])
            result = early.pop(block)
            if isinstance(result, BaseException):
                raise result
            yield result
    finally:
        pending.clear()
        for thread in filter(threading.Thread.is_alive, threads):
            thread.join()
