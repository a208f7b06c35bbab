import warnings

import numpy as np
import pytest
from bumps import GROUPS, bootstrap, each_channel, on_grid, two_groups
from scipy import integrate, stats
from skfda import FDataGrid

import skfda_glht as glht
from skfda_glht.preprocessing import CurveFeatures

ALL = ["area", "mean", "peak", "trough", "peak_position", "trough_position"]
POINTS = np.array([2, 2.5, 4, 4.1, 7, 8, 11, 12])
VALUES = np.random.default_rng(0).normal(size=(5, 8, 2))
pytestmark = pytest.mark.filterwarnings("ignore:.* on an edge")


def measure(values, features=ALL, window=None, points=POINTS):
    X = on_grid(values, points)
    return CurveFeatures(features, window).fit_transform(X).data_matrix[:, 0]


@pytest.mark.parametrize("window", [None, (4, 8), (3.2, 11.5), (4.5, 6), (9, 2.2), (None, 5)])
@pytest.mark.parametrize("order", [1, -1])
def test_features_are_those_of_the_broken_line(window, order):
    start, end = sorted([window[0] or 2, window[1]]) if window else (2, 12)
    fine = np.union1d(np.linspace(start, end, 999), POINTS[(start <= POINTS) & (end >= POINTS)])
    found = measure(VALUES[:, ::order], [*ALL, 2.3], window, POINTS[::order]).reshape(5, 2, -1)
    for curve, channel in np.ndindex(5, 2):
        line = np.interp(fine, POINTS, VALUES[curve, :, channel])
        area = integrate.trapezoid(line, fine)
        expected = [area, area / (end - start), line.max(), line.min()]
        expected += [fine[line.argmax()], fine[line.argmin()]]
        expected.append(np.interp(2.3, POINTS, VALUES[curve, :, channel]))
        np.testing.assert_allclose(found[curve, channel], expected, rtol=1e-10)


def test_channels_are_named_by_channel_and_feature():
    X = FDataGrid(VALUES, POINTS, coordinate_names=["hip", "knee"])
    names = CurveFeatures(["area", 2.5]).fit_transform(X).coordinate_names
    assert names == ("hip area", "hip value at 2.5", "knee area", "knee value at 2.5")


@pytest.mark.parametrize(
    ("gap", "window", "is_lost"),
    [(1, (4, 8), False), (6, (4, 8 + 1e-12), False), (2, (4, 8), True), (1, (3.9, 8), True)],
)
def test_only_a_gap_that_reaches_into_the_window_gives_nan(gap, window, is_lost):
    values = VALUES.copy()
    values[3, gap, 0] = np.nan
    expected = measure(VALUES, [*ALL, 12], window)
    if is_lost:
        expected[3, : len(ALL)] = np.nan
    np.testing.assert_array_equal(measure(values, [*ALL, 12], window), expected)


def test_missing_handles_those_nan():
    X = two_groups()
    X.data_matrix[2, 10] = np.nan
    features = CurveFeatures(["area", 90], (0, 50)).fit_transform(X)
    with pytest.raises(ValueError, match=r"NaN in curve 2, feature 0 \('knee area'\), .*'drop'"):
        each_channel(features)
    tests = each_channel(features, missing="drop").tests_.values()
    assert [test.group_sizes_.tolist() for test in tests] == [[7, 8], [8, 8]]


@pytest.mark.filterwarnings("error")
def test_extremes_on_an_edge_are_counted():
    values = np.array([[0, 1, 3, 2, 1], [0, 1, 2, 3, 4], [5, 1, 2, 1, 0], [0, 2, 1, 0, np.nan]])
    with pytest.warns(UserWarning, match="For 2 of 4 curves, the peak lies on an edge .* 0 to 4"):
        measure(values, "peak_position", points=range(5))
    with pytest.warns(UserWarning, match="For 1 of 1 curve, the trough .* from 0.5 to 3,"):
        measure(values[:1], "trough", (0.5, 3), range(5))
    measure(values[[0, 2]], "peak", (1, 3), range(5))
    measure(values, ["area", "mean", 0], points=range(5))


def test_a_feature_is_tested_as_welch_would():
    features = CurveFeatures(["peak_position"], (0, 50)).fit_transform(two_groups())
    positions = features.data_matrix.ravel()
    welch = stats.ttest_ind(positions[:8], positions[8:], equal_var=False)
    statistic = bootstrap().fit(features, GROUPS).statistics_["maximum"]
    assert statistic == pytest.approx(welch.statistic**2)


@pytest.mark.parametrize("test", [glht.FunctionalGLHT(), bootstrap()], ids=repr)
def test_area_and_mean_are_refused_jointly_with_ways_out_that_work(test):
    features = CurveFeatures(["area", "peak", "mean"]).fit_transform(two_groups())
    with pytest.raises(ValueError, match=r"Collinear features: 'knee area', 'knee mean' .* apart"):
        test.fit(features, GROUPS)
    assert len(glht.PostHocGLHT(per_variable=True, test=test).fit(features, GROUPS).p_value_) == 3
    assert 0 < bootstrap(by_channel=True).fit(features, GROUPS).p_value_ <= 1


@pytest.mark.parametrize(
    ("features", "window", "message"),
    [
        (["auc"], None, "must be one of 'area'"),
        ([True], None, "must be one of"),
        ([], None, "at least one"),
        (["area", "area"], None, "each once"),
        ([13], None, "position, 13, lies outside the grid, which runs from 2 to 12"),
        ("area", (0, 5), "start, 0, lies outside"),
        ("area", (5, 5), "no length"),
        ("area", 5, "must be a pair"),
        ("area", (3, np.nan), "must be a pair"),
    ],
)
def test_refusals(features, window, message):
    with pytest.raises(ValueError, match=message):
        measure(VALUES, features, window)


def test_a_window_across_a_hole_in_the_grid_draws_a_warning():
    X = FDataGrid(np.ones((3, 40)), np.r_[0:20, 60:80])
    with pytest.warns(UserWarning, match="no points between 19 and 60"):
        CurveFeatures(["area"]).fit_transform(X)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        areas = CurveFeatures(["area"], window=(0, 19)).fit_transform(X)
    assert areas.data_matrix.ravel().tolist() == [19] * 3


def test_a_region_is_not_taken_for_the_window_in_silence():
    features = CurveFeatures().fit_transform(two_groups())
    way_out = r"X holds features.* CurveFeatures\(window="
    with pytest.warns(UserWarning, match=f"region has no effect: {way_out}"):
        test = bootstrap(region=(0, 30)).fit(features, GROUPS)
    assert test.statistics_.equals(bootstrap().fit(features, GROUPS).statistics_)
    with pytest.raises(ValueError, match=f"is empty: {way_out}"):
        bootstrap(region=(10, 30)).fit(features, GROUPS)
