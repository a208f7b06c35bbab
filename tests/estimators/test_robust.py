"""The test of Huber's centre, against literal fits, statsmodels and enumerated signs."""

import contextlib
import itertools
import pickle

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import optimize, stats

import skfda_glht as glht

LIMIT_IN_MEDIANS = 1.345 / stats.norm.ppf(0.75)
CONVERGED = {"atol": 1e-5, "rtol": 0}  # the fit stops at steps of 1e-7 of its limit


def robust(**parameters):
    defaults = {"robust": True, "n_resamples": 199, "random_state": 0, "progress": False}
    return glht.BootstrapGLHT(**(defaults | parameters))


def heavy(*shape):
    return np.random.default_rng(0).standard_t(2, shape)


def literal_centre(values):
    """Return the root of the clipped residuals' sum, with the scale of those very residuals."""

    def total(centre):
        limit = LIMIT_IN_MEDIANS * np.median(np.abs(values - centre))
        return np.clip(values - centre, -limit, limit).sum()

    return optimize.brentq(total, values.min(), values.max())


def literal_centres(X):
    return np.apply_along_axis(literal_centre, 0, X)


def test_one_sample_has_the_literal_centre():
    X = heavy(21, 6, 2)
    test = robust(null_value=1).fit(X)
    assert_allclose(test.means_.data_matrix[0], literal_centres(X), **CONVERGED)
    assert_allclose(test.confidence_band().estimate.data_matrix, test.means_.data_matrix)


def test_one_sample_has_the_p_values_of_all_signs():
    X = heavy(9, 5) + 1.2
    limits = LIMIT_IN_MEDIANS * np.median(np.abs(X - 0.5), axis=0)
    scores = np.clip(X - 0.5, -limits, limits)
    signs = np.array(list(itertools.product([1, -1], repeat=9)))
    squares = stats.ttest_1samp(signs[:, :, np.newaxis] * scores, 0, axis=1).statistic ** 2
    reached = squares.max(axis=1, keepdims=True) >= squares[0] * (1 - 1e-9)

    test = robust(null_value=0.5, n_resamples=999, calibration="signs").fit(X)
    assert_allclose(test.pointwise_statistic_, squares[0])
    assert_allclose(test.pointwise_p_values_, reached.mean(axis=0))


def test_two_groups_have_welchs_statistic_of_the_scores():
    X = heavy(10, 4)
    X = np.vstack([X, X + np.arange(4)])  # of one spread
    centres = literal_centres(X)
    limits = LIMIT_IN_MEDIANS * np.median(np.abs(X - centres), axis=0)
    scores = np.clip(X - centres, -limits, limits)
    expected = stats.ttest_ind(scores[:10], scores[10:], equal_var=False).statistic ** 2
    test = robust(calibration="signs").fit(X, np.repeat([0, 1], 10))
    assert_allclose(test.pointwise_statistic_, expected, **CONVERGED)


def test_pairs_are_one_sample_of_differences():
    before, change = heavy(2, 20, 6)
    X = np.vstack([10 * before + change + 1, 10 * before])
    subjects = np.tile(np.arange(20), 2)
    pairs = robust().fit(X, np.repeat(["after", "before"], 20), subjects=subjects)
    one = robust(null_value=0).fit(change + 1)
    assert_allclose(pairs.p_values_, one.p_values_)
    estimate = pairs.confidence_band().estimate.data_matrix[0, :, 0]
    assert_allclose(estimate, literal_centres(change + 1), **CONVERGED)
    assert_allclose(pairs.means_.data_matrix[1, :, 0], literal_centres(X[20:]), **CONVERGED)


@pytest.mark.parametrize("has_gaps", [False, True])
def test_coefficients_are_those_of_statsmodels(has_gaps):
    sm = pytest.importorskip("statsmodels.api")
    x, z = np.random.default_rng(1).normal(size=(2, 30))
    X = heavy(30, 3) + x[:, np.newaxis]
    if has_gaps:
        X[:4, 1] = np.nan
    model = glht.RegressionGLHT("x + z", test=robust(missing="available"))
    model.fit(X, pd.DataFrame({"x": x, "z": z}))

    class Scale(sm.robust.scale.HuberScale):  # older statsmodels takes no plain function
        def __call__(self, df_resid, nobs, residuals):
            return np.median(np.sort(np.abs(residuals))[2:]) / stats.norm.ppf(0.75)

    design = np.column_stack([np.ones(30), x - x.mean(), z - z.mean()])
    for point in range(3):
        peer = sm.RLM(X[:, point], design, missing="drop").fit(scale_est=Scale(), conv="coefs")
        assert_allclose(model.coef_.data_matrix[:, point, 0], peer.params, **CONVERGED)
    assert_allclose(model.confidence_band().estimate.data_matrix, model.coef_.data_matrix)


