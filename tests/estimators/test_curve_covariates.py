"""A curve as covariate, as users give it and with the other features on."""

import pickle

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_allclose, assert_array_equal
from samples import with_baseline
from skfda import FDataGrid

import skfda_glht as glht

GRID = np.arange(18.0) * 2
NAMES = ("knee", "hip")


def bootstrap(*contrast, **options):
    return glht.BootstrapGLHT(*contrast, n_resamples=99, random_state=0, **options)


def curves(values, names=NAMES, **options):
    return FDataGrid(values, GRID, coordinate_names=names[: values.shape[2]], **options)


@pytest.fixture
def study():
    X, before, labels, _ = with_baseline()
    return X, before, labels["group"].to_numpy()


def fit(X, group, before, **options):
    return bootstrap(**options).fit(curves(X), group, covariates={"before": before})


def assert_same(first, second):
    assert_allclose(first.statistics_, second.statistics_, rtol=1e-8)
    assert_array_equal(first.p_values_, second.p_values_)


CONTAINERS = {
    "FDataGrid": curves,
    "list of arrays": list,
    "descending grid": lambda b: FDataGrid(b[:, ::-1], GRID[::-1], domain_range=(0, 34)),
    "channels turned": lambda b: curves(b[:, :, ::-1], NAMES[: b.shape[2]][::-1]),
    "column of FData": lambda b: pd.Series(curves(b)),
    "xarray": lambda b: xr.DataArray(b, dims=("curve", "time", "channel"), coords={"time": GRID}),
}


@pytest.mark.parametrize("channels", [1, 2])
@pytest.mark.parametrize("container", CONTAINERS)
def test_any_container_serves(study, container, channels):
    X, before, group = study
    before = before[:, :, :channels]
    assert_same(fit(X, group, CONTAINERS[container](before)), fit(X, group, before))


def test_other_ways_to_pass_it(study):
    X, before, group = study
    expected = fit(X, group, before[:, :, :1])
    assert_same(fit(X, group, before[:, :, 0]), expected)
    assert_same(fit(X, group, pd.DataFrame(before[:, :, 0], columns=GRID)), expected)
    assert_same(fit(X, group, curves(before[:, :, :1], ("force",))), expected)
    lone = curves(before[:, :, :1])
    for covariates in (lone, before[:, :, :1], pd.Series(lone), pd.DataFrame({"b": lone})):
        assert_same(bootstrap().fit(curves(X), group, covariates=covariates), expected)
    table = pd.DataFrame({"group": group, "before": lone, "unused": list(np.ones((22, 3)))})
    regression = glht.RegressionGLHT("group + before", test=bootstrap()).fit(curves(X), table)
    assert_allclose(regression.statistics_.loc["group"][:3], expected.statistics_[:3], rtol=1e-8)


def test_no_result_depends_on_units_origins_or_orders(study):
    X, before, group = study
    expected = fit(X, group, before)
    assert_same(fit(X, group, (before - GRID[:, None]) * [1e-9, -1e9]), expected)
    assert_same(fit(X[:, ::-1, ::-1], group, before[:, ::-1, ::-1]), expected)
    order = np.random.default_rng(0).permutation(22)
    assert_same(fit(X[order], group[order], before[order]), expected)


def test_the_callers_data_are_kept_and_let_go(study):
    X, before, group = study
    before[3, 2] = np.nan
    X_then, before_then = X.copy(), before.copy()
    test = bootstrap(missing="available").fit(X, group, covariates={"before": before})
    assert_array_equal(X, X_then)
    assert_array_equal(before, before_then)
    stored = pickle.dumps(test)
    before[:] = X[:] = 0
    opened = pickle.loads(stored)
    assert test.confidence_band().upper.equals(opened.confidence_band().upper)
    assert test.summary().methods() == opened.summary().methods()


