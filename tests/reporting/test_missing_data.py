"""What summaries and errors say about missing data is recomputed from the input."""

import pickle
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from samples import draw, mixed

from skfda_glht import BootstrapGLHT, FunctionalGLHT, PostHocGLHT, RegressionGLHT

NOTHING_MISSING = "No values were missing from the curves passed to the test."
EVERY_VALUE = "Every observed value"


def bootstrap(missing="available", **options):
    return BootstrapGLHT(n_resamples=19, random_state=0, missing=missing, **options)


def words(estimator):
    summary = estimator.summary()
    return " ".join(f"{summary} {summary.methods()}".split())


def test_a_joint_test_counts_the_values_that_it_sets_aside():
    X, y = draw((10, 10), points=10, channels=3)
    X[:4, 3:6, 1] = np.nan
    text = words(bootstrap().fit(X, y))
    assert "4 curves had gaps (2% of all values)" in text  # 12 of 600
    assert "24 observed values were left out where another channel was missing" in text
    assert EVERY_VALUE not in text
    assert f"{EVERY_VALUE} of this channel was used" in words(bootstrap(channel=1).fit(X, y))
    X[:4, 3:6] = np.nan
    assert f"{EVERY_VALUE} was used" in words(bootstrap().fit(X, y))


def test_each_empty_curve_is_left_out_for_what_it_lacks():
    X, y = draw((10, 10))
    X[0] = X[1, :, 1] = X[2, :6, 0] = X[2, 6:, 1] = np.nan
    text = words(bootstrap().fit(X, y))
    for part in ["no values: 0", "a whole channel missing: 1", "missing at every point: 2"]:
        assert part in text
    text = words(bootstrap(channel=1).fit(X, y))
    assert "2 of 20 curves, with no values: 0; with this channel missing: 1" in text
    assert "1 of 18 curves has gaps" in text


def test_a_family_gives_the_points_and_subjects_of_each_hypothesis():
    X, y = draw()
    X[2:6, 9:, 0] = X[20, :, 1] = np.nan
    family = PostHocGLHT(per_variable=True, test=bootstrap()).fit(X, y)
    text = words(family)
    assert "(3 for a - b | channel 0; 3 for a - c | channel 0)" in text
    assert "In channel 1, of 21 curves, 1 with this channel missing was left out" in text
    assert "N = 21 in all, and as few as 20 in a channel" in family.summary().report()
    assert EVERY_VALUE not in text
    assert "Too few" not in words(family.tests_["b - c | channel 0"])


def test_the_ridge_is_denied_only_if_there_is_none():
    _, X, y, subjects = mixed()
    X[0, 2:4] = np.nan
    assert "no ridge" not in words(bootstrap().fit(X, y["group"], subjects=subjects))
    assert "no ridge" in words(bootstrap().fit(X, y["group"]))


@pytest.mark.parametrize("missing", ["raise", "drop", "available"])
@pytest.mark.parametrize("formula", ["C(time)", "time", "group * C(time)"])
def test_a_formula_uses_and_counts_those_who_lack_a_visit(missing, formula):
    _, X, y, subjects = mixed(conditions=2)
    kept = ~np.isin(np.arange(46), [1, 5, 40])
    model = RegressionGLHT(formula, test=bootstrap(missing))
    text = words(model.fit(X[kept], y[kept], subjects=subjects[kept]))
    assert "43 curves from 23 subjects" in text
    assert "3 subjects lacked a condition" in text
    assert NOTHING_MISSING not in text


@pytest.mark.parametrize("design", ["controls seen once", "two of three visits"])
def test_visits_that_are_absent_by_design_are_not_missing(design):
    _, X, y, subjects = mixed()
    kept = (y["group"] == "b") | (y["time"] == 0)
    if design == "two of three visits":
        kept = y["time"] != subjects % 3
    for test in (bootstrap(), RegressionGLHT("group + C(time)", test=bootstrap("raise"))):
        text = words(test.fit(X[kept], y[kept], subjects=subjects[kept]))
        assert f"{NOTHING_MISSING} Not every subject was observed in every condition." in text
        assert "lack" not in text


