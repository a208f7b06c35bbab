"""The plots of tests in a region, on a cycle, on one side, by channel, and by windows."""

import matplotlib.pyplot as plt
import numpy as np
import pytest
from drawn import borders, borders_of, ends, hatched, hatched_cells, image, limits, shaded, words
from numpy.testing import assert_allclose, assert_array_equal
from skfda import FDataGrid

import skfda_glht as glht
from skfda_glht import plotting

T = np.arange(40.0)
y = np.repeat(["a", "b"], 15)
VALUES = np.random.default_rng(0).normal(size=(30, 40, 8))
VALUES[:15, :4, 0] += 4
VALUES[:15, 35:, 0] += 4
VALUES[:15, 10:16, 1] += 4
VALUES[:15, 16:22, 1] -= 4
DIFFERENCE = VALUES[:15].mean(axis=0) - VALUES[15:].mean(axis=0)
CYCLE, SWING, EIGHT = (FDataGrid(VALUES[:, :, part], T) for part in (0, 1, slice(8)))
SHADED_KINDS = ["overview", "differences", "windows", "pointwise", "clusters"]


def bootstrap(**options):
    return glht.BootstrapGLHT(n_resamples=499, random_state=0, **options)


def last_panel(test, kind, **options):
    if kind == "equivalence":
        return np.ravel(test.equivalence(2).plot(**options))[-1]
    if kind == "clusters":
        options["threshold"] = 0.0001  # so that noise forms none
    return np.ravel(test.plot(kind, **options))[-1]


@pytest.fixture(autouse=True)
def close_figures():
    yield
    plt.close("all")


@pytest.mark.parametrize("kind", [*SHADED_KINDS, "means", "equivalence"])
def test_what_lies_outside_a_region_is_hatched(kind):
    panel = last_panel(bootstrap(region=[(12, 14), (30, 30)]).fit(SWING, y), kind)
    assert hatched(panel) == [[0, 11.5], [14.5, 29.5], [30.5, 39]]
    assert shaded(panel) == ([[12, 14]] if kind in SHADED_KINDS else [])
    assert panel.get_xlim() == (0, 39)
    assert "not tested" in words(panel)


def test_a_tested_point_that_stands_alone_gets_a_dot():
    _, estimate = bootstrap(region=[(12, 14), (30, 30)]).fit(SWING, y).plot().lines
    assert T[estimate.get_markevery()].tolist() == [30]


@pytest.mark.parametrize("kind", SHADED_KINDS)
def test_a_stretch_that_wraps_is_shaded_at_both_ends(kind):
    test = bootstrap(periodic=True).fit(CYCLE, y)
    assert ends(test.significant_intervals_) == [[35, 3]]
    assert shaded(last_panel(test, kind)) == [[0, 3], [35, 39]]


@pytest.mark.parametrize("kind", ["overview", "differences", "windows"])
@pytest.mark.parametrize("alternative", ["greater", "less"])
def test_a_one_sided_band_is_open_on_one_side(kind, alternative):
    test = bootstrap(alternative=alternative).fit(SWING, y)
    panel = last_panel(test, kind)
    band = test.confidence_band()
    expected = np.clip([band.lower.data_matrix, band.upper.data_matrix], *panel.get_ylim())
    assert_allclose(limits(panel, T), expected.reshape(2, -1))
    side, stretch = ("upper", [10, 15]) if alternative == "greater" else ("lower", [16, 21])
    assert f"one-sided 95% simultaneous band (no {side} limit)" in words(panel)
    assert shaded(panel) == [stretch]


@pytest.mark.parametrize("alternative", ["greater", "less"])
def test_a_one_sided_threshold_is_passed_just_in_the_intervals(alternative):
    test = bootstrap(alternative=alternative).fit(SWING, y)
    panel = test.plot("pointwise")
    statistic, threshold = (np.asarray(line.get_ydata()) for line in panel.lines)
    assert_array_equal(statistic > threshold[0], test.pointwise_p_values_ <= 0.05)
    assert_allclose(np.abs(statistic), test.pointwise_statistic_)
    assert "one-sided threshold" in words(panel)


