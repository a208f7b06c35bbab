import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from samples import draw, factorial, mixed, reference
from skfda import FDataGrid
from statsmodels.stats.multitest import multipletests

from skfda_glht import BootstrapGLHT, FunctionalGLHT, PostHocGLHT, contrasts

X, y = draw((6, 8, 7, 9), channels=3, shift=0.7)
BOOTSTRAP = BootstrapGLHT(n_resamples=999, random_state=0)


@pytest.mark.parametrize(
    ("parameters", "rows"),
    [
        ({}, contrasts.pairwise(y)),
        ({"family": "versus_control", "control": "c"}, contrasts.versus_control(y, "c")),
        ({"family": "consecutive"}, contrasts.consecutive(y)),
        ({"family": "versus_mean"}, contrasts.versus_mean(y)),
        ({"family": contrasts.polynomial(y)}, contrasts.polynomial(y)),
        (
            {"family": {"mine": "a = d"}},
            contrasts.linear_combination(y, [1, 0, 0, -1], name="mine"),
        ),
    ],
)
def test_each_comparison_equals_its_hand_built_contrast(parameters, rows, route):
    found = PostHocGLHT(**parameters).fit(X, y).raw_p_values_
    assert found.index.tolist() == rows.index.tolist()
    expected = [FunctionalGLHT(row).fit(X, y).p_values_ for row in rows.to_numpy()]
    assert_allclose(found, expected, rtol=1e-10)


def test_the_shared_product_is_not_trusted_across_very_different_groups():
    wild = X.copy()
    wild[y == "d"] += 1e4 * wild[y == "d", :, :1]
    expected = [FunctionalGLHT(row).fit(wild, y).p_values_ for row in contrasts.pairwise(y).values]
    assert_allclose(PostHocGLHT().fit(wild, y).raw_p_values_, expected, rtol=1e-10)


@pytest.mark.parametrize(
    ("correction", "method"),
    [("auto", "holm"), ("bonferroni", "bonferroni"), ("benjamini-hochberg", "fdr_bh")],
)
def test_corrections_equal_statsmodels(correction, method):
    post_hoc = PostHocGLHT(correction=correction).fit(X, y)
    for statistic, raw in post_hoc.raw_p_values_.items():
        assert_allclose(post_hoc.p_values_[statistic], multipletests(raw, method=method)[1])


def test_no_correction():
    post_hoc = PostHocGLHT(correction="none").fit(X, y)
    assert post_hoc.p_values_.equals(post_hoc.raw_p_values_)


def test_the_joint_step_down_equals_its_definition():
    post_hoc = PostHocGLHT(test=BOOTSTRAP).fit(X, y)
    counts = np.array([member.result.counts[3] for member in post_hoc._fitted.members])
    steps = [(counts[counts[:, 0] >= c].min(axis=0) <= c).mean() for c in counts[:, 0]]
    expected = [np.max(steps, where=counts[:, 0] <= c, initial=0) for c in counts[:, 0]]
    assert_allclose(post_hoc.p_value_, expected)
    holm = PostHocGLHT(test=BOOTSTRAP, correction="holm").fit(X, y)
    assert (post_hoc.raw_p_values_ <= post_hoc.p_values_).all(axis=None)
    assert (post_hoc.p_values_ <= holm.p_values_ + 1e-12).all(axis=None)


def test_copies_of_one_hypothesis_cost_nothing_since_signs_are_shared():
    post_hoc = PostHocGLHT({"one": "a = b", "two": "b = a"}, test=BOOTSTRAP).fit(X, y)
    single = BootstrapGLHT("a = b", n_resamples=999, random_state=0).fit(X, y)
    assert_array_equal(post_hoc.p_values_, [single.p_values_] * 2)
    assert post_hoc.confidence_band(hypothesis="one").upper.data_matrix == pytest.approx(
        single.confidence_band().upper.data_matrix
    )


def test_averaged_over_or_within_another_factor():
    X, y, cell = factorial()
    averaged = PostHocGLHT(factor="b").fit(X, y).raw_p_values_
    within = PostHocGLHT(factor="b", by="a").fit(X, y).raw_p_values_
    assert len(within) == 6
    for found, row in [
        (averaged.loc["0 - 2"], [1, 0, -1, 1, 0, -1]),
        (within.loc["0 - 2 | a = y"], [0, 0, 0, 1, 0, -1]),
    ]:
        assert_allclose(found, FunctionalGLHT(row).fit(X, cell).p_values_)


def test_per_variable():
    named = FDataGrid(X, np.linspace(0, 1, 12), coordinate_names=["hip", "knee", "ankle"])
    post_hoc = PostHocGLHT(per_variable=True).fit(named, y)
    assert len(post_hoc.p_value_) == 18
    single = FunctionalGLHT("b = d").fit(X[:, :, 1], y)
    assert_allclose(post_hoc.raw_p_values_.loc["b - d | knee"], single.p_values_)
    band = PostHocGLHT(per_variable=True, test=BOOTSTRAP).fit(named, y).confidence_band()
    expected = X[y == "b", :, 1].mean(axis=0) - X[y == "d", :, 1].mean(axis=0)
    assert_allclose(band.select("b - d | knee").estimate.data_matrix.ravel(), expected)


