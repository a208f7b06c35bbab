"""How often the rule for unusually long steps fires, on recordings with and without holes."""

import numpy as np
import pandas as pd

from benchmarks.cells import Cell, all_combinations, run_cells, seed_of
from benchmarks.tables import show
from skfda_glht._statistics.locating.holes import find_holes

RUNS_WITHOUT_HOLES = 10_000
RUNS_WITH_HOLES = 500
JITTERS = {"steady": 0.0, "jitter 10%": 0.1, "jitter 20%": 0.2, "jitter 33%": 0.33}
# The hours between which a day's readings are absent.
HOLES = {
    "2 hours": [(10, 12)],
    "6 hours": [(10, 16)],
    "6 hours, lone sample": [(10, 13), (13, 16)],
    "3 x 3 hours": [(3, 6), (10, 13), (18, 21)],
}


def draw_times(clock: str, n_points: int, rng: np.random.Generator) -> np.ndarray:
    """Return ascending times with a mean step of 1; a jitter is the largest shift, in steps."""
    if clock == "random":
        return np.sort(rng.uniform(0, n_points, n_points))
    if clock == "5% dropped":
        return np.flatnonzero(rng.random(n_points) > 0.05).astype(float)
    return np.arange(n_points) + JITTERS[clock] * rng.uniform(-1, 1, n_points)


def false_alarms(cell: Cell) -> pd.DataFrame:
    """Count the recordings without holes in which one is found."""
    rng = np.random.default_rng(seed_of(cell))
    found = [
        len(find_holes(draw_times(cell["clock"], cell["points"], rng))) > 0
        for _ in range(RUNS_WITHOUT_HOLES)
    ]
    return pd.DataFrame({"percent": [round(100 * np.mean(found), 2)]})


def detection(cell: Cell) -> pd.DataFrame:
    """Count the days of readings every 15 minutes in which every hole is found."""
    rng = np.random.default_rng(seed_of(cell))
    holes = HOLES[cell["holes"]]
    found = []
    for _ in range(RUNS_WITH_HOLES):
        hours = draw_times(cell["clock"], 96, rng) / 4
        for start, end in holes:
            hours = hours[(hours < start + 0.125) | (hours > end - 0.125)]
        starts = hours[find_holes(hours)]
        middles = np.mean(holes, axis=1)
        found.append(np.isin(hours[hours.searchsorted(middles) - 1], starts).all())
    return pd.DataFrame({"percent": [round(100 * np.mean(found), 1)]})


def main() -> None:
    """Run what is missing and print both tables."""
    cells = all_combinations(clock=["jitter 33%", "5% dropped", "random"], points=(6, 12, 30, 300))
    rates = run_cells("holes_false_alarms", cells, false_alarms)
    show(
        "Recordings with a false hole, %",
        rates.pivot(index="clock", columns="points", values="percent"),
    )
    cells = all_combinations(clock=[*JITTERS, "5% dropped", "random"], holes=HOLES)
    rates = run_cells("holes_detection", cells, detection)
    show(
        "Days with every hole found, %",
        rates.pivot(index="clock", columns="holes", values="percent"),
    )


if __name__ == "__main__":
    main()
