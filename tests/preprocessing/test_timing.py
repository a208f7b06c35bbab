import numpy as np
import pytest
from bumps import GROUPS, PERCENT, bootstrap, bumps, each_channel, on_grid, two_groups
from skfda import FDataGrid

import skfda_glht as glht
from skfda_glht.preprocessing import AmplitudeAndTiming, CurveFeatures

DELAYS = np.linspace(-6, 6, 7)
UNEVEN = np.r_[0, np.sort(np.random.default_rng(0).uniform(0, 100, 70)), 100]


def split(values, points=PERCENT, **parameters):
    return AmplitudeAndTiming(**parameters).fit_transform(on_grid(values, points))


@pytest.mark.parametrize("points", [PERCENT, PERCENT**2 / 100, UNEVEN], ids=["even", "sq", "rand"])
def test_timing_is_the_true_delay_and_heights_are_kept(points):
    heights = np.array([1.2, 0.8, 1, 1.1, 0.9, 1.3, 0.7])
    values = bumps(DELAYS, points, heights)
    result = split(values, points)
    timing = result([30, 70])[:, :, 1].T
    np.testing.assert_allclose(timing, [DELAYS, DELAYS], atol=PERCENT[1] / 2)
    undelayed = bumps(0 * DELAYS, points, heights)
    before, after = (np.std(each - undelayed) for each in (values, result.data_matrix[:, :, 0]))
    assert after < before / 5
    assert not result.data_matrix[:, [0, -1], 1].any()
    np.testing.assert_allclose(result.data_matrix[:, :, 1].mean(axis=0), 0, atol=1e-9)


def test_the_order_origin_and_unit_of_the_grid_only_scale_the_timing():
    values = two_groups().data_matrix
    expected = split(values).data_matrix
    moved = split(values[:, ::-1], 1e6 + 0.02 * PERCENT[::-1])
    np.testing.assert_allclose(moved.grid_points[0], 1e6 + 0.02 * PERCENT)
    np.testing.assert_allclose(moved.data_matrix / [1, 0.02], expected, atol=1e-4)


@pytest.mark.parametrize("units", [(1e-9, 1e12), (-3, 7), (1e200, 1e-200)])
def test_channels_share_one_warp_whatever_their_units(units):
    first = bumps(DELAYS)
    values = np.dstack([np.where(first > 0.05, first, 0), first**2 + 4])  # with flat stretches
    expected = split(values).data_matrix
    np.testing.assert_allclose(split(values * units).data_matrix / [*units, 1], expected, atol=1e-9)
    for curve, (*aligned, timing) in zip(values, expected.transpose(0, 2, 1), strict=True):
        for channel, found in zip(curve.T, aligned, strict=True):
            read_off = np.interp(PERCENT + timing, PERCENT, channel)
            np.testing.assert_allclose(found, read_off, atol=0.05)


def test_channels_that_cancel_are_flat_or_are_noise_do_not_hide_the_delay():
    curves = bumps(DELAYS)
    noise = np.random.default_rng(0).normal(size=curves.shape)
    values = np.dstack([curves, -curves, np.full_like(curves, 3), 1e3 * noise])
    np.testing.assert_allclose(split(values)(30)[:, 0, -1], DELAYS, atol=PERCENT[1] / 2)


def test_align_on_chooses_the_channels_that_guide():
    values = np.dstack([bumps(DELAYS), bumps(-DELAYS)])
    for channel in (0, 1):
        alone = split(values[:, :, channel]).data_matrix[:, :, -1]
        np.testing.assert_allclose(split(values, align_on=channel).data_matrix[:, :, -1], alone)


def test_new_curves_are_timed_against_the_fitted_template():
    fitted = AmplitudeAndTiming().fit(FDataGrid(bumps(DELAYS), PERCENT))
    late = fitted.transform(FDataGrid(bumps([5, 5]), PERCENT))
    np.testing.assert_allclose(late(30)[:, 0, 1], 5, atol=PERCENT[1] / 2)
    np.testing.assert_allclose(fitted.template_.data_matrix[:, :, 0], bumps([0]), atol=0.08)


def test_single_precision_is_read_and_its_rounding_is_no_feature():
    single = bumps(DELAYS).astype(np.float32)
    np.testing.assert_allclose(split(single)(30)[:, 0, 1], DELAYS, atol=PERCENT[1] / 2)
    single[2] = 0.1 + PERCENT / 3
    with pytest.raises(ValueError, match="no features to align in curve 2,"):
        split(single)


