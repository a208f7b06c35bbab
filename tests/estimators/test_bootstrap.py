import _thread
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from samples import draw
from scipy import stats
from skfda import FDataGrid
from threadpoolctl import threadpool_info

from skfda_glht import BootstrapGLHT, contrasts
from skfda_glht._reporting import progress
from skfda_glht._statistics.resampling.statistics import resamplers


def fit(X, y=None, *args, **kwargs):
    return BootstrapGLHT(*args, **{"n_resamples": 499, "random_state": 0, **kwargs}).fit(X, y)


def text(test):
    return " ".join(str(test.summary()).split())


def bump():
    X, y = draw((14, 18), 60)
    X[y == "b", 20:25, 0] += 12
    return FDataGrid(X, 400 + 5 * np.arange(60)), y


@settings(max_examples=25)
@given(
    st.integers(0, 10**6), st.sampled_from([(6, 8, 5), (2, 2, 2), (2, 12, 3)]), st.integers(1, 4)
)
def test_invariances_hold_exactly_for_one_seed(seed, sizes, channels):
    X, y = draw(sizes, 10, channels, seed)
    rng = np.random.default_rng(seed)
    order = rng.permutation(len(y))
    mixing = np.linalg.qr(rng.normal(size=(channels, channels)))[0] * rng.uniform(1, 9, channels)
    moved = (X @ mixing + rng.normal(size=X.shape[1:]) * 30)[order]
    labels = np.array([{"a": 3, "b": 1, "c": 2}[label] for label in y[order]])
    first, second = fit(X, y), fit(moved, labels, contrasts.pairwise([1, 2, 3]))
    assert_allclose(first.statistics_, second.statistics_, rtol=1e-7, atol=1e-9)
    assert_array_equal(first.p_values_, second.p_values_)
    assert_array_equal(first.pointwise_p_values_, second.pointwise_p_values_)


def test_units_do_not_matter():
    X, y = draw(shift=0.4)
    assert_array_equal(fit(X * [1e-12, 1e9] + [1e-6, 0], y).p_values_, fit(X, y).p_values_)


def test_enumeration_equals_the_classical_sign_flip_test():
    x = np.random.default_rng(0).normal(0.6, 1, 9)
    exact = stats.permutation_test([x], np.mean, permutation_type="samples")
    test = fit(x[:, None], null_value=0)
    assert_allclose(test.p_values_, exact.pvalue)
    assert "all 256 sign patterns" in text(test)
    assert "smallest p-value possible is 0.00391" in text(test)
    assert (test.summary().to_frame()["mc_error"] == 0).all()


def test_groups_of_two_work_and_say_what_they_cannot_do():
    test = fit(*draw((2, 2), channels=1, shift=50))
    assert test.p_value_ == 1 / 8
    assert "cannot reject" in text(test)
    assert test.pointwise_threshold_ == np.inf
    with pytest.raises(ValueError, match="'a' has 1"):
        fit(*draw((1, 5)))


def test_a_constant_group_adds_no_sign_patterns():
    X, y = draw((6, 4), shift=-9)
    X[6:] = X[6]
    both, alone = fit(X, y, n_resamples=999), fit(X[:6], null_value=X[6])
    assert_array_equal(both.p_values_.iloc[:2], alone.p_values_.iloc[:2])
    assert both.p_value_ >= 1 / 32


@pytest.mark.parametrize("shift", [1e2, 1e6, 1e11])
@pytest.mark.parametrize("channels", [1, 3])
def test_a_huge_effect_gives_the_smallest_p_value_and_not_zero(shift, channels):
    test = fit(*draw((14, 15), 20, channels, shift=shift), calibration="signs")
    assert (test.p_values_ == 1 / 500).all()
    assert np.isfinite(test.statistics_).all()


def test_identical_means_give_one():
    X, _ = draw((8,))
    assert (fit(np.vstack([X, X]), np.repeat([0, 1], 8)).p_values_ == 1).all()


def test_the_result_depends_on_the_seed_but_not_on_threads():
    X, y = draw((9, 12))
    first, *others = (fit(X, y, n_resamples=3000, n_jobs=n) for n in (None, 2, 5, -1))
    for other in others:
        assert_array_equal(other._fitted.result.counts, first._fitted.result.counts)
        assert other.confidence_band().upper.equals(first.confidence_band().upper)
    assert not fit(X, y, n_resamples=3000, random_state=1).p_values_.equals(first.p_values_)


def test_overlapping_fits_agree_with_serial_ones_and_restore_blas():
    samples = [draw((9, 12), 100, seed=seed) for seed in range(16)]
    before = threadpool_info()
    with ThreadPoolExecutor(4) as pool:
        threaded = list(pool.map(lambda sample: fit(*sample, n_jobs=2).p_values_, samples))
    assert_array_equal(threaded, [fit(*sample).p_values_ for sample in samples])
    assert threadpool_info() == before


