"""Tests in a region, and on a periodic grid."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from skfda import FDataGrid

from skfda_glht import BootstrapGLHT, FunctionalGLHT, PostHocGLHT, RegressionGLHT

POINTS = np.linspace(0, 2, 21)
INSIDE = slice(3, 13)  # from 0.3 to 1.2, which linspace does not hit exactly
GROUPS = np.repeat(["a", "b"], [10, 14])
AGE = np.random.default_rng(9).normal(size=24)


def bootstrap(*args, **options):
    return BootstrapGLHT(*args, **{"n_resamples": 199, "random_state": 0, **options})


def values(n_channels=2):
    X = np.random.default_rng(0).normal(size=(24, 21, n_channels))
    X[:10, 5:9] += 1.5
    X[:10, 16:] -= 9
    return X


def whole_and_cut(X):
    return FDataGrid(X, POINTS), FDataGrid(X[:, INSIDE], POINTS[INSIDE])


@pytest.mark.parametrize("quadrature", ["trapezoid", "uniform"])
@pytest.mark.parametrize("covariates", [None, AGE])
def test_the_f_tests_equal_those_of_curves_cut_to_the_region(quadrature, covariates):
    whole, cut = whole_and_cut(values())
    test = FunctionalGLHT(region=(0.3, 1.2), quadrature=quadrature)
    test.fit(whole, GROUPS, covariates=covariates)
    expected = FunctionalGLHT(quadrature=quadrature).fit(cut, GROUPS, covariates=covariates)
    assert_allclose(test.p_values_, expected.p_values_, rtol=1e-9)
    assert_allclose(test.error_variation_, expected.error_variation_)
    everywhere = FunctionalGLHT().fit(whole, GROUPS, covariates=covariates)
    assert_allclose(test.means_.data_matrix, everywhere.means_.data_matrix)
    assert test.summary().report().endswith(expected.summary().report().rpartition("most from")[2])


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"robust": True},
        {"by_channel": True},
        {"channel": 1, "alternative": "greater"},
        {"calibration": "resampling", "statistic": "windows"},
    ],
)
def test_the_bootstrap_equals_that_of_curves_cut_to_the_region(options):
    X = values()
    X[0, 0], X[1, 20] = np.nan, np.inf  # neither is tested
    whole, cut = whole_and_cut(X)
    null = 0.1 * np.sin(POINTS)[:, None] * np.ones(2)
    test = bootstrap(region=(0.3, 1.2), null_value=null, **options).fit(whole, GROUPS)
    expected = bootstrap(null_value=null[INSIDE], **options).fit(cut, GROUPS)
    assert_allclose(test.p_values_, expected.p_values_)
    assert_allclose(test.pointwise_p_values_[INSIDE], expected.pointwise_p_values_)
    assert_allclose(test.tfce()[INSIDE], expected.tfce())
    for outside in (slice(0, 3), slice(13, None)):
        assert (test.pointwise_p_values_[outside] == 1).all()
        assert not test.cluster_labels()[outside].any()
        assert np.isnan(test.confidence_band().estimate.data_matrix[:, outside]).all()
    for method in ("clusters", "windows", "effects"):
        pd.testing.assert_frame_equal(getattr(test, method)(), getattr(expected, method)())


def test_equivalence_is_of_the_region():
    whole, cut = whole_and_cut(values())
    result = bootstrap(region=(0.3, 1.2)).fit(whole, GROUPS).equivalence(4)
    expected = bootstrap().fit(cut, GROUPS).equivalence(4)
    assert result.p_value == pytest.approx(expected.p_value) and result.equivalent
    assert_allclose(result.smallest_margin, expected.smallest_margin)
    assert_allclose(result.to_frame().dropna()["p_value"], expected.to_frame()["p_value"])
    assert result.summary().to_frame().equals(expected.summary().to_frame())


def test_families_take_the_region_from_their_test():
    whole, cut = whole_and_cut(values())
    for make, y in (
        (lambda test: PostHocGLHT(test=test, per_variable=True), GROUPS),
        (lambda test: RegressionGLHT("g + age", test=test), {"g": GROUPS, "age": AGE}),
    ):
        family = make(bootstrap(region=(0.3, 1.2))).fit(whole, y)
        expected = make(bootstrap()).fit(cut, y)
        assert_allclose(family.p_values_, expected.p_values_)
        lower = family.confidence_band().lower.data_matrix[:, INSIDE]
        assert_allclose(lower, expected.confidence_band().lower.data_matrix)


def test_only_a_gap_in_the_region_drops_a_curve():
    X = values()
    X[0, 0], X[1, 5] = np.nan, np.nan
    test = FunctionalGLHT(region=(0.3, 1.2), missing="drop").fit(FDataGrid(X, POINTS), GROUPS)
    assert test.group_sizes_.tolist() == [9, 14]
    X[1, INSIDE] = np.nan
    test = bootstrap(region=(0.3, 1.2), missing="available").fit(FDataGrid(X, POINTS), GROUPS)
    assert "1 with no usable point in the region was left out" in test.summary().methods()


def test_the_stretch_between_two_pairs_has_no_weight():
    X = FDataGrid(values(1), POINTS)
    test = FunctionalGLHT(region=[(0, 0.2), (1, 1), (1.9, 2)]).fit(X, GROUPS)
    weights = np.zeros(21)
    weights[[0, 1, 2, 10, 19, 20]] = 0.05, 0.1, 0.05, 0.1, 0.05, 0.05
    gap = X.data_matrix[:10].mean(axis=0) - X.data_matrix[10:].mean(axis=0)
    assert_allclose(test.hypothesis_variation_[0], weights @ gap**2 / (1 / 10 + 1 / 14))


def test_a_mask_follows_the_points_as_they_stand_in_x_or_its_own_labels():
    X, mask = values(1), np.isin(np.arange(21), np.arange(21)[INSIDE])
    expected = bootstrap(region=(0.3, 1.2)).fit(FDataGrid(X, POINTS), GROUPS).pointwise_p_values_
    descending = FDataGrid(X[:, ::-1], POINTS[::-1], domain_range=(0, 2))
    for region in (mask[::-1], mask[::-1].tolist(), pd.Series(mask, POINTS)):
        test = bootstrap(region=region).fit(descending, GROUPS)
        assert_array_equal(test.pointwise_p_values_, expected)


def test_masks_of_surfaces_and_of_channels():
    X = values(3)
    mask = np.zeros((21, 3), dtype=bool)
    mask[INSIDE, :2] = True
    axes = POINTS, np.arange(3)
    test = bootstrap(region=mask).fit(FDataGrid(X, axes), GROUPS)
    expected = bootstrap().fit(FDataGrid(X[:, INSIDE, :2], [POINTS[INSIDE], [0, 1]]), GROUPS)
    assert_allclose(test.statistics_, expected.statistics_)

    test = bootstrap(region=mask, by_channel=True).fit(FDataGrid(X, POINTS), GROUPS)
    expected = bootstrap(by_channel=True).fit(FDataGrid(X[:, INSIDE, :2], POINTS[INSIDE]), GROUPS)
    assert_allclose(test.statistics_, expected.statistics_)
    assert "(t = 0.3 to 1.2) in channel 0 and channel 1." in test.summary().report()


@pytest.mark.parametrize(
    ("region", "message"),
    [
        ((30, 60), "is empty.*run from 0 to 2"),
        ((0.31, 0.39), "is empty"),
        ([(0, 1), (5, 6)], r"\(5, 6\) is empty"),
        (np.zeros(21, dtype=bool), "region is empty"),
        ([], "region is empty"),
        ((1.2, 0.3), "starts after its end.*periodic=True"),
        (np.ones(20, dtype=bool), r"shape \(21,\)"),
        (np.ones((21, 2), dtype=bool), "by_channel=True"),
        (np.ones(21, dtype=int), r"astype\(bool\)"),
        (pd.Series(True, POINTS + 5), "not the positions of X"),
        ((0, np.nan), "is empty"),
        ("stance", "a pair"),
        ([(0, 1), 2], "a pair"),
    ],
)
def test_a_wrong_region_is_refused(region, message):
    with pytest.raises(ValueError, match=message):
        FunctionalGLHT(region=region).fit(FDataGrid(values(), POINTS), GROUPS)


def test_a_periodic_grid_has_no_special_origin():
    X = np.random.default_rng(1).normal(size=(24, 16))
    X[:10, 6:11] += 3
    test = bootstrap(periodic=True, quadrature="uniform")
    centred = test.fit(FDataGrid(X, range(16)), GROUPS).clusters(), test.tfce(), test.windows()
    test.fit(FDataGrid(np.roll(X, 8, axis=1), range(16)), GROUPS)
    assert_allclose(np.roll(test.tfce(), -8), centred[1])
    for table, before in ((test.clusters(), centred[0]), (test.windows(), centred[2])):
        moved = table.assign(start=(table["start"] + 8) % 16, end=(table["end"] + 8) % 16)
        columns = ["start", "end", "n_points", "p_value"]
        assert_allclose(moved.sort_values("start")[columns], before[columns])
    (interval,) = test.significant_intervals_.itertuples()
    assert (interval.start, interval.end, interval.n_points) == (14, 2, 5)
    assert "From 14 round to 2 (p" in test.summary().report()


def test_a_region_wraps_on_a_periodic_grid():
    test = bootstrap(region=(1.6, 0.1), periodic=True).fit(FDataGrid(values(), POINTS), GROUPS)
    assert np.flatnonzero(test.pointwise_statistic_).tolist() == [0, 1, 16, 17, 18, 19, 20]
    with pytest.raises(ValueError, match="periodic=True is for curves"):
        bootstrap(periodic=True).fit(FDataGrid(values(), [POINTS, [0, 1]]), GROUPS)


def far_curves(X, region):
    """Tell for three kinds of fit whether curve 3 is named as far from its group."""
    test = bootstrap(region=region)
    fits = [
        bootstrap(region=region).fit(X, GROUPS),
        bootstrap(region=region, by_channel=True).fit(X, GROUPS),
        RegressionGLHT("group", test=test).fit(X, {"group": GROUPS}),
    ]
    return ["curve 3 lies far" in " ".join(fit.summary().cautions) for fit in fits]


def test_only_a_curve_that_is_far_in_the_region_is_said_to_hold_its_error():
    X = np.random.default_rng(0).normal(1000, size=(24, 301))
    X[3, 200:] += 60
    assert far_curves(X, (0, 0.5)) == [False] * 3
    X[3, 30:35] += 60
    assert far_curves(X, (0.1, 0.12)) == [True] * 3


def test_each_channel_is_screened_in_its_own_region():
    X = np.random.default_rng(0).normal(1000, size=(24, 21, 3))
    mask = np.zeros((21, 3), dtype=bool)
    mask[:15, 0] = mask[15:, 1] = True
    X[3][~mask] += 60
    assert not bootstrap(region=mask, by_channel=True).fit(X, GROUPS).summary().cautions
    X[5, 18:, 1] += 60
    (caution,) = bootstrap(region=mask, by_channel=True).fit(X, GROUPS).summary().cautions
    assert "curve 5 in channel 1 lies far" in caution


@pytest.mark.parametrize(
    "second", [{"channel": ["Cz", "Pz", "Oz"]}, {"frequency": [4.0, 8.0, 16.0]}], ids=str
)
def test_the_labels_of_an_xarray_mask_are_not_ignored(second):
    xr = pytest.importorskip("xarray")
    coords = {"time": [0.3, 0.2, 0.1], **second}
    X = xr.DataArray(values(3)[:, :3], dims=["subject", *coords], coords=coords)
    mask = xr.DataArray(np.tri(3, dtype=bool), dims=list(coords), coords=coords)
    by_channel = "channel" in second
    test = bootstrap(region=mask, by_channel=by_channel).fit(X, GROUPS)
    assert_array_equal(test.pointwise_statistic_ > 0, mask.sortby("time"))
    for reordered in (mask[::-1], mask[:, ::-1], mask.T, mask.T.drop_vars(list(coords))):
        with pytest.raises(ValueError, match="not those of X in their order"):
            bootstrap(region=reordered, by_channel=by_channel).fit(X, GROUPS)
