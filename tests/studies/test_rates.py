from functools import partial

import joblib
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from pandas.testing import assert_frame_equal
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import FunctionTransformer

import skfda_glht as glht
from skfda_glht.simulation import average_relative_error, rejection_rates, simulate_p_values

SAMPLER = partial(glht.datasets.make_curves, (6, 8, 7), n_points=15, n_channels=2, delta=0.5)
TESTS = {
    "F": glht.FunctionalGLHT(),
    "bootstrap": glht.BootstrapGLHT(n_resamples=99),
    "pairs": glht.PostHocGLHT(test=glht.BootstrapGLHT(n_resamples=99)),
}


def p_values(**options):
    return simulate_p_values(TESTS, SAMPLER, n_runs=50, random_state=0, **options)


def test_an_exact_test_rejects_at_its_level():
    test = glht.BootstrapGLHT(null_value=0)
    rates = rejection_rates(
        test, lambda rng: (rng.normal(size=(6, 3)), None), n_runs=800, alpha=0.25, random_state=0
    )
    assert_allclose(rates["standard_error"], np.sqrt(0.25 * 0.75 / 800), rtol=0.1)
    assert (abs(rates["rejection_rate"] - 0.25) < 4 * rates["standard_error"]).all()


def test_rates_summarise_the_p_values():
    rates = rejection_rates(TESTS, SAMPLER, n_runs=50, alpha=[0.05, 0.3], random_state=0)
    keys = ["estimator", "hypothesis", "statistic"]
    expected = p_values().groupby(keys, sort=False)["p_value"].apply(lambda p: (p <= 0.3).mean())
    assert rates.query("alpha == 0.3")["rejection_rate"].tolist() == expected.tolist()
    assert TESTS["bootstrap"].random_state is None


def test_an_estimator_sees_the_same_samples_alone_and_in_a_pipeline():
    pipeline = make_pipeline(FunctionTransformer(), TESTS["bootstrap"])
    alone = simulate_p_values(pipeline, SAMPLER, n_runs=50, random_state=0)
    assert (
        alone["p_value"].tolist()
        == p_values().query("estimator == 'bootstrap'")["p_value"].tolist()
    )


def test_failed_fits_are_counted():
    def sampler(rng):
        return rng.normal(size=(10, 4)), np.arange(10) < rng.choice([3, 5])

    with pytest.warns(UserWarning, match="failed in .* of 40 runs"):
        rates = rejection_rates(glht.FunctionalGLHT(), sampler, n_runs=40, random_state=0)
    assert rates["n_failed"].between(10, 30).all()
    assert rates["error"].str.contains("at least 4").all()
    with pytest.warns(UserWarning, match="3 of 3"):
        rates = rejection_rates(glht.FunctionalGLHT("x = y"), sampler, n_runs=3)
    assert pd.isna(rates["rejection_rate"]).tolist() == [True]


def test_processes_give_the_same_numbers():
    assert_frame_equal(p_values(n_jobs=2), p_values(n_jobs=1), check_exact=True)


def test_a_dask_cluster_gives_the_same_numbers():
    distributed = pytest.importorskip("distributed")
    options = {"n_workers": 2, "threads_per_worker": 1, "dashboard_address": "127.0.0.1:0"}
    with (
        distributed.LocalCluster(host="127.0.0.1", **options) as cluster,
        distributed.Client(cluster) as client,
        distributed.get_task_stream(client) as stream,
        joblib.parallel_config(backend="dask"),
    ):
        found = p_values()
    assert stream.data
    assert_frame_equal(found, p_values(n_jobs=1), check_exact=True)


def test_average_relative_error():
    sizes = [5.6, 6.2, 4.0]
    assert average_relative_error(np.divide(sizes, 100)) == pytest.approx(100 * 2.8 / 15)
    with pytest.raises(ValueError, match="Divide percent"):
        average_relative_error(sizes)


@pytest.mark.parametrize(
    ("estimator", "sampler", "message"),
    [
        (glht.FunctionalGLHT, SAMPLER, "brackets"),
        (glht.FunctionalGLHT(), None, "sampler must be a function"),
        (glht.FunctionalGLHT(), lambda rng: rng.random(3), r"must be \(X, y\)"),
    ],
)
def test_bad_arguments(estimator, sampler, message):
    with pytest.raises(TypeError, match=message):
        rejection_rates(estimator, sampler, n_runs=2)