@pytest.mark.usefixtures("pandas_of_the_pickles")
def test_an_older_pickle_claims_no_more_than_it_knows():
    stored = pickle.loads((Path(__file__).parents[1] / "data/fitted-2-whole.pickle").read_bytes())
    text = words(stored["available, gapped"])
    assert "4 curves had gaps" in text
    assert EVERY_VALUE not in text


def dropout_caution(estimator):
    return [text for text in estimator.cautions_ if "with missing data" in text]


@pytest.mark.parametrize("formula", ["C(dose)", "label", "dose", "C(dose > 15) + C(dose > 5)"])
@pytest.mark.parametrize("missing", ["drop", "available"])
def test_leavers_are_compared_with_their_like(formula, missing):
    dose = np.repeat([0, 10, 20], 20)
    table = pd.DataFrame({"dose": dose, "label": pd.array(dose.astype(str), dtype="string")})
    X = np.random.default_rng(0).normal(size=(60, 10)) + dose[:, None] / 4
    model = RegressionGLHT(formula, test=bootstrap(missing))
    typical = 40 + X[40:, 5].argsort()[::2]
    highest = 40 + X[40:, 5].argsort()[-8:]
    for leavers in (typical, highest):
        gapped = X.copy()
        gapped[leavers, 6:] = np.nan
        assert len(dropout_caution(model.fit(gapped, table))) == (leavers is highest)


def test_mice_that_leave_at_a_limit_are_seen_in_that_channel():
    rng = np.random.default_rng(0)
    X = rng.normal(size=(16, 8, 2))
    X[:, :, 1] = np.exp(np.arange(8) / 3 + X[:, :1, 1] / 2)
    has_left = np.logical_or.accumulate(X[:, :-1, 1] > 6, axis=1)
    X[:, 1:][has_left] = np.nan
    y = np.arange(16) // 8
    differences = []
    for mouse in np.flatnonzero(has_left[:, -1]):
        day = has_left[mouse].argmax()
        present = X[y == y[mouse], day, 1]
        differences.append((X[mouse, day, 1] - np.nanmean(present)) / np.nanstd(present, ddof=1))
    (caution,) = dropout_caution(bootstrap(channel=1).fit(X, y))
    assert f"{np.mean(differences):.1f} standard deviations above" in caution
    assert "in channel 1" in caution
    assert not dropout_caution(bootstrap(channel=0).fit(X, y))
    assert dropout_caution(PostHocGLHT(per_variable=True, test=bootstrap()).fit(X, y)) == [caution]


@pytest.mark.parametrize("test", [FunctionalGLHT(missing="drop"), bootstrap("drop")])
def test_refusals_name_the_cause_and_a_way_out(test):
    X, y = draw()
    X[7:14, 1] = np.nan
    with pytest.raises(ValueError, match=r"'b' has 1 of the 8 given\. missing='drop'") as error:
        test.fit(X, y)
    assert "NormativeBand" not in str(error.value)
    with pytest.raises(ValueError, match=r"'b' has 1\. Leave.*NormativeBand"):
        test.fit(X[:7], y[:7])
    groups = np.arange(10) // 5
    with pytest.raises(ValueError, match=r"Constant channel.*means do differ") as error:
        test.fit(np.outer(groups, np.ones(5)), groups)
    assert "Drop" not in str(error.value)


def test_row_numbers_do_not_pass_for_ids():
    X, y = draw((10, 10), channels=1)
    X[7, 3] = np.nan
    test = FunctionalGLHT(missing="drop")
    assert "with a gap: 7 (rows of X, counting from 0)" in words(test.fit(X, y))
    named = pd.DataFrame(X[:, :, 0], index=[f"chick {number}" for number in range(1, 21)])
    assert "with a gap: 'chick 8' Assumed" in words(test.fit(named, y))


@pytest.mark.parametrize(
    ("missing", "expected"),
    [
        ("drop", "In each of 7 of the 8 channels, 1 to 7 of 24 curves were left out"),
        ("available", "in each of 7 of the 8 channels, 1 to 7 of the curves had gaps."),
    ],
)
def test_the_accounts_of_many_channels_are_given_as_a_range(missing, expected):
    X, y = draw((12, 12), channels=8)
    for channel in range(8):
        X[:channel, 3, channel] = np.nan
    methods = PostHocGLHT(per_variable=True, test=bootstrap(missing)).fit(X, y).summary().methods()
    assert expected in methods
    assert "In channel" not in methods
