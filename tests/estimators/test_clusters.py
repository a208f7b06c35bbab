import itertools
import pickle
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from samples import draw, mixed
from scipy import ndimage, stats
from skfda import FDataGrid

import skfda_glht as glht
from skfda_glht._statistics.locating.clusters import critical_value

COLUMNS = ["start", "end", "peak", "n_points", "mass", "p_value", "direction"]
# Each cluster's size, its sum of t squared and its p-value times the number of patterns, from
# mne.stats.permutation_cluster_1samp_test(wavy(shape), n_permutations=2 ** (n - 1), t_power=2)
# in MNE-Python 1.13.2. Its n_permutations="all" leaves out one pattern.
MNE = {
    (10, 40): [(2, 14.48242904, 139), (1, 21.7795335, 68), (4, 43.79078531, 11)],
    (9, 8, 7): [
        (7, 122.14867462, 4),
        (17, 172.76472245, 2),
        (1, 5.9639665, 168),
        (6, 43.40129366, 27),
    ],
}


def wavy(shape):
    axes = len(shape) - 1
    noise = ndimage.uniform_filter(np.random.default_rng(0).normal(size=shape), (1, *[3] * axes))
    return noise + 0.45 * np.sin(np.arange(shape[-1]) * 12 / shape[-1] / axes)


def bootstrap(*args, **options):
    return glht.BootstrapGLHT(*args, **{"n_resamples": 199, "random_state": 0, **options})


def planted(channels=1):
    X = np.random.default_rng(1).normal(size=(36, 30, channels))
    y = np.repeat(list("abc"), 12)
    X[y == "a", 5:12, -1] += 3
    X[y == "a", 12:20, -1] -= 3
    return FDataGrid(X, np.arange(30)), y


@pytest.mark.parametrize("shape", MNE)
def test_clusters_equal_those_of_mne(shape):
    X = FDataGrid(wavy(shape), [np.arange(size) for size in shape[1:]])
    table = glht.BootstrapGLHT(null_value=0, calibration="signs").fit(X).clusters()
    table["p_value"] *= 2 ** (shape[0] - 1)
    assert_allclose(table[["n_points", "mass", "p_value"]], MNE[shape], rtol=1e-8)


def test_two_channels_equal_an_enumeration_of_hotellings_statistic():
    X = np.stack([wavy((8, 20)), wavy((16, 20))[8:]], axis=-1)
    threshold = stats.f.isf(0.1, 2, 6) * 2 * 7 / 6

    def masses(values):
        t2 = np.array([8 * x.mean(0) @ np.linalg.solve(np.cov(x.T), x.mean(0)) for x in values])
        return np.bincount(ndimage.label(t2 > threshold)[0], t2)[1:]

    signs = [np.array([1, *rest])[:, None] for rest in itertools.product([1, -1], repeat=7)]
    largest = np.array([masses(s * X.swapaxes(0, 1)).max(initial=0) for s in signs])
    observed = masses(X.swapaxes(0, 1))
    table = bootstrap(null_value=0, calibration="signs").fit(X).clusters(0.1)
    assert len(observed) > 1
    assert_allclose(table["mass"], observed)
    assert_allclose(table["p_value"], [(largest >= m - 1e-9).mean() for m in observed])


def test_the_threshold_of_three_groups_is_that_of_anova():
    source = bootstrap().fit(*planted())._fitted.result.source
    assert critical_value(source.problem(None), True, 0.05) == pytest.approx(
        stats.f.isf(0.05, 2, 33)
    )


@pytest.mark.parametrize("how", ["signs", "resampling", "rotations", "covariates", "gaps"])
def test_a_rise_and_a_fall_are_two_clusters(how):
    (X, y), options, given = planted(), {"calibration": how}, {}
    if how == "covariates":
        options, given = {}, {"covariates": np.random.default_rng(0).normal(size=36)}
    elif how == "gaps":
        options, X.data_matrix[::5, 8:14] = {"missing": "available"}, np.nan
    table = bootstrap("a - b", **options).fit(X, y, **given).clusters(0.01)
    assert table.columns.tolist() == COLUMNS
    found = table.query("p_value <= 0.05")[["start", "end", "direction"]]
    assert found.to_numpy().tolist() == [[5, 11, "a > b"], [12, 19, "a < b"]]