def test_within_subject_comparisons_stay_paired():
    wide, X, y, subjects = mixed()
    paired = PostHocGLHT(factor="time", by="group").fit(X, y, subjects=subjects)
    single = FunctionalGLHT(null_value=0).fit(wide[9:, 0] - wide[9:, 2])
    assert_allclose(paired.raw_p_values_.loc["0 - 2 | group = b"], single.p_values_)
    between = PostHocGLHT(factor="group", by="time").fit(X, y, subjects=subjects)
    single = FunctionalGLHT().fit(wide[:, 1], y["group"][::3])
    assert_allclose(between.raw_p_values_.loc["a - b | time = 1"], single.p_values_)

    resampled = PostHocGLHT(factor="time", by="group", test=BOOTSTRAP).fit(X, y, subjects=subjects)
    band = resampled.confidence_band(hypothesis="0 - 2 | group = b")
    differences = wide[9:, 0] - wide[9:, 2]
    assert_allclose(band.estimate.data_matrix[0], differences.mean(axis=0))
    ratio = (band.upper - band.estimate).data_matrix[0] / differences.std(axis=0)
    assert_allclose(ratio, ratio[0, 0])


def test_each_row_has_intervals_and_a_band_that_hold_jointly():
    X, y = draw((12, 13, 14), 40)
    X[y == "c", 10:14, 0] += 25
    joint = PostHocGLHT(test=BOOTSTRAP).fit(FDataGrid(X, np.arange(40)), y)
    assert joint.significant_intervals_[["hypothesis", "start", "end"]].values.tolist() == [
        ["a - c", 10, 13],
        ["b - c", 10, 13],
    ]
    alone = joint.tests_["a - c"].confidence_band().upper.data_matrix
    assert (joint.confidence_band(hypothesis="a - c").upper.data_matrix > alone).all()
    assert "Significant intervals" in str(joint.summary())
    with pytest.raises(ValueError, match="BootstrapGLHT"):
        PostHocGLHT().fit(X, y).confidence_band()


def test_too_few_resamples_for_the_family_are_pointed_out():
    post_hoc = PostHocGLHT(test=BootstrapGLHT(n_resamples=99)).fit(X, y)
    assert "Raise n_resamples" in post_hoc.summary().cautions[0]


def test_a_comparison_with_too_few_subjects_to_reject_says_so():
    _, X, y, subjects = mixed((5, 14), conditions=2)
    post_hoc = PostHocGLHT(factor="time", by="group", test=BOOTSTRAP).fit(X, y, subjects=subjects)
    assert "group = a: No p-value can fall below 0.0625" in post_hoc.summary().report()


def test_all_olive_oil_pairs(olive_oil):
    post_hoc = PostHocGLHT().fit(*olive_oil)
    assert len(post_hoc.p_value_) == 6
    for case in reference("olive_oil")["cases"][1:]:
        expected = [test["p_value"] for test in case["expected"]["tests"].values()]
        assert_allclose(post_hoc.raw_p_values_.loc[case["name"].replace("=", "-")], expected, 1e-9)
    assert PostHocGLHT(test=BOOTSTRAP).fit(*olive_oil).p_value_["Italy - Spain"] < 0.01


def test_a_huge_family_is_refused():
    with pytest.raises(ValueError, match="19,900 hypotheses"):
        PostHocGLHT().fit(np.zeros((800, 2)), np.arange(800) // 4)


@pytest.mark.parametrize(
    ("parameters", "message"),
    [
        ({"factor": None}, "factor='a'"),
        ({"factor": "c"}, "Unknown factor"),
        ({"by": "b"}, "another factor"),
        ({"family": "tukey"}, "pairwise"),
        ({"family": {0: 1, 1: -1}}, "whole contrast"),
        ({"family": [[1, -1, 0], [1, -1, 0]]}, "Two comparisons"),
        ({"family": "versus_control", "control": 7}, "Unknown label 7"),
        ({"control": 0}, "versus_control"),
        ({"correction": "sidak"}, "correction"),
        ({"correction": "step_down"}, "BootstrapGLHT"),
        ({"per_variable": "knee"}, "per_variable"),
    ],
)
def test_bad_parameters(parameters, message):
    with pytest.raises((ValueError, TypeError), match=message):
        PostHocGLHT(**{"factor": "b", **parameters}).fit(*factorial()[:2])


def test_a_failing_comparison_is_named():
    with pytest.raises(ValueError, match=r"Cannot test 'a - c'.*'c' has 3"):
        PostHocGLHT().fit(*draw((5, 5, 3)))