def test_a_region_is_the_curves_cut_to_it(study):
    X, before, group = study
    before[0, 0] = np.nan
    before[1, 1] = -np.inf
    whole = fit(X, group, before, region=(10, 24))
    cut = bootstrap().fit(FDataGrid(X[:, 5:13], GRID[5:13]), group, covariates=before[:, 5:13])
    assert_same(whole, cut)


def test_a_channel_alone_has_its_own_baseline(study):
    X, before, group = study
    before[0, 3, 0] = np.nan
    alone = bootstrap().fit(FDataGrid(X[:, :, 1], GRID), group, covariates=before[:, :, 1:])
    assert_same(fit(X, group, before, channel="hip", missing="drop"), alone)
    family = glht.PostHocGLHT(per_variable=True, test=bootstrap(missing="available"))
    family.fit(curves(X), group, covariates={"before": before})
    assert_allclose(family.statistics_.iloc[1][:3], alone.statistics_[:3], rtol=1e-8)
    assert_allclose(family.means_.data_matrix[:, :, 1:], alone.means_.data_matrix)


def test_equal_trials_are_averaged_and_others_are_rows_of_their_own():
    X, before, labels, subjects = with_baseline(visits=3)
    group = labels["group"].to_numpy()
    trials = bootstrap().fit(X, group, subjects=subjects, covariates=before)
    averages = X.reshape(22, 3, 18, 2).mean(axis=1)
    assert_same(trials, bootstrap().fit(averages, group[::3], covariates=before[::3]))
    before[1, 7, 0] += 1
    varying = bootstrap().fit(X, group, subjects=subjects, covariates=before)
    assert "varies within subjects" in str(varying.summary())
    before[2, 7] = np.nan  # the subject's other two curves still differ there
    varying = bootstrap(missing="available").fit(X, group, subjects=subjects, covariates=before)
    assert "varies within subjects" in " ".join(str(varying.summary()).split())


def test_gaps_of_the_baseline(study):
    X, before, group = study
    before[2, 4:6, 0] = before[15] = np.nan
    with pytest.raises(ValueError, match=r"curve 2, 15, .*'before' has NaN, first at position 8"):
        fit(X, group, before)
    complete = ~np.isin(np.arange(22), [2, 15])
    assert_same(
        fit(X, group, before, missing="drop"), fit(X[complete], group[complete], before[complete])
    )
    methods = fit(X, group, before, missing="available").summary().methods()
    assert "Where before lacked a value, the response at that point counted as missing." in methods
    assert "a missing covariate" in methods
    assert "Every observed value" not in methods


def test_where_the_baseline_is_pinned_it_has_no_slope(study):
    X, before, group = study
    before[:, 0] = 1e-15 * np.random.default_rng(0).normal(size=(22, 2))
    y = {"group": group, "before": before}
    fitted = glht.RegressionGLHT("group + before", test=bootstrap()).fit(curves(X), y)
    difference = X[9:, 0].mean(axis=0) - X[:9, 0].mean(axis=0)
    assert_allclose(fitted.coef_.data_matrix[1:, 0], [difference, [np.nan] * 2])
    (caution,) = [text for text in fitted.cautions_ if "cannot be tested" in text]
    assert caution.startswith("For before: The hypothesis cannot be tested at 1 grid point (0)")
    assert np.isinf(fitted.confidence_band().upper.data_matrix[2, 0]).all()


@pytest.mark.parametrize("dtype", [np.float32, np.float64])
@pytest.mark.parametrize("channels", [[0, 1], [1]])
def test_a_copy_of_X_in_single_precision_counts_as_an_exact_one(study, dtype, channels):
    X, before, group = study
    rounded = X.astype(np.float32).astype(dtype)[:, :, channels]
    with pytest.raises(ValueError, match=r"'hip' does not vary .* beyond rounding"):
        fit(X, group, rounded)

    X[2, 1] = np.nan
    exact, partly = before[:, :, channels], before[:, :, channels]
    exact[:, :4] = X[:, :4, channels]
    partly[:, :4] = rounded[:, :4]
    options = {"missing": "available", "by_channel": True}
    found = fit(X, group, partly, **options)
    assert_same(found, fit(X, group, exact, **options))
    assert "Nothing varies at 4 grid points" in " ".join(found.cautions_)


