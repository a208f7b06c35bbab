import pickle

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from skfda import FDataGrid
from sklearn.base import clone, is_outlier_detector
from sklearn.exceptions import NotFittedError
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import FunctionTransformer

from skfda_glht import NormativeBand

T = np.arange(20.0)


def curves(n, p=2, seed=0):
    return np.random.default_rng(seed).normal(size=(n, 20, p))


def named(values, t=T, channels=("hip", "knee"), **names):
    return FDataGrid(values, t, coordinate_names=channels, domain_range=(t.min(), t.max()), **names)


def by_refits(controls, new):
    pooled, scores = np.concatenate([new[None], controls]), []
    for i, curve in enumerate(pooled):
        others = np.delete(pooled, i, axis=0)
        with np.errstate(divide="ignore", invalid="ignore"):
            scores.append(np.nanmax(np.abs(curve - others.mean(0)) / others.std(0, ddof=1)))
    return np.mean(np.array(scores) >= scores[0] * (1 - 1e-9))


def leaves(norm, new):
    band = norm.band_
    return ((new < band.lower.data_matrix) | (new > band.upper.data_matrix)).any(axis=(1, 2))


@pytest.mark.filterwarnings("ignore:The band is infinite")
@given(st.integers(0, 999), st.integers(4, 25), st.sampled_from([1, 3, 20]), st.booleans())
def test_p_values_equal_refits_and_the_band_holds_what_is_accepted(seed, n, n_points, tied):
    X = np.exp(curves(n + 12, seed=seed)[:, :n_points])
    X = X.round() if tied else X
    X[:, 1:2, 0] = 3
    X[-1, 1:2, 0] = 4
    norm = NormativeBand(level=0.8).fit(X[:n]) if np.ptp(X[:n], axis=0).any() else None
    if norm is not None:
        expected = np.array([by_refits(X[:n], new) for new in X[n:]])
        np.testing.assert_allclose(norm.p_values(X[n:]), expected)
        assert ((norm.predict(X[n:]) == -1) == (expected <= 0.2)).all()
        assert (expected[leaves(norm, X[n:])] <= 0.2).all()
        assert set(norm.excursions(X[n:])["curve"]) == set(np.flatnonzero(expected <= 0.2))


def test_each_rank_occurs_once_among_exchangeable_curves():
    X = np.exp(curves(20))
    found = [NormativeBand().fit(np.delete(X, i, 0)).p_values(X[i])[0] for i in range(20)]
    np.testing.assert_allclose(sorted(found), np.arange(1, 21) / 20)


def test_no_narrower_band_holds_every_accepted_curve():
    X = curves(19, 1)[:, :, 0]
    norm, residuals = NormativeBand().fit(X), X - X.mean(0)
    root = np.linalg.norm(residuals, axis=0)
    curve, point = np.unravel_index(np.abs(residuals / root).argmax(), X.shape)
    new, other = X.mean(0), point - 1
    new[point] -= root[point] ** 2 / (19 * residuals[curve, point])
    edge = norm.band_.upper.data_matrix[0, other, 0]
    for step, label in ((-1e-6, 1), (1e-6, -1)):
        new[other] = edge + step
        assert norm.predict(new) == label


@pytest.mark.parametrize(("level", "needed"), [(0.9, 9), (0.95, 19), (0.97, 33), (0.99, 99)])
def test_too_few_controls(level, needed):
    norm = NormativeBand(level=level).fit(curves(needed))
    assert norm.predict(curves(1) + 50) == -1
    with pytest.raises(ValueError, match=f"at least {needed} controls"):
        norm.fit(curves(needed - 1))
    with pytest.raises(NotFittedError):
        norm.predict(curves(1))


@pytest.mark.parametrize("scale", [1e-200, 1, 1e200])
def test_units_and_rounding_at_a_constant_point_do_not_matter(scale):
    X = curves(60)
    X[:, 0] = 0.1
    expected = NormativeBand().fit(X[:30]).p_values(X[30:])
    X[[3, 40], 0] = np.nextafter(0.1, 1)
    assert (NormativeBand().fit(scale * X[:30]).p_values(scale * X[30:]) == expected).all()
    assert (NormativeBand().fit(X[:30]).p_values(X[30:].astype("f4")) == expected).all()


