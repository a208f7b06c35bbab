"""A test of one channel is the test of that channel alone, whatever the others lack."""

import itertools
import pickle

import matplotlib.pyplot as plt
import numpy as np
import pytest
from matplotlib.text import Text
from numpy.testing import assert_allclose, assert_array_equal
from pandas.testing import assert_frame_equal
from samples import draw, mixed
from scipy.stats import chisquare, multinomial
from skfda import FDataGrid

from skfda_glht import BootstrapGLHT, FunctionalGLHT, PostHocGLHT
from skfda_glht._statistics.resampling.calibration.weights import Weights

NAMES = ["hip", "knee", "ankle"]


def bootstrap(missing="available", n_resamples=99, **options):
    return BootstrapGLHT(n_resamples=n_resamples, random_state=0, missing=missing, **options)


def named(X):
    return FDataGrid(X, np.linspace(0, 1, X.shape[1]), coordinate_names=NAMES[: X.shape[2]])


def sample(design, *, own_gaps):
    """Return curves with gaps in the hip and the ankle, and perhaps the knee, and their labels."""
    _, X, y, subjects = mixed((10, 12), conditions=2, channels=3)
    X[:, :, 1] += 20 * np.sin(subjects)[:, None]  # a variance ratio unlike the others'
    X[[0, 9, 30], :, 0] = X[5:8, 4:, 2] = np.nan
    if own_gaps:
        X[[2, 3, 25], :, 1] = X[[12, 17, 40], 6:, 1] = np.nan
    rows = ~np.isin(np.arange(44), [11, 15, 33] if "visits" in design else [])
    labels = {"y": y["time" if design in ("paired", "visits", "visits and speed") else "group"]}
    if design != "groups":
        labels["subjects"] = subjects
    if "age" in design or "speed" in design:
        labels["covariates"] = np.cos(subjects if "age" in design else np.arange(44))
    return X[rows], {name: np.asarray(value)[rows] for name, value in labels.items()}


def left_out(test):
    usage = test._fitted.layout.usage
    if usage is None:
        return None
    names = {name for _, names in usage.left_out for name in names}
    return names, usage.n_lacking, usage.n_gapped, usage.dropout and usage.dropout[1:]


def assert_same_sample(test, alone, channel):
    assert_allclose(test.statistics_[:3], alone.statistics_[:3], rtol=1e-9)
    assert_array_equal(test.group_sizes_, alone.group_sizes_)
    assert_allclose(test.means_.data_matrix[:, :, [channel]], alone.means_.data_matrix)
    assert test.means_.dim_codomain == len(NAMES)
    assert left_out(test) == left_out(alone)


@pytest.mark.parametrize(
    ("design", "missing"),
    [
        *itertools.product(["groups", "trials and age", "paired"], ["raise", "drop", "available"]),
        *itertools.product(["visits", "visits and speed"], ["drop", "available"]),
    ],
)
def test_a_channel_is_tested_as_if_it_were_alone(design, missing):
    X, labels = sample(design, own_gaps=missing != "raise")
    given = X.copy()
    null = np.linspace(0, 1, 30).reshape(1, 10, 3)
    test = bootstrap(missing, channel="knee", null_value=null).fit(named(X), **labels)
    alone = bootstrap(missing, null_value=null[:, :, [1]]).fit(X[:, :, [1]], **labels)
    assert_same_sample(test, alone, 1)
    assert_allclose(test.p_values_, alone.p_values_)
    assert_frame_equal(test.significant_intervals_, alone.significant_intervals_)
    bands = [fit.confidence_band().upper.data_matrix for fit in (test, alone)]
    assert_allclose(*bands)
    assert_array_equal(X, given)
    if missing != "available" and "speed" not in design:
        test = FunctionalGLHT(missing=missing, channel=1).fit(X, **labels)
        alone = FunctionalGLHT(missing=missing).fit(X[:, :, 1], **labels)
        assert_same_sample(test, alone, 1)
        assert_allclose(test.p_values_, alone.p_values_)


@pytest.mark.parametrize("design", ["groups", "trials and age", "visits"])
@pytest.mark.parametrize(
    "test",
    [FunctionalGLHT(missing="drop"), bootstrap("drop"), bootstrap()],
    ids=["F", "drop", "all"],
)
def test_each_member_of_a_family_has_its_own_channel(design, test):
    X, labels = sample(design, own_gaps=False)
    family = PostHocGLHT(per_variable=True, test=test).fit(named(X), **labels)
    family = pickle.loads(pickle.dumps(family))
    for channel, member in enumerate(family.tests_.values()):
        alone = test.fit(X[:, :, channel], **labels)
        assert_same_sample(member, alone, channel)
        assert_allclose(family.means_.data_matrix[:, :, [channel]], alone.means_.data_matrix)
        if isinstance(test, FunctionalGLHT):
            assert_allclose(member.p_values_, alone.p_values_)
    assert not (family.p_values_ < family.raw_p_values_).any(axis=None)
    assert family.summary().methods()


