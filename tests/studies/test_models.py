"""Planning hands a test what the user's own call of `fit` would."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from skfda import FDataGrid
from skfda.preprocessing.smoothing import KernelSmoother
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

from skfda_glht import FunctionalGLHT
from skfda_glht._sample.curves.reader import read_curves
from skfda_glht._studies.forms import Form
from skfda_glht._studies.models import state_model
from skfda_glht.simulation import power_curve, rejection_rates

VALUES, TWO = np.random.default_rng(0).normal(size=(20, 6)), np.arange(20) // 10
SHUFFLED = np.array([3.0, 5, 0, 1, 4, 2])
RUNS = {"n_runs": 40, "random_state": 0}
FORMS = {
    "array": VALUES,
    "one channel": VALUES[:, :, None],
    "two channels": VALUES.reshape(20, 3, 2),
    "table": pd.DataFrame(VALUES, columns=SHUFFLED),
    "table of channels": pd.DataFrame(
        VALUES, columns=pd.MultiIndex.from_product([["knee", "hip"], [2, 1, 0]])
    ),
    "curves": FDataGrid(VALUES, SHUFFLED, domain_range=(0, 5)),
    "surfaces": FDataGrid(
        VALUES.reshape(20, 2, 3), [[1, 0], [1, 2, 0]], domain_range=[(0, 1), (0, 2)]
    ),
}


@pytest.mark.parametrize("X", FORMS.values(), ids=FORMS)
def test_curves_return_to_the_form_that_they_came_in(X):
    curves = read_curves(X)
    again = Form.of(X, curves.grid, curves.point_order).wrap(curves.values)
    assert type(again) is type(X)
    assert np.array_equal(again, X) if isinstance(X, np.ndarray) else again.equals(X)


@pytest.mark.parametrize("t", [SHUFFLED, np.arange(6.0)[::-1]])
def test_a_null_value_and_an_effect_follow_an_unsorted_grid(t):
    def model(sizes, rng):
        return FDataGrid(t**2 + rng.normal(size=(sizes[0], 6)), t, domain_range=(0, 5)), None

    def power(source, effect, null_value):
        test = FunctionalGLHT(null_value=null_value)
        return power_curve(source, effect, [20], test=test, allocation=[1], **RUNS)["power"].item()

    direct = rejection_rates(FunctionalGLHT(null_value=t**2), lambda rng: model([20], rng), **RUNS)
    assert power(model, 0.0, t**2) == power(model, t, t**2 + t) == direct["rejection_rate"].iloc[-1]
    pilot = model([20], np.random.default_rng(0))
    assert power(pilot, t**2, t**2) == power(pilot, 0.0, 0.0) < 0.2


@pytest.mark.parametrize("as_pilot", [False, True])
@pytest.mark.parametrize(
    ("form", "step"),
    [
        (np.asarray, StandardScaler),
        (pd.DataFrame, StandardScaler),
        (np.asarray, KernelSmoother),
        (FDataGrid, KernelSmoother),
    ],
)
def test_pipelines_get_curves_that_they_can_take(form, step, as_pilot):
    def model(sizes, rng):
        return form(rng.normal(size=(sum(sizes), 6))), np.repeat([0, 1], sizes)

    source = (form(VALUES), TWO) if as_pilot else model
    row = power_curve(
        source, 3.0, [10], test=make_pipeline(step(), FunctionalGLHT()), n_runs=3
    ).iloc[0]
    assert (row["power"], row["error"]) == (1, "")


def doses(sizes, rng):
    return np.zeros((sum(sizes), 2)), np.repeat(["placebo", "low", "high"], sizes)


def shuffled(sizes, rng):
    X, y = doses(sizes, rng)
    return X, rng.permutation(y)


def equal_only(sizes, rng):
    (size,) = set(sizes)
    return doses([size] * 3, rng)


def with_trials(sizes, rng):
    X, y = shuffled(sizes, rng)
    return X.repeat(2, axis=0), y.repeat(2), np.arange(len(y)).repeat(2)


@pytest.mark.parametrize("model", [doses, shuffled, equal_only, with_trials])
@pytest.mark.parametrize(
    ("effect", "expected"),
    [(3.0, [0, 0, 3]), (np.reshape([1, 2, 3], (3, 1, 1)), [1, 2, 3]), ({"placebo": 1}, [1, 0, 0])],
)
def test_an_effect_follows_the_order_of_the_sizes(model, effect, expected):
    X, y, *_ = state_model(model, effect, (10, 10, 10))((6, 6, 6), np.random.default_rng(1))
    assert_allclose([X[y == dose].mean() for dose in ("placebo", "low", "high")], expected)


def test_the_last_group_of_a_mixed_design_gets_the_effect_in_its_last_condition():
    def model(sizes, rng):
        n = sum(sizes)
        y = pd.DataFrame(
            {"visit": [0, 1] * n, "arm": np.repeat(["placebo", "drug"], sizes).repeat(2)}
        )
        return np.zeros((2 * n, 2)), y, np.arange(n).repeat(2)

    X, y, *_ = state_model(model, 1.0, (10, 10))((5, 7), np.random.default_rng(0))
    assert_array_equal(X[:, 0], (y["arm"] == "drug") & (y["visit"] == 1))


def test_a_pilot_s_covariates_are_not_dropped_in_silence():
    with pytest.raises(ValueError, match="Pilot data with covariates"):
        power_curve((VALUES, TWO, None, np.arange(20)), 1.0)