def test_refusals():
    values = bumps(DELAYS)
    fitted = AmplitudeAndTiming().fit(values)
    with pytest.raises(ValueError, match="already has a channel named 'timing'"):
        AmplitudeAndTiming().fit(fitted.transform(values))
    with pytest.raises(ValueError, match=r"2 grid points .* too few"):
        AmplitudeAndTiming().fit(values[:, :2])
    with pytest.raises(ValueError, match="no common features"):
        AmplitudeAndTiming().fit(values - values.mean(axis=0))
    with pytest.raises(ValueError, match="past the limit"):
        AmplitudeAndTiming().fit(np.zeros((2, 5001)))
    for name, bad in [("penalty", -1), ("cycle", True), ("progress", "yes"), ("align_on", [])]:
        with pytest.raises(ValueError, match=name):
            AmplitudeAndTiming(**{name: bad}).fit(values)
    for step in (fitted.transform, AmplitudeAndTiming().fit):
        with pytest.raises(ValueError, match=r"NaN in curve 1, at grid point 3 .* cannot be align"):
            step(np.where(values == values[1, 3], np.nan, values))
        with pytest.raises(ValueError, match="no features to align in curve 0,"):
            step(np.r_[np.zeros((1, 41)), values])


def test_progress_is_shown_on_request(capsys):
    split(bumps(DELAYS), progress=False)
    assert not capsys.readouterr().err
    split(bumps(DELAYS), progress=True)
    assert "Aligning" in capsys.readouterr().err


@pytest.mark.parametrize(
    "options", [{}, {"calibration": "resampling"}, {"robust": True}, {"region": (0, 50)}]
)
@pytest.mark.filterwarnings("ignore:Confidence limits for Huber")
def test_the_ends_of_timing_draw_no_caution_and_have_no_width(options):
    X = AmplitudeAndTiming().fit_transform(two_groups())
    family = each_channel(X, **options)
    assert family.p_value_["a - b | timing"] <= 0.05
    fits = [family, bootstrap(**options).fit(X, GROUPS)]
    fits.append(bootstrap(by_channel=True, **options).fit(X, GROUPS))
    assert not [text for fit in fits for text in fit.cautions_ if "Nothing varies" in text]
    if not options:
        band = family.confidence_band()
        for limit in (band.lower, band.upper):
            assert np.isfinite(limit.data_matrix).all()
            assert not limit.data_matrix[1, [0, -1]].any()
        assert "Nothing varies at 2 grid points" in each_channel(X * 2).cautions_[0]


def test_equal_or_large_timings_are_not_taken_for_faults_of_a_sensor():
    delays = np.r_[np.zeros(15), 12]
    X = split(bumps(delays, heights=np.linspace(0.9, 1.1, 16)))
    for text in (str(glht.diagnose(X, GROUPS)), *each_channel(X).cautions_):
        assert "identical" not in text
        assert "other units" not in text
    assert "identical" in str(glht.diagnose(X * 2, GROUPS))


def test_girls_have_their_growth_spurt_two_years_before_boys(shared_data):
    import rdata

    growth = rdata.read_rda(shared_data / "growth.rda")["growth"]
    ages = np.asarray(growth["age"])
    boys, girls = (np.asarray(growth[name]).T for name in ("hgtm", "hgtf"))
    velocities = np.diff(np.r_[boys, girls]) / np.diff(ages)
    X = FDataGrid(velocities, (ages[1:] + ages[:-1]) / 2, argument_names=["age"])
    y = np.repeat(["boys", "girls"], [len(boys), len(girls)])

    registration = AmplitudeAndTiming().fit(X)
    after_eight = X.grid_points[0] > 8
    spurt = (registration.template_.data_matrix[0, :, 0] * after_eight).argmax()
    by_timing = each_channel(registration.transform(X), y).confidence_band()
    peaks = CurveFeatures("peak_position", (8, None)).fit_transform(X)
    by_peak = each_channel(peaks, y).confidence_band()
    for band, place in ((by_timing, (1, spurt, 0)), (by_peak, (0, 0, 0))):
        assert band.estimate.data_matrix[place] == pytest.approx(2, abs=0.3)
        assert 1 < band.lower.data_matrix[place] < 2 < band.upper.data_matrix[place]
