import pickle

import numpy as np
import pytest

import skfda_glht as glht
from skfda_glht._reporting.cautions.caution import texts
from skfda_glht._reporting.cautions.faulty_curves import screening_cautions
from skfda_glht._sample.curves.reader import read_curves
from skfda_glht._sample.screening.faults import find_faults
from skfda_glht._sample.screening.probe import screen
from skfda_glht._statistics.models.groups.model import group_curves
from skfda_glht._storage.records import from_plain, to_plain

Y = np.arange(40) // 20


def curves(n_points=60, p=1, seed=0):
    rng = np.random.default_rng(seed)
    return 5 + 0.3 * rng.normal(size=(40, 1, p)) + 0.2 * rng.normal(size=(40, n_points, p))


def screened(X, y=Y, names=None):
    grouped = None if np.isnan(X).any() else group_curves(X, y, np.ones(X.shape[1]), 1e-15, 1)
    return screen(X, y, names, grouped)


def found(X, y=Y):
    return {(f.kind, f.channel): f.curves.tolist() for f in find_faults(screened(X, y))}


def cautions(X, y=Y, names=None, **options):
    return texts(screening_cautions(screened(X, y, names), read_curves(X).grid, **options))


def test_zero_curves_are_named_once_and_not_as_copies():
    X = curves()
    X[20:26] = 0
    (text,) = cautions(X)
    assert "curves 20, 21, 22, 23, 24 and 25 are 0 throughout" in text


@pytest.mark.parametrize("gaps", [False, True])
def test_faults_do_not_hide_each_other(gaps):
    X = curves(p=3)
    if gaps:
        X[::3, :25] = np.nan
    X[3, :, 1] = X[3, :, 1] * 0 + 7
    X[30] = X[6]
    X[[8, 9, 10], :, 1] *= 1000
    X[25, :, 0] /= 10
    X[[12, 13], :, 1] += 8
    assert found(X) == {
        ("flat", 1): [3],
        ("copy", None): [6, 30],
        ("units", 0): [25],
        ("units", 1): [8, 9, 10],
        ("far", 1): [12, 13],
    }
    assert len(cautions(X)) == 4
    assert len(cautions(X, channel=2)) == 1


def test_half_a_group_in_other_units():
    X = curves()
    X[:10] *= 1000
    assert found(X) == {("units", 0): list(range(10))}


def test_a_small_curve_among_curves_about_zero():
    X = np.random.default_rng(0).normal(size=(40, 60, 1)).cumsum(axis=1)
    X[4] /= 1000
    assert found(X) == {("units", 0): [4]}


def test_suspects_are_read_in_full():
    X = curves(200)
    X[1], X[2] = X[0], 5
    X[1, 0] += 0.01
    X[2, 0] += 0.01
    assert found(X) == {}


@pytest.mark.parametrize("n_points", [5, 7, 11, 60])
def test_a_copy_is_found_in_any_row(n_points):
    for row in range(1, 40):
        X = curves(n_points)
        X[row] = X[0]
        assert [its.tolist() for its in screened(X).copies] == [[0, row]]


def test_a_spike_between_the_probes_gets_its_share_of_the_error():
    X, y = curves(200), np.arange(40) % 2
    X[7, 0] = 200
    squares = ((X[1::2] - X[1::2].mean(axis=0)) ** 2).sum(axis=(1, 2))
    (text,) = cautions(X, y, [f"s{i}" for i in range(40)])
    assert "curve 7 ('s7') lies far" in text
    assert f"{squares[3] / squares.sum():.0%}" in text


@pytest.mark.parametrize("start", [0, -180])
def test_angles_that_wrap(start):
    angles = 20 * (curves() - 5) + start + np.linspace(40, 0, 60)[:, None]
    assert list(found((angles - start) % 360 + start)) == [("wraps", 0)]
    assert found(angles) == {}


def test_repeats_in_discrete_curves_are_chance():
    rng = np.random.default_rng(0)
    for n_points in (1, 2, 5, 30):
        z = rng.normal(size=(40, 1, 1)) + 0.5 * rng.normal(size=(40, n_points, 1))
        for X in (z.clip(min=0), (z > 0.5) * 1.0, rng.poisson(np.exp(z / 2)) * 1.0):
            assert not {"flat", "copy"} & {kind for kind, _ in found(X)}


def test_clean_samples_draw_no_caution():
    X, y = glht.datasets.load_coffee(return_X_y=True)
    assert found(X.data_matrix.copy(), np.unique(y, return_inverse=True)[1]) == {}
    assert sum(bool(found(curves(seed=seed))) for seed in range(100)) <= 1


def test_the_record_holds_no_view_and_survives_storage():
    X = curves(8)
    X[1], X[5] = X[0], 0
    screening, before = screened(X), cautions(X)
    X[:] = 1
    restored = from_plain(pickle.loads(pickle.dumps(to_plain(screening))))
    assert texts(screening_cautions(restored, read_curves(X).grid)) == before != ()


def test_one_value_near_zero_is_in_other_units_only_if_no_value_crosses_zero():
    values = np.linspace(1, 2, 20)[:, np.newaxis]
    values[0] = 1e-3
    y = np.arange(20) % 2
    assert "other units" in " ".join(glht.FunctionalGLHT().fit(values, y).cautions_)
    values[2] = -0.5
    assert "other units" not in " ".join(glht.FunctionalGLHT().fit(values, y).cautions_)
