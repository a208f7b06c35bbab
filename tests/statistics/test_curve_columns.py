"""With a curve as covariate, each point and channel is refitted by other means."""

import numpy as np
import plain_model
import pytest
import statsmodels.api as sm
from numpy.testing import assert_allclose, assert_array_equal
from samples import with_baseline

from skfda_glht import BootstrapGLHT, FactorialGLHT, RegressionGLHT
from skfda_glht._statistics.models import workspace
from skfda_glht._statistics.models.linear import flips, model
from skfda_glht._statistics.models.linear.channel_flips import whole_rows
from skfda_glht._statistics.resampling.calibration.plan import prepare
from skfda_glht._statistics.resampling.calibration.schemes import SIGNS
from skfda_glht._statistics.resampling.statistics.integrals import prepare_integral
from skfda_glht._statistics.resampling.statistics.maximum import prepare_maximum
from skfda_glht._statistics.resampling.statistics.windows import average_windows


def bootstrap(*contrast, **options):
    options = {"n_resamples": 39, "random_state": 0, "calibration": "signs", **options}
    return BootstrapGLHT(*contrast, missing="available", **options)


@pytest.fixture(params=["whole", "in pieces"])
def size_route(request, monkeypatch):
    if request.param == "in pieces":
        monkeypatch.setattr(workspace, "_NUMBERS", 0)
        monkeypatch.setattr(flips, "_MOST_COPIES_WITH_CURVES", 0)
        monkeypatch.setattr(model, "_NUMBERS_IN_A_BATCH", 500)
        monkeypatch.setattr(model, "_NUMBERS_IN_KEPT_FITS", 0)


@pytest.mark.parametrize("gaps", [False, True])
@pytest.mark.parametrize(("channels", "own"), [(1, True), (2, False), (3, True)])
def test_estimates_and_t_squared_are_those_of_statsmodels(channels, own, gaps):
    X, before, labels, _ = with_baseline(channels=channels, own=own)
    age = np.random.default_rng(1).normal(size=len(X))
    if gaps:
        X[2, 3:7] = X[12, 15:] = before[5, :2] = before[20, 5] = np.nan
    y = {"group": labels["group"], "before": before, "age": age}
    formula = "group * before + before:age"
    joint = RegressionGLHT(formula, test=bootstrap()).fit(X, y)
    apart = RegressionGLHT(formula, test=bootstrap(by_channel=True)).fit(X, y)
    assert joint.coef_.sample_names[3:] == ("group[b - a]:before", "before:age")

    for point, channel in np.ndindex(X.shape[1:]):
        x = before[:, point, channel if own else 0]
        x = x - 50  # exactly, which keeps the digits of its mean
        spread = np.nanstd(x)
        x = (x - np.nanmean(x)) / spread
        group = (labels["group"] == "b") - 0.5
        design = np.column_stack([np.ones(len(x)), group, x, group * x, x * (age - age.mean())])
        fit = sm.OLS(X[:, point, channel], design, missing="drop").fit(cov_type="HC2")
        for fitted in (joint, apart):
            found = fitted.coef_.data_matrix[:, point, channel] * [1, 1, spread, spread, spread]
            assert_allclose(found, fit.params, rtol=1e-9)
        t_squared = [
            test.pointwise_statistic_.reshape(X.shape[1:])[point, channel]
            for test in apart.tests_.values()
        ]
        assert_allclose(t_squared, np.asarray(fit.tvalues)[1:] ** 2, rtol=1e-9)


@pytest.mark.usefixtures("size_route")
@pytest.mark.parametrize("own", [False, True])
def test_a_band_is_a_multiple_of_the_standard_errors_of_statsmodels(own):
    X, before, labels, _ = with_baseline(own=own)
    y = {"group": labels["group"], "before": before}
    fitted = RegressionGLHT("group + before", test=bootstrap()).fit(X, y)
    band = fitted.confidence_band()
    errors = np.empty((3, *X.shape[1:]))
    for point, channel in np.ndindex(X.shape[1:]):
        x = before[:, point, channel if own else 0]
        design = np.column_stack([np.ones(len(x)), (labels["group"] == "b") - 0.5, x - x.mean()])
        errors[:, point, channel] = sm.OLS(X[:, point, channel], design).fit(cov_type="HC2").bse
    multiples = (band.upper - fitted.coef_).data_matrix / errors
    assert 2.5 < multiples.mean() < 8
    assert_allclose(multiples, multiples.mean(), rtol=1e-8)


