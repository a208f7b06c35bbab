"""What an overview marks and says must be what the fit found."""

import matplotlib.pyplot as plt
import numpy as np
import pytest
from drawn import borders, borders_of, hatched_cells, limits, words
from numpy.testing import assert_allclose, assert_array_equal
from scipy.ndimage import gaussian_filter

import skfda_glht as glht

y = np.repeat(["a", "b", "c"], 12)
NOISE = np.random.default_rng(0).normal(size=(36, 40, 8))


def bootstrap(*contrast, **options):
    return glht.BootstrapGLHT(*contrast, n_resamples=199, random_state=0, **options)


@pytest.fixture(autouse=True)
def close_figures():
    yield
    plt.close("all")


def test_a_rejection_without_a_cluster_shows_its_intervals_as_the_summary_does():
    values = gaussian_filter(NOISE, sigma=(0, 8, 4), mode="wrap")
    values[:, 20, 3] += values.std()
    test = bootstrap(null_value=0, adjacency=np.eye(8, k=1)).fit(values)
    is_significant = test.pointwise_p_values_ <= 0.05
    assert is_significant[20, 3]
    assert test.clusters()["p_value"].min() > 0.05
    _, panel = test.plot("overview")
    assert_array_equal(borders(panel), borders_of(is_significant))
    assert "significant interval" in words(panel)
    assert not borders(test.plot("overview", where="clusters")[1]).any()


def test_a_channel_without_data_is_not_counted_as_tested():
    values = NOISE.copy()
    values[:, :, 4] = np.nan
    values[y == "c", :, 5] = np.nan
    test = bootstrap(by_channel=True, missing="available")
    family = glht.PostHocGLHT(test=test).fit(values, y)
    assert "all 7 tested channels" in words(family.plot("overview", rows="a - b"))
    assert "all 6 tested channels" in words(family.plot("overview", rows="a - c"))
    assert "all its tested channels" in words(family.plot("overview"))


@pytest.mark.parametrize("channels", [0, None])
def test_a_slope_is_called_so(channels):
    model = glht.RegressionGLHT("g + age", test=bootstrap(by_channel=True))
    model.fit(NOISE, {"g": y, "age": np.arange(36) % 7})
    assert "slope of age" in words(model.plot("overview", rows="age", channels=channels))
    assert "slope" not in words(model.plot("overview", rows="g", channels=channels))


def test_a_normative_band_has_its_limits_as_its_overview():
    band = glht.NormativeBand().fit(NOISE[:, :, :2])
    panels = band.plot("overview")
    assert len(panels) == 2
    for channel, panel in enumerate(panels):
        (mean,) = panel.lines
        expected = [
            each.data_matrix[0, :, channel] for each in (band.band_.lower, band.band_.upper)
        ]
        assert_allclose(mean.get_ydata(), NOISE[:, :, channel].mean(axis=0))
        assert_allclose(limits(panel, mean.get_xdata()), expected)
    assert "95% prediction band (n = 36)" in words(panels)
    _, ax = plt.subplots()
    assert band.plot("overview", channels=1, ax=ax) is ax


@pytest.mark.parametrize("kind", ["overview", "differences", "pointwise"])
def test_dots_tell_a_large_stretch_from_the_hole_in_it(kind):
    values = NOISE + 3
    values[:, 10:15, 2:4] -= 3
    test = bootstrap(null_value=0, by_channel=True).fit(values)
    is_significant = test.pointwise_p_values_ <= 0.05
    assert 0.9 < is_significant.mean() < 1
    panel = np.ravel(test.plot(kind))[-1]
    assert_array_equal(hatched_cells(panel, hatch=".."), is_significant)
