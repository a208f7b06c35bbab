import numpy as np
import pytest
from samples import draw

from skfda_glht import BootstrapGLHT, FunctionalGLHT, baselines, compare_tests

X, y = draw(shift=0.5)


def test_rows_equal_the_estimators():
    table = compare_tests(X, y, n_resamples=199, random_state=3)
    assert len(table) == 20
    assert table["p_value"].between(0, 1).all()
    assert (table["seconds"] > 0).all()
    assert (
        table.loc["MFW":"MFP", "p_value"].tolist() == FunctionalGLHT().fit(X, y).p_values_.tolist()
    )
    for kind in (BootstrapGLHT, baselines.GPH):
        expected = kind(n_resamples=199, random_state=3).fit(X, y).p_values_
        assert table.loc[expected.index, "p_value"].tolist() == expected.tolist()
    pooling = table.index[table["assumes_equal_covariances"]].tolist()
    assert pooling == ["W", "LH", "P", "R", "FLH-N", "FLH-B", "QFZ", "QFZ-max"]


def test_two_samples_have_both_names():
    table = compare_tests(X, y, contrast="a = b", n_resamples=99)
    assert table.loc["QCZ-max", "p_value"] == table.loc["QFZ-max", "p_value"]


def test_a_test_that_cannot_run_gives_its_reason():
    table = compare_tests(*draw((3, 6, 6)), contrast=[1, -3, 2], tests=["W", "MFP", "adaptive"])
    assert table["p_value"].isna().tolist() == [True, True, False]
    assert "one-way" in table.loc["W", "reason"]
    assert "'a' has 3" in table.loc["MFP", "reason"]


def test_bad_input_is_an_error():
    with pytest.raises(ValueError, match=r"'MFW'.*Tukey"):
        compare_tests(X, y, tests=["Tukey"])
    with pytest.raises(ValueError, match="NaN"):
        compare_tests(X * np.nan, y)
