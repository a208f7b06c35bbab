"""Skewed errors, very few subjects, and levels that the patterns cannot give."""

import itertools

import numpy as np
import pandas as pd
import plain_bootstrap
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from plain_bootstrap import weights_of
from samples import draw
from scipy import stats

from skfda_glht import BootstrapGLHT, FactorialGLHT, FunctionalGLHT, PostHocGLHT

WAVES = np.cos(np.pi * np.outer(np.arange(6), np.linspace(0, 1, 20))) * 0.7 ** np.c_[:6]
WAVES /= np.linalg.norm(WAVES, axis=0)


def normal(rng, n):
    return rng.normal(size=(n, 6)) @ WAVES


def lognormal(rng, n, sd=1.0):
    """Return curves with a mean of 1."""
    return np.exp(sd * normal(rng, n) - sd**2 / 2)


def bootstrap(*args, **options):
    return BootstrapGLHT(*args, **{"n_resamples": 199, "random_state": 0, **options})


def text(test):
    return " ".join(str(test.summary()).split())


@pytest.mark.parametrize(
    ("sizes", "channels", "contrast"),
    [((14,), 1, [[1]]), ((9, 13), 1, [[1, -1]]), ((9, 8, 11), 3, [[1, -1, 0], [0, 1, -1]])],
)
def test_resampling_equals_the_literal_bootstrap(sizes, channels, contrast):
    X, y = draw(sizes, 18, channels, shift=0.3)
    test = bootstrap(contrast, null_value=0, calibration="resampling", quadrature="uniform")
    result = test.fit(X, y)._fitted.result
    codes, C = np.repeat(range(len(sizes)), sizes), np.array(contrast, dtype=float)
    centred = X - test.means_.data_matrix[codes]
    integrals, maxima, t, errors = [], [], [], []
    for counts in weights_of(test).astype(int):
        assert np.bincount(codes, counts).tolist() == list(sizes)
        drawn = (centred if integrals else X).repeat(counts, axis=0)
        B, E = plain_bootstrap.variation(drawn[:, None], codes, C)
        integrals.append(np.trace(np.linalg.solve(E.sum(0), B.sum(0))))
        maxima.append(np.trace(np.linalg.solve(E, B), axis1=1, axis2=2).max())
        groups = [centred.repeat(counts, axis=0)[codes == g] for g in range(len(sizes))]
        variances = np.tensordot(C**2, [g.var(axis=0, ddof=1) / len(g) for g in groups], axes=1)
        t.append(np.tensordot(C, [g.mean(axis=0) for g in groups], axes=1) / np.sqrt(variances))
        errors.append(np.sqrt(variances))
    assert_allclose(result.maxima.max(axis=0), maxima, rtol=1e-7)
    assert test.p_values_["integral"] == np.mean(np.array(integrals) >= integrals[0])

    # Each limit is the same order statistic of the errors on its side.
    band, t = test.confidence_band(0.9), np.reshape(t, (200, -1))
    below = (band.estimate.data_matrix - band.lower.data_matrix) / errors[0]
    above = (band.upper.data_matrix - band.estimate.data_matrix) / errors[0]
    assert np.ptp(below) < 1e-9 and np.ptp(above) < 1e-9
    rises, falls = t.max(axis=1) >= below.max() - 1e-7, -t.min(axis=1) >= above.max() - 1e-7
    assert rises.sum() == falls.sum()
    assert 0.09 <= np.mean(rises | falls) <= 0.1


def test_the_default_holds_its_level_where_signs_do_not():
    rng, found = np.random.default_rng(0), []
    for _ in range(150):
        X = lognormal(rng, 25)
        tests = [bootstrap(null_value=1, calibration=c).fit(X) for c in ("signs", "auto")]
        found.append([test.p_value_ <= 0.05 for test in tests])
    by_signs, by_default = np.sum(found, axis=0)
    assert by_signs > stats.binom.isf(1e-4, 150, 0.05)
    assert by_default <= stats.binom.isf(0.01, 150, 0.05)


def test_symmetric_errors_and_skew_that_cancels_keep_the_signs():
    rng, y = np.random.default_rng(0), np.arange(40) % 2
    # The test of the groups' spreads, at 13%, sends that share of skewed samples to resampling.
    for sample, rate in ((normal, 0.03), (lambda *args: lognormal(*args, sd=0.5), 0.13)):
        used = [bootstrap(n_resamples=9).fit(sample(rng, 40), y).calibration_ for _ in range(100)]
        assert used.count("resampling") <= stats.binom.isf(0.01, 100, rate)


