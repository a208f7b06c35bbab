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
        grid_points=np.linspace(810.548, 1910.644, table.shape[1]),
        dataset_name="Instant coffee",
        argument_names=[_WAVENUMBER],
        coordinate_names=["absorbance"],
    )
    return _pack(X, table.index.to_numpy(dtype=str), "coffee.txt", return_X_y)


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
    # A checkout on Windows may have changed the line ends, which does not change the data.
    content = Path(path).read_bytes()
    unix = content.replace(b"\r\n", b"\n")
    forms = (content, unix, unix.replace(b"\n", b"\r\n"))
    if _OLIVE_OIL_SHA256 not in {hashlib.sha256(form).hexdigest() for form in forms}:
        raise ValueError(
            f"{path} is not the published olive-oil file: its SHA-256 checksum differs. Get it "
            f"from {_OLIVE_OIL_URL}, or read your own table with skfda_glht.from_wide."
        )
    table = pd.read_csv(path, skiprows=2, header=None, index_col=0, dtype=str)
    spectra = table.iloc[1:].to_numpy(dtype=float)
    X = FDataGrid(
        spectra.reshape(len(spectra), -1, 2).swapaxes(0, 1).copy(),
        grid_points=table.index[1:].to_numpy(dtype=float),
        dataset_name="Olive oil",
        argument_names=[_WAVENUMBER],
        coordinate_names=["scan 1", "scan 2"],
    )
    return _pack(X, np.array(table.iloc[0, ::2].tolist()), "olive_oil.txt", return_X_y)


def _download(folder: Path) -> Path:
    folder.mkdir(exist_ok=True)
    try:
        return fetch_file(_OLIVE_OIL_URL, folder, _OLIVE_OIL_FILE, sha256=_OLIVE_OIL_SHA256)
    except OSError as error:
        raise OSError(
            f"Could not download {_OLIVE_OIL_URL}: {error}. Get the file another way and pass "
            "it as path=."
        ) from error


def _pack(
    X: FDataGrid, y: np.ndarray, description: str, return_X_y: bool
) -> Bunch | tuple[FDataGrid, np.ndarray]:
    if return_X_y:
        return X, y
    text = (_DATA / description).read_text(encoding="utf-8")
    return Bunch(data=X, target=y, target_names=np.unique(y), DESCR=text)
