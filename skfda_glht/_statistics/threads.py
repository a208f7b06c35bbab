"""Threads of our own, with BLAS held to one thread meanwhile."""

import functools
import math
import threading
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import contextmanager
from queue import SimpleQueue
from typing import TypeVar

from threadpoolctl import LibController, ThreadpoolController

_Result = TypeVar("_Result")
_PART_SIZE = 250_000  # numbers that are worth the start of a thread
_MOST_PARTS = 8

_CHANGING_LIMITS = threading.RLock()
# Where a limit holds for the whole process: those who need it now, and the limits to put back.
_holders: set[object] = set()
_process_limits: dict[LibController, int] = {}
# In a worker of `threaded_map`, `wanted` lists the blocks, and is emptied when the caller leaves.
_caller = threading.local()


class _AbandonedError(Exception):
    """Ends a block whose result nobody waits for."""


@functools.cache
def _libraries() -> list[LibController]:
    """Return a controller for each loaded BLAS; NumPy and SciPy each bring one."""
    return ThreadpoolController().select(user_api="blas").lib_controllers


def allowed_threads() -> int:
    """Return the number of threads that BLAS may use now."""
    return min((library.num_threads or 1 for library in _libraries()), default=1)


@contextmanager
def serial_blas() -> Iterator[None]:
    """Hold BLAS to one thread. This may be nested, and entered by several threads at once.

    A limit that holds for the whole process is put back by the last to leave. Any other, such as
    MKL's for one thread, is put back by the thread that lowered it.
    """
    holder = object()
    own_limits: dict[LibController, int] = {}
    try:
        with _CHANGING_LIMITS:
            _holders.add(holder)
            for library in _libraries():
                _lower(library, _process_limits if _is_process_wide(library) else own_limits)
        yield
    finally:
        with _CHANGING_LIMITS:
            _holders.discard(holder)
            _put_back(own_limits)
            if not _holders:
                _put_back(_process_limits)


def _is_process_wide(library: LibController) -> bool:
    return library.internal_api == "openblas" and library.threading_layer == "pthreads"


def _lower(library: LibController, limits: dict[LibController, int]) -> None:
    count = library.num_threads or 1
    if count > 1:
        limits[library] = count  # noted first, so that Ctrl-C cannot come between
        _set_limit(library, 1)


def _put_back(limits: dict[LibController, int]) -> None:
    for library, count in limits.items():
        if library.num_threads == 1:  # any other limit was set meanwhile, and stands
            _set_limit(library, count)
    limits.clear()


def _set_limit(library: LibController, count: int) -> None:
    """Set a limit from any thread, and leave any other thread free to set one.

    From threadpoolctl 3.8 on, the thread that sets OpenBLAS's limit controls it, and all others
    are ignored. Fits in worker threads would then run several times as slowly.
    """
    if not hasattr(library, "clear_controlling_thread"):
        library.set_num_threads(count)
        return
    library.clear_controlling_thread(force=True)
    library.set_num_threads(count)
    library.clear_controlling_thread()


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


def checkpoint() -> None:
    """Let Ctrl-C stop a long block here.

    The main thread handles signals in any call of a Python function. A worker gets none, so it
    looks whether its caller has left.
    """
    if hasattr(_caller, "wanted") and not _caller.wanted:
        raise _AbandonedError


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
        _caller.wanted = blocks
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
                if isinstance(result, KeyboardInterrupt):  # which waits for no earlier block
                    raise result
                arrived[number] = result
            result = arrived.pop(block)
            if isinstance(result, BaseException):
                raise result
            yield result
    finally:
        pending.clear()
        blocks.clear()
        for worker in workers:
            if worker.is_alive():
                worker.join()
