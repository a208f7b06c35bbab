"""A robust fit names Huber's centre wherever the default names the mean."""

import re

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest

import skfda_glht as glht

TRUE_OF_THE_MEAN = ("not the mean", "not of the mean", "differs from the mean under skew")


def fit(kind, robust=True):
    rng = np.random.default_rng(0)
    y = pd.DataFrame({"diet": np.repeat(["a", "b", "c"], 16), "sex": np.tile(["f", "m"], 24)})
    age = rng.normal(size=48)
    X = rng.normal(size=(48, 20)) + (3 * np.repeat([1, -1, 0], 16) + age)[:, np.newaxis]
    X[3] += 100 * rng.normal(size=20)
    X[20] = 0
    test = glht.BootstrapGLHT(robust=robust, n_resamples=499, random_state=0, progress=False)
    match kind:
        case "one sample":
            return test.set_params(null_value=0).fit(X[:16])
        case "covariate":
            return test.fit(X, y["diet"], covariates={"age": age})
        case "contrast":
            return test.set_params(contrast=[[1, 1, -1, -1, 0, 0]]).fit(X, y)
        case "repeated":
            return test.fit(X, y["diet"], subjects=np.tile(np.arange(16), 3))
        case "factorial":
            return glht.FactorialGLHT(test=test).fit(X, y)
        case "post hoc":
            return glht.PostHocGLHT(test=test, per_variable=True).fit(X, y["diet"])
        case "regression":
            return glht.RegressionGLHT("diet + age", test=test).fit(X, y.assign(age=age))
    return test.fit(X, y["diet"])


def texts(estimator):
    summary = estimator.summary(clusters=True)
    parts = str(summary), summary.report(), summary.methods()
    return [" ".join(part.split()) for part in parts]


KINDS = ["groups", "one sample", "covariate", "contrast", "repeated"]
KINDS += ["factorial", "post hoc", "regression"]


@pytest.mark.parametrize("kind", KINDS)
def test_no_text_claims_a_mean(kind):
    for text in texts(fit(kind)):
        assert "Huber's centre" in text or "Huber's, not the mean" in text
        for phrase in TRUE_OF_THE_MEAN:
            text = text.replace(phrase, "")
        assert not re.search(r"\bmeans?\b", text, re.IGNORECASE)


@pytest.mark.parametrize("kind", KINDS)
def test_the_default_names_no_huber_centre(kind):
    assert not any("Huber" in text for text in texts(fit(kind, robust=False)))


def test_the_effect_size_says_what_it_is_of():
    summary, _, methods = texts(fit("groups"))
    assert "partial omega squared of Huber's pseudo-values" in summary
    assert "pseudo-values" in methods


def test_only_repeated_measures_speak_of_contrasts_within_subjects():
    assert "within each subject first" in fit("repeated").summary().report()
    assert "within each subject first" not in fit("groups").summary().report()


def test_far_curves_point_the_default_to_the_robust_test():
    X = np.random.default_rng(0).normal(size=(40, 30))
    X[3, 10:20] += 40
    y = np.repeat([0, 1], 20)
    default, robust = (
        " ".join(glht.BootstrapGLHT(n_resamples=99, robust=robust).fit(X, y).cautions_)
        for robust in (False, True)
    )
    assert "robust=True" in default
    assert "before clipping" in robust
    assert "depends heavily" not in robust


@pytest.mark.parametrize("kind", ["groups", "covariate", "post hoc", "regression"])
@pytest.mark.parametrize("plot", ["means", "differences"])
def test_plots_name_the_centre(kind, plot):
    figure = np.ravel(fit(kind).plot(plot))[0].figure
    labels = " ".join(text.get_text() for text in figure.findobj(plt.Text))
    plt.close(figure)
    assert "Huber" in labels
    assert "mean" not in labels


def test_analyses_without_a_robust_form_do_not_point_to_it():
    X = np.random.default_rng(0).normal(size=(40, 30))
    X[3, 10:20] += 40
    test = glht.BootstrapGLHT(n_resamples=99, random_state=0).fit(X, np.repeat([0, 1], 20))
    for cautions in (test.equivalence(5).summary().cautions, glht.NormativeBand().fit(X).cautions_):
        assert "lies far from the rest" in cautions[0]
        assert "robust" not in cautions[0]


def test_no_clipping_is_claimed_where_the_other_curves_are_equal():
    X = np.random.default_rng(0).normal(size=(40, 30))
    X[:, 10:] = 0
    X[3, 10:] = 50
    test = glht.BootstrapGLHT(robust=True, n_resamples=99, random_state=0)
    test.fit(X, np.repeat([0, 1], 20))
    assert test.means_.data_matrix[0, 10:] == pytest.approx(50 / 20)
    assert "less weight, except where the other curves are equal" in test.summary().methods()


def test_only_several_contrasts_are_said_to_be_clipped_together():
    X = np.random.default_rng(0).normal(size=(36, 5))
    subjects = np.tile(np.arange(12), 3)
    y = pd.DataFrame({"visit": np.repeat([1, 2, 3], 12), "arm": subjects % 2})
    test = glht.BootstrapGLHT(robust=True, n_resamples=99, random_state=0, missing="available")

    def methods(estimator, labels, n_curves=36):
        estimator.fit(X[:n_curves], labels[:n_curves], subjects=subjects[:n_curves])
        return estimator.summary().methods()

    assert "clipped together" in methods(test, y["visit"])
    assert "clipped together" not in methods(test, y["visit"], n_curves=24)
    assert "clipped together" not in methods(test, y["visit"], n_curves=35)
    assert "clipped together" not in methods(glht.PostHocGLHT(test=test), y["visit"])
    assert "For visit; visit:arm: A subject's" in methods(glht.FactorialGLHT(test=test), y)
