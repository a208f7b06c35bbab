"""Run the cells of a simulation in parallel, and resume where an earlier run stopped.

A cell is one setting, as a dict. Its values identify its rows in the results and, in their order,
give its seed.
"""

import itertools
import zlib
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Any

import pandas as pd
from joblib import Parallel, delayed
from tqdm import tqdm

RESULTS = Path(__file__).parent / "results"
Cell = dict[str, Any]


def cells_from(keys: Sequence[str], settings: Iterable[Sequence[Any]]) -> list[Cell]:
    """Return a cell for each setting, which lists its values in the order of `keys`."""
    return [dict(zip(keys, setting, strict=True)) for setting in settings]


def all_combinations(**choices: Iterable[Any]) -> list[Cell]:
    """Return a cell for each combination of the choices; the last key changes fastest."""
    return cells_from(list(choices), itertools.product(*choices.values()))


def seed_of(cell: Cell) -> int:
    """Return a seed that follows from the cell alone, so that all tests see the same samples."""
    return zlib.crc32(repr(list(cell.values())).encode())


def run_cells(
    name: str, cells: Sequence[Cell], measure: Callable[[Cell], pd.DataFrame]
) -> pd.DataFrame:
    """Measure the cells that results/NAME.csv lacks, add them to it, and return all its rows."""
    path = RESULTS / f"{name}.csv"
    keys = list(cells[0])
    finished = set()
    if path.exists():
        finished = set(pd.read_csv(path)[keys].itertuples(index=False, name=None))
    missing = [cell for cell in cells if tuple(cell.values()) not in finished]
    tables = Parallel(n_jobs=-1, return_as="generator")(map(delayed(measure), missing))
    for cell, table in zip(missing, tqdm(tables, desc=name, total=len(missing)), strict=True):
        rows = table.assign(**cell)[[*keys, *table.columns]]
        rows.to_csv(path, mode="a", header=not path.exists(), index=False)
    return pd.read_csv(path)
