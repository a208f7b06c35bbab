"""What the three transformers have in common."""

import pickle

import numpy as np
import pandas as pd
import pytest
from bumps import GROUPS, PERCENT, bootstrap, two_groups
from skfda import FDataGrid
from skfda.representation.basis import BSplineBasis
from sklearn.base import clone
from sklearn.exceptions import NotFittedError
from sklearn.pipeline import make_pipeline
from sklearn.utils.estimator_checks import parametrize_with_checks

import skfda_glht as glht
from skfda_glht._estimators.preprocessing.base import CurveTransformer
from skfda_glht.preprocessing import AmplitudeAndTiming, CurveFeatures, UnwrapAngles

X = two_groups()
TRANSFORMERS = [AmplitudeAndTiming(), CurveFeatures(["area", "peak"]), UnwrapAngles()]
each_transformer = pytest.mark.parametrize("transformer", TRANSFORMERS, ids=repr)
pytestmark = pytest.mark.filterwarnings("ignore:.* on an edge")


CHECKS_ON_TWO_POINTS = [
    "check_estimators_fit_returns_self",
    "check_estimators_overwrite_params",
    "check_fit_check_is_fitted",
    "check_fit_idempotent",
    "check_n_features_in",
    "check_readonly_memmap_input",
]


def checks_that_do_not_apply(transformer):
    reasons = {
        "check_fit2d_predict1d": "an array of one axis is one new curve",
        "check_n_features_in_after_fitting": "the error speaks of grid points",
    }
    if isinstance(transformer, AmplitudeAndTiming):
        reasons |= dict.fromkeys(CHECKS_ON_TWO_POINTS, "two points have nothing to align")
        reasons["check_estimators_dtypes"] = "its whole numbers include a straight line"
        for check in ("check_transformer_general", "check_transformer_data_not_an_array"):
            reasons[check] = "its curves are centred, and so share no shape"
    return reasons


@parametrize_with_checks(TRANSFORMERS, expected_failed_checks=checks_that_do_not_apply)
def test_estimator_checks(estimator, check, monkeypatch):
    """The checks can only compare arrays, so they are given the values of the result."""
    wrap = CurveTransformer._wrap

    def as_array(self, transformed, curves):
        return wrap(self, transformed, curves).data_matrix.reshape(len(curves.values), -1)

    monkeypatch.setattr(CurveTransformer, "_wrap", as_array)
    check(estimator)


@each_transformer
def test_every_container_gives_the_same_in_one_step_or_two(transformer):
    values = X.data_matrix[:, :, 0]
    ids = [f"s{number}" for number in range(len(values))]
    expected = clone(transformer).fit_transform(X).data_matrix
    table = pd.DataFrame(values, index=ids, columns=PERCENT)
    for given in (X.copy(sample_names=ids), table, table.iloc[:, ::-1]):
        for result in (
            clone(transformer).fit_transform(given),
            clone(transformer).fit(given).transform(given),
        ):
            np.testing.assert_array_equal(result.data_matrix, expected)
            assert result.sample_names == tuple(ids)
    for given in (values, values.tolist(), X.to_basis(BSplineBasis((0, 100), n_basis=15))):
        at_once = clone(transformer).fit_transform(given)
        assert clone(transformer).fit(given).transform(given).equals(at_once)


@each_transformer
def test_a_curve_is_transformed_alike_in_any_company_and_is_not_changed(transformer):
    given = X.copy(data_matrix=X.data_matrix.copy())
    given.data_matrix.flags.writeable = False
    fitted = clone(transformer).fit(given)
    rows = [9, 2, 4]
    np.testing.assert_allclose(
        fitted.transform(given[rows]).data_matrix, fitted.transform(given).data_matrix[rows]
    )
    assert vars(given.interpolation).keys() == vars(FDataGrid([[0, 1]]).interpolation).keys()


