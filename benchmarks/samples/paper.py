"""The settings of Zhu's paper, and the rejection rates that it reports."""

import functools
from collections.abc import Callable
from pathlib import Path
from typing import Any

import pandas as pd

import skfda_glht as glht
from benchmarks.cells import Cell

PAPER_KEYS = ["table", "scenario", "contrast", "rho", "model", "sizes", "delta"]
PUBLISHED_RUNS = 1000
# What the paper calls our statistics.
PAPER_NAMES = {"wilks": "MFW", "lawley_hotelling": "MFLH", "pillai": "MFP"}
_VARIANCES_OF_SCENARIO = {"S1": 1.5, "S2": (1.5, 2, 2.5, 3)}
_DISTRIBUTION_OF_MODEL = {1: "normal", 2: "t", 3: "chi2"}


def paper_rates() -> pd.DataFrame:
    """Return the paper's Tables 1 to 6, one rejection rate a row."""
    return pd.read_csv(Path(__file__).parent / "paper_tables.csv")


def paper_cells(*tables: int) -> list[Cell]:
    """Return the settings of the given tables."""
    cells = paper_rates()[PAPER_KEYS].drop_duplicates()
    return cells[cells["table"].isin(tables)].to_dict("records")


def paper_contrast(cell: Cell) -> list[float] | None:
    """Return the contrast of one of the paper's settings; None for equal means."""
    if cell["contrast"] == "one-way":
        return None
    return [float(weight) for weight in cell["contrast"].split()]


def paper_sampler(cell: Cell) -> Callable[..., Any]:
    """Return the sampler of one of the paper's settings."""
    return functools.partial(
        glht.datasets.make_curves,
        tuple(int(size) for size in cell["sizes"].split()),
        rho=cell["rho"],
        delta=cell["delta"],
        variances=_VARIANCES_OF_SCENARIO[cell["scenario"]],
        distribution=_DISTRIBUTION_OF_MODEL[cell["model"]],
    )
