"""Judge the runs of one cell, and turn them into percentages with standard errors."""

import warnings
from typing import Any

import numpy as np
import pandas as pd

import skfda_glht as glht

from .cells import Cell, seed_of

ALPHA = 0.05
QUICK_RESAMPLES = 199


def quick_bootstrap(random_state: Any, **parameters: Any) -> glht.BootstrapGLHT:
    """Return the default test, with few enough resamples to run thousands of times."""
    return glht.BootstrapGLHT(
        n_resamples=QUICK_RESAMPLES, random_state=random_state, progress=False, **parameters
    )


def covers(band: glht.ConfidenceBand, truth: np.ndarray | float = 0) -> bool:
    """Tell whether a band holds the true curves everywhere."""
    is_inside = (band.lower.data_matrix <= truth) & (truth <= band.upper.data_matrix)
    return bool(is_inside.all())


def rejection_percentages(estimators: Any, sampler: Any, cell: Cell, n_runs: int) -> pd.DataFrame:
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


def percentages(events: pd.DataFrame) -> pd.DataFrame:
    """Return how often each column is true, for booleans with one row a run."""
    rate = events.mean().to_numpy()
    standard_error = np.sqrt(rate * (1 - rate) / len(events))
    return pd.DataFrame(
        {
            "test": events.columns,
            "percent": (100 * rate).round(2),
            "se": (100 * standard_error).round(2),
            "runs": len(events),
        }
    )