@each_transformer
def test_new_curves_must_match_and_channels_are_matched_by_name(transformer):
    values = np.dstack([X.data_matrix, X.data_matrix**2])
    both = FDataGrid(values, PERCENT, coordinate_names=["hip", "knee"])
    fitted = clone(transformer).fit(both)
    assert fitted.transform(both.coordinates[[1, 0]]).equals(fitted.transform(both))
    with pytest.raises(ValueError, match="another grid"):
        fitted.transform(FDataGrid(values, PERCENT / 2))
    with pytest.raises(ValueError, match="has the channels 'knee', but X has"):
        fitted.transform(X)
    with pytest.raises(ValueError, match="infinity"):
        fitted.transform(np.where(values > 1, np.inf, values))


@each_transformer
def test_surfaces_and_infinity_are_refused_and_leave_no_fit(transformer):
    surfaces = FDataGrid(np.ones((3, 6, 6)), [range(6), range(6)])
    for given, message in ((surfaces, "holds surfaces"), (X * np.inf, "infinity")):
        fitted = clone(transformer).fit(X)
        with pytest.raises(ValueError, match=message):
            fitted.fit(given)
        with pytest.raises(NotFittedError):
            fitted.transform(X)


@each_transformer
def test_pickles_name_only_the_public_module(transformer):
    fitted = clone(transformer).fit(X)
    result = fitted.transform(X)
    stored = pickle.dumps((fitted, result))
    assert b"skfda_glht.preprocessing:" in stored
    assert b"skfda_glht._" not in stored
    restored, restored_result = pickle.loads(stored)
    assert restored.transform(X).equals(result)
    methods = [
        bootstrap().fit(each, GROUPS).summary().methods() for each in (result, restored_result)
    ]
    assert methods[0] == methods[1]


ESTIMATORS = [
    glht.FunctionalGLHT(),
    bootstrap(),
    glht.FactorialGLHT(),
    glht.PostHocGLHT(per_variable=True, test=bootstrap()),
    glht.RegressionGLHT("group", test=bootstrap()),
    glht.baselines.QFZ(random_state=0),
    glht.baselines.GPH(random_state=0),
]


@each_transformer
@pytest.mark.parametrize("estimator", ESTIMATORS, ids=lambda each: type(each).__name__)
def test_a_pipeline_ahead_of_each_estimator(transformer, estimator):
    y = pd.DataFrame({"group": GROUPS})
    pipeline = clone(make_pipeline(transformer, estimator)).fit(X, y)
    direct = clone(estimator).fit(clone(transformer).fit_transform(X), y)
    restored = pickle.loads(pickle.dumps(pipeline))[-1]
    assert restored.p_values_.equals(direct.p_values_)
    assert "Prepared:" in str(restored.summary())
    assert restored.summary().methods() == direct.summary().methods()


@each_transformer
def test_a_normative_band_judges_transformed_curves(transformer):
    pipeline = make_pipeline(clone(transformer), glht.NormativeBand(level=0.9)).fit(X)
    p_values = pipeline[-1].p_values(pipeline[0].transform(X[:2] * 3))
    np.testing.assert_allclose(p_values, 1 / 17)


@each_transformer
def test_studies_take_a_pipeline(transformer):
    pipeline = make_pipeline(transformer, glht.FunctionalGLHT())

    def sampler(rng):
        return two_groups(delay=15, seed=rng) * np.where(GROUPS == "a", 2, 1), GROUPS

    rates = glht.simulation.rejection_rates(pipeline, sampler, n_runs=3, random_state=0)
    assert (rates["rejection_rate"] == 1).all()
    assert not rates["n_failed"].any()
    curve = glht.simulation.power_curve(
        (X, GROUPS), sizes=[8], test=pipeline, n_runs=2, random_state=0
    )
    assert curve["power"].between(0, 1).all()
    table = glht.compare_tests(clone(transformer).fit_transform(X), GROUPS, tests=["MFP"])
    assert table["p_value"].item() == clone(pipeline).fit(X, GROUPS)[-1].p_value_


def test_a_warning_points_at_the_line_of_the_user():
    X = two_groups()
    features = CurveFeatures("peak", window=(0, 10))
    for call in (features.fit_transform, make_pipeline(features, bootstrap()).fit):
        with pytest.warns(UserWarning, match="on an edge") as seen:
            call(X, GROUPS)
        assert {warning.filename for warning in seen} == {__file__}