@pytest.mark.parametrize("n_jobs", [1, 2])
def test_ctrl_c_stops_the_run(n_jobs, monkeypatch, ctrl_c):
    kernel, calls = resamplers.traces, []

    def interrupting(*args):
        calls.append(None)
        if len(calls) == 3:
            _thread.interrupt_main()
        return kernel(*args)

    monkeypatch.setattr(resamplers, "traces", interrupting)
    with pytest.raises(KeyboardInterrupt):
        fit(*draw((20, 20), 500), n_resamples=10**6, n_jobs=n_jobs)
    assert len(calls) < 10**6 / 256 / 2


@pytest.mark.parametrize(
    ("sizes", "scale", "cautioned"),
    [
        ((6, 20), 3, True),
        ((6, 20), 1 / 3, False),
        ((6, 6), 1, False),
        ((12, 40), 3, True),
        ((15, 40), 3, False),
    ],
)
def test_a_small_group_that_holds_the_error_is_pointed_out(sizes, scale, cautioned):
    y = np.repeat([0, 1], sizes)
    X = np.random.default_rng(0).normal(size=(len(y), 20, 2)) * np.where(y, 1, scale)[:, None, None]
    X[y == 0] += 9
    assert any("Most of the error" in text for text in fit(X, y).summary().cautions) == cautioned


def test_only_long_runs_show_progress(capsys, monkeypatch):
    for patience, setting, shown in [(1e9, "auto", False), (0, "auto", True), (0, False, False)]:
        monkeypatch.setattr(progress, "_PATIENCE", patience)
        fit(*draw(), progress=setting)
        assert ("Resampling" in capsys.readouterr().err) == shown


def test_a_bump_is_located_in_the_grids_units():
    test = fit(*bump())
    assert test.significant_intervals_[["start", "end", "n_points"]].values.tolist() == [
        [500, 520, 5]
    ]
    assert test.pointwise_p_values_.min() == test.p_values_["maximum"]
    above = test.pointwise_statistic_ > test.pointwise_threshold_
    assert_array_equal(above, test.pointwise_p_values_ <= 0.05)
    assert_array_equal(above, test.pointwise_effect_size_ > 0.5)
    band = test.confidence_band().to_frame().query("upper < 0 and channel == 'channel 0'")
    assert band["position"].tolist() == [500, 505, 510, 515, 520]


def test_a_region_of_a_surface_is_located():
    X, y = bump()
    surfaces = FDataGrid(X.data_matrix.reshape(32, 6, 10, 2), [np.arange(6), np.arange(10)])
    test = fit(surfaces, y)
    assert test.pointwise_p_values_.shape == (6, 10)
    box = test.significant_intervals_[["start_0", "end_0", "start_1", "end_1"]]
    assert box.values.tolist() == [[2, 2, 0, 4]]
    assert len(test.confidence_band().to_frame()) == 120


def test_the_band_does_not_follow_later_changes_of_the_data():
    X, y = draw()
    test = fit(X, y)
    before = test.confidence_band().upper
    X *= 2
    assert test.confidence_band().upper.equals(before)


def test_points_where_nothing_varies_are_left_out_and_reported():
    X, y = draw(shift=0.5)
    padded = np.pad(X, [(0, 0), (2, 1), (0, 0)], constant_values=0.3)
    test = fit(padded, y, quadrature="uniform")
    assert_array_equal(test.p_values_, fit(X, y, quadrature="uniform").p_values_)
    assert np.flatnonzero(test.constant_points_).tolist() == [0, 1, 14]
    assert "Nothing varies at 3 grid points" in text(test)
    assert "means differ" not in text(test)
    assert np.isfinite(test.confidence_band().upper.data_matrix).all()
    padded[y == "a", -1] = 1
    assert "means differ from the hypothesis at 1," in text(fit(padded, y))


def test_a_channel_that_is_constant_at_a_point_leaves_the_others_tested():
    X, y = bump()
    values = X.data_matrix.copy()
    values[:, 20:25, 1] = 0
    expected = fit(values[:, :, 0], y).pointwise_statistic_[20:25]
    assert_allclose(fit(values, y).pointwise_statistic_[20:25], expected)


@pytest.mark.parametrize("channels", [7, 12])
def test_maximum_is_left_out_where_the_error_has_too_few_degrees_of_freedom(channels):
    test = fit(*draw((5, 5), 30, channels), n_resamples=999, calibration="signs")
    assert "maximum is left out of adaptive" in text(test)
    parts = test.p_values_[["integral", "ridge"]] - 0.5 / 512
    assert test.statistics_["adaptive"] == pytest.approx(np.tan(np.pi * (0.5 - parts)).sum())
    assert test._fitted.result.maxima[0] == pytest.approx(test.statistics_["maximum"])


@pytest.mark.parametrize(
    "parameters",
    [
        {"n_resamples": 0},
        {"n_resamples": 99.5},
        {"n_resamples": 10**9},
        {"n_jobs": 0},
        {"progress": "yes"},
        {"random_state": "seed"},
        {"statistic": "pillai"},
        {"alpha": 5},
        {"quadrature": "simpson"},
    ],
)
def test_bad_parameters_are_named(parameters):
    with pytest.raises(ValueError, match=next(iter(parameters))):
        fit(*draw(), **parameters)
