"""Pickles of fitted estimators from every release must keep opening."""

import pickle
from pathlib import Path

import pytest
from numpy.testing import assert_allclose

FILES = sorted((Path(__file__).parent / "data").glob("fitted-*.pickle"))


@pytest.mark.parametrize("path", FILES, ids=lambda path: path.stem)
def test_stored_estimators_keep_their_results(path):
    """A file lists (estimator, its p-values, the upper limits of its band or None)."""
    for estimator, p_values, upper in pickle.loads(path.read_bytes()):
        assert_allclose(estimator.p_values_, p_values, rtol=1e-12)
        assert estimator.summary().report()
        assert len(estimator.means_) == len(estimator.classes_)
        if upper is not None:
            assert_allclose(estimator.confidence_band().upper.data_matrix, upper, rtol=1e-9)
