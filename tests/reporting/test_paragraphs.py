import re

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from samples import draw, mixed
from skfda import FDataGrid

import skfda_glht as glht
from skfda_glht._estimators.bootstrap import bands
from skfda_glht._reporting.text.numbers import format_estimate, format_on_axis

LABELS = np.repeat(["old", "young"], 15)


def bootstrap(*args, **options):
    return glht.BootstrapGLHT(*args, **{"n_resamples": 199, "random_state": 7, **options})


def noise(*shape):
    return np.random.default_rng(0).normal(size=(30, *shape))


def joints():
    X = noise(20, 3)
    X[:15, 4:8, 0] += 5
    X[:15, 4:8, 2] -= 4
    return FDataGrid(X, 5 * np.arange(20), coordinate_names=["hip", "knee", "ankle"])


def test_effects_give_the_channels_directions_and_the_bands_limits():
    test = bootstrap().fit(joints(), LABELS)
    table = test.effects()
    assert table[["start", "end", "channel", "direction"]].to_numpy().tolist() == [
        [20, 35, "hip", "old > young"],
        [20, 35, "ankle", "old < young"],
    ]
    band = test.confidence_band().to_frame().set_index(["channel", "position"])
    expected = band.loc[list(zip(table["channel"], table["peak"], strict=True))]
    assert_allclose(table[["difference", "lower", "upper"]], expected.iloc[:, 1:])
    report, size = test.summary().report(), format_estimate(*expected.iloc[0, 1:])
    assert "From 20 to 35" in report
    assert f"hip was higher for old than for young (difference {size[0]} at" in report
    assert f"CI {size[1]} to {size[2]}" in report
    assert "ankle was lower for old than for young" in report
    assert "knee" not in report
    for text in (
        str(test.summary()),
        test.summary().to_html(),
        test.summary().to_latex(details=True),
    ):
        assert "young in ankle" in text


