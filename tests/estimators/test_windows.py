"""Windows and TFCE, against literal sums."""

import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from plain_bootstrap import null_residuals, variation, weights_of
from scipy import ndimage
from skfda import FDataGrid

from skfda_glht import BootstrapGLHT, FactorialGLHT, PostHocGLHT, RegressionGLHT
from skfda_glht._statistics.locating.domain import Domain
from skfda_glht._statistics.locating.window_sets import all_windows

CODES = np.repeat([0, 1], [12, 15])
PAIR = np.array([[1.0, -1]])


def bootstrap(*args, **options):
    return BootstrapGLHT(*args, **{"n_resamples": 299, "random_state": 0, **options})


def broad_effect(n_channels=1, n_points=40, height=0.6):
    X = np.random.default_rng(1).normal(size=(27, n_points, n_channels))
    X[:12, 8:30, 0] += height
    return X


def numbered(X, points=None):
    return FDataGrid(X, np.arange(X.shape[1]) if points is None else points)


def literal_windows(length):
    windows = {range(length)}
    for width in (2**power for power in range(10) if 2**power < length):
        starts = [*range(0, length - width, max(width // 4, 1)), length - width]
        windows |= {range(start, start + width) for start in starts}
    return sorted(windows, key=lambda window: (len(window), window.start))


@pytest.mark.parametrize("n_channels", [1, 2])
def test_windows_equal_the_maximum_of_averaged_curves(n_channels):
    X = broad_effect(n_channels)
    test = bootstrap(statistic="windows", quadrature="uniform").fit(numbered(X), CODES)
    windows = literal_windows(40)
    residuals, _ = null_residuals(X[:, None], CODES, PAIR, 0, np.full(40, 1 / 40))
    averages = np.stack([residuals[:, :, window].mean(axis=2) for window in windows], axis=2)
    statistics = []
    for signs in weights_of(test):
        B, E = variation(signs[:, None, None, None] * averages, CODES, PAIR)
        statistics.append(np.einsum("taa->t", np.linalg.solve(E, B)))
    maxima = np.max(statistics, axis=1)
    p_values = (maxima[:, None] >= statistics[0]).mean(axis=0)
    assert test.statistics_["windows"] == pytest.approx(maxima[0])
    assert test.p_value_ == p_values.min() < 0.05

    kept = []
    for number in sorted(range(len(windows)), key=lambda k: (len(windows[k]), -statistics[0][k])):
        is_free = not any(set(windows[number]) & set(windows[other]) for other in kept)
        if p_values[number] <= 0.05 and is_free:
            kept.append(number)
    expected = sorted([windows[k][0], windows[k][-1], len(windows[k]), p_values[k]] for k in kept)
    assert_allclose(test.windows()[["start", "end", "n_points", "p_value"]], expected)


def test_windows_find_more_of_a_broad_effect_than_intervals():
    test = bootstrap(statistic="windows").fit(numbered(broad_effect(height=0.5)), CODES)
    assert test.windows()["n_points"].sum() > 4 * test.significant_intervals_["n_points"].sum()
    assert set(test.windows()["direction"]) == {"group 0 > group 1"}
    effects = test.effects("windows")
    assert_array_equal(effects[["start", "end"]], test.windows()[["start", "end"]])
    assert (effects["difference"] > 0).all()


def test_single_points_that_touch_are_joined():
    X = broad_effect(height=0)
    X[:12, 10:15] += 5
    (window,) = bootstrap().fit(numbered(X), CODES).windows().itertuples()
    assert (window.start, window.end, window.n_points) == (10, 14, 5)


def test_the_other_statistics_do_not_depend_on_the_choice_of_windows():
    default, by_windows = (
        bootstrap(statistic=name).fit(broad_effect(), CODES) for name in ("adaptive", "windows")
    )
    assert by_windows.p_values_.drop("windows").equals(default.p_values_)
    assert by_windows.windows().equals(default.windows())


@pytest.mark.parametrize("cause", ["hole", "region", "gap", "constant"])
def test_no_window_spans_what_was_not_tested(cause):
    X, points, options = broad_effect(height=0.55), np.arange(40.0), {}
    if cause == "hole":
        points[19:] += 50
    elif cause == "region":
        options["region"] = [(0, 17), (19, 39)]
    elif cause == "gap":
        X[2:, 18] = np.nan
    else:
        X[:, 18] = 1
    table = bootstrap(missing="available", **options).fit(numbered(X, points), CODES).windows()
    assert len(table)
    untested = 18.5 if cause == "hole" else 18
    assert not ((table["start"] <= untested) & (table["end"] >= untested)).any()


@given(st.lists(st.booleans(), min_size=1, max_size=40).filter(any), st.booleans())
def test_every_window_is_a_run_of_usable_neighbours(usable, periodic):
    usable, line = np.array(usable), Domain.of_grid((len(usable),))
    windows = all_windows(line.closed() if periodic else line, usable)
    for number in range(len(windows.widths)):
        places = windows.places_of(number)
        steps = np.diff(places) % len(usable) if periodic else np.diff(places)
        assert usable[places].all()
        assert len(set(places)) == len(places)
        assert (steps == 1).all() or (periodic and len(places) == 2 and steps[0] == len(usable) - 1)
    assert np.count_nonzero(windows.widths == 1) == usable.sum()


def test_a_mean_curve_does_not_enter_the_windows_through_gaps():
    X = broad_effect()
    X[np.random.default_rng(2).random(X.shape) < 0.15] = np.nan
    trend = 100 * np.sin(np.arange(40))[:, None]
    plain, with_trend = (
        bootstrap(missing="available").fit(values, CODES).windows() for values in (X, X + trend)
    )
    assert plain["n_points"].max() >= 8
    assert with_trend.equals(plain)


def test_a_gap_that_loses_nothing_changes_no_window():
    """A whole-curve fit and one through the code for gaps, with subjects' own levels."""
    rng = np.random.default_rng(3)
    subject, time = np.indices((14, 2)).reshape(2, -1)
    X = rng.normal(size=(28, 33)) + 3 * rng.normal(size=(14, 33))[subject]
    X[time == 1, 4:24] += 0.8
    gapped = X.copy()
    gapped[1:, -1] = np.nan
    options = {"statistic": "windows", "missing": "available", "quadrature": "uniform"}
    whole = bootstrap(**options).fit(X[:, :-1], time, subjects=subject)
    with_gap = bootstrap(**options).fit(gapped, time, subjects=subject)
    assert with_gap.statistics_["windows"] == pytest.approx(whole.statistics_["windows"])
    assert with_gap.windows()["direction"].equals(whole.windows()["direction"])


def test_both_models_give_the_same_windows_and_tfce():
    X = broad_effect()
    groups = bootstrap().fit(X, CODES)
    model = RegressionGLHT("C(g)", test=bootstrap()).fit(X, {"g": CODES})
    columns = ["start", "end", "p_value"]
    assert_allclose(model.windows()[columns], groups.windows()[columns])
    assert set(model.windows()["direction"]) == {"g 1 < g 0"}
    assert_allclose(model.tfce()["C(g)"], groups.tfce())


@pytest.mark.parametrize(
    "options",
    [
        {"calibration": "resampling"},
        {"calibration": "rotations"},
        {"robust": True},
        {"by_channel": True, "alternative": "greater"},
        {"n_jobs": 2},
    ],
)
def test_the_statistic_rejects_with_its_strongest_window(options):
    X = broad_effect(n_channels=2, height=0)
    X[:12, :, 0] += 0.45
    test = bootstrap(statistic="windows", **options).fit(X, CODES)
    assert test.p_value_ <= test.windows()["p_value"].min() <= 0.05
    at_its_p_value = bootstrap(alpha=test.p_value_, **options).fit(X, CODES)
    assert at_its_p_value.windows()["p_value"].min() == test.p_value_


def test_more_channels_than_subjects():
    X = broad_effect(n_channels=30, height=0)
    X[:12, 8:30] += 0.25
    assert len(bootstrap().fit(X, CODES).windows())


def test_a_correction_adjusts_windows_and_tfce_jointly():
    X, y = broad_effect(height=0.9), np.repeat(["a", "b", "c"], [12, 7, 8])
    joint, apart = (
        PostHocGLHT(test=bootstrap(), correction=name).fit(X, y) for name in ("auto", "none")
    )
    assert (joint.tfce()["a - b"] >= apart.tfce()["a - b"]).all()
    assert (joint.tfce()["a - b"] > apart.tfce()["a - b"]).any()
    assert_array_equal(apart.tfce()["a - b"], apart.tests_["a - b"].tfce())
    assert set(joint.windows()["hypothesis"]) == {"a - b", "a - c"}


def test_what_has_no_windows_says_so():
    surfaces = FDataGrid(np.random.default_rng(0).normal(size=(27, 5, 6)), [range(5), range(6)])
    with pytest.raises(ValueError, match="Windows are for curves"):
        bootstrap(statistic="windows").fit(surfaces, CODES)
    with pytest.raises(ValueError, match="Windows are for curves"):
        bootstrap().fit(surfaces, CODES).windows()
    with pytest.raises(ValueError, match="windows needs the bootstrap"):
        FactorialGLHT().fit(broad_effect(), CODES).windows()


def literal_tfce(heights):
    """Integrate between the distinct heights, over which no extent changes."""
    scores = np.zeros(heights.shape)
    for signed in (heights, -heights):
        levels = np.unique(np.append(signed.clip(min=0), 0))
        for low, high in itertools.pairwise(levels):
            labels, _ = ndimage.label(signed >= high)
            extents = np.where(labels > 0, np.bincount(labels.ravel())[labels], 0)
            scores += np.sqrt(extents) * (high**3 - low**3) / 3
    return scores


@given(st.integers(0, 2**32), st.sampled_from([(1,), (17,), (5, 6), (2, 3, 4)]))
def test_the_kernel_integrates_exactly_with_ties_and_zeros(seed, shape):
    heights = (2 * np.random.default_rng(seed).normal(size=shape)).round(seed % 3)
    (scores,) = Domain.of_grid(shape).enhance(heights.reshape(1, -1))
    assert_allclose(scores, (np.sign(heights) * literal_tfce(heights)).ravel(), rtol=1e-12)


@pytest.mark.parametrize("alternative", ["two-sided", "less"])
def test_tfce_of_a_surface_equals_a_literal_enumeration(alternative):
    X = np.random.default_rng(6).normal(size=(6, 3, 4))
    X[:, :2, :2] -= 2
    test = bootstrap(null_value=0, alternative=alternative, calibration="signs")
    flipped = weights_of(test.fit(FDataGrid(X, [range(3), range(4)])))[:, :, None, None] * X
    t = flipped.mean(axis=1) / flipped.std(axis=1, ddof=1) * np.sqrt(6)
    scores = np.array(
        [literal_tfce(each.clip(max=0) if alternative == "less" else each) for each in t]
    )
    maxima = scores.max(axis=(1, 2))
    assert_allclose(test.tfce(), (maxima[:, None, None] >= scores[0]).mean(axis=0))