def plain_variation(curves, designs, contrast, subjects, ratio, signs):
    """Return B(t) and E(t) from a fit of its own to each point and channel."""
    hypothesis, error = [], []
    for point, of_channels in enumerate(designs):
        departures, shares = [], []
        for channel, design in enumerate(of_channels):
            y = curves[:, point, [channel]] * signs[subjects, None]
            fit = plain_model.Point(y, design, subjects, contrast, ratio)
            departures.append(fit.L @ fit.y)
            shares.append(fit.shares(fit.y))
        departure, share = np.concatenate(departures, axis=1), np.concatenate(shares, axis=2)
        hypothesis.append(departure.T @ departure)
        error.append(np.einsum("jqa,jqb->ab", share, share))
    return np.array(hypothesis), np.array(error)


@pytest.mark.usefixtures("size_route")
@pytest.mark.parametrize(("visits", "gaps"), [(1, False), (2, True)])
@pytest.mark.parametrize("own", [False, True])
def test_joint_statistics_and_their_resamples_are_those_of_refitting(own, visits, gaps):
    X, before, labels, subjects = with_baseline((7, 8, 6), own=own, visits=visits)
    before = before + np.random.default_rng(2).normal(size=before.shape)  # varies by visit
    if gaps:
        X[3, 2:5] = X[30, 17] = np.nan
    y = {"group": labels["group"], "before": before}
    fitted = RegressionGLHT("group + before", test=bootstrap()).fit(X, y, subjects=subjects)
    test = fitted.tests_["group"]
    prepared = prepare(test._fitted.result.source.problem(None))
    linear = prepared.problem.contrast.model

    groups = (labels[["group"]].to_numpy() == np.array(["b", "c"])) - 1 / 3
    columns = np.broadcast_to(before - before.mean(axis=0), X.shape).transpose(1, 2, 0)
    designs = [[np.column_stack([np.ones(len(X)), groups, x]) for x in at] for at in columns]
    # Any rows with the same span serve at one channel; between channels their metric counts.
    contrast = prepared.problem.contrast.matrix @ np.linalg.inv(linear.coding)
    contrast = contrast * [1, 2 / 3, 2 / 3, 1]  # the model divides a column by its largest size
    assert_allclose(contrast[:, [0, 3]], 0, atol=1e-12)
    weights = linear.root_weights**2

    def plain(curves, signs):
        B, E = plain_variation(curves, designs, contrast, subjects, linear.ratio, signs)
        integral = plain_model.trace(*np.tensordot([B, E], weights, axes=(1, 0)))
        return integral, plain_model.trace(B, E)

    integral, pointwise = plain(X, np.ones(21))
    assert_allclose(test.statistics_["integral"], integral, rtol=1e-9)
    assert_allclose(test.pointwise_statistic_, pointwise, rtol=1e-9)

    residuals = whole_rows(prepared.fit.flips, len(X))[:, 0]
    residuals = linear.curves_less_means(residuals, linear.ratio, undo=True) + 0 * X
    assert_allclose(plain(residuals, np.ones(21))[1], pointwise, rtol=1e-8)
    signs = np.random.default_rng(3).choice([-1.0, 1.0], size=(3, 21))
    integrals, fields = zip(*(plain(residuals, pattern) for pattern in signs), strict=True)
    assert_allclose(prepare_integral(prepared, SIGNS).on_block(signs)[0], integrals, rtol=1e-8)
    resampler = prepare_maximum(prepared, direction=None).resampler(SIGNS)
    assert_allclose(resampler.signed(signs), fields, rtol=1e-8)


@pytest.mark.usefixtures("size_route")
@pytest.mark.parametrize("options", [{}, {"calibration": "resampling"}, {"robust": True}])
@pytest.mark.parametrize("channels_of_covariate", [1, 2])
def test_a_flat_curve_is_a_number(channels_of_covariate, options):
    X, _, labels, subjects = with_baseline(visits=3)
    age = np.random.default_rng(1).normal(size=22)[subjects]
    flat = age[:, None, None] * np.linspace(1, 3, 18)[:, None] * [1, -7][:channels_of_covariate]
    as_number, as_curve = (
        FactorialGLHT(test=bootstrap(statistic="integral", **options)).fit(
            X, labels, subjects=subjects, covariates={"age": covariate}
        )
        for covariate in (age, flat)
    )
    shared = ["integral", "maximum"]
    assert_allclose(as_curve.statistics_[shared], as_number.statistics_[shared], rtol=1e-5)
    assert_array_equal(as_curve.p_values_[shared], as_number.p_values_[shared])
    assert_allclose(as_curve.means_.data_matrix, as_number.means_.data_matrix, atol=1e-5)
    assert_array_equal(as_curve.clusters()["p_value"], as_number.clusters()["p_value"])


