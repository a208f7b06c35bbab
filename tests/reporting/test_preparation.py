"""What the summary and the methods paragraph say that the readers did."""

import pickle

import numpy as np
import pandas as pd
import pytest
from skfda import FDataGrid
from skfda.preprocessing.missing import MissingValuesInterpolation

import skfda_glht as glht

HOURS = np.arange(24.0)
VALUES = np.random.default_rng(0).normal(size=(16, 24))
GAPPY = VALUES.copy()
GAPPY[:3, 11:16] = np.nan
GAPPY[3, 5] = np.nan
TABLE = pd.DataFrame({"id": np.repeat(range(16), 24), "hour": np.tile(HOURS, 16)})
TABLE["x"] = GAPPY.ravel()
KEYS = {"curve": "id", "position": "hour", "values": "x"}
COMPLETE = "No values were missing"
FILLED = "4 of the 16 curves read, linear interpolation filled gaps that spanned up to 6"
BOOTSTRAP = glht.BootstrapGLHT(n_resamples=99, random_state=0)


def flat(text):
    return " ".join(str(text).split())


def methods(X, test=None, **options):
    test = glht.FunctionalGLHT() if test is None else test
    return flat(test.fit(X, np.arange(len(X)) % 2, **options).summary().methods())


def bridged():
    return glht.from_long(TABLE, **KEYS, grid=HOURS, max_gap=6)[0]


@pytest.mark.parametrize(
    "read",
    [
        bridged,
        lambda: glht.from_long(TABLE.dropna(), **KEYS, max_gap=6)[0],
        lambda: glht.from_wide(pd.DataFrame(GAPPY, columns=HOURS), curves="rows", max_gap=6)[0],
        lambda: glht.from_curves(GAPPY, grid=24, rescale=True, max_gap=np.inf),
    ],
)
def test_filled_values_are_counted(read):
    text = methods(read())
    assert FILLED in text
    assert f"({np.isnan(GAPPY).sum()} values in all)" in text
    assert COMPLETE not in text


def test_every_kind_of_fit_states_it_and_keeps_it_in_a_pickle():
    X, age = bridged(), {"age": np.arange(16.0)}
    for fit in (
        glht.BootstrapGLHT(n_resamples=99).fit(X, np.arange(16) % 2, covariates=age),
        glht.RegressionGLHT("age", test=BOOTSTRAP).fit(X, age),
        glht.PostHocGLHT().fit(X, np.arange(16) % 3),
    ):
        summary = pickle.loads(pickle.dumps(fit)).summary()
        assert f"{FILLED} in hour" in flat(summary)
        assert f"{FILLED} in hour" in flat(summary.methods())


def test_the_account_follows_selections_arithmetic_and_pickles():
    X = bridged()
    assert b"skfda_glht." not in pickle.dumps(X)
    plain = FDataGrid(X.data_matrix, HOURS, argument_names=["hour"], coordinate_names=["x"])
    assert X.equals(plain)
    for changed in (X[np.arange(16) > 1], X * 2, X.copy(), pickle.loads(pickle.dumps(X))):
        assert FILLED in methods(changed)
    assert COMPLETE in methods(plain)


def test_gaps_that_are_filled_after_reading_are_not_denied():
    X, _ = glht.from_long(TABLE, **KEYS, gaps="keep")
    text = methods(MissingValuesInterpolation().fit_transform(X))
    assert "Gaps remained in 4 of the 16 curves read, and were removed or filled" in text
    assert COMPLETE not in text
    assert "removed or filled" not in methods(X, glht.FunctionalGLHT(missing="drop"))


def test_complete_curves_are_still_called_complete():
    as_they_are = methods(glht.from_curves(VALUES, grid=24))
    assert as_they_are == methods(FDataGrid(VALUES, HOURS))
    rescaled = methods(glht.from_curves(VALUES, rescale=True))
    assert "rescaled to 0 to 100% of their own length and interpolated linearly" in rescaled
    assert COMPLETE in rescaled


def test_a_dropped_sample_and_a_cut_end_are_not_called_complete():
    table = TABLE.assign(x=VALUES.ravel()).drop(index=5)
    text = methods(glht.from_long(table, **KEYS, grid=HOURS)[0])
    assert "interpolated linearly" in text
    assert COMPLETE not in text

    padded = VALUES.copy()
    padded[:2, -4:] = np.nan
    text = methods(glht.from_curves(padded, rescale=True))
    assert "empty ends were cut from 2 of the 16 curves read" in text
    assert COMPLETE not in text


def test_gaps_that_reach_a_test_of_single_channels_are_not_called_removed():
    table = TABLE.assign(whole=VALUES.ravel())
    X, _ = glht.from_long(table, **{**KEYS, "values": ["x", "whole"]}, gaps="keep")
    text = methods(X, glht.FunctionalGLHT(channel="whole"))
    assert "removed or filled" not in text
    family = glht.PostHocGLHT(per_variable=True, test=glht.FunctionalGLHT(missing="drop"))
    assert "removed or filled" not in methods(X, family)


def test_a_coarser_grid_does_not_use_every_observed_value():
    test = glht.BootstrapGLHT(n_resamples=99, missing="available")
    as_sampled, _ = glht.from_long(TABLE, **KEYS, gaps="keep")
    assert "Every observed value" in methods(as_sampled, test)
    coarse, _ = glht.from_long(TABLE, **KEYS, gaps="keep", grid=7)
    assert "had gaps" in methods(coarse, test)
    assert "Every observed value" not in methods(coarse, test)
