import numpy as np
import pytest
from bumps import GROUPS, bootstrap, on_grid

import skfda_glht as glht
from skfda_glht.preprocessing import CurveFeatures, UnwrapAngles

T = np.linspace(0, 1, 40)
_rng = np.random.default_rng(0)
SCATTER = _rng.normal(0, 12, (16, 1)) + _rng.normal(0, 3, (16, 40)) + 15 * (GROUPS == "a")[:, None]
SWAYING = 40 * np.sin(6 * T) + SCATTER
WINDING = 800 * T + SCATTER


def unwrapped(values, **parameters):
    return UnwrapAngles(**parameters).fit_transform(values).data_matrix[:, :, 0]


def assert_whole_turns_apart(found, truth, period=360):
    shift = period * np.round(np.nanmean(found - truth) / period)
    np.testing.assert_allclose(found, truth + shift, atol=1e-9)


@pytest.mark.parametrize("n_points", [1, 5])
def test_359_and_1_differ_by_2(n_points):
    values = np.repeat([[359.0], [1.0]], n_points, axis=1)
    np.testing.assert_array_equal(np.diff(unwrapped(values), axis=0), 2)


@pytest.mark.parametrize("truth", [SWAYING, WINDING], ids=["swaying", "winding"])
@pytest.mark.parametrize("zero", [0, 37.5, 180, 345])
@pytest.mark.parametrize("lowest", [0, -180])
def test_no_result_depends_on_where_zero_lies(truth, zero, lowest):
    found = unwrapped((truth - zero - lowest) % 360 + lowest)
    assert_whole_turns_apart(found, truth - zero)
    for test in (glht.FunctionalGLHT(), bootstrap()):
        expected = test.fit(truth, GROUPS).p_values_
        np.testing.assert_allclose(test.fit(found, GROUPS).p_values_, expected, rtol=1e-7)


def test_angles_without_jumps_are_not_changed():
    for truth in (SWAYING + 720, WINDING):
        np.testing.assert_array_equal(unwrapped(truth), truth)


def test_a_curve_goes_on_after_a_gap_in_which_it_turns():
    truth = WINDING.copy()
    truth[0, 5:30] = truth[1, :15] = truth[2] = truth[:, 33] = np.nan
    assert_whole_turns_apart(unwrapped(truth % 360), truth)


def test_radians_in_one_channel_of_several_on_a_descending_grid():
    angles = np.radians(WINDING)
    values = np.dstack([1000 * SWAYING, angles % (2 * np.pi)])
    X = on_grid(values[:, ::-1], T[::-1], coordinate_names=["force", "crank"])
    fitted = UnwrapAngles(2 * np.pi, channels="crank").fit(X)
    force, crank = fitted.transform(X).data_matrix.transpose(2, 0, 1)
    np.testing.assert_array_equal(force, values[:, :, 0])
    assert_whole_turns_apart(crank, angles, 2 * np.pi)
    offsets = crank - fitted.circular_mean_.data_matrix[:, :, 0]
    np.testing.assert_allclose(np.sin(offsets).sum(axis=0), 0, atol=1e-9)
    with pytest.raises(ValueError, match=r"angles of 'force' .* name only the angles in channels"):
        UnwrapAngles(2 * np.pi).fit(X)


def test_new_curves_join_the_fitted_branch():
    fitted = UnwrapAngles().fit(np.array([[350.0, 355], [352, 357]]))
    assert fitted.transform([[2, np.nan]]).data_matrix[0, 0, 0] == 362


def test_groups_are_served_until_they_stand_opposite():
    def apart(angle):
        return (SCATTER / 10 + angle * (GROUPS == "a")[:, None]) % 360

    assert np.mean(unwrapped(apart(165))[:8] - unwrapped(apart(165))[8:]) == pytest.approx(
        166, abs=2
    )
    with pytest.raises(ValueError, match=r"No branch serves .* spread round the circle"):
        unwrapped(apart(179))


def test_refusals():
    with pytest.raises(ValueError, match="spread round the circle"):
        unwrapped(np.linspace(0, 360, 16, endpoint=False)[:, None] + SWAYING / 10)
    one_more_turn = SWAYING + 360 * T * (np.arange(16) == 3)[:, None]
    for step in (UnwrapAngles().fit, UnwrapAngles().fit(SWAYING).transform):
        with pytest.raises(ValueError, match="opposite their mean is crossed by curve 3,"):
            step(one_more_turn % 360)
    with pytest.raises(ValueError, match="period must be"):
        unwrapped(SWAYING, period=0)
    with pytest.raises(ValueError, match="only NaN"):
        unwrapped(SWAYING * np.nan)


def test_the_caution_about_wraps_names_the_cure():
    X = (SWAYING / 3) % 360
    (caution,) = (text for text in bootstrap().fit(X, GROUPS).cautions_ if "wrap" in text)
    assert "skfda_glht.preprocessing.UnwrapAngles(period=360)" in caution
    cured = bootstrap().fit(UnwrapAngles(period=360).fit_transform(X), GROUPS)
    assert not [text for text in cured.cautions_ if "wrap" in text]


def test_a_null_value_in_another_turn_draws_a_caution():
    def is_cautioned(X, y=None, **parameters):
        cautions = bootstrap(**parameters).fit(X, y).cautions_
        return "more than half a turn from the null value" in " ".join(cautions)

    X = UnwrapAngles().fit_transform((SCATTER - 20) % 360)
    assert X.data_matrix.mean() == pytest.approx(SCATTER.mean() + 340)
    assert is_cautioned(X, null_value=0)
    assert is_cautioned(X, GROUPS, contrast="a", null_value=0)
    assert is_cautioned(CurveFeatures("mean").fit_transform(X), null_value=0)
    assert not is_cautioned(X, null_value=360)
    assert not is_cautioned(X, GROUPS)
    assert not is_cautioned(CurveFeatures("area").fit_transform(X), null_value=0)
    for contrast, right in [("a + b", 720), ("-a", -360)]:
        assert is_cautioned(X, GROUPS, contrast=contrast, null_value=0)
        assert not is_cautioned(X, GROUPS, contrast=contrast, null_value=right)

    both = UnwrapAngles().fit_transform(np.dstack([SCATTER - 20, SCATTER[::-1] - 20]) % 360)
    only_first = np.tile([True, False], (len(T), 1))
    options = {"null_value": [360, 0], "by_channel": True}
    assert not is_cautioned(both, region=only_first, **options)
    assert is_cautioned(both, region=~only_first, **options)
