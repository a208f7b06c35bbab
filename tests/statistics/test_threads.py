import os
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from pathlib import Path

import pytest
from samples import draw
from threadpoolctl import threadpool_info, threadpool_limits

from skfda_glht import BootstrapGLHT
from skfda_glht._statistics import threads
from skfda_glht._statistics.threads import count_parts, run_parts, serial_blas, threaded_map


def blas_threads():
    return {info["num_threads"] for info in threadpool_info() if info["user_api"] == "blas"}


@pytest.fixture
def other():
    """Call a function in a second thread, which stays alive between calls."""
    with ThreadPoolExecutor(1) as pool:
        yield lambda function: pool.submit(function).result()


@pytest.fixture(params=["set here", "set elsewhere"])
def two_threads(request):
    """BLAS at two threads, inside a limit of this thread's or with no limit open."""
    with threadpool_limits(2):
        if blas_threads() != {2}:
            pytest.skip("this BLAS cannot be given two threads")
        if request.param == "set here":
            yield
            return
    with ThreadPoolExecutor(1) as pool:
        limit = pool.submit(threadpool_limits, 2).result()
    yield
    with ThreadPoolExecutor(1) as pool:
        pool.submit(limit.restore_original_limits).result()


@pytest.mark.parametrize("n_threads", [1, 2, 7])
def test_results_come_in_order(n_threads):
    assert list(threaded_map(lambda i: i * i, range(200), n_threads)) == [i * i for i in range(200)]


@pytest.mark.parametrize("n_threads", [1, 3])
def test_an_error_reaches_the_caller_and_leaves_no_thread(n_threads):
    before = set(threading.enumerate())
    with pytest.raises(IndexError, match="list index"):
        list(threaded_map([0, 1, 2].__getitem__, range(50), n_threads))
    assert set(threading.enumerate()) <= before


def test_parts_follow_the_limit_on_blas():
    seen = {}

    def note(part):
        counts = {i["num_threads"] for i in threadpool_info() if i["user_api"] == "blas"}
        seen[part] = threading.current_thread(), counts - {1}

    with threadpool_limits(1):
        run_parts(note, 8)
    assert seen == dict.fromkeys(range(8), (threading.current_thread(), set()))
    with threadpool_limits(2):
        run_parts(note, 8)
    assert not any(counts for _, counts in seen.values())


def test_only_large_passes_are_cut():
    cases = [(40_000, 4), (600_000, 4), (10**9, 3), (10**9, 0), (10**9, 200)]
    assert [count_parts(*case) for case in cases] == [1, 2, 2, 1, 8]


@pytest.mark.parametrize("first_out", ["first in", "last in"])
def test_overlapping_users_leave_blas_as_it_was(two_threads, other, first_out):
    here, there = ExitStack(), ExitStack()
    exits = [here.close, lambda: other(there.close)]
    here.enter_context(serial_blas())
    other(lambda: there.enter_context(serial_blas()))
    during = blas_threads(), other(blas_threads)
    for leave in exits if first_out == "first in" else reversed(exits):
        leave()
    assert during == ({1}, {1})
    assert blas_threads() == {2}


def test_a_fit_leaves_other_threads_free_to_limit_blas(other):
    def limited(count):
        with threadpool_limits(count):
            return blas_threads()

    before = other(lambda: limited(1)), other(lambda: limited(2))
    BootstrapGLHT(n_resamples=19).fit(*draw())
    assert (other(lambda: limited(1)), other(lambda: limited(2))) == before


class FakeLibrary:
    """What `serial_blas` uses of a controller, with a limit for each thread as MKL has."""

    internal_api = "mkl"

    def __init__(self):
        self.state = threading.local()

    @property
    def num_threads(self):
        return getattr(self.state, "count", 4)

    def set_num_threads(self, count):
        self.state.count = count


def test_the_limit_holds_until_the_last_user_leaves(two_threads, other):
    there = ExitStack()
    with serial_blas():
        other(lambda: there.enter_context(serial_blas()))
    still = other(blas_threads)
    other(there.close)
    assert (still, blas_threads()) == ({1}, {2})


def test_a_worker_is_held_inside_the_limit_of_another_thread(two_threads, other):
    def inside():
        with serial_blas():
            return blas_threads()

    assert other(inside) == {1}
    assert blas_threads() == {2}


def test_a_limit_that_is_set_meanwhile_stands(two_threads, other):
    there = ExitStack()
    other(lambda: there.enter_context(serial_blas()))
    threadpool_limits(3, user_api="blas")
    other(there.close)
    assert blas_threads() == {3}


def test_a_limit_for_each_thread_is_set_in_each_worker(other, monkeypatch):
    library = FakeLibrary()
    monkeypatch.setattr(threads, "_libraries", lambda: [library])
    meeting = threading.Barrier(3, timeout=60)

    def meet(_):
        meeting.wait()
        return library.num_threads

    with serial_blas():
        assert list(threaded_map(meet, range(3), 3)) == [1, 1, 1]
        assert other(lambda: library.num_threads) == 4
    assert library.num_threads == 4


def test_fits_in_several_threads_leave_blas_as_it_was(two_threads):
    def fit(seed):
        return BootstrapGLHT(n_resamples=599, n_jobs=2, random_state=seed).fit(*draw()).p_value_

    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(fit, range(24))) == list(map(fit, range(24)))
    assert blas_threads() == {2}


@pytest.mark.skipif(not Path("/proc/self/task").is_dir(), reason="counts threads as Linux does")
def test_a_limit_of_one_thread_starts_no_blas_workers():
    code = (
        "import os, numpy as np, skfda_glht as glht\n"
        "X = np.random.default_rng(0).normal(size=(10, 60_000))\n"
        "before = len(os.listdir('/proc/self/task'))\n"
        "glht.BootstrapGLHT(n_resamples=19).fit(X, [0, 1] * 5)\n"
        "glht.FunctionalGLHT().fit(X, [0, 1] * 5)\n"
        "print(len(os.listdir('/proc/self/task')) - before)"
    )
    env = {**os.environ, "OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
    run = subprocess.run([sys.executable, "-c", code], env=env, capture_output=True, check=True)
    assert int(run.stdout) == 0
