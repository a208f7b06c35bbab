"""Run the cells of a simulation in parallel, and resume where an earlier run stopped."""

import warnings
import zlib
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from joblib import Parallel, delayed
from tqdm import tqdm

import skfda_glht as glht

RESULTS = Path(__file__).parent / "results"
Cell = dict[str, Any]


def run_cells(name: str, cells: Sequence[Cell], measure: Callable[[Cell], Any]) -> pd.DataFrame:
    """Measure the cells that results/NAME.csv lacks, add them to it, and return all its rows."""
    path = RESULTS / f"{name}.csv"
    keys = list(cells[0])
    done = set(pd.read_csv(path)[keys].itertuples(False, None)) if path.exists() else set()
    missing = [cell for cell in cells if tuple(cell.values()) not in done]
    tables = Parallel(n_jobs=-1, return_as="generator")(map(delayed(measure), missing))
    for cell, table in zip(missing, tqdm(tables, name, len(missing)), strict=True):
        rows = table.assign(**cell)[[*keys, *table.columns]]
        rows.to_csv(path, mode="a", header=not path.exists(), index=False)
    return pd.read_csv(path)


def seed_of(cell: Cell) -> int:
    """Return a seed that follows from the cell alone, so that all tests see the same samples."""
    return zlib.crc32(repr(list(cell.values())).encode())


def rates(estimators: Any, sampler: Any, cell: Cell, n_runs: int) -> pd.DataFrame:
    """Return the percentage of runs that each statistic rejects at the 5% level."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".* failed in ")  # they are counted in the table
        table = glht.simulation.rejection_rates(
            estimators, sampler, n_runs=n_runs, random_state=seed_of(cell), progress=False
        )
    return pd.DataFrame(
        {
            "test": table["statistic"],
            "percent": (100 * table["rejection_rate"]).round(2),
            "se": (100 * table["standard_error"]).round(2),
            "runs": table["n_runs"],
            "failed": table["n_failed"],
        }
    )


def percentages(rejected: pd.DataFrame) -> pd.DataFrame:
    """Return the same table for booleans with one row a run and one column a test."""
    rate = rejected.mean().to_numpy()
    error = np.sqrt(rate * (1 - rate) / len(rejected))
    columns = {"percent": (100 * rate).round(2), "se": (100 * error).round(2)}
    return pd.DataFrame({"test": rejected.columns, **columns, "runs": len(rejected)})


def size_ranges(table: pd.DataFrame) -> pd.Series:
    """Return each test's mean size over cells, with its range."""
    return table.groupby("test", sort=False)["percent"].apply(
        lambda sizes: f"{sizes.mean():.1f} ({sizes.min():.1f} to {sizes.max():.1f})"
    )


def show(title: str, table: pd.DataFrame) -> None:
    """Print a table as Markdown, with its index."""
    table = table.reset_index()
    print(f"\n{title}\n\n| {' | '.join(map(str, table.columns))} |")
    print("|---" * table.shape[1] + "|")
    for row in table.itertuples(index=False):
        texts = (f"{round(x, 2):g}" if isinstance(x, float) else str(x) for x in row)
        print(f"| {' | '.join(texts)} |".replace("| nan ", "| - "))