def test_groups_agree_with_the_linear_model():
    y = np.repeat(["a", "b"], [9, 14])
    X = heavy(23, 8, 2)
    X[y == "a"] = 5 * X[y == "a"] + 4
    groups = robust().fit(X, y)
    model = glht.RegressionGLHT("y", test=robust()).fit(X, pd.DataFrame({"y": y}))
    assert_allclose(model.means_.data_matrix, groups.means_.data_matrix, **CONVERGED)
    assert_allclose(model.tests_["y"].pointwise_statistic_, groups.pointwise_statistic_, rtol=1e-5)


def study(kind):
    """Return the curves, the labels and the other arguments of a fit."""
    rng = np.random.default_rng(2)
    y = np.repeat([0, 1, 2], [8, 10, 12] if kind not in ("repeated", "visits") else 10)
    X = rng.standard_t(2, (30, 1 if kind == "scalars" else 7, 2)) * (1 + y.reshape(-1, 1, 1))
    X[y == 0] += 1
    if kind == "covariate":
        return X, y, {"covariates": rng.normal(size=30)}
    if kind == "gaps":
        X[rng.random(X.shape[:2]) < 0.1] = np.nan
    if kind in ("repeated", "visits"):
        subjects = np.tile(np.arange(10), 3)
        kept = slice(2 if kind == "visits" else 0, None)
        return (X + 5 * X[subjects])[kept], y[kept], {"subjects": subjects[kept]}
    return X, y, {}


KINDS = ["groups", "scalars", "covariate", "gaps", "repeated", "visits"]


@pytest.mark.parametrize("kind", KINDS)
def test_order_names_and_units_do_not_matter(kind):
    X, y, options = study(kind)
    test = robust(missing="available").fit(X, y, **options)
    order = np.random.default_rng(3).permutation(len(y))
    units = np.array([-1e-6, 1e4])
    names = np.array(["b", "c", "a"])
    shuffled = {name: values[order] for name, values in options.items()}
    other = robust(missing="available").fit((X[order] + 50) * units, names[y[order]], **shuffled)
    assert_allclose(other.p_values_, test.p_values_)
    assert_allclose(other.pointwise_p_values_, test.pointwise_p_values_)
    assert_allclose(other.effect_size_, test.effect_size_, **CONVERGED)
    centres = other.means_.data_matrix[[1, 2, 0]] / units - 50
    assert_allclose(centres, test.means_.data_matrix, **CONVERGED)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.filterwarnings("ignore:Confidence limits for Huber")
def test_a_pickle_gives_the_same_bands_and_clusters(kind):
    X, y, options = study(kind)
    test = robust(missing="available").fit(X, y, **options)
    clusters, band = test.clusters(), test.confidence_band().to_frame()
    X[:] = 0
    restored = pickle.loads(pickle.dumps(test.set_params(robust=False)))
    pd.testing.assert_frame_equal(restored.clusters(), clusters)
    pd.testing.assert_frame_equal(restored.confidence_band().to_frame(), band)


def test_an_older_pickle_is_not_robust():
    state = glht.BootstrapGLHT().__getstate__()
    del state["robust"]
    restored = object.__new__(glht.BootstrapGLHT)
    restored.__setstate__(state)
    assert restored.robust is False


def test_a_null_value_is_a_shift():
    X, y, _ = study("groups")
    shift = np.linspace(0, 9, 7)[:, np.newaxis]
    test = robust(contrast=[[1, -1, 0]]).fit(X, y)
    X[y == 0] += shift
    shifted = robust(contrast=[[1, -1, 0]], null_value=shift[np.newaxis]).fit(X, y)
    assert_allclose(shifted.p_values_, test.p_values_)
    assert_allclose(shifted.clusters()["p_value"], test.clusters()["p_value"])


def test_the_size_of_an_outlier_does_not_matter():
    y = np.repeat([0, 1], 12)
    X = np.random.default_rng(0).normal(size=(24, 10)) + 2 * y[:, np.newaxis]
    fits = []
    for size in (100, 100_000):
        X[0] = size
        fits.append(robust().fit(X, y))
    assert_allclose(fits[0].statistics_[:3], fits[1].statistics_[:3], rtol=1e-5)
    assert_allclose(fits[0].means_.data_matrix, fits[1].means_.data_matrix, **CONVERGED)
    assert fits[1].p_value_ < 0.05 < robust(robust=False).fit(X, y).p_value_


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize(("dtype", "harmless", "code"), [("f8", 1e9, 1e14), ("f4", 1e5, 1e9)])
@pytest.mark.filterwarnings("error:A value of X")
def test_a_value_too_far_to_clip_gets_a_warning(kind, dtype, harmless, code):
    X, y, options = study(kind)
    X = X[:, :, 0].astype(dtype)
    X[5, 0] = harmless
    robust(missing="available").fit(X, y, **options)
    X[5, 0] = code
    # With so little left to vary, the fit may also be refused.
    with pytest.warns(UserWarning, match="lost in its rounding"), contextlib.suppress(ValueError):
        robust(missing="available").fit(X, y, **options)