def test_a_large_sample_keeps_the_signs_where_its_skew_is_harmless():
    rng = np.random.default_rng(0)
    assert bootstrap(null_value=1).fit(lognormal(rng, 3000, 0.4)).calibration_ == "signs"
    assert bootstrap(null_value=1).fit(lognormal(rng, 600, 1.2)).calibration_ == "resampling"


def test_the_summary_says_what_was_used_and_why():
    X = lognormal(np.random.default_rng(0), 30)
    test = bootstrap(null_value=1).fit(X)
    assert "as the errors are skewed" in text(test)
    assert "logarithm" in text(test)
    assert "logarithm" not in text(bootstrap(null_value=0).fit(X - 1))
    assert any("ridge is not valid" in caution for caution in test.cautions_)
    assert test.cautions_ == test.summary().cautions
    with pytest.warns(UserWarning, match="ridge is not valid"):
        bootstrap(null_value=1, statistic="ridge").fit(X)
    assert "calibration='auto'" in text(bootstrap(null_value=1, calibration="signs").fit(X))
    with pytest.raises(ValueError, match="calibration must be one of"):
        bootstrap(null_value=1, calibration="wild").fit(X)


def test_a_narrow_rise_is_found_under_skew_and_all_results_agree():
    X = lognormal(np.random.default_rng(0), 30)
    X[:, 8:11] += 1.2
    test = bootstrap(null_value=1, n_resamples=999).fit(X)
    significant = test.pointwise_p_values_ <= 0.05
    assert test.calibration_ == "resampling"
    assert np.flatnonzero(significant).tolist() == [8, 9, 10]
    assert test.pointwise_p_values_.min() == test.p_values_["maximum"]
    assert_array_equal(test.pointwise_statistic_ > test.pointwise_thresholds_, significant)
    band = test.confidence_band()
    assert_array_equal(band.lower.data_matrix.ravel() > 1, significant)
    assert (
        (band.upper - band.estimate).data_matrix > (band.estimate - band.lower).data_matrix
    ).all()


@settings(max_examples=12)
@given(st.integers(0, 10**6), st.sampled_from(["auto", "resampling", "rotations"]))
def test_a_seed_gives_one_result_for_any_order_labels_units_and_threads(seed, calibration):
    rng = np.random.default_rng(seed)
    X = np.stack([lognormal(rng, 40), lognormal(rng, 40)], axis=2)
    X[:14] *= 4
    y, order = np.repeat(["a", "b"], [14, 26]), rng.permutation(40)
    moved = (X @ (rng.normal(size=(2, 2)) + 3 * np.eye(2)) + 50)[order]
    first = bootstrap(calibration=calibration, n_resamples=599).fit(X, y)
    second = bootstrap(calibration=calibration, n_resamples=599, n_jobs=2)
    second.fit(moved, (y == "a")[order])
    assert first.calibration_ == second.calibration_
    assert_array_equal(first.p_values_, second.p_values_)
    assert_array_equal(first.pointwise_p_values_, second.pointwise_p_values_)


def test_the_order_of_rows_does_not_matter_for_discrete_data():
    X, y = np.random.default_rng(0).integers(0, 3, size=(30, 2)), np.arange(30) // 15
    orders = (np.random.default_rng(seed).permutation(30) for seed in range(5))
    assert len({bootstrap(n_resamples=999).fit(X[o], y[o]).p_value_ for o in orders}) == 1


def test_a_family_is_resampled_as_one():
    rng = np.random.default_rng(0)
    X = np.vstack([3 * lognormal(rng, 30), 3 + normal(rng, 40) / 2])
    family = PostHocGLHT(test=bootstrap(n_resamples=999)).fit(X, np.repeat([0, 1, 2], [30, 20, 20]))
    assert {test.calibration_ for test in family.tests_.values()} == {family.calibration_}
    assert family.calibration_ == "resampling"
    assert (family.p_values_ >= family.raw_p_values_).all(axis=None)
    assert np.isfinite(family.confidence_band().upper.data_matrix).all()


def test_a_point_that_is_nearly_constant_gives_an_infinite_band_and_not_a_huge_one():
    X = lognormal(np.random.default_rng(0), 15)
    X[1:, 0] = 0
    test = bootstrap(null_value=1, calibration="resampling", n_resamples=999).fit(X)
    with pytest.warns(UserWarning, match="no spread"):
        upper = test.confidence_band().upper.data_matrix.ravel()
    assert np.isinf(upper[0])
    assert (upper[np.isfinite(upper)] < 2 * X.max()).all()
    assert np.isfinite(upper[X.var(axis=0).argmax()])


