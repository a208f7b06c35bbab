import pickle

import numpy as np
import pytest
from samples import draw
from skfda import FDataGrid
from skfda.preprocessing.smoothing import BasisSmoother
from skfda.representation.basis import BSplineBasis
from sklearn.base import clone
from sklearn.exceptions import NotFittedError
from sklearn.pipeline import Pipeline
from sklearn.utils.estimator_checks import parametrize_with_checks

import skfda_glht as glht

X, y = draw((6, 8), channels=1)
BOOTSTRAP = glht.BootstrapGLHT(n_resamples=99, random_state=0)
OURS = [glht.FunctionalGLHT(), BOOTSTRAP, glht.FactorialGLHT(), glht.PostHocGLHT(test=BOOTSTRAP)]
EVERY = OURS + [getattr(glht.baselines, name)() for name in glht.baselines.__all__]


def checks_that_do_not_apply(estimator):
    if "Bootstrap" in repr(estimator):
        return {}
    return {"check_fit2d_1feature": "its data have a group of three, and the F tests need four"}


@parametrize_with_checks(OURS, expected_failed_checks=checks_that_do_not_apply)
def test_estimator_checks(estimator, check):
    check(estimator)


@pytest.mark.parametrize("estimator", EVERY, ids=repr)
def test_clone_pickle_and_pipeline(estimator):
    smoother = BasisSmoother(BSplineBasis((0, 1), n_basis=6))
    test = clone(estimator)
    if "random_state" in test.get_params():
        test.set_params(random_state=1)
    pipeline = Pipeline([("smooth", smoother), ("test", test)])
    pipeline.fit(FDataGrid(X[:, :, 0]), y, test__subjects=np.arange(14))
    direct = clone(test).fit(smoother.transform(FDataGrid(X[:, :, 0])), y)
    restored = pickle.loads(pickle.dumps(pipeline))[-1]
    assert restored.p_values_.equals(direct.p_values_)
    assert str(restored.summary()) == str(direct.summary())


@pytest.mark.parametrize("estimator", OURS, ids=repr)
def test_a_failed_fit_leaves_no_old_result(estimator):
    test = clone(estimator).fit(X, y)
    with pytest.raises(ValueError, match="NaN"):
        test.fit(X * np.nan, y)
    with pytest.raises(NotFittedError):
        test.summary()
    assert not hasattr(test, "p_values_")


def test_changing_an_attribute_does_not_change_the_result():
    test = glht.FunctionalGLHT().fit(X, y)
    before = str(test.summary())
    test.means_.grid_points[0][:] = 0
    test.group_sizes_[:] = 0
    test.p_values_.index.name = "mine"
    assert str(test.summary()) == before
    assert test.p_values_.index.name is None
