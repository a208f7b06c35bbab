import threading

import pytest
from threadpoolctl import threadpool_info, threadpool_limits

from skfda_glht._statistics.threads import count_parts, run_parts, threaded_map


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