def test_a_point_where_one_control_differs_makes_the_band_infinite():
    X = curves(20)
    X[1:, 4] = 0
    with pytest.warns(UserWarning, match=r"infinite: at 4, .*curve 0"):
        norm = NormativeBand().fit(named(X))
    assert np.isposinf(norm.band_.upper.data_matrix).all()
    assert "infinite" in norm.cautions_[0]


def test_excursions_give_place_channel_and_direction():
    new = np.zeros((2, 20, 2))
    new[1, 3:6, 1], new[1, 6, 1], new[1, 15, 0] = [20, 40, 20], -30, 25
    norm = NormativeBand().fit(named(curves(39)))
    table = norm.excursions(named(new, sample_names=["a", "b"]))
    assert table.drop(columns=["limit", "peak"]).to_numpy().tolist() == [
        ["b", "hip", "above", 15, 15, 1, 25, 0.025],
        ["b", "knee", "above", 3, 5, 3, 40, 0.025],
        ["b", "knee", "below", 6, 6, 1, -30, 0.025],
    ]
    assert table["limit"][2] == norm.band_.lower.data_matrix[0, 6, 1]
    assert norm.excursions(new[0]).dtypes[3:].equals(table.dtypes[3:])


def test_new_curves_must_match_the_controls():
    norm, new = NormativeBand().fit(named(curves(20))), curves(2, seed=1)
    for wrong, message in [
        (named(new, T + 0.5), "another grid"),
        (named(new, channels=("knee", "ankle")), "same name"),
        (new[:, :19], "19 grid points"),
        (new[:, :, 0], "1 channel"),
        (new * np.nan, "NaN"),
    ]:
        with pytest.raises(ValueError, match=message):
            norm.p_values(wrong)
    table = pd.DataFrame(curves(20)[:, :, 0]).add_prefix("t")
    with pytest.raises(ValueError, match="labelled 'frame0'"):
        NormativeBand().fit(table).predict(table.rename(columns=lambda text: "frame" + text[1:]))


def test_a_descending_grid():
    X = curves(40) + 5 * T[:, None]
    expected = NormativeBand().fit(X[:30]).p_values(X[30:])
    norm = NormativeBand().fit(named(X[:30, ::-1], T[::-1]))
    for new in (named(X[30:]), named(X[30:, ::-1], T[::-1]), X[30:, ::-1]):
        assert (norm.p_values(new) == expected).all()


def test_surfaces_and_plots():
    X, axes = curves(31, 1).reshape(31, 4, 5), [np.arange(4), np.arange(5)]
    X[30, 1:3, 2] = 30
    norm = NormativeBand().fit(FDataGrid(X[:30], axes))
    spans = norm.excursions(X[30])[["start_0", "end_0", "start_1", "end_1"]]
    assert spans.to_numpy().tolist() == [[1, 2, 2, 2]]
    assert len(norm.plot()) == 3
    assert "p = 0.032" in norm.plot(FDataGrid(X[30:], axes)).get_title()

    new = np.zeros((20, 2))
    new[7, 1] = 30
    panel = NormativeBand().fit(named(curves(30))).plot(new, channels="knee")
    assert panel.lines[-1].get_xydata().tolist() == [[7, 30]]
    plt.close("all")


def test_as_a_scikit_learn_estimator():
    X = np.exp(curves(40))
    pipeline = make_pipeline(FunctionTransformer(np.log), clone(NormativeBand(level=0.9)))
    restored = pickle.loads(pickle.dumps(pipeline.fit(X[:20])))
    direct = NormativeBand(level=0.9).fit(np.log(X[:20]))
    assert is_outlier_detector(restored)
    assert (restored.score_samples(X[20:]) == direct.p_values(np.log(X[20:]))).all()
    assert direct.set_params(level=0.5).band_.level == 0.9