@pytest.mark.parametrize("sizes", [(12, 12), (10, 40), (10, 10, 10, 10, 10)])
@pytest.mark.parametrize("has_covariate", [False, True])
def test_a_huge_effect_is_found_and_not_clipped(sizes, has_covariate):
    rng = np.random.default_rng(0)
    y = np.repeat(np.arange(len(sizes)), sizes)
    X = rng.normal(size=(len(y), 6))
    X[y == 0, :3] += 1000
    contrast = [[1, -1] + [0] * (len(sizes) - 2)]
    covariates = rng.normal(size=len(y)) if has_covariate else None
    test = robust(contrast=contrast, n_resamples=999).fit(X, y, covariates=covariates)
    assert test.p_value_ < 0.05
    assert (test.pointwise_p_values_[:3] < 0.05).all()
    assert_allclose(test.effects()["difference"][0], 1000, atol=2)
    assert test.effect_size_ > 0.99
    assert not test.constant_points_.any()


@pytest.mark.parametrize("has_covariate", [False, True])
def test_sparse_counts_and_constant_points_keep_a_scale(has_covariate):
    rng = np.random.default_rng(0)
    y = np.repeat([0, 1], 40)
    X = (rng.random((80, 12)) < np.where(y, 0.35, 0.1)[:, np.newaxis]).astype(float)
    X[:, 0] = 3
    covariates = rng.normal(size=80) if has_covariate else None
    test = robust().fit(X, y, covariates=covariates)
    assert test.p_value_ < 0.05
    assert_array_equal(test.constant_points_, np.arange(12) == 0)
    # No value is far from the others, so the centres are close to the means, and not the medians.
    means = robust(robust=False).fit(X, y, covariates=covariates).means_
    assert_allclose(test.means_.data_matrix, means.data_matrix, atol=0.01)


def test_a_channel_alone_has_the_same_centres():
    X, y, _ = study("groups")
    centres = robust().fit(X, y).means_.data_matrix
    one = robust(channel=1).fit(X, y)
    each = glht.PostHocGLHT(test=robust(), per_variable=True).fit(X, y)
    assert_allclose(one.means_.data_matrix, centres, **CONVERGED)
    assert_allclose(each.means_.data_matrix, centres, **CONVERGED)
    assert_allclose(one.p_values_, robust().fit(X[:, :, 1], y).p_values_)


def test_comparisons_estimate_the_differences_of_the_centres():
    X, y, _ = study("groups")
    family = glht.PostHocGLHT(test=robust(n_resamples=999)).fit(X, y)
    expected = np.tensordot(family.contrast_matrix_, family.means_.data_matrix, axes=1)
    assert_allclose(family.confidence_band().estimate.data_matrix, expected)


@pytest.mark.parametrize("calibration", ["signs", "resampling", "rotations"])
def test_each_calibration_can_be_asked_for(calibration):
    X, y, _ = study("groups")
    X[y == 0] += 10
    test = robust(calibration=calibration).fit(X, y)
    assert test.calibration_ == calibration
    assert test.p_value_ < 0.05
    assert test.effects()["excludes_null"].any()


@pytest.mark.parametrize(("n_subjects", "n_groups"), [(19, 1), (15, 2)])
def test_few_subjects_get_no_limits(n_subjects, n_groups):
    y = np.arange(n_subjects + 1) % n_groups
    X = heavy(n_subjects + 1, 5) + 10 * (y == 0)[:, np.newaxis]
    test = robust(null_value=0, n_resamples=999)
    assert np.isfinite(test.fit(X, y).confidence_band().upper.data_matrix).all()
    test.fit(X[1:], y[1:])
    with pytest.warns(UserWarning, match="below 16 subjects, or 20 of a single group"):
        assert np.isinf(test.confidence_band().upper.data_matrix).all()
    with pytest.warns(UserWarning, match="robust=False"):
        assert np.isfinite(test.effects()["difference"]).all()
    for text in (test.summary().report(), test.summary().methods()):
        assert "withheld below 16 subjects" in text
        assert "CI" not in text
        assert "95%" not in text


def test_only_the_comparison_of_few_subjects_lacks_limits():
    y = np.repeat(["a", "b", "c"], [6, 7, 14])
    X = np.random.default_rng(0).normal(size=(27, 5)) + 10 * (y == "a")[:, np.newaxis]
    summary = glht.PostHocGLHT(test=robust(n_resamples=999)).fit(X, y).summary()
    assert summary.report().count(", CI ") == 1
    assert "with 95% simultaneous confidence intervals" in summary.report()
    assert "For a - b, confidence limits for Huber's centre are withheld" in summary.report()
    assert "hold at the 95% level" in summary.methods()
    assert "are withheld" in summary.methods()


def test_refusals():
    X, y, _ = study("groups")
    with pytest.raises(ValueError, match="robust must be True or False"):
        robust(robust="huber").fit(X, y)
    with pytest.raises(ValueError, match=r"means only.*robust=False"):
        robust().fit(X, y).equivalence(1)
