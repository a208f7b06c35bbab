"""Memory does not grow with the design's columns, and working in pieces changes no result."""

import tracemalloc

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from skfda_glht import BootstrapGLHT, FunctionalGLHT, RegressionGLHT
from skfda_glht._statistics.models import workspace
from skfda_glht._statistics.models.linear import flips, model


def bootstrap(**options):
    return BootstrapGLHT(
        n_resamples=19, random_state=0, missing="available", progress=False, **options
    )


def sites_and_visits(rows_each, gaps):
    rng = np.random.default_rng(0)
    subjects = np.arange(48).repeat(rng.integers(1, rows_each + 1, 48))
    X = rng.lognormal(size=(len(subjects), 1, 1)) + rng.normal(size=(len(subjects), 20, 2)) / 3
    if gaps:
        X[3, 5:18] = X[20, 17:] = np.nan
    table = pd.DataFrame({"site": pd.Categorical(subjects % 7), "x": rng.normal(size=len(X))})
    return X, table, subjects


@pytest.mark.parametrize(
    ("calibration", "rows_each", "gaps"),
    [("signs", 1, False), ("signs", 2, True), ("resampling", 1, True), ("resampling", 2, False)],
)
def test_pieces_give_the_results_of_the_whole(calibration, rows_each, gaps, monkeypatch):
    """test_linear_model.py holds the whole to plain NumPy."""
    X, table, subjects = sites_and_visits(rows_each, gaps)

    def results():
        test = bootstrap(calibration=calibration)
        family = RegressionGLHT("site + x", terms=["site"], test=test)
        site = family.fit(X, table, subjects=subjects).tests_["site"]
        result = site._fitted.result
        abridged = result.source.problem(None).shares().abridgement is not None
        numbers = [result.statistics, result.maxima, result.skew.direction, result.skew.tests]
        numbers += [result.effect_size, site.pointwise_effect_size_]
        numbers += [
            site.clusters(0.5)[["mass", "p_value"]],
            site.confidence_band(0.9).upper.data_matrix,
        ]
        return abridged, result.counts, numbers

    abridged, counts, numbers = results()
    assert not abridged
    monkeypatch.setattr(workspace, "_NUMBERS", 2000)
    monkeypatch.setattr(flips, "_MOST_COPIES_IN_RECIPES", 0)
    abridged, counts_in_pieces, numbers_in_pieces = results()
    assert abridged
    assert_array_equal(counts_in_pieces, counts)
    for found, expected in zip(numbers_in_pieces, numbers, strict=True):
        assert_allclose(found, expected, rtol=1e-7, atol=1e-12)


def test_the_f_tests_give_the_same_in_pieces(monkeypatch):
    X, table, _ = sites_and_visits(1, gaps=False)
    whole = FunctionalGLHT().fit(X, table["site"], covariates=table["x"])
    monkeypatch.setattr(workspace, "_NUMBERS", 0)
    in_pieces = FunctionalGLHT().fit(X, table["site"], covariates=table["x"])
    assert_allclose(in_pieces.p_values_, whole.p_values_, rtol=1e-10)


def as_covariate(X, site):
    bootstrap().fit(X, np.arange(len(X)) < len(X) // 2, covariates={"site": site}).confidence_band()


def as_term(X, site):
    RegressionGLHT("site", test=bootstrap(calibration="signs")).fit(X, {"site": site}).clusters()


def resampled(X, site):
    """Small cells are pooled here. The kernel's panel, of 16 points, grows with the strata."""
    table = {"site": site, "half": np.arange(len(X)) < len(X) // 2}
    test = bootstrap(calibration="resampling")
    RegressionGLHT("site + half", terms=["site"], test=test).fit(X, table)


def with_gaps(X, site):
    X = X.copy()
    X[0, :50] = np.nan
    bootstrap().fit(X, np.arange(len(X)) < len(X) // 2, covariates={"site": site})


def as_groups(X, site):
    FunctionalGLHT().fit(X, site, covariates=X[:, 0] ** 2)


@pytest.mark.parametrize("fit", [as_covariate, as_term, resampled, with_gaps, as_groups])
def test_the_peak_does_not_grow_with_the_levels(fit, monkeypatch):
    """The fixed workspace is shrunk with the data. Work by columns would take 100 copies more."""
    monkeypatch.setattr(workspace, "_NUMBERS", 50_000)
    monkeypatch.setattr(model, "_NUMBERS_IN_A_BATCH", 50_000)
    X = np.random.default_rng(0).normal(size=(128, 320))
    copies = []
    for n_levels in (8, 32):
        tracemalloc.start()
        try:
            fit(X, pd.Categorical(np.arange(len(X)) % n_levels))
            copies.append(tracemalloc.get_traced_memory()[1] / X.nbytes)
        finally:
            tracemalloc.stop()
    assert copies[1] < min(copies[0] + 10, 30), copies