def test_a_cluster_names_its_leading_channel_and_follows_the_null_value():
    X, y = planted(3)
    table = bootstrap("a - b").fit(X, y).clusters()
    assert table.loc[table["mass"].idxmax(), "direction"].endswith("b in channel 2")
    effect = np.zeros((30, 3))
    effect[5:12, 2], effect[12:20, 2] = 3, -3
    assert bootstrap("a - b", null_value=effect).fit(X, y).clusters()["mass"].max() < 60


def test_a_family_adjusts_jointly_only_with_a_correction():
    X, y = draw((12, 12, 12), 30, 1, shift=0.6)
    by_signs = bootstrap(calibration="signs")
    joint = glht.PostHocGLHT(test=by_signs).fit(X, y)
    apart = glht.PostHocGLHT(test=by_signs, correction="none").fit(X, y).clusters()
    own = pd.concat([test.clusters() for test in joint.tests_.values()])
    assert joint.clusters().columns.tolist() == ["hypothesis", *COLUMNS]
    assert_allclose(apart["p_value"], own["p_value"])
    excess = joint.clusters()["p_value"] - apart["p_value"]
    assert excess.min() >= 0 < excess.max()


def test_mixed_designs_and_regressions_sum_their_pointwise_statistic():
    _, X, y, subjects = mixed()
    for family in (
        glht.FactorialGLHT(test=bootstrap()),
        glht.RegressionGLHT("group * time", test=bootstrap()),
    ):
        table = family.fit(X, y, subjects=subjects).clusters(0.3)
        assert len(table)
        for row in table.itertuples():
            test = family.tests_[row.hypothesis]
            inside = (row.start <= test.grid_points_[0]) & (test.grid_points_[0] <= row.end)
            assert row.mass == pytest.approx(test.pointwise_statistic_[inside].sum())


def test_no_cluster_gives_empty_tables_and_threads_change_nothing():
    test = bootstrap().fit(*draw())
    assert test.clusters(1e-12).shape == (0, 7)
    assert test.effects("clusters", threshold=1e-12).empty
    one, two = (bootstrap(n_resamples=600, n_jobs=n).fit(*planted()).clusters() for n in (1, 2))
    pd.testing.assert_frame_equal(one, two)


def test_bad_requests():
    with pytest.raises(ValueError, match="pointwise level"):
        bootstrap().fit(*draw()).clusters(2.1)
    with pytest.raises(ValueError, match="needs the bootstrap"):
        glht.PostHocGLHT().fit(*draw()).clusters()
    with pytest.raises(ValueError, match="clusters must be"):
        bootstrap().fit(*draw()).summary(clusters="yes")


@pytest.mark.usefixtures("pandas_of_the_pickles")
def test_tests_from_the_first_release_get_the_new_results():
    stored = pickle.loads(
        (Path(__file__).parents[1] / "data" / "fitted-1-whole.pickle").read_bytes()
    )
    seen = 0
    for name, (value, _) in stored.items():
        if isinstance(value, glht.Summary):
            assert "skfda-glht" in value.methods()
        if name.startswith("bootstrap") and hasattr(value, "significant_intervals_"):
            seen += 1
            effects, clusters = value.effects("clusters"), value.clusters()
            assert set(effects["p_value"]) == set(clusters["p_value"])
            assert "Maris" in value.summary(clusters=True).methods()
            if isinstance(value, glht.BootstrapGLHT):
                assert value.equivalence(1e6).p_value < value.equivalence(1e-6).p_value
    assert seen > 3