@pytest.mark.parametrize("own", [False, True])
def test_a_window_fits_the_averages_of_the_null_residuals_and_of_the_scores(own):
    X, before, labels, _ = with_baseline(own=own)
    test = bootstrap().fit(X, labels["group"], covariates={"b": before})
    prepared = prepare(test._fitted.result.source.problem(None))
    windows, tested = average_windows(
        prepare_maximum(prepared, direction=None), None, test._fitted.layout.domain
    )
    statistic = tested.observed.statistic
    assert_allclose(statistic[windows.widths == 1], test.pointwise_statistic_, rtol=1e-9)

    weights = windows.weights.toarray()
    residuals = weights @ whole_rows(prepared.fit.flips, 22)[:, 0]
    scores = weights @ np.broadcast_to((before - before.mean(0)) / before.std(0), X.shape)
    groups = labels[["group"]].to_numpy() == np.array(["a", "b"])
    designs = [[np.column_stack([groups, x]) for x in at] for at in scores.transpose(1, 2, 0)]
    contrast = np.array([[1.0, -1, 0]])
    B, E = plain_variation(residuals, designs, contrast, np.arange(22), 0, np.ones(22))
    assert_allclose(statistic, plain_model.trace(B, E), rtol=1e-8)


@pytest.mark.parametrize("noise", [0, 1e-5])
@pytest.mark.parametrize("axis", [1, 2], ids=["lagged", "other channel"])
def test_curves_with_the_same_main_scores_are_told_apart(axis, noise):
    rng = np.random.default_rng(0)
    first = rng.normal(size=(22, 12, 2)).cumsum(axis=1)
    second = np.roll(first, 1, axis) + noise * rng.normal(size=first.shape)
    X = first + rng.normal(size=first.shape)
    fitted = RegressionGLHT("a + b", test=bootstrap()).fit(X, {"a": first, "b": second})
    for point, channel in np.ndindex(12, 2):
        design = sm.add_constant(np.stack([first, second], axis=-1)[:, point, channel])
        slopes = sm.OLS(X[:, point, channel], design).fit().params[1:]
        assert_allclose(fitted.coef_.data_matrix[1:, point, channel], slopes, rtol=1e-9)

    turned = RegressionGLHT("a + b", test=bootstrap())
    turned.fit(X[::-1], {"a": first[::-1], "b": -second[::-1]})
    assert_allclose(turned.statistics_.iloc[:, :3], fitted.statistics_.iloc[:, :3], rtol=1e-8)
    with pytest.raises(ValueError, match="'b' cannot be estimated: it is collinear with 'a'"):
        turned.fit(X, {"a": first, "b": first * rng.normal(size=(12, 2)) + 3})


@pytest.mark.parametrize("own", [False, True])
def test_ridge_is_that_of_the_curves_less_their_slopes_under_the_hypothesis(own):
    X, before, labels, _ = with_baseline(own=own)
    centred = before - before.mean(axis=0)
    adjusted = X - centred * (centred * X).sum(axis=0) / (centred**2).sum(axis=0)
    found = bootstrap().fit(X, labels["group"], covariates=before)
    expected = bootstrap().fit(adjusted, labels["group"])
    assert_allclose(found.statistics_["ridge"], expected.statistics_["ridge"], rtol=1e-8)


def test_a_slope_of_zero_is_not_rejected_for_what_other_points_explain():
    rng = np.random.default_rng(0)
    before = rng.normal(size=(30, 12)) + rng.normal(size=(30, 1)) * (np.arange(12) < 6)
    X = np.roll(before, 6, axis=1) + rng.normal(size=(30, 12)) / 10
    centred = before - before.mean(axis=0)
    X -= centred * (centred * X).sum(axis=0) / (centred**2).sum(axis=0)
    fitted = RegressionGLHT("b", test=bootstrap()).fit(X, {"b": before})
    assert fitted.p_value_["b"] == 1
    assert np.isnan(fitted.p_values_.loc["b", "ridge"])
    with pytest.raises(ValueError, match="cannot test the slope of a curve"):
        RegressionGLHT("b", test=bootstrap(statistic="ridge")).fit(X, {"b": before})