@pytest.mark.parametrize("n", [2, 3, 5])
def test_rotations_give_students_t_test_and_interval(n):
    x = np.random.default_rng(n).normal(1.5, 1, n)
    test = bootstrap(null_value=0, calibration="rotations", n_resamples=39_999).fit(x[:, None])
    classical = stats.ttest_1samp(x, 0)
    assert_allclose(test.p_values_, classical.pvalue, atol=4 * np.sqrt(0.25 / 40_000))
    margin = test.confidence_band(0.8).upper.data_matrix.item() - x.mean()
    assert stats.t.cdf(margin / stats.sem(x), n - 1) == pytest.approx(0.9, abs=0.004)
    assert "assume normal errors" in text(test)


def test_rotations_give_hotellings_test():
    X = np.random.default_rng(0).normal(0.8, 1, (6, 1, 2))
    test = bootstrap(null_value=0, calibration="rotations", n_resamples=39_999).fit(X)
    mean = X[:, 0].mean(axis=0)
    square = 6 * mean @ np.linalg.solve(np.cov(X[:, 0].T), mean)
    assert test.p_value_ == pytest.approx(stats.f.sf(square * 4 / 10, 2, 4), abs=0.01)


def test_five_pairs_are_pointed_to_rotations_and_get_no_finite_band():
    X = normal(np.random.default_rng(0), 10) + np.repeat([0, 20], 5)[:, None]
    data, subjects = (X, np.repeat([0, 1], 5)), np.arange(10) % 5
    test = bootstrap().fit(*data, subjects=subjects)
    assert "calibration='rotations', which assumes normal errors" in text(test)
    with pytest.warns(UserWarning, match="rotations"):
        assert np.isneginf(test.confidence_band().lower.data_matrix).all()
    assert np.isfinite(test.confidence_band(0.9).lower.data_matrix).all()
    assert bootstrap(calibration="rotations").fit(*data, subjects=subjects).p_value_ == 1 / 200


@pytest.mark.parametrize("level", [0.999, 0.999999])
def test_eight_curves_cannot_give_a_level_past_their_128_patterns(level):
    test = BootstrapGLHT(null_value=0).fit(normal(np.random.default_rng(0), 8))
    with pytest.warns(UserWarning, match="more subjects"):
        assert np.isinf(test.confidence_band(level).upper.data_matrix).all()


def test_a_joint_band_of_45_pairs_needs_more_than_199_resamples():
    X, y = normal(np.random.default_rng(0), 120), np.arange(120) % 10
    with pytest.warns(UserWarning, match="larger n_resamples"):
        band = PostHocGLHT(test=bootstrap()).fit(X, y).confidence_band()
    assert np.isinf(band.upper.data_matrix).all()


def test_a_comparison_counts_on_the_patterns_that_it_has():
    curves = np.random.default_rng(0).normal(size=(19, 2, 10))
    curves[:5, 1] += 20
    y = pd.DataFrame({"g": np.repeat(["a", "b"], [10, 28]), "t": np.tile([0, 1], 19)})
    for correction, seed in itertools.product(["none", "step_down"], range(3)):
        test = bootstrap(n_resamples=999, random_state=seed, calibration="signs")
        family = PostHocGLHT(factor="t", by="g", correction=correction, test=test)
        family.fit(curves.reshape(38, 10), y, subjects=np.arange(38) // 2)
        assert (family.raw_p_values_.iloc[0] == 1 / 16).all()
        assert (family.p_values_.iloc[0] >= 1 / 16).all()
        assert family.significant_intervals_.empty


def test_a_step_down_on_triplicates_keeps_its_ties():
    y = np.repeat([0, 0.5, 1, 5, 10], 3)
    X = 0.02 * np.random.default_rng(0).normal(size=(15, 40)).cumsum(1) + (y >= 5)[:, None]

    def smallest(**options):
        return PostHocGLHT("versus_control", test=BootstrapGLHT(**options)).fit(X, y).p_value_.min()

    exact = smallest(n_resamples=20_000)
    drawn = [smallest(random_state=seed) for seed in range(4)]
    assert_allclose(drawn, exact, atol=4 * np.sqrt(exact * (1 - exact) / 10_000))


@pytest.mark.parametrize(
    "estimator", [FunctionalGLHT(), bootstrap(), FactorialGLHT(), PostHocGLHT()]
)
def test_every_summary_names_failed_measurements(estimator):
    X = 0.5 + 0.03 * np.random.default_rng(0).normal(size=(40, 30))
    X[20:26] = 0
    cautions = estimator.fit(X, np.arange(40) // 20).cautions_
    assert any("curves 20, 21, 22, 23, 24 and 25 are 0 throughout" in text for text in cautions)


def test_a_caution_that_advises_the_bootstrap_gives_the_line_to_type():
    X, y = draw((5, 6, 5), shift=9)
    assert "Use BootstrapGLHT()." in text(FunctionalGLHT().fit(X, y))
    assert "Use test=BootstrapGLHT()." in text(PostHocGLHT().fit(X, y))
