import shutil

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from skfda_glht import datasets
from skfda_glht.datasets import _spectra


def test_coffee():
    coffee = datasets.load_coffee()
    assert np.unique(coffee.target, return_counts=True)[1].tolist() == [29, 27]
    assert coffee.data.domain_range == ((810.548, 1910.644),)
    assert_allclose(coffee.data.data_matrix.std(axis=1, ddof=1), 1, atol=1e-6)
    assert "Downey" in coffee.DESCR


def test_olive_oil_comes_from_the_cache(shared_data, olive_oil, tmp_path, monkeypatch):
    (tmp_path / "skfda_glht").mkdir()
    shutil.copy(shared_data / "FTIR_Spectra_olive_oils.csv", tmp_path / "skfda_glht")
    monkeypatch.setattr("sklearn.datasets._base.urlretrieve", lambda *_: pytest.fail("download"))
    oils = datasets.fetch_olive_oil(data_home=tmp_path)
    assert_array_equal(oils.data.data_matrix, olive_oil[0].data_matrix)
    assert np.unique(oils.target, return_counts=True)[1].tolist() == [10, 17, 8, 25]


def test_another_file_is_refused(tmp_path):
    (tmp_path / "oils.csv").write_text("1,2\n")
    with pytest.raises(ValueError, match="checksum"):
        datasets.fetch_olive_oil(path=tmp_path / "oils.csv")


def test_a_failed_download_names_the_way_out(tmp_path, monkeypatch):
    def offline(*_, **__):
        raise OSError("offline")

    monkeypatch.setattr(_spectra, "fetch_file", offline)
    with pytest.raises(OSError, match="path="):
        datasets.fetch_olive_oil(data_home=tmp_path)


@pytest.mark.parametrize("distribution", ["normal", "t", "chi2"])
def test_simulated_curves_have_the_stated_moments(distribution):
    data = datasets.make_curves(
        (8000, 8000), n_channels=2, delta=2, variances=(1, 4), distribution=distribution,
        random_state=0,
    )  # fmt: skip
    gap = np.diff(data.means.data_matrix, axis=0)[0]
    assert_allclose(gap[-1], [0, 2 * 10 / np.sqrt(30)])
    for group, variance in enumerate((1, 4)):
        errors = data.data.data_matrix[data.target == group] - data.means.data_matrix[group]
        found = np.einsum("jta,jtb->ab", errors[:, 1:], errors[:, 1:]) / (8000 * 79)
        scale = np.sqrt(variance * (1 - 0.5**7) * np.array([0.2, 0.8]))
        assert_allclose(found / np.outer(scale, scale), np.eye(2), atol=0.05)


def test_gait_has_the_stated_effects():
    gait = datasets.make_gait((300, 300), covariates=True, random_state=0)
    table = gait.frame
    patient = (table["group"] == "patient").to_numpy()
    early = [patient & (table["visit"] == visit) for visit in table["visit"].cat.categories]
    design = np.column_stack([np.ones(len(table)), *early, gait.covariates])
    hip, stance, swing = (gait.data.data_matrix[:, t, c] for t, c in [(0, 0), (7, 1), (36, 1)])
    assert_allclose(np.linalg.lstsq(design, swing)[0][1:4], [-8, -4, 0], atol=1)
    assert np.linalg.lstsq(design, hip)[0][4] == pytest.approx(-0.3, abs=0.05)
    assert np.linalg.lstsq(design, stance)[0][5] == pytest.approx(20, abs=3)


def test_gait_loses_later_visits_and_stretches():
    gait = datasets.make_gait((500, 500), missing_visits=0.25, gaps=0.1, random_state=0)
    counts = gait.target["visit"].value_counts(sort=False)
    assert counts.iloc[0] == 2000
    assert_allclose(counts.iloc[1:], 1500, rtol=0.06)
    assert np.isnan(gait.data.data_matrix).any(axis=(1, 2)).mean() == pytest.approx(0.1, abs=0.02)
    assert gait.covariates is None


@pytest.mark.parametrize(
    "bad",
    [
        {"group_sizes": (5,)},
        {"gaps": 10},
        {"deficit": np.nan},
        {"covariates": None},
        {"covariates": 2},
    ],
)
def test_gait_names_a_bad_argument(bad):
    with pytest.raises(ValueError, match=next(iter(bad))):
        datasets.make_gait(**bad)