@pytest.mark.parametrize(("alternative", "sign"), [("greater", 1), ("less", -1)])
def test_one_sided_clusters_have_one_threshold(alternative, sign):
    test = bootstrap(alternative=alternative).fit(SWING, y)
    panel = test.plot("clusters")
    t, threshold = (sign * np.asarray(line.get_ydata()) for line in panel.lines)
    assert_array_equal(t > threshold[0], test.cluster_labels() > 0)
    assert "one-sided threshold" in words(panel)


@pytest.mark.parametrize("kind", SHADED_KINDS)
def test_by_channel_a_panel_shades_its_own_stretches(kind):
    test = bootstrap(by_channel=True).fit(EIGHT, y)
    assert shaded(last_panel(test, kind, channels=[1, 0])) == [[0, 3], [35, 39]]
    assert shaded(last_panel(test, kind, channels=[0, 5])) == []
    assert "joint" not in words(last_panel(test, kind, channels=[0, 5]))


@pytest.mark.parametrize("kind", [*SHADED_KINDS, "means", "equivalence"])
def test_many_channels_give_an_image(kind):
    region = np.ones((40, 8), dtype=bool)
    region[30:] = region[:, 6] = False
    test = bootstrap(by_channel=True, region=region).fit(EIGHT, y)
    panel = last_panel(test, kind)
    expected = {
        "pointwise": test.pointwise_statistic_,
        "clusters": np.sign(DIFFERENCE) * np.sqrt(test.pointwise_statistic_),
        "means": VALUES[15:].mean(axis=0),
        "equivalence": DIFFERENCE / 2,
    }
    assert_allclose(image(panel)[region], expected.get(kind, DIFFERENCE)[region])
    assert_array_equal(hatched_cells(panel), ~region)
    if kind in ("overview", "differences", "pointwise"):
        assert_array_equal(borders(panel), borders_of(test.pointwise_p_values_ <= 0.05))


def test_channels_that_are_tested_jointly_keep_their_panels():
    test = bootstrap().fit(EIGHT, y)
    assert len(test.plot()) == len(test.plot("means")) == 8
    with pytest.raises(ValueError, match="one statistic for all its channels"):
        test.plot("pointwise", channels=0)


def test_touching_clusters_are_parted_by_a_line():
    _, panel = bootstrap().fit(SWING, y).plot("overview", where="clusters", threshold=0.0001)
    assert shaded(panel) == [[10, 15], [16, 21]]
    (divider,) = panel.collections[0].get_segments()
    assert divider[:, 0].tolist() == [15.5, 15.5]


def test_touching_clusters_of_one_channel_have_the_colours_of_their_signs():
    panel = last_panel(bootstrap(by_channel=True).fit(EIGHT, y), "clusters", channels=1)
    rising, falling = panel.patches
    assert rising.get_facecolor() != falling.get_facecolor()


def test_a_surface_that_differs_everywhere_is_outlined():
    test = bootstrap(null_value=-5).fit(FDataGrid(VALUES[15:], [T, np.arange(8)]))
    assert_array_equal(borders(test.plot("pointwise")), borders_of(np.ones((40, 8))))


@pytest.mark.parametrize("family", [glht.PostHocGLHT, glht.FactorialGLHT])
def test_a_family_shades_the_windows_of_its_table(family):
    fitted = family(test=bootstrap()).fit(SWING, y)
    panel = plotting.plot_windows(fitted)
    assert shaded(panel) == ends(fitted.windows())
    assert "significant window" in words(panel)


@pytest.mark.parametrize("kind", ["differences", "windows"])
def test_a_regression_takes_all_the_new_arguments_at_once(kind):
    test = bootstrap(by_channel=True, periodic=True, region=(30, 20), alternative="less")
    model = glht.RegressionGLHT("dose", test=test).fit(EIGHT, {"dose": np.repeat([0.0, 1.0], 15)})
    intercept, slope = model.plot(kind, channels=0)
    assert shaded(intercept) == []
    assert shaded(slope) == [[0, 3], [35, 39]]
    assert hatched(slope) == [[20.5, 29.5]]
    assert "no lower limit" in words(slope)
    assert_allclose(image(model.plot(kind, rows="dose"))[:21], -DIFFERENCE[:21])