@pytest.mark.parametrize(
    ("options", "y", "direction", "clause"),
    [
        ({"contrast": "young - old"}, LABELS, "young < old", "lower for young than for old"),
        ({}, np.arange(30) // 15, "group 0 > group 1", "higher for group 0 than for group 1"),
        ({"contrast": "old - young = 9"}, LABELS, "old - young < 9", "was below 9"),
        ({"contrast": [[0, 0], [1, -1]]}, LABELS, "old > young", "higher for old than for young"),
        ({"null_value": -9}, None, "mean > -9", "the mean was above -9"),
    ],
)
def test_directions_follow_the_contrast(options, y, direction, clause):
    test = bootstrap(**options).fit(joints().data_matrix[:, :, 0], y)
    assert test.effects()["direction"][0].endswith(direction)
    assert clause in test.summary().report()


def test_directions_of_terms_and_coefficients():
    y = pd.DataFrame({"age": LABELS, "sex": ["f", "m"] * 15, "dose": noise()})
    X = joints().data_matrix[:, :, 0] - 3 * y[["dose"]].to_numpy() * (np.arange(20) == 15)
    table = glht.RegressionGLHT("age + dose", test=bootstrap()).fit(X, y).effects()
    assert table["direction"].tolist() == ["young < old", "slope of dose < 0"]
    assert table["lower"][1] < -3 < table["upper"][1]
    shifted = glht.PostHocGLHT(["old = young + 9"], test=bootstrap()).fit(X, LABELS).effects()
    assert shifted["direction"][0] == "old - young < 9"
    y = y[["age", "sex"]]
    assert glht.FactorialGLHT(test=bootstrap()).fit(X, y).effects()["direction"][0] == "old > young"
    by_sex = glht.PostHocGLHT(by="sex", test=bootstrap(n_resamples=999)).fit(X, y).effects()
    assert set(by_sex["direction"]) == {"old > young (sex = f)", "old > young (sex = m)"}


def test_an_f_test_describes_the_largest_difference():
    report = glht.FunctionalGLHT().fit(joints(), LABELS).summary().report()
    assert re.search(r"Descriptively.* hip was higher for old .* at t = (20|25|30|35)\)", report)


def test_the_methods_paragraph_has_what_it_takes_to_repeat_the_analysis():
    _, X, y, subjects = mixed()
    X[0, 3] = np.nan
    test = bootstrap(missing="drop", calibration="signs")
    text = (
        glht.PostHocGLHT(factor="time", test=test).fit(X, y, subjects=subjects).summary().methods()
    )
    parts = ["199 random sign patterns", "seed 7", "Westfall", "23 subjects, 1 with a gap was"]
    for part in [*parts, "equal weights", "within subjects", glht.__version__, "Zhu"]:
        assert part in text


def test_the_seed_of_an_unseeded_fit_repeats_it():
    first = bootstrap(random_state=None).fit(*draw())
    seed = int(re.search(r"seed (\d+)", first.summary().methods())[1])
    assert bootstrap(random_state=seed).fit(*draw()).p_values_.equals(first.p_values_)


def test_the_adaptive_sum_is_shown_nowhere_but_kept():
    X = noise(60)
    X[:15, 9] += 2.2
    test = bootstrap(n_resamples=999).fit(X, LABELS)
    family = glht.PostHocGLHT(test=bootstrap(n_resamples=999)).fit(X, LABELS)
    total = test.statistics_["adaptive"]
    assert test.p_values_[:3].idxmin() == "maximum"
    for summary in (test.summary(), family.summary()):
        assert total in summary.to_frame()["statistic"].tolist()
        for text in (str(summary), summary.to_html(), summary.to_latex(), summary.report()):
            assert f"{total:.4g}" not in text
            assert "driven by" in text
    assert "driven by its maximum" in test.summary().report()


def test_a_rejection_without_an_interval_is_explained_and_gets_clusters():
    X = noise(200)
    X[:15] += 0.25
    summary = bootstrap(statistic="integral").fit(X, LABELS).summary()
    assert "0 intervals" in str(summary)
    assert "rejection but no significant interval" in summary.report()
    assert "cluster-mass test" in summary.report()
    assert not summary.cautions


def test_an_interval_without_a_rejection_is_explained():
    X = noise(40) * np.where(np.arange(40) == 9, 0.01, 1)
    X[:15, 9] += 0.05
    summary = bootstrap(statistic="integral").fit(X, LABELS).summary()
    assert "significant interval but no rejection" in summary.notes[0]


def test_a_joint_interval_that_no_channel_carries_is_explained():
    X = noise(10, 1) + 0.02 * noise(10, 2)
    X[:15, 3:6, 0] += 0.2
    test = bootstrap().fit(X, LABELS)
    assert not test.effects()["excludes_null"].any()
    assert "band of every channel holds zero" in test.summary().notes[0]


def test_cautions_need_no_band(monkeypatch):
    tests = [bootstrap(), glht.PostHocGLHT(test=bootstrap())]
    expected = [test.fit(joints()[11:], LABELS[11:]).summary().cautions for test in tests]
    monkeypatch.delattr(bands, "band")
    assert all(expected)
    assert [test.cautions_ for test in tests] == expected


def test_cautions_become_limitations():
    X, y = draw((4, 20), shift=9)
    X[5] = 0
    summary = glht.FunctionalGLHT().fit(X, y).summary()
    assert "Use BootstrapGLHT()" in summary.cautions[-1]
    for text in (summary.report(), summary.methods()):
        assert "is 0 throughout" in text
        assert text.endswith("at worst many times over.")
        assert not re.search("Check|Use |Caution", text)


def test_numbers_have_the_precision_of_their_grid_or_their_limits():
    axes = [np.arange(9) / 8, 810.548 + 3.85999 * np.arange(9), np.geomspace(1e-6, 1e2, 9)]
    assert [format_on_axis(axis, 3) for axis in axes] == ["0.375", "822.1", "0.001"]
    assert format_estimate(0.20713, 0.11084, 0.30342) == ["0.207", "0.111", "0.303"]
    assert format_estimate(5.0, 0.004, 9.996) == ["5.0", "0.004", "10.0"]
    assert format_estimate(2.3456e-9, 1.2e-9, np.inf) == ["2.3e-09", "1.2e-09", "inf"]
