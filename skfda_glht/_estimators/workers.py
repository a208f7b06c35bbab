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
    """Give a `map` over blocks of resamples. Ctrl-C waits only for the blocks under way."""
    n_threads = 1 if n_jobs is None else n_jobs if n_jobs > 0 else max(cpu_count() + 1 + n_jobs, 1)
    with serial_blas, Progress(n_blocks, "Resampling", progress) as bar, ExitStack() as stack:

        def run(function: Callable[[int], Floats], blocks: Iterable[int]) -> Iterator[Floats]:
            results = threaded_map(function, blocks, n_threads)
            return bar.track(stack.enter_context(closing(results)))

        yield run