def test_what_the_text_says_of_it(study):
    X, before, group = study
    own = fit(X, group, before).summary()
    assert "a slope for before (a curve for each channel)" in str(own)
    assert "the value of before at that point in the same channel, less its" in own.methods()
    assert "before at that point, less its" in fit(X, group, before[:, :, 0]).summary().methods()

    assert "were first taken out under the hypothesis" in own.methods()
    for without_ridge in ({"statistic": "maximum"}, {"alternative": "less", "by_channel": True}):
        assert "first taken out" not in fit(X, group, before, **without_ridge).summary().methods()

    spreads = before.std(axis=0)
    for n_points, is_cautioned in [(9, False), (10, True)]:
        apart = (
            before + 20 * spreads * (group == "b")[:, None, None] * (2 * n_points > GRID)[:, None]
        )
        cautions = " ".join(fit(X, group, apart).cautions_)
        assert ("'before' do not overlap in most of what is tested" in cautions) == is_cautioned


def test_everything_that_says_where_works(study):
    X, before, group = study
    X[9:, 5:9, 0] += 6
    test = fit(X, group, before, adjacency={"knee": ["hip"]}, alternative="less", robust=True)
    assert (test.tfce()[5:9, 0] <= 0.05).all()
    (label,) = set(test.cluster_labels()[5:9, 0])
    assert test.clusters()["p_value"].iloc[label - 1] <= 0.05
    assert "knee" in test.windows()["channel"].tolist()


def test_the_plot_shows_the_slope(study):
    X, before, group = study
    y = {"group": group, "before": before}
    fitted = glht.RegressionGLHT("group + before", test=bootstrap()).fit(curves(X), y)
    (ax,) = np.ravel(fitted.plot(rows="before", channels="hip"))
    slope = fitted.coef_.data_matrix[2, :, 1]
    assert any(
        np.allclose(line.get_ydata()[:1], slope[0]) and np.allclose(line.get_ydata(), slope)
        for line in ax.lines
    )


def test_ids_in_another_order_draw_a_warning(study):
    X, before, group = study
    ids = [f"s{i}" for i in range(22)]
    named = curves(X, sample_names=ids)
    covariates = {"b": curves(before, sample_names=ids)[::-1]}
    with pytest.warns(UserWarning, match="has the ids of X in another order") as caught:
        bootstrap().fit(named, group, covariates=covariates)
    advice = str(caught[0].message).split("pass ")[1].split(";")[0]
    matched = eval(advice, {"X": named, "covariates": covariates})
    assert matched.sample_names == named.sample_names


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda b: FDataGrid(b, GRID + 1), r"covariates\['before'\] is on another grid than X"),
        (lambda b: b[:, :17], r"has 17 grid points.* covariates\['before'\]\.to_grid"),
        (lambda b: b[:, :, [0, 1, 1]], "one channel, or one for each of X's"),
        (lambda b: curves(b, ("emg", "force")), "has the channels 'emg', 'force'"),
        (lambda b: b[:11], r"X has 22 curves, but covariates\['before'\] has 11"),
        (lambda b: b[[0] * 22], "'before' is constant"),
        (lambda b: b[[0] * 9 + [1] * 13], "'before' is collinear with the groups"),
        (lambda b: np.where(b > 999, np.inf, b), "'before' is infinite at position"),
    ],
)
def test_bad_baselines_are_refused(study, change, message):
    X, before, group = study
    with pytest.raises(ValueError, match=message):
        fit(X, group, change(before))


