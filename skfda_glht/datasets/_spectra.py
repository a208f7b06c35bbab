"""Loaders of real spectra."""

import hashlib
import os
from importlib.resources import files
from pathlib import Path

import numpy as np
import pandas as pd
from skfda import FDataGrid
from sklearn.datasets import fetch_file, get_data_home
from sklearn.utils import Bunch

_DATA = files(__package__) / "data"
_WAVENUMBER = "wavenumber (1/cm)"
_COFFEE_WAVENUMBER_RANGE = (810.548, 1910.644)
_OLIVE_OIL_SCANS = ("scan 1", "scan 2")
_OLIVE_OIL_FILE = "FTIR_Spectra_olive_oils.csv"
_OLIVE_OIL_URL = (
    "https://raw.githubusercontent.com/QIBChemometrics/FTIR-Spectra-Olive-Oils/"
    f"3cde178f8e333aa832d31dbc384ade5486a1d7db/{_OLIVE_OIL_FILE}"
)
_OLIVE_OIL_SHA256 = "be0ce80e0e8ab74173af7a56df038f7fa5bacf431bd675bc46d0370a9c64bbaf"


def load_coffee(*, return_X_y: bool = False) -> Bunch | tuple[FDataGrid, np.ndarray]:
    """Load the bundled infrared spectra of 29 Arabica and 27 Robusta instant coffees.

    Parameters
    ----------
    return_X_y : bool, default=False
        Return ``(data, target)`` instead of a Bunch.

    Returns
    -------
    Bunch or tuple
        ``data`` is an FDataGrid of 56 curves at 286 wavenumbers, ``target`` the species of each,
        ``target_names`` the two species, and ``DESCR`` the description and credit.

    Examples
    --------
    >>> X, y = load_coffee(return_X_y=True)
    >>> X.data_matrix.shape, str(y[0])
    ((56, 286, 1), 'Arabica')
    """
    with (_DATA / "coffee.csv").open() as file:
        table = pd.read_csv(file, header=None, index_col=0)
    X = FDataGrid(
        table.to_numpy(copy=True),
        grid_points=np.linspace(*_COFFEE_WAVENUMBER_RANGE, num=table.shape[1]),
        dataset_name="Instant coffee",
        argument_names=[_WAVENUMBER],
        coordinate_names=["absorbance"],
    )
    species = table.index.to_numpy(dtype=str)
    if return_X_y:
        return X, species
    return _as_bunch(X, species, "coffee.txt")


def fetch_olive_oil(
    *,
    path: str | os.PathLike[str] | None = None,
    data_home: str | os.PathLike[str] | None = None,
    return_X_y: bool = False,
) -> Bunch | tuple[FDataGrid, np.ndarray]:
    """Load the infrared spectra of 60 olive oils from four countries, downloading them once.

    Parameters
    ----------
    path : path-like, optional
        A local copy of ``FTIR_Spectra_olive_oils.csv``, to read instead of downloading.
    data_home : path-like, optional
        The cache; scikit-learn's data folder by default. The file goes into ``skfda_glht`` there.
    return_X_y : bool, default=False
        Return ``(data, target)`` instead of a Bunch.

    Returns
    -------
    Bunch or tuple
        ``data`` is an FDataGrid of 60 oils at 570 wavenumbers with the two scans as channels,
        ``target`` the country of each, ``target_names`` the four countries, and ``DESCR`` the
        description and credit.

    Examples
    --------
    >>> X, y = fetch_olive_oil(return_X_y=True)  # doctest: +SKIP
    >>> fetch_olive_oil(path="missing.csv")
    Traceback (most recent call last):
    FileNotFoundError: ...
    """
    if path is None:
        path = _download(Path(get_data_home(data_home)) / "skfda_glht")
    _check_is_published_file(path)
    X, countries = _read_olive_oils(path)
    if return_X_y:
        return X, countries
    return _as_bunch(X, countries, "olive_oil.txt")


def _check_is_published_file(path: str | os.PathLike[str]) -> None:
    """Refuse a file whose checksum is not that of the published olive oils."""
    # A checkout on Windows may have changed the line ends, which does not change the data.
    content = Path(path).read_bytes()
    with_unix_ends = content.replace(b"\r\n", b"\n")
    with_windows_ends = with_unix_ends.replace(b"\n", b"\r\n")
    versions = (content, with_unix_ends, with_windows_ends)
    if _OLIVE_OIL_SHA256 not in {hashlib.sha256(version).hexdigest() for version in versions}:
        raise ValueError(
            f"{path} is not the published olive-oil file: its SHA-256 checksum differs. Get it "
            f"from {_OLIVE_OIL_URL}, or read your own table with skfda_glht.from_wide."
        )


def _read_olive_oils(path: str | os.PathLike[str]) -> tuple[FDataGrid, np.ndarray]:
    """Return the spectra and the country of each oil.

    The file has a column for each scan, with those of one oil side by side. Its third line holds
    the countries, and each later line a wavenumber.
    """
    n_scans = len(_OLIVE_OIL_SCANS)
    table = pd.read_csv(path, skiprows=2, header=None, index_col=0, dtype=str)
    countries = np.array(table.iloc[0, ::n_scans].tolist())
    wavenumbers = table.index[1:].to_numpy(dtype=float)
    spectra = table.iloc[1:].to_numpy(dtype=float)
    by_oil = spectra.reshape(len(wavenumbers), -1, n_scans).swapaxes(0, 1)
    X = FDataGrid(
        by_oil.copy(),
        grid_points=wavenumbers,
        dataset_name="Olive oil",
        argument_names=[_WAVENUMBER],
        coordinate_names=_OLIVE_OIL_SCANS,
    )
    return X, countries


def _download(folder: Path) -> Path:
    """Return the path of the olive-oil file in this folder, fetching it unless it is there."""
    folder.mkdir(exist_ok=True)
    try:
        return fetch_file(_OLIVE_OIL_URL, folder, _OLIVE_OIL_FILE, sha256=_OLIVE_OIL_SHA256)
    except OSError as error:
        raise OSError(
            f"Could not download {_OLIVE_OIL_URL}: {error}. Get the file another way and pass "
            "it as path=."
        ) from error


def _as_bunch(X: FDataGrid, y: np.ndarray, description_file: str) -> Bunch:
    description = (_DATA / description_file).read_text(encoding="utf-8")
    return Bunch(data=X, target=y, target_names=np.unique(y), DESCR=description)
