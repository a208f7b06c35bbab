"""The steps that docs/architecture.md gives for a new statistic and a new scheme are enough."""

import pickle

import numpy as np
import pytest
from plain_bootstrap import weights_of
from samples import draw
from sklearn.base import clone

from skfda_glht import BootstrapGLHT, PostHocGLHT
from skfda_glht._estimators.bootstrap import estimator
from skfda_glht._reporting.text.bootstrap_words import (
    SCHEME_WORDS,
    STATISTIC_WORDS,
    SchemeWords,
    StatisticWords,
)
from skfda_glht._statistics.resampling.bootstrap import ON_REQUEST
from skfda_glht._statistics.resampling.calibration.schemes import SCHEMES, SIGNS, Scheme
from skfda_glht._statistics.resampling.statistics.evaluator import Evaluator
from skfda_glht._statistics.resampling.statistics.named import (
    ADAPTIVE,
    STATISTICS,
    Statistic,
)

SEEDED = {"n_resamples": 199, "random_state": 0}


def test_every_scheme_and_statistic_has_its_words():
    assert set(SCHEME_WORDS) == set(SCHEMES.values())
    assert set(STATISTIC_WORDS) == set(STATISTICS.values()) - {ADAPTIVE}


TOTAL = Statistic("total", is_on_request=True)


def prepare_total(maximum, source, direction, along):
    """The sum of the pointwise statistic over the grid."""
    resampler = maximum.resampler(source.scheme)
    observed = {TOTAL: maximum.observed.statistic.sum(keepdims=True)}
    return Evaluator(observed, lambda block: np.abs(resampler.signed(block)).sum(axis=1)[None])


def test_a_new_statistic(monkeypatch):
    X = np.random.default_rng(0).normal(0.3, size=(14, 6))
    before = BootstrapGLHT(null_value=0, calibration="signs", **SEEDED).fit(X)
    stored = pickle.dumps(before)

    monkeypatch.setitem(STATISTICS, TOTAL.name, TOTAL)
    monkeypatch.setitem(ON_REQUEST, TOTAL, prepare_total)
    monkeypatch.setattr(BootstrapGLHT, "_statistics_on_request", ("total",))  # read on import
    monkeypatch.setitem(STATISTIC_WORDS, TOTAL, StatisticWords("the summed ratio", "anything"))

    test = BootstrapGLHT(null_value=0, statistic="total", calibration="signs", **SEEDED).fit(X)
    flipped = weights_of(test)[:, :, None] * X
    totals = (14 * flipped.mean(axis=1) ** 2 / flipped.var(axis=1, ddof=1)).sum(axis=1)
    assert test.statistics_["total"] == pytest.approx(totals[0])
    assert test.p_value_ == np.mean(totals >= totals[0])
    assert "uses the summed ratio" in test.summary().methods()
    assert test.p_values_.drop("total").equals(before.p_values_)
    assert clone(before).fit(X).p_values_.equals(before.p_values_)
    assert pickle.loads(stored).p_values_.equals(before.p_values_)


@pytest.mark.parametrize("name", SCHEMES)
def test_every_scheme_draws_weights_of_a_kind_that_the_kernels_know(name):
    scheme, strata = SCHEMES[name], np.array([0, 1, 0, 2, 1, 1, 2, 0, 1])
    weights = scheme.draw(np.random.default_rng(0), 50, strata, np.arange(9))
    if scheme.weights_are_counts:
        assert np.isin(weights, range(9)).all()
    sizes = (weights if scheme.weights_are_counts else weights**2) @ np.eye(3)[strata]
    assert sizes == pytest.approx(np.tile([3, 4, 2], (50, 1)))


class SignsAgain(Scheme):
    name = "again"
    draws_by_stratum = False

    def draw(self, rng, n_resamples, strata, columns):
        return SIGNS.draw(rng, n_resamples, strata, columns)


def test_a_new_scheme(monkeypatch):
    scheme = SignsAgain()
    monkeypatch.setitem(SCHEMES, scheme.name, scheme)
    monkeypatch.setattr(estimator, "CALIBRATIONS", tuple(SCHEMES))  # read on import
    monkeypatch.setitem(SCHEME_WORDS, scheme, SchemeWords("again", "echo", "draw", "it was redone"))

    X, y = draw((12, 13, 14), shift=1.0)
    signs, again = (
        PostHocGLHT(test=BootstrapGLHT(calibration=name, **SEEDED)).fit(X, y)
        for name in ("signs", "again")
    )
    assert again.calibration_ == "again"
    assert again.p_values_.equals(signs.p_values_)
    assert again.clusters().equals(signs.clusters())
    assert again.confidence_band().to_frame().equals(signs.confidence_band().to_frame())
    assert "199 draws (seed 0): it was redone" in again.summary().methods()
