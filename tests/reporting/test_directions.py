"""Directions come from what a row measures, in the user's own words."""

import pickle
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from skfda import FDataGrid

import skfda_glht as glht

AGE = np.random.default_rng(1).uniform(30, 60, 60)


def bootstrap(*args, **options):
    return glht.BootstrapGLHT(*args, **{"n_resamples": 199, "random_state": 0, **options})


def around(means, n_points=6):
    noise = np.random.default_rng(0).normal(size=(len(means), n_points))
    return 0.2 * noise + np.reshape(means, (len(means), -1))


def regress(formula, means, **columns):
    return glht.RegressionGLHT(formula, test=bootstrap()).fit(around(means), columns)


@pytest.mark.parametrize(
    ("y", "clause"),
    [
        (["before treatment", "week 12"], "lower before treatment than at week 12"),
        (pd.Series([0, 12], name="week"), "lower at week 0 than at week 12"),
        ([1, 2], "lower for condition 1 than for condition 2"),
        (["barefoot", "shod"], "lower for barefoot than for shod"),
    ],
)
def test_conditions_are_named_as_a_researcher_would(y, clause):
    X = FDataGrid(around(np.repeat([0, 5], 15)), coordinate_names=["knee angle"])
    labels = y.repeat(15).reset_index(drop=True) if hasattr(y, "name") else np.repeat(y, 15)
    summary = bootstrap().fit(X, labels, subjects=np.tile(range(15), 2)).summary()
    assert f"knee angle was {clause}" in summary.report()
    assert "group" not in summary.methods()


@pytest.mark.parametrize("test", [bootstrap(), glht.FunctionalGLHT(), bootstrap("a = c = b")])
def test_the_two_groups_that_differ_most_are_named(test):
    y = np.repeat(["a", "b", "c"], 12)
    X = around(np.repeat([4, -4, 0], 12))
    widest = (X[:12].mean(axis=0) - X[12:24].mean(axis=0)).max()
    report = test.fit(X, y).summary().report()
    assert f"higher for a than for b (difference {widest:.2f} at" in report


def test_a_sign_that_changes_is_not_claimed_for_the_whole_interval():
    X = around(np.outer(np.repeat([1, 0], 15), [5, 5, 5, -5, -5, -5]))
    report = bootstrap().fit(X, np.repeat(["a", "b"], 15)).summary().report()
    assert "in part of it the mean was higher for a" in report
    assert "in part of it the mean was lower for a" in report


@pytest.mark.parametrize("formula", ["age + I(age**2)", "age + np.log(age)", "age + I(age > 45)"])
def test_part_of_a_curved_effect_is_not_called_a_trend(formula):
    model = regress(formula, (AGE - 15) ** 2 / 100, age=AGE)
    report = model.summary().report()
    assert "fell with" not in report
    assert "rose with" not in report
    assert "the term age is only a part of its effect" in report
    assert "poly(age, 2)" in model.cautions_[0]


def test_a_call_on_its_own_is_a_slope():
    assert (
        "the mean fell with np.log(age)" in regress("np.log(age)", -AGE, age=AGE).summary().report()
    )


def test_a_slope_says_where_its_partners_stand():
    speed = np.tile([1.0, 2, 4], 20)
    centred = regress("age * speed", AGE * (speed - 1.5), age=AGE, speed=speed).summary()
    assert "For age, at the average speed, " in centred.report()
    as_given = regress("0 + age * speed", AGE * (speed - 1.5), age=AGE, speed=speed).summary()
    assert "For age, with speed at 0, " in as_given.report()
    assert "centred" not in as_given.methods()


def test_levels_of_a_call_are_named_by_their_column():
    dose = np.repeat([0, 10, 20], 20)
    table = regress("C(dose, Treatment(10))", dose, dose=dose).effects()
    assert set(table["direction"]) == {"dose 0 < dose 10", "dose 20 > dose 10"}


def test_a_users_name_for_a_contrast_stays_as_it_is():
    y = np.repeat(["a", "b", "c"], 20)
    family = {"(x) x (y) = z": {"a": 1, "b": -0.5, "c": -0.5}}
    summary = glht.PostHocGLHT(family, test=bootstrap()).fit(around(5.0 * (y == "a")), y).summary()
    assert "the contrast (x) x (y) = z was positive" in summary.report()


def test_the_summary_says_how_each_covariate_entered():
    covariates = {"age": AGE, "site": ["x", "y", "z"] * 20}
    test = bootstrap().fit(around(AGE), ["a", "b"] * 30, covariates=covariates)
    for text in (" ".join(str(test.summary()).split()), test.summary().methods()):
        assert f"a slope for age (at {AGE.mean():.4g})" in text
        assert "offsets for site (3 levels)" in text


def test_one_value_a_curve_has_no_grid_to_speak_of():
    summary = bootstrap().fit(around(np.repeat([0, 5], 15), 1), np.repeat(["a", "b"], 15)).summary()
    for word in ("points", "t from 0", "interval was", "over the grid used"):
        assert word not in summary.report() + summary.methods()


@pytest.mark.usefixtures("pandas_of_the_pickles")
def test_format_2_gets_its_facts_back():
    """The file has objects of 9e4613c, each with the words that this release gave for it."""
    stored = pickle.loads((Path(__file__).parents[1] / "data" / "words-2.pickle").read_bytes())
    for name in ("equation", "levels"):
        fitted, directions = stored[name]
        assert fitted.effects()["direction"].tolist() == directions
    for name in ("summary", "summary of a family"):
        summary, words = stored[name]
        assert summary.cautions
        assert [str(summary), summary.report(), summary.methods(), summary.to_latex()] == words
    assert "fell with age" not in stored["quadratic"].summary().report()
    assert "were centred" not in stored["no constant"].summary().methods()
