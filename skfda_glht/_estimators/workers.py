"""Run blocks of resamples on `n_jobs` threads, with a progress bar."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, closing, contextmanager

from joblib import cpu_count

from skfda_glht._arrays import Floats
from skfda_glht._reporting.progress import Progress
from skfda_glht._statistics.resampling.calibration.weights import BlockMap
from skfda_glht._statistics.threads import serial_blas, threaded_map


@contextmanager
def block_workers(n_jobs: int | None, n_blocks: int, progress: bool | str) -> Iterator[BlockMap]:
    """Give a `map` over blocks of resamples. Ctrl-C ends those under way at a `checkpoint`."""
    n_threads = _count_threads(n_jobs)
    with serial_blas(), Progress(n_blocks, "Resampling", progress) as bar, ExitStack() as stack:

        def block_map(function: Callable[[int], Floats], blocks: Iterable[int]) -> Iterator[Floats]:
            results = threaded_map(function, blocks, n_threads)
            stack.enter_context(closing(results))  # stops the threads if the caller leaves early
            return bar.track(results)

        yield block_map


def _count_threads(n_jobs: int | None) -> int:
    """Follow joblib's convention: None is one thread, -1 all cores, -2 all but one."""
    if n_jobs is None:
        return 1
    if n_jobs > 0:
        return n_jobs
    return max(cpu_count() + 1 + n_jobs, 1)
