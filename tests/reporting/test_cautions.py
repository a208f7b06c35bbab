"""A caution is given where it bears on what is shown, with advice that can be followed."""

import numpy as np
import pandas as pd
import pytest

import skfda_glht as glht


def bootstrap(*args, **options):
    return glht.BootstrapGLHT(*args, **{"n_resamples": 199, "random_state": 0, **options})


def noise(n, *shape):
    return np.random.default_rng(0).normal(size=(n, *(shape or (10,))))


def all_text(test):
    summary = test.summary()
    return " ".join([*str(summary).split(), summary.report(), summary.methods()])


def with_equal_means(X, y):
    return X - pd.DataFrame(X).groupby(y).transform("mean").to_numpy()


@pytest.mark.parametrize("make", [glht.FunctionalGLHT, bootstrap])
@pytest.mark.parametrize("in_family", [False, True])
def test_false_positives_are_mentioned_only_beside_a_rejection(make, in_family):
    y = np.repeat(["a", "b"], [4, 20])
    X = with_equal_means(noise(24), y)
    test = glht.PostHocGLHT(test=make()) if in_family else make()
    assert "too often" not in all_text(test.fit(X, y))
    test.fit(X + 9 * (y == "a")[:, None], y)
    assert "too often" in test.cautions_[0]
    assert "too often" in test.summary().report()


def test_a_family_addresses_such_a_caution_to_its_rejections():
    y = np.repeat(["a", "b", "c"], 5)
    X = with_equal_means(noise(15), y) + 9 * (y == "c")[:, None]
    (caution,) = (text for text in glht.PostHocGLHT().fit(X, y).cautions_ if "too often" in text)
    assert caution.startswith("For a - c; b - c: A group is small")


def test_a_caution_about_one_statistic_goes_where_that_is_shown():
    y = np.repeat(["a", "b"], 30)
    X = np.exp(noise(60)) + 5 * (y == "a")[:, None]
    single = bootstrap(calibration="resampling").fit(X, y)
    assert any("ridge is not valid" in caution for caution in single.cautions_)
    assert "ridge" not in single.summary().report() + single.summary().methods()
    assert "ridge" not in all_text(glht.PostHocGLHT(test=single).fit(X, y))
    with pytest.warns(UserWarning, match="ridge is not valid"):
        chosen = bootstrap(calibration="resampling", statistic="ridge").fit(X, y)
    assert "ridge is not valid" in chosen.summary().report()


def test_a_scheme_that_was_asked_for_is_not_put_down_to_skew():
    X = np.exp(noise(40))
    assert "found to be skewed" in bootstrap(null_value=1).fit(X).summary().methods()
    asked = bootstrap(null_value=1, calibration="resampling").fit(X)
    assert "found to be skewed" not in asked.summary().methods()


def test_only_the_cells_of_a_term_count_as_its_groups():
    table = pd.DataFrame({"group": ["a"] * 20 + ["b"] * 20, "sex": ["f"] * 17 + ["m"] * 23})
    table.loc[30:, "sex"] = "f"
    X = noise(40) + 9 * (table == ["a", "m"]).to_numpy() @ [[1], [1]]
    X[17:20] += 20

    def small_groups(formula):
        cautions = glht.RegressionGLHT(formula, test=bootstrap()).fit(X, table).cautions_
        return [caution for caution in cautions if "A group has only" in caution]

    assert not small_groups("group + sex")
    (caution,) = small_groups("group * sex")
    assert caution.startswith("For group:sex: A group has only 3 subjects")


@pytest.mark.parametrize(
    ("least", "advised"), [(0.5, "logarithms"), (0, "square roots"), (-0.01, None)]
)
@pytest.mark.parametrize("n", [12, 60])
def test_a_transformation_is_advised_only_if_every_value_allows_it(least, advised, n):
    X = 1 + np.exp(noise(n, 200) * (0.1 if n == 12 else 1))
    X[3, 77] = least
    text = all_text(bootstrap(null_value=1).fit(X))
    for transformation in ("logarithms", "square roots"):
        assert (transformation in text) == (transformation == advised)


def test_rotations_are_not_advised_where_they_are_refused():
    y = np.repeat(list("abcde"), 3)
    family = glht.PostHocGLHT(test=bootstrap(n_resamples=999))
    assert "rotations" in all_text(family.fit(noise(15), y))
    family.fit(noise(15), y, covariates={"age": np.arange(15) % 3 + 0.1 * np.arange(15)})
    assert "rotations" not in all_text(family)


def test_faults_outside_the_hypothesis_draw_no_caution():
    y = np.repeat(["a", "b", "c"], 15)
    X = noise(45)
    X[40] = 0
    X[41] = X[2]
    assert len(glht.FunctionalGLHT().fit(X, y).cautions_) == 2
    assert glht.FunctionalGLHT("a = b").fit(X, y).cautions_ == ()
    X[40, 3] = np.nan
    X[41] += 1
    assert glht.FunctionalGLHT(missing="drop").fit(X, y).cautions_ == ()


def test_ranges_are_cautioned_for_the_groups_that_are_compared():
    y = np.repeat(["a", "b", "c", "d"], 12)
    age = np.tile(np.arange(12.0), 4) + 50 * np.isin(y, ["b", "d"])

    def cautions(contrast):
        test = glht.FunctionalGLHT(contrast).fit(noise(48), y, covariates={"Avg. Run speed": age})
        return [text for text in test.cautions_ if "overlap" in text], test.summary().report()

    assert not cautions("a = c")[0]
    (caution,), report = cautions("c = d")
    assert "in 'c' are below those in 'd'" in caution
    assert caution in report


def test_points_without_variation_say_what_was_taken_out():
    y = np.repeat(["a", "b"], 15)
    X = noise(30)
    adjusted = bootstrap().fit(X, y, covariates={"base": X[:, 0]})
    assert "1 grid point (0) after adjustment for the covariates" in adjusted.cautions_[0]
    X[:, 0] = y == "a"
    (caution,) = (text for text in bootstrap().fit(X, y).cautions_ if " vary " in text)
    assert caution.startswith("The means differ from the hypothesis at 0, where")


def test_ties_that_hide_a_difference_from_resampling_are_named():
    # A third of all resamples, (7/8)**8, draw nothing but the fours.
    tied = np.array([[4.0]] * 7 + [[3.0]])
    test = glht.BootstrapGLHT(null_value=0, calibration="resampling", random_state=0)
    assert test.fit(tied).p_values_["integral"] == pytest.approx((7 / 8) ** 8, abs=0.02)
    assert "resamples often have no spread" in " ".join(test.cautions_)
    assert "no spread" not in " ".join(test.fit(np.arange(8.0)[:, None] - 3).cautions_)


def test_ties_in_one_channel_that_hide_another_are_named():
    X = np.c_[[4.0] * 7 + [3.0], 100 + np.arange(8)][:, np.newaxis]
    options = {"null_value": 0, "calibration": "resampling", "by_channel": True}
    test = glht.BootstrapGLHT(random_state=0, **options).fit(X)
    assert test.p_value_ < 0.05 < test.pointwise_p_values_.min()
    assert "no spread. The maximum statistic can then miss" in " ".join(test.cautions_)


def test_resamples_of_few_subjects_are_not_laid_to_ties_alone():
    X = np.random.default_rng(0).normal(size=(6, 20, 3))
    test = glht.BootstrapGLHT(null_value=0, calibration="resampling", random_state=0).fit(X)
    (caution,) = (text for text in test.cautions_ if "no spread" in text)
    assert caution.startswith("There are so few subjects, or")
    assert "in some combination of the channels" in caution
