import warnings

import joblib
import numpy as np
import pandas as pd
import pytest
from sklearn import config_context
from sklearn.base import BaseEstimator
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.utils import Bunch

from skfda_glht import FunctionalGLHT, compare_tests
from skfda_glht.simulation import power_curve, rejection_rates, simulate_p_values

TWO, IDS = np.arange(20) // 10, np.arange(20) % 10


class Recorder(BaseEstimator):
    """Gives the sums of what it got as its p-values."""

    alpha, statistic = 0.05, "covariates"

    def fit(self, X, y, *, subjects=None, covariates=None):
        given = {"subjects": subjects, "covariates": covariates}
        self.p_values_ = pd.Series({k: -1 if v is None else np.sum(v) for k, v in given.items()})
        return self


class Warner(BaseEstimator):
    alpha, statistic = 0.05, "p"

    def fit(self, X, y):
        warnings.warn(f"Curves {X[0, 0]:.3f} and {X[1, 0]:.3f} look odd.", stacklevel=2)
        if X[0, 0] > 0:
            warnings.warn("The first value is positive.", stacklevel=2)
        self.p_values_ = pd.Series({"p": float(X[0, 0] <= 0)})
        return self


def plain(rng):
    return rng.normal(size=(20, 4)), TWO


def scaled(test):
    return make_pipeline(StandardScaler(), test)


@pytest.mark.parametrize("routing", [False, True])
@pytest.mark.parametrize("wrap", [lambda test: test, scaled, lambda test: scaled(scaled(test))])
@pytest.mark.parametrize(
    ("sampler", "expected"),
    [
        (plain, [-1, -1]),
        (lambda rng: (*plain(rng), IDS), [90, -1]),
        (lambda rng: (*plain(rng), None, TWO), [-1, 10]),
        (lambda rng: Bunch(data=plain(rng)[0], target=TWO, subjects=IDS, covariates=TWO), [90, 10]),
    ],
)
def test_subjects_and_covariates_reach_the_test(sampler, expected, wrap, routing):
    with config_context(enable_metadata_routing=routing):
        assert (
            simulate_p_values(wrap(Recorder()), sampler, n_runs=1)["p_value"].tolist() == expected
        )


def test_a_model_s_covariates_reach_the_test():
    def model(sizes, rng):
        return *plain(rng), None, np.ones(20)  # without them, the "p-value" of -1 would reject

    assert power_curve(model, 1.0, [10], test=Recorder(), n_runs=2)["power"].item() == 0


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
@pytest.mark.parametrize("backend", ["threading", "multiprocessing"])
@pytest.mark.parametrize("request_", [True, "ids"])
def test_routing_and_closures_work_on_other_backends(backend, request_):
    def run(test, **options):
        return simulate_p_values(
            scaled(test), lambda rng: (*plain(rng), IDS), n_runs=21, random_state=0, **options
        )

    expected = run(FunctionalGLHT())
    with config_context(enable_metadata_routing=True), joblib.parallel_config(backend=backend):
        assert run(FunctionalGLHT().set_fit_request(subjects=request_), n_jobs=2).equals(expected)
    assert expected["p_value"].notna().all()


@pytest.mark.parametrize("n_jobs", [1, 3])
def test_each_kind_of_warning_is_given_once_with_its_count(n_jobs):
    with joblib.parallel_config(backend="threading"), pytest.warns(UserWarning) as seen:
        before = warnings.showwarning, list(warnings.filters)
        rates = rejection_rates(Warner(), plain, n_runs=100, random_state=0, n_jobs=n_jobs)
        assert (warnings.showwarning, warnings.filters) == before
    odd, positive = (str(warning.message) for warning in seen)
    assert odd.endswith("look odd. (from Warner, in 100 of 100 runs)")
    assert f"in {100 * rates['rejection_rate'].item():.0f} of 100 runs" in positive
    assert {warning.filename for warning in seen} == {__file__}


def test_a_filter_that_raises_does_not_turn_warned_fits_into_failures():
    with (
        warnings.catch_warnings(action="error"),
        pytest.raises(UserWarning, match="in 6 of 6 runs"),
    ):
        power_curve(plain(np.random.default_rng(0)), 0.0, [5, 6], test=Warner(), n_runs=3)


def test_a_comparison_warns_once_of_its_input():
    X, _ = plain(np.random.default_rng(0))
    with pytest.warns(UserWarning, match="letter case") as seen:
        compare_tests(X, np.repeat(["a", "A"], 10), tests=["MFP", "Z", "FLH-B"])
    assert len(seen) == 1


def test_warnings_are_told_apart_by_the_line_that_gives_them():
    def sampler(rng):
        warnings.warn(f"{rng.choice(['Hip', 'Knee'])} is noisy.", stacklevel=2)
        warnings.warn("The first curve of this sample is too high.", stacklevel=2)
        warnings.warn("The first curve of this sample is too short.", stacklevel=2)
        name = rng.choice(["left side", "right arm"])
        return plain(rng)[0], np.repeat([name, name.upper()], 10)

    with pytest.warns(UserWarning) as seen:
        rejection_rates(FunctionalGLHT(), sampler, n_runs=10, random_state=0)
    assert [str(warning.message).endswith("in 10 of 10 runs)") for warning in seen] == [True] * 4
