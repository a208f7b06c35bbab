"""Huber's fit takes the steps of plain reweighted least squares, at any shape."""

import functools

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

from skfda_glht._statistics.models.huber.iteration import fit_huber


def problem(n_rows, n_columns, copies, n_places):
    rng = np.random.default_rng(n_rows)
    basis, _ = np.linalg.qr(rng.normal(size=(n_rows, n_columns)))
    values = rng.standard_t(3, size=(n_rows, copies, n_places))
    spreads, precisions = rng.uniform(0.5, 2, size=(2, n_rows, n_places))
    return values, basis, spreads, precisions, np.ones((n_rows, n_places), dtype=bool)


@functools.cache
def limit_in_medians(copies):
    return stats.chi.isf(2 * stats.norm.sf(1.345), copies) / stats.chi.median(copies)


@pytest.mark.parametrize("n_rows", [*range(1, 20), 31, 32, 33, 100, 257])
def test_without_a_design_the_limit_follows_the_median(n_rows):
    values, basis, spreads, *rest = problem(n_rows, n_columns=0, copies=1, n_places=37)
    residuals, limits = fit_huber(values, basis, spreads, *rest)
    assert_array_equal(residuals, values)
    medians = np.median(np.abs(values[:, 0]) / spreads, axis=0)
    assert_allclose(limits, limit_in_medians(1) * medians, rtol=1e-12)


def literal_fit(values, basis, spreads, precisions):
    """Fit one place. The scale is held after 60 steps, as a median can cycle."""
    for step in range(500):
        lengths = np.linalg.norm(values, axis=1)
        if step < 60:
            counted = np.sort(lengths / spreads)[basis.shape[1] - 1 :]
            limit = limit_in_medians(values.shape[1]) * np.median(counted)
        roots = np.sqrt(precisions * np.minimum(limit * spreads / lengths, 1))[:, np.newaxis]
        change = basis @ np.linalg.lstsq(roots * basis, roots * values, rcond=None)[0]
        values = values - change
        if np.linalg.norm(change, axis=1).max() <= 1e-7 * limit:
            break
    return values, limit


@pytest.mark.parametrize("n_places", [1, 16, 45])
@pytest.mark.parametrize(("n_columns", "copies"), [(1, 1), (4, 1), (3, 2)])
def test_each_place_is_fitted_as_if_alone(n_columns, copies, n_places):
    values, basis, spreads, precisions, sets_scale = problem(50, n_columns, copies, n_places)
    residuals, limits = fit_huber(values, basis, spreads, precisions, sets_scale)
    for t in range(n_places):
        expected, limit = literal_fit(values[:, :, t], basis, spreads[:, t], precisions[:, t])
        assert_allclose(residuals[:, :, t], expected, rtol=0, atol=1e-10)
        assert_allclose(limits[t], limit, rtol=1e-10)
