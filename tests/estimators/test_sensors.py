"""Channels that are tested apart, and their adjacency."""

import json
import pickle

import numpy as np
import pandas as pd
import pytest
from mne_reference import PATH
from numpy.testing import assert_allclose, assert_array_equal
from plain_bootstrap import weights_of
from scipy import sparse, stats
from skfda import FDataGrid

from skfda_glht import BootstrapGLHT, FactorialGLHT, PostHocGLHT, RegressionGLHT
from skfda_glht._statistics.locating.tfce import enhanced_scores

MNE = json.loads(PATH.read_text("utf-8"))
NAMES = ["Fz", "Cz", "Pz", "Oz"]
LINE = np.eye(4, k=1)
GROUPS = np.repeat(["a", "b"], [9, 14])


def bootstrap(*args, **options):
    return BootstrapGLHT(*args, **{"n_resamples": 299, "random_state": 0, **options})


def sensors(seed=0):
    X = np.random.default_rng(seed).normal(size=(23, 10, 4))
    X[:9, 3:6, 1:3] += 3
    return X


def named(X):
    return FDataGrid(X, np.arange(X.shape[1]), coordinate_names=NAMES)


@pytest.mark.parametrize("alternative", ["two-sided", "greater"])
def test_clusters_equal_those_of_mne(alternative):
    adjacency = sparse.csr_matrix(MNE["adjacency"])
    test = bootstrap(null_value=0, adjacency=adjacency, alternative=alternative)
    test.fit(np.array(MNE["X"]))
    labels = test.cluster_labels().ravel()
    table = test.clusters()
    assert len(table) == len(MNE[alternative]) > 1
    for expected in MNE[alternative]:
        label = labels[expected["places"][0]]
        assert np.flatnonzero(labels == label).tolist() == expected["places"]
        row = table.iloc[label - 1]
        assert row["mass"] == pytest.approx(expected["mass"], rel=1e-10)
        assert row["n_points"] == len(expected["places"])
        assert row["p_value"] == pytest.approx(expected["p_value"], abs=1e-12)


def test_tfce_is_the_limit_of_mnes_as_its_step_shrinks():
    test = bootstrap(null_value=0, adjacency=np.array(MNE["adjacency"])).fit(np.array(MNE["X"]))
    outcome = test._fitted
    scores = enhanced_scores(outcome.result.source, None, outcome.layout.domain, map).values
    errors = [np.abs(np.abs(run) - scores).max() / scores.max() for run in MNE["tfce_scores"]]
    assert errors[0] > 4 * errors[1] > 16 * errors[2]
    assert errors[2] < 0.002
    assert_allclose(test.tfce().ravel(), MNE["tfce_p_values"], atol=1 / 128)


def test_each_place_gets_welchs_t():
    X = sensors()
    test = bootstrap(by_channel=True).fit(X, GROUPS)
    t = stats.ttest_ind(X[:9], X[9:], equal_var=False).statistic
    assert_allclose(test.pointwise_statistic_, t**2)
    assert_allclose(test.means_.data_matrix, [X[:9].mean(axis=0), X[9:].mean(axis=0)])
    for values in (test.pointwise_p_values_, test.pointwise_effect_size_, test.constant_points_):
        assert values.shape == (10, 4)


def test_one_sample_equals_literal_sign_flips():
    X = sensors()[:, :, :3] * [1, 1e-6, 1e4] + 0.2 * np.array([1, 1e-6, 1e4])
    test = bootstrap(null_value=0, by_channel=True, quadrature="uniform", calibration="signs")
    flipped = weights_of(test.fit(X))[:, :, None, None] * X / np.sqrt((X**2).sum(axis=(0, 1)))
    B, E = 23 * flipped.mean(axis=1) ** 2, flipped.var(axis=1, ddof=1)
    integrals = B.sum(axis=(1, 2)) / E.sum(axis=(1, 2))
    maxima = (B / E).max(axis=(1, 2))
    assert_allclose(test.statistics_[["integral", "maximum"]], [integrals[0], maxima[0]])
    assert test.p_values_["integral"] == np.mean(integrals >= integrals[0])
    assert_allclose(test.pointwise_p_values_, (maxima[:, None, None] >= B[0] / E[0]).mean(axis=0))


