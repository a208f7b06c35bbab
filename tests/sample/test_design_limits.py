"""Too many levels, terms or columns are refused before they are made."""

import os
import sys

import numpy as np
import pandas as pd
import pytest

from skfda_glht import BootstrapGLHT, FactorialGLHT, FunctionalGLHT, RegressionGLHT

RNG = np.random.default_rng(0)
X = RNG.normal(size=(20_000, 3))
IDS = np.arange(len(X)) // 2
LONG = pd.DataFrame({"id": IDS, "name": [f"s{i}" for i in IDS], "x": RNG.normal(size=len(X))})
WIDE = pd.DataFrame(np.repeat(RNG.random((20, 1_100)) < 0.5, 2, axis=0)).add_prefix("c")
NAMES = list(WIDE)


@pytest.fixture(autouse=True)
def little_memory():
    """Allow 1 GB more address space, less than an indicator of each id would take."""
    if sys.platform != "linux":
        yield
        return
    resource = pytest.importorskip("resource")
    with open("/proc/self/statm") as file:
        used = int(file.read().split()[0]) * os.sysconf("SC_PAGE_SIZE")
    before = resource.getrlimit(resource.RLIMIT_AS)
    resource.setrlimit(resource.RLIMIT_AS, (used + 2**30, before[1]))
    yield
    resource.setrlimit(resource.RLIMIT_AS, before)


def regression(formula, terms=None):
    return RegressionGLHT(formula, terms=terms, test=BootstrapGLHT(n_resamples=39))


@pytest.mark.parametrize(
    "formula",
    [
        "name",
        "C(id)",
        "x:C(id + 1, Poly)",
        "I(id.astype(str))",
        "C(id % 2, levels=range(10**9))",
        "bs(x, df=10**6)",
        "cr(x, 10**6)",
        "poly(x, 10**5)",
        "bs(x, knots=np.linspace(-1, 1, 10**5))",
    ],
)
def test_a_wide_predictor(formula):
    with pytest.raises(ValueError, match="past the limit of 200"):
        regression(formula).fit(X, LONG)


def test_an_id_as_a_covariate():
    with pytest.raises(ValueError, match=r"10,000 levels, the covariate 'name'.*subjects="):
        FunctionalGLHT().fit(X, IDS % 2, covariates=LONG["name"])


@pytest.mark.parametrize(
    "formula",
    ["*".join(NAMES[:30]), f"({'+'.join(NAMES[:30])})**12", ":".join(NAMES[:30]), "."],
    ids=["product", "power", "margins", "dot"],
)
def test_too_many_terms(formula):
    with pytest.raises(ValueError, match="past the limit of 200"):
        regression(formula).fit(X[:40], WIDE)


def test_too_many_terms_to_test():
    with pytest.raises(ValueError, match="past the limit of 200"):
        regression("c0", terms="*".join(NAMES[:30])).fit(X[:40], WIDE[["c0"]])


def test_too_many_factors():
    with pytest.raises(ValueError, match=r"30 factors.*limit of 1,000 cells"):
        FactorialGLHT().fit(X[:40], WIDE[NAMES[:30]])


def test_crossing_that_adds_no_terms_takes_no_work():
    table = pd.DataFrame({"a": IDS[:40] % 2, "b": IDS[:40] // 10})
    for estimator in (FactorialGLHT("*".join("ab" * 20)), regression("(a + b)**1000000000")):
        assert list(estimator.fit(X[:40], table).p_value_.index) == ["a", "b", "a:b"]


def test_the_first_of_equally_wide_covariates_is_named():
    rows = np.arange(240)
    covariates = {name: pd.Categorical(rows // 2 % 40) for name in "qwe"}
    with pytest.raises(ValueError, match=r"236 columns.*widest part is 'q'"):
        FunctionalGLHT().fit(X[:240], rows % 2, subjects=rows // 2, covariates=covariates)