def test_members_with_few_subjects_get_the_exact_p_values_of_their_channels():
    X, y = draw((4, 4), shift=1)
    X[0, :, 0] = X[7, :, 1] = np.nan
    test = bootstrap(n_resamples=199, calibration="signs")
    family = PostHocGLHT(per_variable=True, test=test).fit(X, y)
    alone = [test.fit(X[:, :, channel], y).p_values_ for channel in range(2)]
    assert_allclose(family.raw_p_values_, alone)


@pytest.mark.parametrize("calibration", ["signs", "resampling", "rotations"])
def test_a_subject_keeps_its_weight_in_channels_that_differ_in_their_subjects(calibration):
    X, y = draw((20, 20), channels=1)
    X = np.repeat(X, 2, axis=2)
    X[0, :, 0] = X[39, :, 1] = np.nan
    test = bootstrap(n_resamples=499, calibration=calibration)
    members = PostHocGLHT(per_variable=True, test=test).fit(X, y).tests_.values()
    first, second = (member._fitted.result.counts[0] for member in members)
    assert np.corrcoef(first, second)[0, 1] > 0.7  # about 0 if the subjects were mismatched


def test_weights_for_a_part_of_a_stratum_are_a_draw_for_that_part():
    options = {"strata": np.zeros(5, int), "own_strata": np.array([0, 1, 0, 0, 1])}
    present = np.array([0, 2, 3])
    counts = Weights(5, 5000, 0, "resampling", **options)
    drawn = np.vstack([counts.block(number, present) for number in range(1, counts.n_blocks)])
    patterns, seen = np.unique(drawn, axis=0, return_counts=True)
    expected = multinomial.pmf(patterns, 3, np.ones(3) / 3) * len(drawn)
    assert chisquare(seen, expected).pvalue > 0.001
    rotations = Weights(5, 99, 0, "rotations", **options).block(0, present)
    assert_allclose((rotations**2).sum(axis=1), 3)


def test_ridge_is_adjusted_over_the_channels_that_have_it():
    X, y = draw(channels=2, shift=0.5)
    X[0, 3, 0] = np.nan
    family = PostHocGLHT(per_variable=True, test=bootstrap(), correction="bonferroni").fit(X, y)
    raw = family.raw_p_values_["ridge"]
    assert raw.isna().tolist() == [True, False] * 3
    assert_allclose(family.p_values_["ridge"], (3 * raw).clip(upper=1))


def test_other_channels_show_their_own_values_and_may_have_none():
    X, y = draw((8, 9), channels=3)
    X[:3, 2:5, 0] = X[:, :, 2] = np.nan
    test = FunctionalGLHT(channel="knee").fit(named(X), y)
    assert_allclose(test.means_.data_matrix[0, :, 0], np.nanmean(X[:8, :, 0], axis=0))
    assert np.isnan(test.means_.data_matrix[:, :, 2]).all()
    assert "The tested channel, knee, was complete" in test.summary().methods()
    with pytest.raises(ValueError, match=r"NaN in curve 0, at grid point 2 .*'hip'"):
        FunctionalGLHT(channel="hip").fit(named(X), y)
    with pytest.raises(
        ValueError, match="For the channel 'ankle', missing='drop' leaves no curves"
    ):
        FunctionalGLHT(channel="ankle", missing="drop").fit(named(X), y)


@pytest.mark.parametrize("sizes", [(8, 9), (8, 9, 10)])
def test_equivalence_in_one_channel_claims_nothing_of_the_others(sizes):
    X, y = draw(sizes, channels=3)
    summary = bootstrap(channel="knee").fit(named(X), y).equivalence(5).summary()
    assert "knee) to within 5" in summary.report()
    assert "knee) to within 5" in summary.methods()
    assert "and channels" not in summary.methods()


@pytest.mark.parametrize(("channels", "size"), [(None, "6 to 8"), ("hip", "8"), ("knee", "6")])
def test_the_plot_of_means_counts_the_subjects_of_the_channels_drawn(channels, size):
    X, y = draw((8, 9), channels=2)
    X[:2, 3, 1] = np.nan
    family = PostHocGLHT(per_variable=True, test=FunctionalGLHT(missing="drop")).fit(named(X), y)
    figure = np.ravel(family.plot("means", channels=channels))[0].figure
    labels = [text.get_text() for text in figure.findobj(Text)]
    plt.close(figure)
    assert f"a (n = {size})" in labels
    assert "b (n = 9)" in labels
