import signal
from pathlib import Path

import matplotlib
import pandas as pd
import pytest
from hypothesis import settings

import skfda_glht as glht
from skfda_glht._statistics.f_tests import degrees_of_freedom

matplotlib.use("agg")
settings.register_profile("seeded", derandomize=True, max_examples=40, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def shared_data():
    folder = Path(__file__).parents[2] / "shared" / "data"
    if not folder.is_dir():
        pytest.skip("the olive-oil and meat spectra are not in ../shared/data")
    return folder


@pytest.fixture(scope="session")
def olive_oil(shared_data):
    path = shared_data / "FTIR_Spectra_olive_oils.csv"
    return glht.datasets.fetch_olive_oil(path=path, return_X_y=True)


@pytest.fixture
def pandas_of_the_pickles():
    """The pickles in data/ hold tables of pandas 3, which an earlier pandas cannot open."""
    pytest.importorskip("pandas", minversion="3")


@pytest.fixture
def ctrl_c():
    """Let SIGINT interrupt, which a process started in the background would ignore."""
    inherited = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, inherited)


@pytest.fixture(params=["curves", "points", "curves in tiles", "points in tiles"])
def route(request, monkeypatch):
    """Force one route to the degrees of freedom, whole or in small ragged tiles."""
    by_points = request.param.startswith("points")
    monkeypatch.setattr(degrees_of_freedom, "_points_are_cheaper", lambda *_: by_points)
    if request.param.endswith("tiles"):
        monkeypatch.setattr(degrees_of_freedom, "_even_tile", lambda n, _: min(n, 1 + n // 4))


@pytest.fixture(scope="session")
def meat(shared_data):
    table = pd.read_csv(shared_data / "FreshMeatFTIR.csv")
    split = r"(?P<cut>Fresh(?P<species>\w+)_Supplier(?P<supplier>.)_Sample\d+)"
    return glht.from_wide(table, split=split)