@pytest.mark.parametrize("options", [{}, {"robust": True}, {"calibration": "resampling"}])
@pytest.mark.parametrize("with_covariate", [False, True])
def test_no_result_depends_on_the_channels_units(options, with_covariate):
    X, units = sensors(), np.array([1e-13, 1e-5, 1, 1e6])
    fit = {"covariates": np.random.default_rng(1).normal(size=23) if with_covariate else None}
    plain = bootstrap(adjacency=LINE, null_value=0.1, **options).fit(X, GROUPS, **fit)
    scaled = bootstrap(adjacency=LINE, null_value=0.1 * units, **options)
    scaled.fit(X * units, GROUPS, **fit)
    assert_allclose(scaled.p_values_, plain.p_values_)
    assert_allclose(scaled.tfce(), plain.tfce())
    assert scaled.effect_size_ == pytest.approx(plain.effect_size_)
    for limit in ("estimate", "lower"):
        first, second = (getattr(t.confidence_band(), limit).data_matrix for t in (scaled, plain))
        assert_allclose(first, second * units, rtol=1e-6)


def test_306_channels_with_an_average_reference_and_a_flat_one():
    X = np.random.default_rng(0).normal(size=(12, 20, 306))
    X[:, 5:10, 100:104] += 3
    X -= X.mean(axis=2, keepdims=True)
    X[:, :, 7] = 0
    test = bootstrap(null_value=np.zeros(306), adjacency=sparse.eye(306, k=1)).fit(X)
    (cluster,) = test.clusters().query("p_value <= 0.05").itertuples()
    assert {f"channel {number}" for number in range(100, 104)} <= set(cluster.channels)
    assert (test.cluster_labels()[5:10, 100:104] == cluster.Index + 1).all()
    assert test.constant_points_[:, 7].all()
    assert "20 grid points (0 to 1) in channel 7 between" in " ".join(test.cautions_)
    with pytest.raises(ValueError, match="by_channel=True"):
        bootstrap(null_value=0).fit(X)


def test_without_an_adjacency_no_cluster_leaves_its_channel():
    apart = bootstrap(by_channel=True).fit(named(sensors()), GROUPS)
    assert set(apart.clusters().query("p_value < 0.01")["channels"]) == {("Cz",), ("Pz",)}
    joined = bootstrap(adjacency=LINE).fit(named(sensors()), GROUPS)
    (cluster,) = joined.clusters().query("p_value < 0.01").itertuples()
    assert {"Cz", "Pz"} <= set(cluster.channels)
    for table in (joined.significant_intervals_, joined.windows(), joined.effects()):
        rows = table[["channel", "start", "end"]].to_numpy().tolist()
        assert rows == [["Cz", 3, 5], ["Pz", 3, 5]]


@pytest.mark.parametrize(
    "adjacency",
    [
        LINE + LINE.T + np.eye(4),
        LINE.astype(bool).tolist(),
        sparse.csr_array(LINE.T),
        {"Cz": ["Fz", "Pz"], "Oz": "Pz"},
        {1: [0, 2], 3: [2]},
        pd.DataFrame(LINE, NAMES, NAMES).iloc[[2, 0, 3, 1], ::-1],
    ],
)
def test_every_form_of_adjacency_gives_the_same_neighbours(adjacency):
    test = bootstrap(adjacency=adjacency).fit(named(sensors()), GROUPS)
    assert test._fitted.layout.places.adjacency.T.tolist() == [[0, 1], [1, 2], [2, 3]]


@pytest.mark.parametrize(
    ("adjacency", "message"),
    [
        (np.eye(5), r"shape \(5, 5\), but X has 4 channels"),
        (np.eye(10), "swapaxes"),
        (sparse.eye(40), "channels alone"),
        ({"Cz": ["T7"], "T8": []}, "names 'T8', 'T7', which X does not have"),
        ((sparse.eye(4), NAMES), "Pass the first"),
        (np.full((4, 4), 0.03), "distances"),
        (np.full((4, 4), np.nan), "holds nan"),
        ("biosemi64", "square matrix"),
        (True, "square matrix"),
    ],
)
def test_a_wrong_adjacency_is_refused(adjacency, message):
    with pytest.raises(ValueError, match=message):
        bootstrap(adjacency=adjacency).fit(named(sensors()), GROUPS)