@pytest.mark.parametrize("place", [0, 3])
@pytest.mark.parametrize("absent", [None, np.nan])
@pytest.mark.parametrize("container", [list, pd.Series])
def test_none_for_a_whole_curve_is_named_with_a_way_out(study, container, absent, place):
    X, before, group = study
    items = list(before)
    items[place] = absent
    cause = f"has None or a single NaN in place of curve {place}, counting from 0. Put a curve of"
    with pytest.raises(ValueError, match=rf"^covariates\['before'\] {cause}"):
        fit(X, group, container(items))
    with pytest.raises(ValueError, match=f"^X {cause}"):
        bootstrap().fit(container(items), group)
    items[place] = np.full_like(before[0], np.nan)
    kept = np.arange(22) != place
    expected = fit(X[kept], group[kept], before[kept])
    assert_same(fit(X, group, container(items), missing="drop"), expected)


def test_what_cannot_take_it_says_what_can(study):
    X, before, group = study
    for estimator in (glht.FunctionalGLHT(), glht.FactorialGLHT(), glht.PostHocGLHT()):
        with pytest.raises(ValueError, match=r"'b' is a curve.*Use BootstrapGLHT"):
            estimator.fit(X, group, covariates={"b": before})
    with pytest.raises(ValueError, match=r"log\(b\) in the formula is a call on 'b'"):
        glht.RegressionGLHT("log(b)").fit(X, {"b": before})
    with pytest.raises(ValueError, match=r"covariates=\{'baseline': values\}"):
        bootstrap().fit(X, group, covariates=before.reshape(22, -1))

    many = np.random.default_rng(0).normal(size=(2, 22, 80, 70))
    with pytest.raises(ValueError, match="Use by_channel=True"):
        bootstrap().fit(many[0], group, covariates=many[1])


def test_a_constant_channel_of_the_baseline_is_not_laid_to_X(study):
    X, before, group = study
    before[:, :, 1] = 0
    y = {"group": group, "before": before}
    with pytest.raises(ValueError, match="each grid point of 'hip', a covariate is constant"):
        glht.RegressionGLHT("group + before", test=bootstrap()).fit(curves(X), y)
    apart = glht.RegressionGLHT("group + before", test=bootstrap(by_channel=True)).fit(curves(X), y)
    assert np.isnan(apart.coef_.data_matrix[2]).all(axis=0).tolist() == [False, True]
    assert any("cannot be tested" in text and "hip" in text for text in apart.cautions_)


def test_the_caution_names_gaps_if_channels_are_tested_alone(study):
    X, before, group = study
    X[:8, 3, 0] = np.nan
    family = glht.PostHocGLHT(per_variable=True, test=bootstrap(missing="available"))
    family.fit(curves(X), group, covariates={"before": before})
    assert "(6), where too few subjects have values" in " ".join(family.cautions_)


def test_one_value_a_curve_is_a_number_in_any_container(study):
    X, before, group = study
    X, number = X[:, :1, :1], before[:, 0, 0]
    expected = bootstrap().fit(X, group, covariates=number)
    for column in (number[:, None], number[:, None, None], xr.Dataset({"b": ("curve", number)})):
        found = bootstrap().fit(X, group, covariates={"b": column})
        assert_allclose(found.statistics_[:2], expected.statistics_[:2], rtol=1e-8)


def test_an_effect_is_added_to_the_groups_of_a_formula_with_a_curve():
    def model(sizes, rng, shift=0.0):
        group = np.repeat(["a", "b"], sizes)
        before, errors = rng.normal(size=(2, len(group), 6))
        return before + errors + shift * (group == "b")[:, None], {"g": group, "before": before}

    test = glht.RegressionGLHT("g + before", test=bootstrap())
    options = {"sizes": [8], "test": test, "hypothesis": "g", "n_runs": 12, "random_state": 0}
    added = glht.simulation.power_curve(model, 0.6, **options)
    drawn = glht.simulation.power_curve(lambda sizes, rng: model(sizes, rng, 0.6), **options)
    assert 0 < added["power"].item() == drawn["power"].item() < 1
