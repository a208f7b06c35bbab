import pickle
import re

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from skfda import FDataGrid

import skfda_glht as glht
from skfda_glht._statistics.screening.skewness import asymmetry

Y = np.repeat(["a", "b"], 20)


def noise(p=1, n=40, seed=0):
    rng = np.random.default_rng(seed)
    return 0.8 * rng.normal(size=(n, 1, p)) + 0.6 * rng.normal(size=(n, 50, p))


def flagged(X, y=Y, **options):
    flags = glht.diagnose(X, y, **options).to_frame()["flags"]
    return flags[flags != ""].to_dict()


def test_faults_in_one_channel_do_not_hide_each_other():
    X = 50 + noise()[:, :, 0]
    X[[1, 2]], X[3] = 0, 7
    X[[4, 5]] *= 1000
    X[6, 10:20], X[7, 30:], X[8, 0] = 0, np.nan, np.inf
    X[[21, 22]] += 30
    X[23, 25] += 40
    X[30] = X[9]
    before = X.copy()
    expected = {1: "flat", 2: "flat", 3: "flat (all 7)", 4: "other units", 5: "other units"}
    expected |= {6: "flat for 10", 7: "gaps at 20 of 50", 8: "infinite at 1", 9: "copy of curve 30"}
    expected |= {21: "holds", 22: "holds", 23: "outlying at 0.51", 30: "copy of curve 9"}
    found = flagged(X)
    assert {i: text[: len(expected.get(i, text))] for i, text in found.items()} == expected
    np.testing.assert_array_equal(X, before)


@pytest.mark.parametrize(("period", "start"), [(360, 0), (360, -180), (2 * np.pi, -np.pi)])
def test_the_curves_that_wrap_are_named(period, start):
    turns = 0.01 * noise()[:, :, 0] + np.linspace(0.8, 0.99, 50)
    X = period * (turns % 1) + start
    wrapped = np.flatnonzero((turns >= 1).any(axis=1)).tolist()
    X[turns.max(axis=1).argmin()] *= 1000
    assert [i for i, text in flagged(X).items() if "wraps" in text] == wrapped
    assert flagged(period * turns + start) == {}


def test_a_channel_that_is_copied_and_a_group_in_other_units():
    X = 50 + noise(2)
    X[1, :, 0] = X[0, :, 0]
    X[28:, :, 1] *= 100
    found = flagged(X, np.arange(40) >= 28)
    assert list(found) == [0, 1, *range(28, 40)]
    assert found[0] == "copy of curve 1 in channel 0"
    factor = re.fullmatch(r"group in other units \((\d+) times .*\) in channel 1", found[28])[1]
    assert int(factor) == pytest.approx(X[28:, :, 1].mean() / X[:28, :, 1].mean(), rel=0.02)


def test_skewness_equals_scipy():
    values = np.exp(noise()[:, :, 0])
    assert asymmetry(values).mean == pytest.approx(stats.skew(values).mean())
    single, test = asymmetry(values[:, :1]), stats.skewtest(values[:, 0])
    assert (single.z, single.p_value) == pytest.approx((test.statistic, test.pvalue))


def test_skew_is_described_by_channel_with_its_remedy():
    X = noise(3)
    X[:, :, 1], X[:, :, 2] = np.exp(0.7 * X[:, :, 1]), -np.exp(0.7 * X[:, :, 2])
    diagnosis = glht.diagnose(FDataGrid(X, range(50), coordinate_names=["angle", "emg", "loss"]), Y)
    emg, loss = (text for text in diagnosis.findings if "skewness" in text)
    assert f"of emg is {stats.skew(X[:20, :, 1]).mean():.1f} in group a" in emg
    assert "consider their logarithm" in emg
    assert "logarithm" not in loss
    largest = (X[:20, :, 1] ** 3).sum(axis=1).argmax()
    assert "carries skew in emg" in diagnosis.to_frame()["flags"][largest]


def test_clean_curves_are_seldom_flagged():
    assert sum(bool(flagged(noise(seed=seed))) for seed in range(40)) <= 2
    assert "No curve stands out" in str(glht.diagnose(noise(), Y))


def test_subjects_who_lack_a_condition():
    y = pd.DataFrame({"arm": Y, "visit": np.arange(40) % 2})[1:]
    diagnosis = glht.diagnose(noise()[1:], y, subjects=np.arange(1, 40) // 2 + 100)
    assert diagnosis.findings[0].startswith("Of 20 subjects, 1 lacks at least one of the 2 ")
    assert diagnosis.to_frame().iloc[0].tolist() == [("a", 1), 100, ""]
    with pytest.raises(ValueError, match="subjects has 3 labels"):
        glht.diagnose(noise(), subjects=[1, 2, 3])


@given(st.integers(0, 9999), st.sampled_from([1, 2, 3, 7, 30]), st.sampled_from([1, 2, 5, 50]))
def test_any_numbers_can_be_diagnosed(seed, n, n_points):
    rng = np.random.default_rng(seed)
    X = np.exp(noise(2, n, seed)[:, :n_points]).round(rng.integers(4))
    for value in rng.choice([np.nan, np.nan, np.inf, 0, 359, 1e6], 3):
        shape = np.where(rng.random(3) < 0.5, 1, X.shape)
        X = np.where(rng.random(shape) < rng.choice([0.05, 0.5]), value, X)
    diagnosis = glht.diagnose(X, rng.integers(3, size=n), subjects=rng.integers(9, size=n))
    flags = diagnosis.to_frame()["flags"]
    assert (flags.str.contains("gaps") == np.isnan(X).any(axis=(1, 2))).all()
    assert "nan" not in str(diagnosis)


def test_the_tract_with_impossible_values(shared_data):
    table = pd.read_csv(shared_data / "dti_rcst.csv")
    X = table.filter(like="rcst_")
    flags = glht.diagnose(X, table["case"], subjects=table["ID"]).to_frame()["flags"]
    assert flags.str.contains("gaps").sum() == 125
    assert (flags.str.contains("outlying") == (X > 1).any(axis=1)).all()  # a fraction, so at most 1


@pytest.mark.parametrize("axes", [[np.arange(50)], [np.arange(5), np.arange(10)]])
def test_text_html_plot_and_pickle(axes):
    X = noise(2)
    X[3, :, 1] = 0
    names = [f"<b>${i}$" for i in range(40)]
    X = FDataGrid(X.reshape(40, *map(len, axes), 2), axes, sample_names=names)
    diagnosis = pickle.loads(pickle.dumps(glht.diagnose(X, Y)))
    assert "3 (<b>$3$, group a): flat (all zero) in channel 1" in str(diagnosis)
    assert "&lt;b&gt;" in diagnosis.to_html()
    assert "<b>" not in diagnosis._repr_html_()
    sound, faulty = diagnosis.plot()
    assert [[text.get_text() for text in panel.texts] for panel in (sound, faulty)] == [[], ["3"]]
    assert not faulty.lines[-1].get_ydata().any()
    plt.close("all")