def test_a_channel_alone_is_not_also_by_channel():
    with pytest.raises(ValueError, match="one of the two"):
        bootstrap(by_channel=True, channel=0).fit(sensors(), GROUPS)
    with pytest.raises(ValueError, match="one of the two"):
        PostHocGLHT(test=bootstrap(adjacency=LINE), per_variable=True).fit(sensors(), GROUPS)


def test_a_bad_electrode_costs_no_other_channel_its_subject():
    X = sensors()
    X[2, :, 1] = np.nan
    test = bootstrap(by_channel=True, missing="available").fit(X, GROUPS)
    t = stats.ttest_ind(X[:9], X[9:], equal_var=False, nan_policy="omit").statistic
    assert_allclose(test.pointwise_statistic_, t**2)
    assert "1 curve had gaps (1.1% of all values)" in test.summary().methods()
    with pytest.raises(ValueError, match=r"NaN in curve 2, at grid point 0 .* channel 1"):
        bootstrap(by_channel=True).fit(X, GROUPS)


def test_a_regression_has_each_channels_own_coefficients():
    X, age = sensors() * [1, 10, 100, 1000], np.random.default_rng(2).uniform(20, 60, 23)
    table = {"group": GROUPS, "age": age}
    apart = RegressionGLHT("group + age", test=bootstrap(adjacency=LINE)).fit(X, table)
    joint = RegressionGLHT("group + age", test=bootstrap()).fit(X, table)
    assert_allclose(apart.coef_.data_matrix, joint.coef_.data_matrix)
    band = apart.confidence_band()
    assert_allclose(band.estimate.data_matrix, joint.coef_.data_matrix)
    assert (band.lower.data_matrix < band.upper.data_matrix).all()


def test_the_labels_of_a_family_count_the_rows_of_its_table():
    X = np.random.default_rng(3).normal(size=(10, 2, 2, 8, 4))
    X[:, 1, :, 2:5, :2] += 2
    subject, a, b = np.indices((10, 2, 2)).reshape(3, -1)
    family = FactorialGLHT(test=bootstrap(adjacency=LINE))
    family.fit(X.reshape(40, 8, 4), {"a": a, "b": b}, subjects=subject)
    labels = family.cluster_labels()
    for row in family.clusters().itertuples():
        assert np.count_nonzero(labels[row.hypothesis] == row.Index + 1) == row.n_points
    assert (family.tfce()["a"][2:5, :2] < 0.05).all()


def test_time_and_frequency_by_sensor():
    X = np.random.default_rng(4).normal(size=(14, 5, 6, 4))
    X[:, 1:3, 2:5, 1:3] += 3
    test = bootstrap(null_value=0, adjacency=LINE).fit(FDataGrid(X, [range(5), range(6)]))
    assert_allclose(test.pointwise_statistic_, stats.ttest_1samp(X, 0).statistic ** 2)
    (label,) = np.unique(test.cluster_labels()[1:3, 2:5, 1:3])
    assert test.clusters()["p_value"].iloc[label - 1] < 0.01
    assert (test.tfce()[1:3, 2:5, 1:3] < 0.01).all()


def test_a_stored_fit_gives_the_same_results():
    options = {"adjacency": LINE, "region": (0.1, 0.9), "alternative": "greater", "periodic": True}
    test = bootstrap(statistic="windows", **options).fit(sensors(), GROUPS)
    stored = pickle.loads(pickle.dumps(test))
    assert stored.clusters().equals(test.clusters())
    assert stored.summary().report() == test.summary().report()
    assert_array_equal(stored.tfce(), test.tfce())


def test_an_xarray_adjacency_is_matched_by_name():
    xr = pytest.importorskip("xarray")
    adjacency = xr.DataArray(LINE, coords={"first": NAMES, "second": NAMES})[[2, 0, 3, 1], ::-1]
    test = bootstrap(adjacency=adjacency).fit(named(sensors()), GROUPS)
    assert test._fitted.layout.places.adjacency.T.tolist() == [[0, 1], [1, 2], [2, 3]]
