"""Threads of our own, with BLAS held to one thread meanwhile."""

import functools
import math
import threading
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import ExitStack, contextmanager
from queue import SimpleQueue
from typing import TypeVar

from threadpoolctl import ThreadpoolController

_Result = TypeVar("_Result")
_PART_SIZE = 250_000  # numbers that are worth the start of a thread
_MOST_PARTS = 8
_CHANGING_LIMITS = threading.Lock()


@functools.cache
def _libraries() -> list[ThreadpoolController]:
    """Return a controller for each loaded BLAS; NumPy and SciPy each bring one."""
    blas = ThreadpoolController().select(user_api="blas")
    return [blas.select(filepath=library.filepath) for library in blas.lib_controllers]


def _thread_count(library: ThreadpoolController) -> int:
    return library.lib_controllers[0].num_threads or 1


def allowed_threads() -> int:
    """Return the number of threads that BLAS may use now."""
    return min(map(_thread_count, _libraries()), default=1)


@contextmanager
def serial_blas() -> Iterator[None]:
    """Hold BLAS to one thread. This may be nested, and entered by several threads at once.

    A thread puts back only the limits that it has lowered itself. That serves a library whose limit
    holds for the whole process, and one such as MKL whose limit holds for the thread that set it.
    """
    lowered = ExitStack()
    try:
        with _CHANGING_LIMITS:
            for library in _libraries():
                if _thread_count(library) == 1:
                    continue
                limit = library.limit(limits=1)
                if _thread_count(library) == 1:
                    lowered.enter_context(limit)
                else:  # threadpoolctl ignores us while another thread has a limit open
                    limit.restore_original_limits()
        yield
    finally:
        with _CHANGING_LIMITS:
            lowered.close()


def count_parts(size: int, most: int) -> int:
    """Return the number of parts, 1, 2, 4 or 8 but `most` at most, for a pass over `size` numbers.

    It does not depend on the threads at hand, so neither does the rounding of a sum of parts.
    """
    worthwhile = max(min(size // _PART_SIZE, most, _MOST_PARTS), 1)
    return 2 ** int(math.log2(worthwhile))


def run_parts(function: Callable[[int], None], n_parts: int) -> None:
    """Call a function on each part's number, with as many threads as BLAS is allowed."""
    if n_parts == 1:
        function(0)
        return
    n_threads = allowed_threads()
    with serial_blas():
        list(threaded_map(function, range(n_parts), n_threads))


def threaded_map(
    function: Callable[[int], _Result], blocks: Iterable[int], n_threads: int
) -> Generator[_Result, None, None]:
    """Yield the function's result for each block, in order.

    The caller's thread is one of the `n_threads`. ThreadPoolExecutor can deadlock when Ctrl-C lands
    inside one of its locks, and joblib polls too slowly for runs of milliseconds. A deque and a
    SimpleQueue have neither fault.
    """
    blocks = list(blocks)
    pending = deque(blocks)
    finished: SimpleQueue[tuple[int, _Result | BaseException]] = SimpleQueue()

    def do_one_block() -> None:
        try:
            block = pending.popleft()
        except IndexError:  # another thread took the last one
            return
        try:
            finished.put((block, function(block)))
        except BaseException as error:
            finished.put((block, error))

    def do_blocks() -> None:
        with serial_blas():
            while pending:
                do_one_block()

    n_workers = min(n_threads, len(blocks)) - 1
    workers = [threading.Thread(target=do_blocks, daemon=True) for _ in range(n_workers)]
    try:
        for worker in workers:
            worker.start()
        arrived: dict[int, _Result | BaseException] = {}
        for block in blocks:
            while block not in arrived:
                if finished.empty():
                    do_one_block()
                number, result = finished.get()
                arrived[number] = result
            result = arrived.pop(block)
            if isinstance(result, BaseException):
                raise result
            yield result
    finally:
        pending.clear()
        for worker in workers:
            if worker.is_alive():
                worker.join()
