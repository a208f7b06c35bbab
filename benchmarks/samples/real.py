"""Real curves: the package's spectra, and the files of the shared folder."""

import functools
import os
from pathlib import Path

import numpy as np
import pandas as pd
import rdata
from skfda import FDataGrid

import skfda_glht as glht

_BESIDE_REPOSITORY = Path(__file__).parents[3] / "shared"
SHARED_DATA = Path(os.environ.get("SKFDA_GLHT_SHARED", _BESIDE_REPOSITORY)) / "data"


def olive_oil() -> tuple[FDataGrid, np.ndarray]:
    """Return the olive oils, from the shared folder if it is there."""
    path = SHARED_DATA / "FTIR_Spectra_olive_oils.csv"
    return glht.datasets.fetch_olive_oil(path=path if path.exists() else None, return_X_y=True)


@functools.cache
def spectral_residuals(n_channels: int) -> np.ndarray:
    """Return the coffees (one channel) or olive oils (two) less their group means, thinned."""
    X, y = glht.datasets.load_coffee(return_X_y=True) if n_channels == 1 else olive_oil()
    values = X.data_matrix[:, :: 2 * n_channels].copy()
    for label in np.unique(y):
        values[y == label] -= values[y == label].mean(axis=0)
    return values


def precipitation(index: str | list[str]) -> pd.DataFrame:
    """Return the daily precipitation of 35 Canadian stations, one a row, sorted by `index`."""
    table = pd.read_csv(SHARED_DATA / "canadian_weather.csv")
    return table.pivot(index=index, columns="day", values="precipitation_mm")


def tracts() -> pd.DataFrame:
    """Return the complete brain tracts of the first scans, by case (1 for patients) and ID."""
    first_scans = pd.read_csv(SHARED_DATA / "dti_cca.csv").query("visit == 1")
    return first_scans.set_index(["case", "ID"]).filter(like="cca_").dropna()


@functools.cache
def tracts_at_two_visits() -> tuple[np.ndarray, np.ndarray]:
    """Return the first and the second scan (patient, point, 1) of those who have both whole."""
    scans = pd.read_csv(SHARED_DATA / "dti_cca.csv").set_index(["visit", "ID"])
    scans = scans.filter(like="cca_").dropna()
    first, second = scans.loc[1].align(scans.loc[2], join="inner", axis=0)
    return first.to_numpy()[:, :, np.newaxis], second.to_numpy()[:, :, np.newaxis]


def eeg() -> tuple[np.ndarray, pd.DataFrame, pd.Series]:
    """Return the curves of 15 subjects in eight conditions, the three factors and the ids."""
    (signal,) = rdata.read_rda(SHARED_DATA / "attentionshifting_signal.rda").values()
    (design,) = rdata.read_rda(SHARED_DATA / "attentionshifting_design.rda").values()
    return signal.to_numpy(), design[["visibility", "emotion", "direction"]], design["id"]
