"""Threads change no number, and Ctrl-C stops every long loop."""

import _thread
import threading
import time

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from pandas.testing import assert_frame_equal
from samples import draw

from skfda_glht import BootstrapGLHT
from skfda_glht._kernels.resampling import WIDTH, Moment, Sums, integrals, traces
from skfda_glht._statistics.locating import domain
from skfda_glht._statistics.models import workspace
from skfda_glht._statistics.models.huber import iteration
from skfda_glht._statistics.resampling.statistics import resamplers

CHAIN = {1: [0, 2]}
OPTIONS = {
    "by_channel": {"by_channel": True},
    "adjacency": {"adjacency": CHAIN},
    "adjacency, resampled": {"adjacency": CHAIN, "calibration": "resampling"},
    "windows": {"statistic": "windows", "periodic": True},
    "robust": {"robust": True},
    "one-sided": {"alternative": "less", "by_channel": True},
    "region": {"region": (0.2, 0.7)},
}


def fit(**options):
    test = BootstrapGLHT(**{"n_resamples": 999, "random_state": 0, "progress": False, **options})
    return test.fit(*draw((14, 18), points=40, channels=3, shift=6))


@pytest.mark.parametrize("name", OPTIONS)
def test_two_threads_give_the_same_numbers(name):
    one, two = (fit(n_jobs=n_jobs, **OPTIONS[name]) for n_jobs in (1, 2))
    assert_array_equal(one.p_values_, two.p_values_)
    assert_array_equal(one.pointwise_p_values_, two.pointwise_p_values_)
    assert_array_equal(one.tfce(), two.tfce())
    for table in ("clusters", "windows", "effects"):
        assert len(getattr(one, table)())
        assert_frame_equal(getattr(one, table)(), getattr(two, table)(), check_exact=True)


@pytest.fixture
def interrupt(monkeypatch, ctrl_c):
    """Press Ctrl-C in the main thread's third call of a kernel, and list all the calls.

    Other threads are slowed down, so that they cannot finish the work before that.
    """

    def patch(module, name):
        kernel, threads = getattr(module, name), []

        def interrupting(*args):
            threads.append(threading.current_thread())
            if threading.current_thread() is not threading.main_thread():
                time.sleep(0.05)
            elif threads.count(threading.main_thread()) == 3:
                _thread.interrupt_main()
            return kernel(*args)

        monkeypatch.setattr(module, name, interrupting)
        return threads

    return patch


@pytest.mark.parametrize("n_jobs", [1, 2])
@pytest.mark.parametrize("name", OPTIONS)
def test_ctrl_c_stops_a_fit(name, n_jobs, interrupt):
    calls = interrupt(resamplers, "traces")
    with pytest.raises(KeyboardInterrupt):
        fit(n_resamples=256_000, n_jobs=n_jobs, **OPTIONS[name])
    assert len(calls) < 100  # of 1000 blocks


@pytest.mark.parametrize("n_jobs", [1, 2])
@pytest.mark.parametrize("method", ["clusters", "tfce", "windows", "confidence_band"])
def test_ctrl_c_stops_a_method_and_leaves_the_fit(method, n_jobs, interrupt):
    test = fit(adjacency=CHAIN, n_resamples=25_600, n_jobs=n_jobs)
    p_value, threads_before = test.p_value_, set(threading.enumerate())
    calls = interrupt(resamplers, "traces")
    with pytest.raises(KeyboardInterrupt):
        getattr(test, method)()
    assert len(calls) < 50  # of 100 blocks
    assert set(threading.enumerate()) <= threads_before
    assert test.p_value_ == p_value


@pytest.mark.parametrize("n_jobs", [1, 2])
def test_ctrl_c_does_not_wait_for_a_block_of_tfce(n_jobs, interrupt, monkeypatch):
    test = fit(adjacency=CHAIN, n_jobs=n_jobs)
    monkeypatch.setattr(workspace, "_NUMBERS", 1)  # one resample a call, as on a large grid
    calls = interrupt(domain, "enhance")
    with pytest.raises(KeyboardInterrupt):
        test.tfce()
    assert len(calls) < 128  # half a block


def test_ctrl_c_stops_hubers_fit(interrupt, monkeypatch):
    monkeypatch.setattr(workspace, "_NUMBERS", 1)
    calls = interrupt(iteration, "iterate")
    with pytest.raises(KeyboardInterrupt):
        fit(robust=True)
    assert len(calls) == 3  # of the 8 spans of the first fit


@pytest.mark.parametrize(
    "kernel",
    [
        lambda sums, n_spans: traces(sums, Moment.GIVEN, np.ones((n_spans, 1, WIDTH)), None, False),
        lambda sums, n_spans: integrals(sums, np.ones((n_spans, WIDTH)), np.ones((1, 2, 1))),
    ],
    ids=["traces", "integrals"],
)
def test_a_long_call_of_a_kernel_has_checkpoints(kernel):
    n_curves, n_spans = 200, 1000
    calls = []

    def checkpoint():
        calls.append(None)
        if len(calls) > 1:  # the first call comes before the kernel starts
            raise KeyboardInterrupt

    curves = np.zeros((n_curves, n_spans, 1, 1, WIDTH))
    starts = np.array([0, n_curves], dtype=np.intp)
    signs = np.ones((256, n_curves))
    sums = Sums(curves, starts, np.ones((1, 1)), 1, checkpoint, signs, starts, np.ones(1))
    with pytest.raises(KeyboardInterrupt):
        kernel(sums, n_spans)
